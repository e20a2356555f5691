"""A release request and the steps it can take. Pure: the store applies each step under a row lock."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from bot.basics.text import count
from bot.model.approval_policy import WORKSPACE, ApprovalPolicy, EligibilitySnapshot, objection, why_unapprovable
from bot.model.ci import Ci, Progress
from bot.model.commits import Change
from bot.model.tag_pipeline import NOT_STARTED


class State(StrEnum):
    PENDING = "pending"
    APPROVED = "approved"
    TAGGED = "tagged"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    SUPERSEDED = "superseded"
    FAILED = "failed"
    HELD = "held"  # by a freeze


OPEN = (State.PENDING, State.APPROVED, State.FAILED, State.HELD)
# A request that was approved in time may be pushed for this long after its deadline.
PUSH_GRACE_SECONDS = 3600
# Of a note or a reason. Escaped, a note must still fit on a button.
MAX_NOTE_LENGTH = 400
# A request with one of these warnings needs the word `anyway`, and its approvers are asked to confirm.
NEEDS_CONFIRMATION = ("lacks-release", "no-changes", "version-mismatch")


class Actor(NamedTuple):
    id: str
    name: str


SCHEDULE = Actor("schedule", "the schedule")


class RequestWarning(NamedTuple):
    """A warning as the approvers see it."""

    code: str
    message: str
    fix: str | None = None


@dataclass(frozen=True, kw_only=True)
class Request:
    id: int = 0
    key: str  # names the request on buttons; a replayed command makes the same one
    project: str
    repository: str  # its key. Under another `url`, the project cannot tag this request
    channel: str
    tag: str
    commit: str
    branch: str
    command: str  # what "Request again" runs
    reason: str
    previous: str | None
    changes: list[Change]
    change_count: int
    requester: Actor
    needed: int
    created_at: float
    expires_at: float
    state: State = State.PENDING
    approvals: list[Actor] = field(default_factory=list)
    detail: str = ""
    closed_by: str | None = None
    attempt: int = 0
    tag_object: str | None = None  # stored before the push, so that a restart pushes the same object
    tag_ids: list[str] = field(default_factory=list)  # of every attempt, since an earlier push may land late
    message_ts: str | None = None
    roll_call: EligibilitySnapshot | None = None
    restored: bool = False  # it was open in a backup, so it may have gone on without our knowing
    warnings: list[RequestWarning] = field(default_factory=list)
    note: str = ""
    files_changed: int | None = None
    remind_at: float | None = None
    approvers: list[str] = field(default_factory=list)  # those who have been told of it
    override: str | None = None  # the key of the freeze that an approver has released it despite
    checks: Ci | None = None  # the latest verdict on the commit
    ci: Ci | None = None  # the tag's pipeline
    ci_since: float | None = None  # when the tag was made, if its pipeline is followed
    ci_due_at: float | None = None

    @property
    def warnings_to_confirm(self) -> list[RequestWarning]:
        return [each for each in self.warnings if each.code in NEEDS_CONFIRMATION]

    @property
    def is_waiting_for_checks(self) -> bool:
        """Whether it is approved, and the CI watcher will send it back to the gate once there is a verdict."""
        return self.state == State.APPROVED and self.checks is not None and self.checks.progress.is_waiting

    @property
    def deadline(self) -> float:
        """When it expires. A request that was approved in time, and waits for nothing, gets longer for its push."""
        is_being_pushed = self.state == State.APPROVED and not self.detail
        return self.expires_at + (PUSH_GRACE_SECONDS if is_being_pushed else 0)

    @property
    def verb(self) -> str:
        return self.command.partition(" ")[0]

    @property
    def voters(self) -> list[str]:
        return [each.id for each in self.approvals]


class Deed(NamedTuple):
    """An entry for the audit trail."""

    action: str
    actor: Actor | None = None
    detail: str = ""


class Transition(NamedTuple):
    request: Request
    deeds: tuple[Deed, ...] = ()


class Refusal(NamedTuple):
    why: str


Outcome = Transition | Refusal


MOVED = "The project's `url` has changed, and this request was for the former repository."
RESTORED = "The bot was restored from a backup, and this request may have been withdrawn since that was taken."


def approve(
    request: Request, voter: Actor, rule: ApprovalPolicy, roll_call: EligibilitySnapshot, now: float
) -> Outcome:
    if request.state != State.PENDING:
        return _too_late(request)
    if now >= request.expires_at:
        return expire(request, now)
    if request.repository != rule.repository:
        return supersede(request, MOVED)
    if voter.id == request.requester.id and not rule.allow_self:
        return Refusal("You asked for this release, so someone else must approve it.")
    if why := objection(voter.id, request.requester.id, rule, roll_call):
        return Refusal(f"The approvers have just changed, and this vote would not count: {why}.")
    counted, struck = _strike(request, rule, roll_call)
    approvals = counted.approvals if voter.id in counted.voters else [*counted.approvals, voter]
    if len(approvals) >= rule.needed:
        counted = replace(counted, state=State.APPROVED, detail="", remind_at=None)
    elif voter.id in request.voters:
        return Refusal("Your approval is counted already. It needs another approver.")
    return Transition(replace(counted, approvals=approvals), (*struck, Deed("approved", voter)))


def withdraw(request: Request, actor: Actor, state: State, why: str = "") -> Outcome:
    """Reject or cancel, for as long as the request waits for something."""
    if request.state not in OPEN:
        return _too_late(request)
    if request.state == State.APPROVED and (request.tag_object or not request.detail):
        return Refusal("This request is approved, and the tag is being pushed.")
    return Transition(replace(request, state=state, closed_by=actor.id, detail=why), (Deed(state, actor, why),))


def explain(request: Request, actor: Actor, why: str) -> Outcome:
    """Add the reason to a rejection or a cancellation."""
    if request.state not in (State.REJECTED, State.CANCELLED) or request.closed_by != actor.id:
        return Refusal("Only who rejected or cancelled a request can say why.")
    if request.detail == why:
        return Transition(request)
    return Transition(replace(request, detail=why), (Deed("explained", actor, why),))


def remind(request: Request, now: float) -> Outcome:
    if request.state != State.PENDING or request.remind_at is None:
        return _too_late(request)
    return Transition(replace(request, remind_at=None), (Deed("reminded"),) if now < request.expires_at else ())


def retry(
    request: Request,
    actor: Actor,
    attempt: int,
    rule: ApprovalPolicy,
    roll_call: EligibilitySnapshot,
    now: float,
    despite: str | None = None,
) -> Outcome:
    """`despite` is the key of a freeze that this is to override."""
    if request.state not in (State.FAILED, State.HELD):
        return _too_late(request)
    if attempt != request.attempt:
        return Refusal("That attempt has been retried already.")
    if now >= request.expires_at:
        return expire(request, now)
    # The tag is made afresh, because the mended cause may be the signing key or the tagger.
    fresh = replace(request, state=State.APPROVED, attempt=attempt + 1, detail="", tag_object=None)
    counted = recount(replace(fresh, override=despite or request.override), rule, roll_call)
    deed = Deed("overrode" if despite else "retried", actor)
    return counted._replace(deeds=(deed, *counted.deeds)) if isinstance(counted, Transition) else counted


def recount(request: Request, rule: ApprovalPolicy, roll_call: EligibilitySnapshot | None = None) -> Outcome:
    """Hold an approved request to the present rule. Only a person's click ever brings one back to approved."""
    if request.state != State.APPROVED:
        return _too_late(request)
    if request.repository != rule.repository:
        return supersede(request, MOVED)
    counted, struck = _strike(request, rule, roll_call)
    if len(counted.approvals) >= rule.needed:
        return Transition(replace(counted, detail=request.detail), struck)
    raised = f"The project now needs {count(rule.needed, 'approval')}." if rule.needed > request.needed else ""
    why = " ".join(filter(None, [counted.detail if struck else "", raised]))
    return Transition(
        replace(_without_tag(counted), state=State.PENDING, detail=why, override=None),
        (*struck, Deed("reopened", None, why)),
    )


