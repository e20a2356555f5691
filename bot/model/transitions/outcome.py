"""What a transition returns, and the steps that several of them share."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from bot.model.audit import AuditEvent
from bot.model.request import Request, State


class Transition(NamedTuple):
    """The changed request, and the events to record with it."""

    request: Request
    events: tuple[AuditEvent, ...] = ()


class Refusal(NamedTuple):
    """Nothing has changed. `why` is written for the person who asked."""

    why: str


Outcome = Transition | Refusal
Decide = Callable[[Request], Outcome]


def wrong_state(request: Request) -> Refusal:
    verb = "has" if request.state in (State.EXPIRED, State.FAILED) else "is"
    return Refusal(f"Nothing changed: request {request.id} {verb} already {request.state}.")


def with_state(request: Request, state: State, detail: str = "") -> Request:
    """Return the request in a new state. It stops waiting, and keeps only a CI verdict that has led to that state."""
    checks = request.ci.checks
    is_decisive = checks is not None and not checks.progress.is_waiting and state in (State.TAGGED, State.FAILED)
    ci = replace(request.ci, checks=checks if is_decisive else None, poll_at=None)
    return replace(request, state=state, detail=detail, waiting_for=None, ci=ci)


def abandon_push_attempt(request: Request) -> Request:
    """End a push attempt that a crash has interrupted. Its tag id is kept, in case that push lands after all."""
    if request.push.tag_object is None:
        return request
    return replace(request, push=replace(request.push, tag_object=None, number=request.push.number + 1))
