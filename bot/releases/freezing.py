"""Beginning and ending freezes, with their announcements, their audit entries and their effect on requests."""

import time
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial

from bot.basics.text import shorten
from bot.config.project import Project
from bot.model.actor import Actor
from bot.model.audit import AuditEvent, ProjectAction, RequestAction
from bot.model.calendar import Freeze
from bot.model.release_spec import MAX_NOTE_LENGTH
from bot.model.request import State
from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply_in_transaction, queue_card
from bot.store import audit_log, freezes, outbox, repositories, requests
from bot.store.database import Transaction
from bot.store.payloads import FreezeNotice


def begin(transaction: Transaction, projects: Sequence[Project], freeze: Freeze) -> list[str]:
    """Freeze the projects. This replaces an earlier freeze, and cancels the overrides of that one.

    Returns the names of the projects where the earlier freeze's later end is kept.
    """
    frozen: dict[tuple[float, str], list[Project]] = defaultdict(list)  # by end and reason
    for project in _in_lock_order(projects):
        earlier = freezes.latest(transaction, project.name, locked=True)
        if earlier and earlier.key == freeze.key:
            continue  # the command was replayed
        merged = _merged_with(earlier, freeze._replace(project=project.name))
        freezes.save(transaction, merged)
        frozen[merged.ends_at, merged.reason].append(project)
        repositories.request_sync_without_waiting(
            transaction, project.repository_key
        )  # this sync finds the tags from before the freeze
    for (until, reason), group in frozen.items():
        _announce(transaction, group, freeze.owner, reason, until)
        _hold_approved_requests(transaction, group, freeze)
    return [each.name for (until, _), group in frozen.items() if until > freeze.ends_at for each in group]


def lift(transaction: Transaction, projects: Sequence[Project], actor: Actor, why: str) -> None:
    now = time.time()
    lifted = [each for each in _in_lock_order(projects) if freezes.lift(transaction, each.name, now)]
    _after_end(transaction, lifted, actor, why)


def end_expired(transaction: Transaction, projects: Sequence[Project]) -> None:
    now = time.time()
    expired = [each for each in _in_lock_order(projects) if freezes.mark_expired(transaction, each.name, now)]
    _after_end(transaction, expired, None, "")


def _in_lock_order(projects: Sequence[Project]) -> list[Project]:
    """Every transaction locks the rows in this order, so that two cannot deadlock."""
    return sorted(projects, key=lambda project: project.name)


def _merged_with(earlier: Freeze | None, freeze: Freeze) -> Freeze:
    if earlier and earlier.covers(freeze.starts_at):
        freeze = freeze._replace(starts_at=earlier.starts_at)
    if earlier and earlier.ends_at > freeze.ends_at:
        reason = shorten(f"{freeze.reason} (and still: {earlier.reason})", 2 * MAX_NOTE_LENGTH)
        freeze = freeze._replace(ends_at=earlier.ends_at, reason=reason)
    return freeze


def _hold_approved_requests(transaction: Transaction, projects: Sequence[Project], freeze: Freeze) -> None:
    by_name = {each.name: each for each in projects}
    for request in requests.in_states(transaction, [State.APPROVED]):
        has_passed_gate = request.push.tag_object is not None
        if request.project in by_name and not has_passed_gate:
            apply_in_transaction(
                transaction, request.key, partial(lifecycle.hold, why=freeze.notice), by_name[request.project]
            )


def _after_end(transaction: Transaction, projects: Sequence[Project], actor: Actor | None, why: str) -> None:
    _announce(transaction, projects, actor, why, until=None)
    by_name = {each.name: each for each in projects}
    notify = partial(lifecycle.record, event=AuditEvent(RequestAction.FREEZE_ENDED))
    for request in requests.in_states(transaction, [State.HELD]):
        if request.project in by_name:
            apply_in_transaction(transaction, request.key, notify, by_name[request.project])


def _announce(
    transaction: Transaction, projects: Sequence[Project], actor: Actor | None, reason: str, until: float | None
) -> None:
    """Record that a freeze has begun, or with no `until` that it has ended. Each channel gets one message."""
    action = ProjectAction.FROZEN if until else ProjectAction.UNFROZEN
    detail = f"until {datetime.fromtimestamp(until, UTC):%Y-%m-%d %H:%M} UTC: {reason}" if until else reason
    audit_log.add(
        transaction, [audit_log.Entry(each.name, action, detail=detail or None).by(actor) for each in projects]
    )
    names_by_channel = defaultdict(list)
    for project in projects:
        names_by_channel[project.channel].append(project.name)
    for channel, names in names_by_channel.items():
        notice = FreezeNotice(names, actor.id if actor else None, reason, until)
        outbox.add(transaction, [outbox.Entry(channel, names[0], notice)])
    channels = {each.name: each.channel for each in projects}
    for request in requests.in_states(transaction):  # their cards show the freeze
        if request.project in channels:
            queue_card(transaction, request, channels[request.project])