def restate(request: Request, rule: ApprovalPolicy) -> Outcome:
    """Keep a pending request's card true to new settings, and tell those whom they concern."""
    if request.state != State.PENDING:
        return _too_late(request)
    counted, deeds = _strike(request, rule, None)
    if request.approvers and (request.approvers, request.needed) != (rule.approvers, rule.needed):
        if why := why_unapprovable(rule, request.requester.id):
            deeds += (Deed("stranded", None, why),)
        elif len(counted.approvals) >= rule.needed:  # only a click may start a push
            deeds += (Deed("reassigned", None, " ".join(counted.voters)),)
        elif new := [
            each for each in rule.approvers if each not in (*request.approvers, request.requester.id, WORKSPACE)
        ]:
            deeds += (Deed("reassigned", None, " ".join(new)),)
    return Transition(replace(counted, approvers=rule.approvers), deeds)


def _strike(request: Request, rule: ApprovalPolicy, roll_call: EligibilitySnapshot | None) -> Transition:
    """Take out the votes that no longer count, and say why."""
    request = replace(request, needed=rule.needed, roll_call=roll_call or request.roll_call)
    struck = {
        voter: f"{voter.name}'s approval is struck: {why}."
        for voter in request.approvals
        if (why := objection(voter.id, request.requester.id, rule, roll_call))
    }
    if not struck:
        return Transition(request)
    left = [voter for voter in request.approvals if voter not in struck]
    counted = replace(_without_tag(request), approvals=left, detail=" ".join(struck.values()))
    return Transition(counted, tuple(Deed("struck", voter, why) for voter, why in struck.items()))


