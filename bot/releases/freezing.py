"""Booking, starting and ending freezes, with their announcements, audit entries and effect on requests.

A project has at most one immediate freeze, and any number of bookings. Each ends by itself, and the project is
frozen while any of them runs. To avoid deadlocks, rows are locked in this order: bookings, freezes, requests.
"""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from bot.config.project import Project
from bot.model.actor import Actor
from bot.model.audit import AuditEvent, ProjectAction, RequestAction
from bot.model.freeze import Booking, Freeze, joined_reasons
from bot.model.request import State
from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply_in_transaction, queue_card
from bot.store import audit_log, freeze_bookings, freezes, outbox, repositories, requests
from bot.store.database import Transaction, signal
from bot.store.payloads import BookingNotice, FreezeNotice


class _Changes:
    """Collects the changes of one transaction, so that projects which share a channel also share a message."""

    def __init__(self, transaction: Transaction, projects: Sequence[Project]) -> None:
        self._transaction = transaction
        self.projects: Mapping[str, Project] = {each.name: each for each in sorted(projects, key=lambda p: p.name)}
        self._notices: list[tuple[str, FreezeNotice | BookingNotice]] = []  # with the channel
        self._started: set[str] = set()
        self._ended: set[str] = set()

    def started(self, freeze: Freeze, number: int | None = None) -> None:
        detail = f"until {_utc(freeze.ends_at)}: {freeze.reason}" + (f" (booking {number})" if number else "")
        notice = FreezeNotice([], freeze.owner.id, freeze.reason, freeze.ends_at, number)
        self._record(freeze.project, ProjectAction.FROZEN, freeze.owner, detail, notice)
        self._started.add(freeze.project)
        # This sync finds the tags from before the freeze.
        repositories.request_sync_without_waiting(self._transaction, self.projects[freeze.project].repository_key)

    def ended(self, project: str, actor: Actor | None = None, why: str = "", number: int | None = None) -> None:
        detail = f"{why} (booking {number})".strip() if number else why
        notice = FreezeNotice([], actor.id if actor else None, why, None, number)
        self._record(project, ProjectAction.UNFROZEN, actor, detail, notice)
        self._ended.add(project)

    def booking_changed(self, booking: Booking, action: ProjectAction, actor: Actor, why: str) -> None:
        number, freeze = booking
        detail = f"booking {number}, from {_utc(freeze.starts_at)} until {_utc(freeze.ends_at)}"
        is_cancelled = action == ProjectAction.BOOKING_CANCELLED
        notice = BookingNotice([], actor.id, number, freeze.starts_at, freeze.ends_at, why, is_cancelled)
        self._record(freeze.project, action, actor, f"{detail}: {why}" if why else detail, notice)

    def _record(
        self,
        project: str,
        action: ProjectAction,
        actor: Actor | None,
        detail: str,
        notice: FreezeNotice | BookingNotice,
    ) -> None:
        audit_log.add(self._transaction, [audit_log.Entry(project, action, detail=detail or None).by(actor)])
        if isinstance(notice, FreezeNotice):
            active = freezes.active(self._transaction, project)
            if active and active.ends_at > (notice.until or 0):
                notice = replace(notice, still_until=active.ends_at)
        channel = self.projects[project].channel
        for queued_for, queued in self._notices:
            if queued_for == channel and replace(queued, projects=[]) == notice:
                queued.projects.append(project)
                return
        self._notices.append((channel, replace(notice, projects=[project])))

    def finish(self) -> None:
        """Queue the messages, hold the approved requests of frozen projects, and tell held ones if they are free."""
        transaction = self._transaction
        outbox.add(transaction, [outbox.Entry(channel, each.projects[0], each) for channel, each in self._notices])
        active = {name: freezes.active(transaction, name) for name in self._started | self._ended}
        for request in requests.in_states(transaction, projects=list(active)) if active else []:
            project, freeze = self.projects[request.project], active[request.project]
            queue_card(transaction, request, project.channel)  # The card shows the freeze.
            if freeze and request.state == State.APPROVED and project.name in self._started:
                has_passed_gate = request.push.tag_object is not None
                if not has_passed_gate and request.approval.overridden_freeze != freeze.key:
                    apply_in_transaction(transaction, request.key, partial(lifecycle.hold, why=freeze.notice), project)
            elif not freeze and request.state == State.HELD and project.name in self._ended:
                notify = partial(lifecycle.record, event=AuditEvent(RequestAction.FREEZE_ENDED))
                apply_in_transaction(transaction, request.key, notify, project)


