"""Storing and finding release requests. `bot.releases.apply_transition` decides what follows from a change."""

import time
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, case, func, select, update

from bot.model.request import OPEN, PUSH_GRACE_SECONDS, Request, State
from bot.store.database import signal, upsert
from bot.store.request_rows import from_row, to_columns
from bot.store.tables import request_aliases, requests

# The topics that wake the jobs for deadlines and for CI polls.
DEADLINES, CI = "deadlines", "ci"
_OPEN = requests.c.state.in_(OPEN)
# This is `Request.deadline` in SQL.
_IS_BEING_PUSHED = (requests.c.state == State.APPROVED) & requests.c.waiting_for.is_(None)
_DEADLINE = requests.c.expires_at + case((_IS_BEING_PUSHED, PUSH_GRACE_SECONDS), else_=0)
# Built once, because every poll runs it.
_APPROVED_IN = (
    select(requests)
    .where(requests.c.state == State.APPROVED, requests.c.repository == bindparam("wanted"))
    .order_by(requests.c.id)
)


class RequestOutline(NamedTuple):
    """The few columns that show whether an open request still belongs to a configured project."""

    key: str
    project: str
    repository: str
    state: str


def insert(connection: Connection, request: Request) -> Request | None:
    """Return the request with its id, or None if one with its key exists."""
    statement = upsert(connection, requests).on_conflict_do_nothing().returning(requests.c.id)
    number = connection.scalar(statement, to_columns(request))
    if number is None:
        return None
    signal(connection, DEADLINES)
    signal(connection, CI)
    return replace(request, id=number)


def lock(connection: Connection, key: str) -> Request:
    """Return a request, and keep other transactions from changing it until this one ends."""
    return from_row(connection.execute(select(requests).where(requests.c.key == key).with_for_update()).one())


def save(connection: Connection, before: Request, after: Request) -> None:
    """Write the columns that have changed, and wake the jobs whose next time may now be earlier."""
    old = to_columns(before)
    if changed := {name: value for name, value in to_columns(after).items() if value != old[name]}:
        connection.execute(update(requests).where(requests.c.key == after.key), changed)
    has_new_state = before.state != after.state
    if after.ci.poll_at and (has_new_state or not before.ci.poll_at):
        signal(connection, CI)
    if after.state.is_open and (has_new_state or after.deadline < before.deadline):
        signal(connection, DEADLINES)


def find_duplicate(connection: Connection, request: Request) -> Request | None:
    """Return the same requester's earlier request for the same tag and commit, if it is still under way."""
    same = (
        requests.c.state.in_([state for state in State if state.blocks_duplicate])
        & (requests.c.project == request.project)
        & (requests.c.repository == request.repository)
        & (requests.c.tag == request.tag)
        & (requests.c.commit == request.commit)
    )
    return next((each for each in _find(connection, same) if each.requester.id == request.requester.id), None)


def get(connection: Connection, key: str) -> Request | None:
    return next(iter(_find(connection, requests.c.key == key)), None)


def by_key_or_alias(connection: Connection, key: str) -> Request | None:
    aliased = connection.scalar(select(request_aliases.c.request_key).where(request_aliases.c.key == key))
    return get(connection, aliased or key)


def add_alias(connection: Connection, key: str, request: Request) -> None:
    statement = upsert(connection, request_aliases).on_conflict_do_nothing()
    connection.execute(statement, {"key": key, "request_key": request.key})


def by_number(connection: Connection, project: str, number: int) -> Request | None:
    return next(iter(_find(connection, (requests.c.project == project) & (requests.c.id == number))), None)


def last_followed(connection: Connection, project: str) -> Request | None:
    """Return the request that was tagged last, of those whose pipeline was followed."""
    followed = select(requests).where(requests.c.project == project, requests.c.ci_since.is_not(None))
    row = connection.execute(followed.order_by(requests.c.ci_since.desc()).limit(1)).first()
    return from_row(row) if row else None


def in_states(
    connection: Connection, states: Collection[State] = OPEN, projects: Collection[str] | None = None
) -> list[Request]:
    condition = requests.c.state.in_(states)
    return _find(connection, condition if projects is None else condition & requests.c.project.in_(projects))


def open_outlines(connection: Connection) -> list[RequestOutline]:
    query = select(*(requests.c[name] for name in RequestOutline._fields)).where(_OPEN)
    return [RequestOutline(*row) for row in connection.execute(query)]


def approved_in(connection: Connection, repository: str) -> list[Request]:
    return [from_row(row) for row in connection.execute(_APPROVED_IN, {"wanted": repository})]


def may_have_pushed(connection: Connection, project: str, names: Collection[str]) -> list[Request]:
    """Return the requests that may have pushed one of these tags. For many names, it may return others too."""
    condition = (requests.c.project == project) & (
        requests.c.tag_object.is_not(None) | (requests.c.attempt > 0) | requests.c.restored
    )
    return _find(connection, condition & requests.c.tag.in_(names) if len(names) < 100 else condition)


def tagged_as(connection: Connection, project: str, names: Collection[str]) -> list[Request]:
    is_tagged = (requests.c.state == State.TAGGED) & (requests.c.project == project)
    return _find(connection, is_tagged & requests.c.tag.in_(names))


def with_failed_pipeline(connection: Connection, project: str) -> list[Request]:
    is_tagged = (requests.c.state == State.TAGGED) & (requests.c.project == project)
    return _find(connection, is_tagged & requests.c.pipeline_failed)


def next_deadline(connection: Connection) -> float | None:
    """Return the time of the next reminder or expiry."""
    reminder = case((requests.c.state == State.PENDING, requests.c.remind_at))
    deadline: float | None = connection.scalar(select(func.min(func.coalesce(reminder, _DEADLINE))).where(_OPEN))
    return deadline


def ci_due(connection: Connection, horizon: float) -> list[Request]:
    return _find(connection, requests.c.ci_due_at <= horizon)


def poll_ci_now(connection: Connection, repository: str | None = None, commits: Collection[str] | None = None) -> None:
    """Bring forward the next CI poll of a repository's requests for these commits. None means all of them."""
    watched = select(requests.c.id).where(requests.c.ci_due_at.is_not(None))
    if repository is not None:
        watched = watched.where(requests.c.repository == repository)
    if commits is not None:
        watched = watched.where(requests.c.commit.in_(commits))
    # A webhook must not wait for a row that a hung replica has locked. The usual poll covers that request.
    unlocked = requests.c.id.in_(watched.with_for_update(skip_locked=True).correlate(None))
    if connection.execute(update(requests).where(unlocked).values(ci_due_at=time.time())).rowcount:
        signal(connection, CI)


def to_remind(connection: Connection, now: float) -> list[Request]:
    return _find(connection, (requests.c.state == State.PENDING) & (requests.c.remind_at <= now))


def overdue(connection: Connection, now: float) -> list[Request]:
    return _find(connection, _OPEN & (now >= _DEADLINE))


def place_card(connection: Connection, key: str, channel: str, message_ts: str) -> None:
    connection.execute(update(requests).where(requests.c.key == key).values(channel=channel, message_ts=message_ts))


def count_by_state(connection: Connection) -> dict[str, int]:
    rows = connection.execute(select(requests.c.state, func.count()).group_by(requests.c.state))
    return dict.fromkeys(State, 0) | {state: number for state, number in rows}  # noqa: C416


def _find(connection: Connection, condition: ColumnElement[bool]) -> list[Request]:
    return [from_row(row) for row in connection.execute(select(requests).where(condition).order_by(requests.c.id))]