def _without_tag(request: Request) -> Request:
    """End the attempt that a crash interrupted. Its id stays, in case that push lands after all."""
    return replace(request, tag_object=None, attempt=request.attempt + 1) if request.tag_object else request


def expire(request: Request, now: float) -> Outcome:
    if now < request.deadline:
        return Refusal("Its deadline has not passed.")
    return _move(request, OPEN, State.EXPIRED, request.detail)


def supersede(request: Request, why: str) -> Outcome:
    return _move(request, OPEN, State.SUPERSEDED, why)


def fail(request: Request, why: str) -> Outcome:
    return _move(request, (State.APPROVED,), State.FAILED, why)


def hold(request: Request, why: str) -> Outcome:
    """Stop it for a freeze. Only a click takes it further."""
    return _move(_without_tag(request), (State.APPROVED,), State.HELD, why)


def record(request: Request, deed: Deed) -> Outcome:
    return Transition(request, (deed,))


def follow_pipeline(request: Request, now: float) -> Request:
    return replace(request, ci=NOT_STARTED, ci_since=now, ci_due_at=now)


def note_checks(request: Request, read_for: Request, checks: Ci | None, due_at: float | None) -> Outcome:
    """Record a poll of the commit's checks. With no `checks`, an approved request stops waiting for them."""
    if (request.state, request.is_waiting_for_checks) != (read_for.state, read_for.is_waiting_for_checks):
        return _too_late(request)
    noted = replace(_with_next_poll(request, read_for, due_at), checks=checks)
    if request.state != State.APPROVED:
        return Transition(noted)
    if checks is None:
        return Transition(replace(noted, ci_due_at=None))
    return Transition(replace(noted, detail=checks.text), _if_newly_blocked(request, checks))


def _if_newly_blocked(request: Request, checks: Ci) -> tuple[Deed, ...]:
    was_blocked = request.checks is not None and request.checks.progress == Progress.NEEDS_PERSON
    is_blocked = checks.progress == Progress.NEEDS_PERSON
    return (Deed("checks-blocked", None, checks.text),) if is_blocked and not was_blocked else ()


def _with_next_poll(request: Request, read_for: Request, due_at: float | None) -> Request:
    webhook_came_meanwhile = request.ci_due_at != read_for.ci_due_at
    return request if webhook_came_meanwhile else replace(request, ci_due_at=due_at)


