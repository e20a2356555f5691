"""Transitions that count approvals."""

from dataclasses import replace

from bot.basics.text import count
from bot.model.actor import Actor
from bot.model.approval_policy import (
    WORKSPACE,
    ApprovalPolicy,
    EligibilitySnapshot,
    why_unapprovable,
    why_vote_is_invalid,
)
from bot.model.audit import AuditEvent, RequestAction
from bot.model.request import Request, State
from bot.model.transitions.lifecycle import URL_CHANGED, expire, supersede
from bot.model.transitions.outcome import Outcome, Refusal, Transition, abandon_push_attempt, with_state, wrong_state


def approve(
    request: Request, voter: Actor, policy: ApprovalPolicy, eligibility: EligibilitySnapshot, now: float
) -> Outcome:
    if request.state != State.PENDING:
        return wrong_state(request)
    if now >= request.expires_at:
        return expire(request, now)
    if request.repository != policy.repository:
        return supersede(request, URL_CHANGED)
    if voter.id == request.requester.id and not policy.allow_self:
        return Refusal("You requested this release, so someone else must approve it.")
    if why := why_vote_is_invalid(voter.id, request.requester.id, policy, eligibility):
        return Refusal(f"The approvers have just changed, and this vote would not count: {why}.")

    counted, removals = _remove_invalid_votes(request, policy, eligibility)
    approval = counted.approval
    if voter.id not in approval.voters:
        approval = replace(approval, votes=[*approval.votes, voter])
    if len(approval.votes) >= policy.needed:
        counted, approval = with_state(counted, State.APPROVED), replace(approval, remind_at=None)
    elif voter.id in request.approval.voters:
        return Refusal("You have already approved. Another approver is needed.")
    return Transition(replace(counted, approval=approval), (*removals, AuditEvent(RequestAction.APPROVED, voter)))


def remind(request: Request, now: float) -> Outcome:
    if request.state != State.PENDING or request.approval.remind_at is None:
        return wrong_state(request)
    reminded = replace(request, approval=replace(request.approval, remind_at=None))
    return Transition(reminded, (AuditEvent(RequestAction.REMINDED),) if now < request.expires_at else ())


def retry(
    request: Request,
    actor: Actor,
    attempt: int,
    policy: ApprovalPolicy,
    eligibility: EligibilitySnapshot,
    now: float,
    overridden_freeze: str | None = None,
) -> Outcome:
    """Approve a failed or held request again, if its votes still count. `overridden_freeze` is a freeze's key."""
    if not request.state.needs_retry:
        return wrong_state(request)
    if attempt != request.push.number:
        return Refusal("That attempt has already been retried.")
    if now >= request.expires_at:
        return expire(request, now)
    approved = replace(
        with_state(request, State.APPROVED),
        # A new tag object is made, because the failure may have come from the signing key or the tagger.
        push=replace(request.push, number=attempt + 1, tag_object=None),
        approval=replace(request.approval, overridden_freeze=overridden_freeze or request.approval.overridden_freeze),
    )
    counted = recount(approved, policy, eligibility)
    if isinstance(counted, Refusal):
        return counted
    action = RequestAction.FREEZE_OVERRIDDEN if overridden_freeze else RequestAction.RETRIED
    return counted._replace(events=(AuditEvent(action, actor), *counted.events))


def recount(request: Request, policy: ApprovalPolicy, eligibility: EligibilitySnapshot | None = None) -> Outcome:
    """Count an approved request's votes again under the present policy. With too few, it is pending again."""
    if request.state != State.APPROVED:
        return wrong_state(request)
    if request.repository != policy.repository:
        return supersede(request, URL_CHANGED)
    counted, removals = _remove_invalid_votes(request, policy, eligibility)
    if len(counted.approval.votes) >= policy.needed:
        return Transition(replace(counted, detail=request.detail), removals)
    reasons = [event.detail for event in removals]
    if policy.needed > request.approval.needed:
        reasons.append(f"The project now needs {count(policy.needed, 'approval')}.")
    pending = with_state(abandon_push_attempt(counted), State.PENDING, " ".join(reasons))
    pending = replace(pending, approval=replace(pending.approval, overridden_freeze=None))
    return Transition(pending, (*removals, AuditEvent(RequestAction.REOPENED, None, pending.detail)))


def apply_new_policy(request: Request, policy: ApprovalPolicy) -> Outcome:
    """Bring a pending request into line with changed settings. This never approves it: only a click may do that."""
    if request.state != State.PENDING:
        return wrong_state(request)
    counted, events = _remove_invalid_votes(request, policy, None)
    before = request.approval
    if before.notified_approvers and (before.notified_approvers, before.needed) != (policy.approvers, policy.needed):
        events += _events_for_new_policy(counted, policy)
    return Transition(replace(counted, approval=replace(counted.approval, notified_approvers=policy.approvers)), events)


def _events_for_new_policy(request: Request, policy: ApprovalPolicy) -> tuple[AuditEvent, ...]:
    if why := why_unapprovable(policy, request.requester.id):
        return (AuditEvent(RequestAction.UNAPPROVABLE, None, why),)
    if len(request.approval.votes) >= policy.needed:  # one of the voters has to click again
        people = request.approval.voters
    else:
        known = (*request.approval.notified_approvers, request.requester.id, WORKSPACE)
        people = [each for each in policy.approvers if each not in known]
    return (AuditEvent(RequestAction.APPROVERS_CHANGED, people=tuple(people)),) if people else ()


def _remove_invalid_votes(
    request: Request, policy: ApprovalPolicy, eligibility: EligibilitySnapshot | None
) -> Transition:
    """Remove the votes that no longer count, with an event for each that says why."""
    removals = tuple(
        AuditEvent(RequestAction.VOTE_REMOVED, voter, f"{voter.name}'s approval no longer counts: {why}.")
        for voter in request.approval.votes
        if (why := why_vote_is_invalid(voter.id, request.requester.id, policy, eligibility))
    )
    removed = [event.actor for event in removals]
    approval = replace(
        request.approval,
        needed=policy.needed,
        eligibility=eligibility or request.approval.eligibility,
        votes=[voter for voter in request.approval.votes if voter not in removed],
    )
    if removals:
        request = replace(abandon_push_attempt(request), detail=" ".join(event.detail for event in removals))
    return Transition(replace(request, approval=approval), removals)
