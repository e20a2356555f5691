"""The outbox: messages to send, each written in the same transaction as the change that it reports.

The `lane` column names an entry's queue. It is a Slack channel, or one kind of forge call for one project. The entries
of one lane are sent in order.
"""

import time
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, case, delete, func, insert, select, update

from bot.store.database import signal, upsert
from bot.store.json_form import from_json, to_json
from bot.store.payloads import KINDS, Payload, Unreadable
from bot.store.tables import holds, outbox

TOPIC = "mail"  # The signal that wakes the sender.
# Every forge uses this prefix, because format 0001 stored it. Any other lane is a Slack channel.
FORGE_LANE_PREFIX = "github:"
# The error of a dead entry starts with this if Slack gave an unknown error. A start or a reload tries it again.
SET_ASIDE = "Slack refused the message: "
_PENDING = outbox.c.state == "pending"


class Entry(NamedTuple):
    """One message. The fields after `payload` are set only when it is read from the database."""

    lane: str
    project: str
    payload: Payload
    id: int = 0
    attempts: int = 0
    not_before: float = 0
    created_at: float = 0


class Failure(NamedTuple):
    """Why the last attempt failed. `blocked` means that a person must fix the cause."""

    error: str
    blocked: bool


class UndeliverableLane(NamedTuple):
    """How many messages of a lane cannot be delivered, and why."""

    lane: str
    messages: int
    error: str


_FIRST_OF_EACH_LANE = select(outbox.c.lane, outbox.c.not_before).where(
    outbox.c.id.in_(select(func.min(outbox.c.id)).where(_PENDING).group_by(outbox.c.lane))
)
# What cannot be sent without a person's help: dead entries, and all that wait behind a blocked one.
_STUCK = (outbox.c.state == "dead") | (
    _PENDING & outbox.c.lane.in_(select(outbox.c.lane).where(_PENDING, outbox.c.blocked).correlate(None))
)
_PAYLOAD_TYPES = {kind: payload_type for payload_type, kind in KINDS.items()}
_PENDING_IN_ORDER = select(outbox).where(_PENDING).order_by(outbox.c.id)


def for_forge(project: str, payload: Payload) -> Entry:
    """Return an entry for a call to the project's forge.

    Each kind of call has its own lane, so that a token that may not set statuses can still publish Releases.
    """
    return Entry(f"{FORGE_LANE_PREFIX}{KINDS[type(payload)]}:{project}", project, payload)


def add(connection: Connection, entries: Sequence[Entry]) -> None:
    """Store the entries, and wake the sender when the transaction commits."""
    if entries:
        initial_values = {
            "state": "pending",
            "attempts": 0,
            "not_before": 0,
            "blocked": False,
            "created_at": time.time(),
        }
        rows = [
            {
                "lane": each.lane,
                "project": each.project,
                "kind": KINDS[type(each.payload)],
                "payload": to_json(each.payload),
                **initial_values,
            }
            for each in entries
        ]
        connection.execute(insert(outbox), rows)
        signal(connection, TOPIC)


def pending_lanes(connection: Connection) -> dict[str, float]:
    """Return each lane that has something to send, with the earliest time for its first entry."""
    return {row.lane: row.not_before for row in connection.execute(_FIRST_OF_EACH_LANE.order_by(outbox.c.id))}


def pending_entries(connection: Connection, lane: str, limit: int) -> list[Entry]:
    """Return the lane's unsent entries, oldest first."""
    return [
        Entry(
            row.lane,
            row.project,
            _read_payload(row.kind, row.payload),
            row.id,
            row.attempts,
            row.not_before,
            row.created_at,
        )
        for row in connection.execute(_PENDING_IN_ORDER.where(outbox.c.lane == lane).limit(limit))
    ]


def _read_payload(kind: str, stored: object) -> Payload:
    try:
        return from_json(_PAYLOAD_TYPES[kind], stored)
    except (LookupError, TypeError, ValueError):
        return Unreadable()


def lease(connection: Connection, entry: Entry, seconds: float) -> bool:
    """Reserve an entry for `seconds`, and return whether that succeeded.

    This stops other replicas from sending it too, even if this replica loses the lane's lock.
    """
    free = (outbox.c.id == entry.id) & _PENDING & (outbox.c.not_before <= time.time())
    return connection.execute(update(outbox).where(free).values(not_before=time.time() + seconds)).rowcount == 1