def note_pipeline(request: Request, read_for: Request, ci: Ci | None, due_at: float | None) -> Outcome:
    """Record a poll of the tag's pipeline. Emit an event when it fails, passes or recovers."""
    noted = replace(_with_next_poll(request, read_for, due_at), ci=ci)
    if ci is None or (request.ci and request.ci.progress == ci.progress):
        return Transition(noted)
    if ci.progress.is_problem:
        return Transition(replace(noted, detail=ci.text), (Deed("pipeline-failed", None, ci.text),))
    if ci.progress == Progress.PASSED:
        return Transition(
            replace(noted, detail=""), (Deed("pipeline-mended" if request.detail else "pipeline-passed"),)
        )
    return Transition(noted)


def wait(request: Request, what_for: str) -> Outcome:
    if request.state != State.APPROVED or request.detail == what_for:
        return _too_late(request)
    return Transition(replace(_without_tag(request), detail=what_for))


def apply_checks(request: Request, checks: Ci, next_poll_at: float) -> Outcome:
    """Apply the gate's own reading of the checks: wait, fail, or go on."""
    if request.state != State.APPROVED:
        return _too_late(request)
    if checks.progress.is_waiting:
        waiting = replace(_without_tag(request), detail=checks.text, checks=checks, ci_due_at=next_poll_at)
        return Transition(waiting, _if_newly_blocked(request, checks))
    if checks.progress == Progress.PASSED:
        return Transition(replace(request, checks=checks))
    return fail(replace(request, checks=checks if checks.progress == Progress.FAILED else None), checks.text)


def after_state_change(request: Request, now: float) -> Request:
    """Poll the checks again if it is now pending. Keep their verdict only if it is now tagged or failed."""
    has_verdict = request.checks is not None and not request.checks.progress.is_waiting
    is_decisive = has_verdict and request.state in (State.TAGGED, State.FAILED)
    due_at = now if request.state == State.PENDING else None
    return replace(request, checks=request.checks if is_decisive else None, ci=None, ci_due_at=due_at)


def begin_push(request: Request, rule: ApprovalPolicy, tag_object: str, tag_id: str, now: float) -> Outcome:
    """The one step that leads to a push."""
    if request.state != State.APPROVED or request.tag_object not in (None, tag_object):
        return _too_late(request)
    counting = [voter for voter in request.voters if not objection(voter, request.requester.id, rule, None)]
    vouched = request.roll_call and request.roll_call.confirms(request.voters, rule, now)
    if (
        request.repository != rule.repository
        or counting != request.voters
        or len(counting) < rule.needed
        or not vouched
    ):
        return Refusal("The approvals must be counted again.")
    tag_ids = sorted({*request.tag_ids, tag_id})
    return Transition(replace(request, tag_object=tag_object, tag_ids=tag_ids, detail=""))


def restore(request: Request) -> Outcome:
    """What happened after the backup is unknown, so the request waits for a person."""
    marked = replace(request, restored=True, roll_call=None)
    return fail(marked, RESTORED) if request.state == State.APPROVED else Transition(replace(marked, detail=RESTORED))


def claim(request: Request, tag_id: str, approvals: list[Actor]) -> Outcome:
    """The remote has a tag that this request made after the backup was taken."""
    return Transition(replace(request, tag_ids=[*request.tag_ids, tag_id], approvals=approvals))


def landed(request: Request) -> Outcome:
    """The remote has the request's own tag object. That is the truth even after a push timed out."""
    return _move(request, tuple(state for state in State if state != State.TAGGED), State.TAGGED, "")


def _move(request: Request, sources: tuple[State, ...], target: State, detail: str) -> Outcome:
    if request.state not in sources:
        return _too_late(request)
    return Transition(replace(request, state=target, detail=detail), (Deed(target, None, detail),))


def _too_late(request: Request) -> Refusal:
    verb = "has" if request.state in (State.EXPIRED, State.FAILED) else "is"
    return Refusal(f"Nothing changed: request {request.id} {verb} {request.state} already.")
