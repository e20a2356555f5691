"""Which repositories need a sync, and the webhooks that said so."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, case, delete, desc, insert, or_, select, update

from bot.model.request import State
from bot.store.database import signal, upsert
from bot.store.tables import deliveries, late_hints, repositories, requests

WORK = "work"
# How long after a webhook a change is still attributed to the person that it names.
_ATTRIBUTION_SECONDS = 600


class Repository(NamedTuple):
    key: str
    hints: int
    served: int
    due_at: float
    synced_at: float | None
    failures: int
    error: str | None
    forge: str | None
    web_url: str | None
    enrolments: int


class Due(NamedTuple):
    key: str
    at: float
    asked: bool
    has_approval: bool
    is_newly_approved: bool  # and not yet found to be waiting for checks or for Slack


class Site(NamedTuple):
    """What a webhook says about where its repository is."""

    forge: str
    web_url: str | None


class RefUpdate(NamedTuple):
    ref: str
    target: str


class Push(NamedTuple):
    """One ref that one webhook reported. A CI event has no ref, and its commit as the target if it names one."""

    delivery: str
    ref: str
    target: str
    actor: str


# Built once: these run for every webhook batch and every command.
_BY_KEY = repositories.c.key == bindparam("wanted")
_GET = select(repositories).where(_BY_KEY)
_RAISE = (
    update(repositories).values(hints=repositories.c.hints + 1).returning(repositories.c.hints, repositories.c.served)
)
_HINT = _RAISE.where(_BY_KEY)
_UNLESS_LOCKED = repositories.c.key.in_(
    select(repositories.c.key).where(_BY_KEY).with_for_update(skip_locked=True).correlate(None)
)
_NUDGE = _RAISE.where(_UNLESS_LOCKED)
_ASKED = (repositories.c.hints > repositories.c.served) | repositories.c.key.in_(select(late_hints.c.repository))
_APPROVED = select(requests.c.repository).where(requests.c.state == State.APPROVED)
_HAS_APPROVAL = repositories.c.key.in_(_APPROVED).label("has_approval")
_NEWLY_APPROVED = repositories.c.key.in_(_APPROVED.where(requests.c.waiting_for.is_(None)))
_DUE = (
    select(repositories.c.key, repositories.c.due_at, _ASKED.label("asked"), _HAS_APPROVAL, _NEWLY_APPROVED)
    .where(or_(_ASKED, repositories.c.due_at < bindparam("horizon")))
    .order_by(desc("has_approval"), desc("asked"), repositories.c.due_at)
)
_UPDATE = update(repositories).where(_BY_KEY)
_LATE_HINT = select(late_hints.c.id).where(late_hints.c.repository == bindparam("wanted")).limit(1)
_GET_LOCKED = _GET.with_for_update()
_RECORD = insert(deliveries)
_RECENT = (
    select(deliveries.c.pushes)
    .where(deliveries.c.repository == bindparam("wanted"), deliveries.c.received_at > bindparam("since"))
    .order_by(deliveries.c.received_at.desc())
    .limit(200)
)


def synced_topic(key: str) -> str:
    return f"synced:{key}"


def add(connection: Connection, keys: Iterable[str]) -> None:
    fresh = {"hints": 0, "served": 0, "due_at": 0, "failures": 0, "enrolments": 0}
    if missing := sorted(set(keys) - set(connection.scalars(select(repositories.c.key)))):
        statement = upsert(connection, repositories).on_conflict_do_nothing()
        connection.execute(statement, [{"key": key, **fresh} for key in missing])


def make_due(connection: Connection, now: float) -> None:
    """Bring every poll forward. A sync that is under way sees `enrolments` rise, and does not put it back."""
    sooner = case((repositories.c.due_at > now, now), else_=repositories.c.due_at)
    # In one order, so that replicas that start together cannot deadlock.
    connection.execute(select(repositories.c.key).order_by(repositories.c.key).with_for_update())
    connection.execute(update(repositories).values(due_at=sooner, enrolments=repositories.c.enrolments + 1))
    signal(connection, WORK)


def get(connection: Connection, key: str) -> Repository:
    return Repository(*connection.execute(_GET, {"wanted": key}).one())


def everything(connection: Connection) -> dict[str, Repository]:
    return {row.key: Repository(*row) for row in connection.execute(select(repositories))}


def due(connection: Connection, horizon: float) -> list[Due]:
    """Return the repositories that need a sync before `horizon`, the most urgent first."""
    rows = connection.execute(_DUE, {"horizon": horizon})
    return [Due(key, 0 if asked else at, asked, *approval) for key, at, asked, *approval in rows]


def request_sync(connection: Connection, key: str) -> int:
    """Ask for a sync. It has happened once `served` reaches the returned number."""
    hints, served = connection.execute(_HINT, {"wanted": key}).one()
    if hints == served + 1:  # otherwise a worker is on it, and looks again when it is done
        signal(connection, WORK)
    return int(hints)


def request_sync_without_waiting(connection: Connection, key: str) -> bool:
    """Ask for a sync without waiting for a lock. Returns False if the repository's row was locked."""
    row = connection.execute(_NUDGE, {"wanted": key}).first()
    if row is None:
        connection.execute(insert(late_hints), {"repository": key})
    if row is None or row.hints == row.served + 1:
        signal(connection, WORK)
    return row is not None


def has_late_hints(connection: Connection, key: str) -> bool:
    return connection.scalar(_LATE_HINT, {"wanted": key}) is not None


def take_late_hints(connection: Connection, key: str) -> None:
    connection.execute(delete(late_hints).where(late_hints.c.repository == key))
    request_sync(connection, key)


def record(connection: Connection, key: str, pushes: list[Push]) -> None:
    connection.execute(_RECORD, {"repository": key, "pushes": pushes, "received_at": time.time()})


def save_site(connection: Connection, key: str, site: Site) -> None:
    if site.web_url or get(connection, key).forge != site.forge:  # some events give no address
        connection.execute(_UPDATE, {"wanted": key, "forge": site.forge, "web_url": site.web_url})


def pushers(connection: Connection, key: str) -> dict[RefUpdate, str]:
    """Return who has pushed what, as recent webhooks report it."""
    rows = connection.scalars(_RECENT, {"wanted": key, "since": time.time() - _ATTRIBUTION_SECONDS}).all()
    return {RefUpdate(ref, target): actor for pushes in reversed(rows) for _, ref, target, actor in pushes}


def finish(connection: Connection, seen: Repository, due_at: float, error: str | None, fetched_at: float) -> int:
    """Note the end of a sync that began with the row as `seen`. Returns how many had failed in a row before it."""
    before = Repository(*connection.execute(_GET_LOCKED, {"wanted": seen.key}).one())
    reloaded = before.enrolments != seen.enrolments
    values = {"failures": before.failures + 1} if error else {"failures": 0, "synced_at": fetched_at}
    values |= {"served": max(seen.hints, before.served), "due_at": before.due_at if reloaded else due_at}
    connection.execute(_UPDATE, {"wanted": seen.key, "error": error, **values})
    if seen.hints > before.served:
        signal(connection, synced_topic(seen.key))
    if before.hints > seen.hints or reloaded:
        signal(connection, WORK)
    return before.failures


def prune(connection: Connection, before: float) -> int:
    return connection.execute(delete(deliveries).where(deliveries.c.received_at < before)).rowcount
