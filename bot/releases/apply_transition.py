"""Applying a transition: the request, its audit entries, its messages and its follow-up work in one transaction."""

import time
from dataclasses import replace
from typing import assert_never

from bot.basics.logs import log
from bot.config.project import Project
from bot.model.audit import AuditEvent
from bot.model.audit import RequestAction as Action
from bot.model.request import CiStatus, PushAttempt, Request, State
from bot.model.transitions.ci_results import start_following
from bot.model.transitions.outcome import Decide, Outcome, Refusal, Transition
from bot.runtime import Bot
from bot.store import audit_log, outbox, repositories, requests
from bot.store.database import Transaction
from bot.store.outbox import Entry
from bot.store.payloads import Card, CardReply, ForgeRelease

_LONG_AGO_SECONDS = 86400


async def apply(bot: Bot, request: Request, decide: Decide) -> Outcome:
    """Apply a transition in a transaction of its own, and log its events."""
    outcome = await bot.db.write(apply_in_transaction, request.key, decide, bot.project(request.project))
    if isinstance(outcome, Transition):
        for event in outcome.events:
            log.info(f"request {event.action}", project=request.project, request=request.id, tag=request.tag)
    return outcome


def apply_in_transaction(transaction: Transaction, key: str, decide: Decide, project: Project | None) -> Outcome:
    """Apply a transition to the request as it is under a row lock, so that concurrent changes take turns.

    `project` is None if it is no longer configured.
    """
    before = requests.lock(transaction, key)
    outcome = decide(before)
    if isinstance(outcome, Refusal):
        return outcome
    after, events = outcome
    if after.state != before.state:
        after = start_following(after, bool(project and project.follow_pipeline), time.time())
    requests.save(transaction, before, after)
    record_events(transaction, after, events)
    _queue_messages(transaction, before, after, events, project.channel if project else after.card.channel)
    _start_follow_up_work(transaction, before, after, project)
    return Transition(after, events)


def record_events(transaction: Transaction, request: Request, events: tuple[AuditEvent, ...]) -> None:
    entries = []
    for action, actor, detail, people in events:
        entry = audit_log.Entry(request.project, action, request.tag, request.commit, request.id)
        entries.append(entry.by(actor)._replace(detail=detail or " ".join(people) or None))
    audit_log.add(transaction, entries)


def queue_card(transaction: Transaction, request: Request, channel: str) -> None:
    """Have the request's card posted, or updated if it is in this channel already."""
    outbox.add(transaction, [Entry(channel, request.project, Card(request.key))])


def gets_thread_reply(action: Action) -> bool:
    """Return whether an event is also posted in the card's thread. An edit of the card notifies nobody."""
    match action:
        case Action.REQUESTED | Action.APPROVED | Action.VOTE_REMOVED | Action.RETRIED:
            return False
        case Action.TAGGED | Action.REJECTED | Action.CANCELLED | Action.EXPIRED | Action.SUPERSEDED | Action.FAILED:
            return True
        case Action.REOPENED | Action.REMINDED | Action.APPROVERS_CHANGED | Action.UNAPPROVABLE | Action.REASON_ADDED:
            return True
        case Action.HELD | Action.FREEZE_OVERRIDDEN | Action.FREEZE_ENDED:
            return True
        case Action.PIPELINE_PASSED | Action.PIPELINE_FAILED | Action.PIPELINE_RECOVERED:
            return True
        case Action.CHECKS_BLOCKED | Action.RELEASE_REFUSED:
            return True
        case _:
            assert_never(action)


def _queue_messages(
    transaction: Transaction, before: Request, after: Request, events: tuple[AuditEvent, ...], channel: str
) -> None:
    if _shown_on_card(before) != _shown_on_card(after):
        queue_card(transaction, after, channel)
    # Earlier releases left failed requests open for ever. Their requesters heard of the failure long ago.
    is_old_failure = before.state == State.FAILED and time.time() > before.expires_at + _LONG_AGO_SECONDS
    if is_old_failure and after.state == State.EXPIRED:
        return
    replies = (
        CardReply(after.key, action, actor.id if actor else None, detail, people)
        for action, actor, detail, people in events
        if gets_thread_reply(action)
    )
    outbox.add(transaction, [Entry(channel, after.project, reply) for reply in replies])


def _shown_on_card(request: Request) -> Request:
    """Return the request without the fields whose change is no reason to update its card."""
    checks = None if request.is_being_pushed else request.ci.checks  # the next update follows in a moment
    return replace(
        request,
        restored=False,
        approval=replace(request.approval, eligibility=None, remind_at=None),
        push=PushAttempt(number=request.push.number),
        ci=CiStatus(checks=checks, pipeline=request.ci.pipeline, pipeline_failed=request.ci.pipeline_failed),
    )


def _start_follow_up_work(transaction: Transaction, before: Request, after: Request, project: Project | None) -> None:
    has_new_state = before.state != after.state
    checks_have_ended = before.is_followed_by_ci_watcher and not after.is_followed_by_ci_watcher
    if after.state == State.APPROVED and (has_new_state or checks_have_ended):
        repositories.request_sync_without_waiting(transaction, after.repository)
    just_tagged = has_new_state and after.state == State.TAGGED
    if just_tagged and project and project.create_release:
        outbox.add(transaction, [outbox.for_forge(project.name, ForgeRelease(after.key))])
