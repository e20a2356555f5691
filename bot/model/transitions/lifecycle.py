"""Transitions that stop or end a request."""

from dataclasses import replace

from bot.basics.text import code
from bot.model.actor import Actor
from bot.model.audit import AuditEvent, RequestAction
from bot.model.request import Request, State
from bot.model.transitions.outcome import Outcome, Refusal, Transition, abandon_push_attempt, with_state, wrong_state

URL_CHANGED = "The project's `url` has changed, and this request was for the previous repository."
RESTORED = "The bot was restored from a backup, and this request may have been cancelled after the backup was made."


def withdraw(request: Request, actor: Actor, is_rejection: bool, why: str = "") -> Outcome:
    """Reject or cancel a request, unless its tag is being pushed."""
    if not request.state.is_open:
        return wrong_state(request)
    if request.is_being_pushed or (request.state == State.APPROVED and request.push.tag_object):
        return Refusal("This request is approved, and the tag is being pushed.")
    state = State.REJECTED if is_rejection else State.CANCELLED
    action = RequestAction.REJECTED if is_rejection else RequestAction.CANCELLED
    return Transition(replace(with_state(request, state, why), closed_by=actor.id), (AuditEvent(action, actor, why),))


def add_reason(request: Request, actor: Actor, why: str) -> Outcome:
    """Add the reason to a rejection or a cancellation."""
    if request.state not in (State.REJECTED, State.CANCELLED) or request.closed_by != actor.id:
        return Refusal("Only the person who rejected or cancelled a request can add the reason.")
    if request.detail == why:
        return Transition(request)
    return Transition(replace(request, detail=why), (AuditEvent(RequestAction.REASON_ADDED, actor, why),))


def expire(request: Request, now: float) -> Outcome:
    if not request.state.is_open:
        return wrong_state(request)
    if now < request.deadline:
        return Refusal("Its deadline has not passed.")
    return _move(request, State.EXPIRED, RequestAction.EXPIRED, request.detail)


def supersede(request: Request, why: str) -> Outcome:
    if not request.state.is_open:
        return wrong_state(request)
    return _move(request, State.SUPERSEDED, RequestAction.SUPERSEDED, why)


def replace_if_unanswered(request: Request, newer: Request) -> Outcome:
    """Supersede a request with its requester's newer one, unless someone has already approved it."""
    if request.state != State.PENDING or request.approval.votes:
        return Refusal("Someone has already approved it.")
    why = f"Request {newer.id} replaces it, with {code(newer.tag)} on commit {code(newer.commit[:7])}."
    event = AuditEvent(RequestAction.SUPERSEDED, newer.requester, why)
    return Transition(with_state(request, State.SUPERSEDED, why), (event,))


def fail(request: Request, why: str) -> Outcome:
    if request.state != State.APPROVED:
        return wrong_state(request)
    return _move(request, State.FAILED, RequestAction.FAILED, why)


def hold(request: Request, why: str) -> Outcome:
    """Stop an approved request for a freeze. Only a click takes it further."""
    if request.state != State.APPROVED:
        return wrong_state(request)
    return _move(abandon_push_attempt(request), State.HELD, RequestAction.HELD, why)


def mark_tagged(request: Request) -> Outcome:
    """Record that the remote has the request's own tag. A push that timed out can land in any later state."""
    if request.state == State.TAGGED:
        return wrong_state(request)
    return _move(request, State.TAGGED, RequestAction.TAGGED, "")


def mark_restored(request: Request) -> Outcome:
    """Make a request from a backup wait for a person, because what happened to it after the backup is unknown."""
    marked = replace(request, restored=True, approval=replace(request.approval, eligibility=None))
    return fail(marked, RESTORED) if request.state == State.APPROVED else Transition(replace(marked, detail=RESTORED))


def record(request: Request, event: AuditEvent) -> Outcome:
    """Record an event that does not change the request."""
    return Transition(request, (event,))


def _move(request: Request, state: State, action: RequestAction, detail: str) -> Transition:
    return Transition(with_state(request, state, detail), (AuditEvent(action, None, detail),))