def discard(connection: Connection, lane: str) -> int:
    """Delete a lane's undeliverable entries at an operator's request, and return how many there were."""
    return connection.execute(delete(outbox).where(outbox.c.lane == lane, _STUCK)).rowcount


def mark_sent(connection: Connection, ids: Collection[int]) -> None:
    connection.execute(update(outbox).where(outbox.c.id.in_(ids)).values(state="sent", error=None, blocked=False))


def postpone(connection: Connection, entry: Entry, until: float, error: str, blocked: bool) -> None:
    """Record a failed attempt, and set the time of the next one."""
    values = {"not_before": until, "error": error, "blocked": blocked, "attempts": entry.attempts + 1}
    connection.execute(update(outbox).where(outbox.c.id == entry.id).values(values))


def mark_dead(connection: Connection, ids: Collection[int], error: str) -> None:
    """Mark entries that cannot be sent, so that the lane skips them. The rows are kept."""
    connection.execute(update(outbox).where(outbox.c.id.in_(ids)).values(state="dead", error=error, blocked=True))


def reroute(connection: Connection, channels: Mapping[str, str]) -> None:
    """Move unsent messages to their projects' current channels, and retry those that are blocked or set aside.

    This runs after a start or a reload. `channels` maps project names to channels.
    """
    set_aside = update(outbox).where(outbox.c.state == "dead", outbox.c.error.startswith(SET_ASIDE))
    connection.execute(set_aside.values(state="pending", blocked=False, attempts=0, not_before=0))
    waiting = (
        select(outbox.c.project, outbox.c.lane)
        .where(_PENDING, outbox.c.lane.not_like(f"{FORGE_LANE_PREFIX}%"))
        .distinct()
    )
    for project, lane in connection.execute(waiting).all():
        if channels.get(project, lane) != lane:
            moving = update(outbox).where(_PENDING, outbox.c.project == project, outbox.c.lane == lane)
            connection.execute(moving.values(lane=channels[project]))
    retry_blocked(connection)


def retry_blocked(connection: Connection, lane: str | None = None) -> None:
    """Make blocked entries due now, in one lane or in all."""
    blocked = update(outbox).where(_PENDING, outbox.c.blocked).values(not_before=0, attempts=0)
    connection.execute(blocked.where(outbox.c.lane == lane) if lane else blocked)
    signal(connection, TOPIC)


def last_failure(connection: Connection, lane: str) -> Failure | None:
    """Return the last failure of the lane's first entry, or None if it has not been tried."""
    first = connection.execute(_PENDING_IN_ORDER.where(outbox.c.lane == lane).limit(1)).first()
    return Failure(first.error, first.blocked) if first and first.attempts else None


def rate_limits(connection: Connection, names: Collection[str]) -> dict[str, float]:
    """Return when the rate limit ends for each of these channels or Slack methods that has one."""
    return {row.name: row.until for row in connection.execute(select(holds).where(holds.c.name.in_(names)))}


def set_rate_limit(connection: Connection, name: str, until: float) -> None:
    """Store when the rate limit of a channel or Slack method ends. An existing limit is never shortened."""
    statement = upsert(connection, holds).values(name=name, until=until)
    connection.execute(
        statement.on_conflict_do_update(index_elements=["name"], set_={"until": until}, where=holds.c.until < until)
    )


def depth(connection: Connection) -> int:
    """Return the number of unsent entries."""
    return connection.scalar(select(func.count()).where(_PENDING)) or 0


def stuck(connection: Connection) -> list[UndeliverableLane]:
    """Return each lane's undeliverable entries. An error that blocks the lane is given before a dead entry's."""
    error = func.coalesce(func.max(case((_PENDING, outbox.c.error))), func.max(outbox.c.error))
    query = select(outbox.c.lane, func.count(), error).where(_STUCK).group_by(outbox.c.lane)
    return [UndeliverableLane(*row) for row in connection.execute(query)]


def prune(connection: Connection, before: float) -> int:
    """Delete sent entries that were created before this time, and return how many there were."""
    return connection.execute(delete(outbox).where(outbox.c.state == "sent", outbox.c.created_at < before)).rowcount
