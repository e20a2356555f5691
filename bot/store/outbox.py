"""Messages that are still to be sent. They are written with the change that they report."""

import time
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, case, delete, func, insert, select, update

from bot.store.database import signal, upsert
from bot.store.json_form import from_json, to_json
from bot.store.payloads import KINDS, Payload, Unreadable
from bot.store.tables import holds, outbox

MAIL = "mail"
FORGE_LANES = "github:"  # for every forge, since format 0001 stored it so. Any other lane is a Slack channel
# The error of a dead entry starts with this if Slack gave an unknown error. A start or a reload tries it again.
SET_ASIDE = "Slack refused the message: "
_PENDING = outbox.c.state == "pending"


class Entry(NamedTuple):
    lane: str
    project: str
    payload: Payload
    id: int = 0
    attempts: int = 0
    not_before: float = 0
    created_at: float = 0


class Failure(NamedTuple):
    error: str
    blocked: bool


class Stuck(NamedTuple):
    lane: str
    messages: int
    error: str


_HEADS = select(outbox.c.lane, outbox.c.not_before).where(
    outbox.c.id.in_(select(func.min(outbox.c.id)).where(_PENDING).group_by(outbox.c.lane))
)
# What cannot be sent without a person's help: dead entries, and all that wait behind a blocked one.
_STUCK = (outbox.c.state == "dead") | (
    _PENDING & outbox.c.lane.in_(select(outbox.c.lane).where(_PENDING, outbox.c.blocked).correlate(None))
)
_SHAPES = {kind: shape for shape, kind in KINDS.items()}
_QUEUE = select(outbox).where(_PENDING).order_by(outbox.c.id)


def for_forge(project: str, payload: Payload) -> Entry:
    """Each kind has its own lane, so that a token that may not set statuses still publishes Releases."""
    return Entry(f"{FORGE_LANES}{KINDS[type(payload)]}:{project}", project, payload)


def add(connection: Connection, entries: Sequence[Entry]) -> None:
    if entries:
        fresh = {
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
                **fresh,
            }
            for each in entries
        ]
        connection.execute(insert(outbox), rows)
        signal(connection, MAIL)


def lanes(connection: Connection) -> dict[str, float]:
    """Each lane with something to send, and when its first entry may go."""
    return {row.lane: row.not_before for row in connection.execute(_HEADS.order_by(outbox.c.id))}


def queue(connection: Connection, lane: str, limit: int) -> list[Entry]:
    return [
        Entry(
            row.lane, row.project, _payload(row.kind, row.payload), row.id, row.attempts, row.not_before, row.created_at
        )
        for row in connection.execute(_QUEUE.where(outbox.c.lane == lane).limit(limit))
    ]


def _payload(kind: str, stored: object) -> Payload:
    try:
        return from_json(_SHAPES[kind], stored)
    except (LookupError, TypeError, ValueError):
        return Unreadable()


def lease(connection: Connection, entry: Entry, seconds: float) -> bool:
    """Keep an entry from other replicas while it is being sent, even if the lane's lock is lost."""
    free = (outbox.c.id == entry.id) & _PENDING & (outbox.c.not_before <= time.time())
    return connection.execute(update(outbox).where(free).values(not_before=time.time() + seconds)).rowcount == 1


def discard(connection: Connection, lane: str) -> int:
    """Drop a lane's undeliverable entries, on a person's word."""
    return connection.execute(delete(outbox).where(outbox.c.lane == lane, _STUCK)).rowcount


def mark_sent(connection: Connection, ids: Collection[int]) -> None:
    connection.execute(update(outbox).where(outbox.c.id.in_(ids)).values(state="sent", error=None, blocked=False))


def postpone(connection: Connection, entry: Entry, until: float, error: str, blocked: bool) -> None:
    values = {"not_before": until, "error": error, "blocked": blocked, "attempts": entry.attempts + 1}
    connection.execute(update(outbox).where(outbox.c.id == entry.id).values(values))


def give_up(connection: Connection, ids: Collection[int], error: str) -> None:
    """Step over entries that can never be sent, and keep them."""
    connection.execute(update(outbox).where(outbox.c.id.in_(ids)).values(state="dead", error=error, blocked=True))


def reroute(connection: Connection, channels: Mapping[str, str]) -> None:
    """After a start or a reload: follow projects to their channels, and try what was blocked or set aside again."""
    set_aside = update(outbox).where(outbox.c.state == "dead", outbox.c.error.startswith(SET_ASIDE))
    connection.execute(set_aside.values(state="pending", blocked=False, attempts=0, not_before=0))
    waiting = (
        select(outbox.c.project, outbox.c.lane).where(_PENDING, outbox.c.lane.not_like(f"{FORGE_LANES}%")).distinct()
    )
    for project, lane in connection.execute(waiting).all():
        if channels.get(project, lane) != lane:
            moving = update(outbox).where(_PENDING, outbox.c.project == project, outbox.c.lane == lane)
            connection.execute(moving.values(lane=channels[project]))
    retry_blocked(connection)


def retry_blocked(connection: Connection, lane: str | None = None) -> None:
    blocked = update(outbox).where(_PENDING, outbox.c.blocked).values(not_before=0, attempts=0)
    connection.execute(blocked.where(outbox.c.lane == lane) if lane else blocked)
    signal(connection, MAIL)


def last_failure(connection: Connection, lane: str) -> Failure | None:
    """What holds the lane up, if its first entry has been tried."""
    first = connection.execute(_QUEUE.where(outbox.c.lane == lane).limit(1)).first()
    return Failure(first.error, first.blocked) if first and first.attempts else None


def held_until(connection: Connection, names: Collection[str]) -> dict[str, float]:
    return {row.name: row.until for row in connection.execute(select(holds).where(holds.c.name.in_(names)))}


def hold(connection: Connection, name: str, until: float) -> None:
    statement = upsert(connection, holds).values(name=name, until=until)
    connection.execute(
        statement.on_conflict_do_update(index_elements=["name"], set_={"until": until}, where=holds.c.until < until)
    )


def depth(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(_PENDING)) or 0


def stuck(connection: Connection) -> list[Stuck]:
    """Return each lane's undeliverable entries. An error that blocks the lane is given before a dead entry's."""
    error = func.coalesce(func.max(case((_PENDING, outbox.c.error))), func.max(outbox.c.error))
    query = select(outbox.c.lane, func.count(), error).where(_STUCK).group_by(outbox.c.lane)
    return [Stuck(*row) for row in connection.execute(query)]


def prune(connection: Connection, before: float) -> int:
    return connection.execute(delete(outbox).where(outbox.c.state == "sent", outbox.c.created_at < before)).rowcount
