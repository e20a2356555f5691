"""Transitions that record what CI has reported."""

from dataclasses import replace

from bot.model.audit import AuditEvent, RequestAction
from bot.model.ci import CiVerdict, Progress
from bot.model.request import CiStatus, Request, State, WaitingFor
from bot.model.tag_pipeline import NOT_STARTED
from bot.model.transitions.lifecycle import fail
from bot.model.transitions.outcome import Outcome, Transition, abandon_push_attempt, wrong_state


def start_following(request: Request, follow_pipeline: bool, now: float) -> Request:
    """Schedule the first CI poll for a request that has just become pending or tagged."""
    if request.state == State.PENDING:
        return replace(request, ci=replace(request.ci, poll_at=now))
    if request.state == State.TAGGED and follow_pipeline:
        return replace(request, ci=replace(request.ci, pipeline=NOT_STARTED, tagged_at=now, poll_at=now))
    return request


def apply_checks_at_gate(request: Request, checks: CiVerdict, next_poll_at: float) -> Outcome:
    """Let an approved request wait, fail or go on, by the verdict that the gate has just read."""
    if request.state != State.APPROVED:
        return wrong_state(request)
    if checks.progress.is_waiting:
        waiting = replace(abandon_push_attempt(request), waiting_for=WaitingFor.CHECKS, detail=checks.text)
        ci = replace(request.ci, checks=checks, poll_at=next_poll_at)
        return Transition(replace(waiting, ci=ci), _if_newly_blocked(request, checks))
    was_readable = checks.progress != Progress.UNREADABLE
    decided = replace(request, ci=replace(request.ci, checks=checks if was_readable else None))
    return Transition(decided) if checks.progress == Progress.PASSED else fail(decided, checks.text)


def record_checks(request: Request, polled: Request, checks: CiVerdict | None, next_poll_at: float | None) -> Outcome:
    """Record a poll of the commit's checks. With no `checks`, an approved request goes back to the gate."""
    if (request.state, request.waiting_for) != (polled.state, polled.waiting_for):
        return wrong_state(request)
    ci = replace(_with_next_poll(request, polled, next_poll_at), checks=checks)
    if request.state != State.APPROVED:
        return Transition(replace(request, ci=ci))
    if checks is None:
        return Transition(replace(request, ci=replace(ci, poll_at=None)))
    return Transition(replace(request, ci=ci, detail=checks.text), _if_newly_blocked(request, checks))


def record_pipeline(
    request: Request, polled: Request, pipeline: CiVerdict | None, next_poll_at: float | None
) -> Outcome:
    """Record a poll of the tag's pipeline. Emit an event when it fails, passes or recovers."""
    before = request.ci
    ci = replace(_with_next_poll(request, polled, next_poll_at), pipeline=pipeline)
    is_unchanged = (
        pipeline is not None and before.pipeline is not None and before.pipeline.progress == pipeline.progress
    )
    if pipeline is None or is_unchanged or pipeline.progress.is_waiting:
        return Transition(replace(request, ci=ci))
    if pipeline.progress.is_problem:
        event = AuditEvent(RequestAction.PIPELINE_FAILED, None, pipeline.text)
    else:
        event = AuditEvent(
            RequestAction.PIPELINE_RECOVERED if before.pipeline_failed else RequestAction.PIPELINE_PASSED
        )
    return Transition(replace(request, ci=replace(ci, pipeline_failed=pipeline.progress.is_problem)), (event,))


def _with_next_poll(request: Request, polled: Request, next_poll_at: float | None) -> CiStatus:
    """A webhook that came during the poll has asked for another one, and that must not be put off."""
    webhook_came_meanwhile = request.ci.poll_at != polled.ci.poll_at
    return request.ci if webhook_came_meanwhile else replace(request.ci, poll_at=next_poll_at)


def _if_newly_blocked(request: Request, checks: CiVerdict) -> tuple[AuditEvent, ...]:
    was_blocked = request.ci.checks is not None and request.ci.checks.progress == Progress.NEEDS_PERSON
    is_blocked = checks.progress == Progress.NEEDS_PERSON
    return (AuditEvent(RequestAction.CHECKS_BLOCKED, None, checks.text),) if is_blocked and not was_blocked else ()