def begin(transaction: Transaction, projects: Sequence[Project], freeze: Freeze) -> list[str]:
    """Freeze the projects now. This replaces an earlier immediate freeze, and cancels all overrides.

    Returns the names of the projects where the earlier freeze's later end is kept.
    """
    changes, longer = _Changes(transaction, projects), []
    for name in changes.projects:
        earlier = freezes.latest_immediate(transaction, name, locked=True)
        if earlier and earlier.key == freeze.key:
            continue  # the command was replayed
        merged = _merged_with(earlier, freeze._replace(project=name))
        freezes.save(transaction, merged)
        changes.started(merged)
        if merged.ends_at > freeze.ends_at:
            longer.append(name)
    changes.finish()
    return longer


def lift(transaction: Transaction, projects: Sequence[Project], actor: Actor, why: str) -> None:
    """End the projects' immediate freezes. Their bookings stay, even those that have started."""
    changes, now = _Changes(transaction, projects), time.time()
    for name in changes.projects:
        if freezes.lift(transaction, name, now):
            changes.ended(name, actor, why)
    changes.finish()


def book(transaction: Transaction, projects: Sequence[Project], freeze: Freeze) -> int:
    """Book a freeze for the projects, and return the booking's number."""
    changes = _Changes(transaction, projects)
    wanted = [freeze._replace(project=name) for name in changes.projects]
    added = [each for each in wanted if freeze_bookings.add(transaction, each)]
    number = freeze_bookings.number_of(transaction, freeze.key)
    for each in added:
        changes.booking_changed(Booking(number, each), ProjectAction.FREEZE_BOOKED, each.owner, each.reason)
    changes.finish()
    signal(transaction, freezes.CALENDAR)
    return number


def cancel_booking(
    transaction: Transaction, projects: Sequence[Project], key: str, actor: Actor, why: str
) -> list[str]:
    """Cancel a booking, or end it if it has started. Returns the names of the projects that still had it."""
    changes = _Changes(transaction, projects)
    now = _start_due_bookings(transaction, changes)
    cancelled = freeze_bookings.cancel(transaction, list(changes.projects), key)
    for booking in cancelled:
        changes.booking_changed(booking, ProjectAction.BOOKING_CANCELLED, actor, why)
    lifted = freeze_bookings.lift(transaction, list(changes.projects), key, now)
    for number, freeze in lifted:
        changes.ended(freeze.project, actor, why, number)
    changes.finish()
    return [each.freeze.project for each in [*cancelled, *lifted]]


def announcement_times(transaction: Transaction) -> dict[str, float]:
    """Return, by project, the time of the next start or end of a freeze that has not been announced."""
    times = defaultdict(list)
    for name, at in [*freezes.ends(transaction).items(), *freeze_bookings.next_announcements(transaction)]:
        times[name].append(at)
    return {name: min(each) for name, each in times.items()}


def announce_due(transaction: Transaction, projects: Sequence[Project]) -> None:
    """Announce the starts and ends that have come. Each is announced once, however many replicas call this."""
    changes = _Changes(transaction, projects)
    now = _start_due_bookings(transaction, changes)
    for number, freeze in freeze_bookings.mark_expired(transaction, list(changes.projects), now):
        changes.ended(freeze.project, number=number)
    for name in changes.projects:
        if freezes.mark_expired(transaction, name, now):
            changes.ended(name)
    changes.finish()


def _start_due_bookings(transaction: Transaction, changes: _Changes) -> float:
    """Lock the projects' bookings, and announce those that have started. Returns the time that it went by."""
    freeze_bookings.lock(transaction, list(changes.projects))
    now = time.time()
    for number, freeze in freeze_bookings.mark_started(transaction, list(changes.projects), now):
        changes.started(freeze, number)
    return now


def _merged_with(earlier: Freeze | None, freeze: Freeze) -> Freeze:
    if earlier and earlier.covers(freeze.starts_at):
        freeze = freeze._replace(starts_at=earlier.starts_at)
    if earlier and earlier.ends_at > freeze.ends_at:
        freeze = freeze._replace(ends_at=earlier.ends_at, reason=joined_reasons([freeze.reason, earlier.reason]))
    return freeze


def _utc(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment, UTC):%Y-%m-%d %H:%M} UTC"
