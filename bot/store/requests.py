"""Release requests. Each step is stored together with its audit entry, card update and follow-on work."""

import time
from collections.abc import Callable, Collection
from dataclasses import fields, replace
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, bindparam, case, func, select, update

from bot.config.scalver_toml import Project
from bot.model.approval import (
    OPEN,
    PUSH_GRACE_SECONDS,
    Deed,
    Outcome,
    Refusal,
    Request,
    State,
    Transition,
    after_state_change,
    follow_pipeline,
)
from bot.store import audit_log, outbox, repositories
from bot.store.database import signal, upsert
from bot.store.outbox import Entry
from bot.store.payloads import Card, CardReply, ForgeRelease
from bot.store.tables import requests

DEADLINES, CI = "deadlines", "ci"
_NOT_ON_THE_CARD = {"tag_object", "tag_ids", "roll_call", "restored", "remind_at", "ci_due_at", "ci_since"}
# An edit of the card notifies nobody, so these are also told in its thread.
_TOLD = {
    *set(State) - {State.PENDING, State.APPROVED},
    *("reopened", "explained", "reminded", "reassigned", "stranded", "overrode", "thawed"),
    *("pipeline-failed", "pipeline-mended", "release-refused", "checks-blocked"),
}
_LONG_AGO_SECONDS = 86400
_IS_BEING_PUSHED = (requests.c.state == State.APPROVED) & (requests.c.detail == "")
_DEADLINE = requests.c.expires_at + case((_IS_BEING_PUSHED, PUSH_GRACE_SECONDS), else_=0)
_OPEN = requests.c.state.in_(OPEN)
_RUNNING = requests.c.state.in_([State.PENDING, State.APPROVED, State.HELD])


# Built once, since every poll runs it.
_APPROVED_IN = (
    select(requests)
    .where(requests.c.state == State.APPROVED, requests.c.repository == bindparam("wanted"))
    .order_by(requests.c.id)
)


class Place(NamedTuple):
    key: str
    project: str
    repository: str
    state: str


def create(connection: Connection, request: Request) -> tuple[Request, bool]:
    """Returns the request and whether it is new. A replay, or asking twice, finds the first."""
    same = (requests.c.project == request.project) & (requests.c.tag == request.tag) & _RUNNING
    same &= requests.c.repository == request.repository
    for twin in _find(connection, same & (requests.c.commit == request.commit)):
        if twin.requester.id == request.requester.id:
            outbox.retry_blocked(connection, request.channel)
            return twin, False
    values = {name: value for name, value in _columns(request).items() if name != "id"}
    number = connection.scalar(upsert(connection, requests).on_conflict_do_nothing().returning(requests.c.id), values)
    if number is None:
        return _find(connection, requests.c.key == request.key)[0], False
    request = replace(request, id=number)
    _log(connection, Transition(request, (Deed("requested", request.requester, request.note),)))
    redraw(connection, request, request.channel)
    outbox.retry_blocked(connection, request.channel)  # the bot may have been invited since
    signal(connection, DEADLINES)
    signal(connection, CI)
    return request, True


def change(connection: Connection, key: str, decide: Callable[[Request], Outcome], project: Project | None) -> Outcome:
    """Apply a step to the request as it is under a row lock, so that racing steps take turns."""
    before = _request(connection.execute(select(requests).where(requests.c.key == key).with_for_update()).one())
    step = decide(before)
    if isinstance(step, Refusal):
        return step
    if before.state != step.request.state:
        step = step._replace(request=after_state_change(step.request, time.time()))
        if project and project.follow_pipeline and step.request.state == State.TAGGED:
            step = step._replace(request=follow_pipeline(step.request, time.time()))
    after, old = step.request, _columns(before)
    if changed := {name: value for name, value in _columns(after).items() if value != old[name]}:
        connection.execute(update(requests).where(requests.c.key == key), changed)
    _log(connection, step)
    channel = project.channel if project else after.channel
    is_about_to_be_tagged = after.state == State.APPROVED and not after.detail and changed.keys() == {"checks"}
    if changed.keys() - _NOT_ON_THE_CARD and not is_about_to_be_tagged:
        redraw(connection, after, channel)
    told = (CardReply(key, action, actor and actor.id, detail) for action, actor, detail in step.deeds)
    # Earlier releases left failed requests open for ever. Their requesters have heard of the failure long ago.
    is_old_failure = before.state == State.FAILED and time.time() > before.expires_at + _LONG_AGO_SECONDS
    if not (is_old_failure and after.state == State.EXPIRED):
        outbox.add(connection, [Entry(channel, after.project, each) for each in told if each.action in _TOLD])
    if after.ci_due_at and ("state" in changed or not before.ci_due_at):
        signal(connection, CI)
    wait_has_ended = before.is_waiting_for_checks and not after.is_waiting_for_checks
    if after.state == State.APPROVED and ("state" in changed or wait_has_ended):
        repositories.nudge(connection, after.repository)
    if changed.keys() & {"state", "detail"} and after.state in OPEN:
        signal(connection, DEADLINES)
    if project and changed.get("state") == State.TAGGED and project.create_release:
        outbox.add(connection, [outbox.for_forge(project.name, ForgeRelease(key))])
    return step


def redraw(connection: Connection, request: Request, channel: str) -> None:
    outbox.add(connection, [Entry(channel, request.project, Card(request.key))])


def get(connection: Connection, key: str) -> Request | None:
    return next(iter(_find(connection, requests.c.key == key)), None)


def in_states(
    connection: Connection, states: Collection[State] = OPEN, of: Collection[str] | None = None
) -> list[Request]:
    condition = requests.c.state.in_(states)
    return _find(connection, condition if of is None else condition & requests.c.project.in_(of))


def open_places(connection: Connection) -> list[Place]:
    query = select(*(requests.c[name] for name in Place._fields)).where(_OPEN)
    return [Place(*row) for row in connection.execute(query)]


def approved_in(connection: Connection, repository: str) -> list[Request]:
    return [_request(row) for row in connection.execute(_APPROVED_IN, {"wanted": repository})]


def pushed_as(connection: Connection, project: str, names: Collection[str]) -> list[Request]:
    """The requests that may have pushed one of these tags. For many names, it may return others too."""
    condition = (requests.c.project == project) & (
        requests.c.tag_object.is_not(None) | (requests.c.attempt > 0) | requests.c.restored
    )
    return _find(connection, condition & requests.c.tag.in_(names) if len(names) < 100 else condition)


def next_deadline(connection: Connection) -> float | None:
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
    # A webhook must not wait for a row that a frozen replica has locked. The usual poll covers that request.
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


def _log(connection: Connection, step: Transition) -> None:
    request = step.request
    about = audit_log.Event(request.project, "", request.tag, request.commit, request.id)
    trail = [
        about._replace(action=action, actor=actor and actor.id, actor_name=actor and actor.name, detail=detail or None)
        for action, actor, detail in step.deeds
    ]
    audit_log.add(connection, trail)


def _find(connection: Connection, condition: ColumnElement[bool]) -> list[Request]:
    return [_request(row) for row in connection.execute(select(requests).where(condition).order_by(requests.c.id))]


def _columns(request: Request) -> dict[str, Any]:
    return {each.name: getattr(request, each.name) for each in fields(request)}


def _request(row: Row[*tuple[Any, ...]]) -> Request:
    return Request(**{**row._asdict(), "state": State(row.state)})
