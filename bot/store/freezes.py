"""Freezes, each stored with its announcement and its entry in the trail."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import Connection, select, update

from bot.basics.text import shorten
from bot.config.scalver_toml import Project
from bot.model import approval
from bot.model.approval import MAX_NOTE_LENGTH, Actor, Deed, State
from bot.model.calendar import Freeze
from bot.store import audit_log, outbox, repositories, requests
from bot.store.database import signal, upsert
from bot.store.outbox import Entry
from bot.store.payloads import FreezeNotice
from bot.store.tables import freezes

CALENDAR = "calendar"
_ROWS = select(*(freezes.c[name] for name in Freeze._fields))


def latest(connection: Connection, project: str, locked: bool = False) -> Freeze | None:
    query = _ROWS.where(freezes.c.project == project)
    row = connection.execute(query.with_for_update() if locked else query).first()
    return Freeze(*row) if row else None


def active(connection: Connection, project: str) -> Freeze | None:
    freeze = latest(connection, project)
    return freeze if freeze and freeze.covers(time.time()) else None


def begin(connection: Connection, projects: Sequence[Project], freeze: Freeze) -> list[str]:
    """It takes the place of an earlier one and voids its overrides. Returns the projects that keep a later end."""
    frozen: dict[tuple[float, str], list[Project]] = defaultdict(list)
    for project in sorted(projects, key=lambda each: each.name):  # in one order, so that two cannot deadlock
        own, earlier = freeze._replace(project=project.name), latest(connection, project.name, locked=True)
        if earlier and earlier.key == freeze.key:
            continue  # the command was replayed
        if earlier and earlier.covers(freeze.starts_at):  # Releases have been frozen since the earlier one began.
            own = own._replace(starts_at=earlier.starts_at)
        if earlier and earlier.ends_at > freeze.ends_at:
            reason = shorten(f"{freeze.reason} (and still: {earlier.reason})", 2 * MAX_NOTE_LENGTH)
            own = own._replace(ends_at=earlier.ends_at, reason=reason)
        values = {**own._asdict(), "is_over": False}
        statement = upsert(connection, freezes).values(values)
        connection.execute(statement.on_conflict_do_update(index_elements=["project"], set_=values))
        frozen[own.ends_at, own.reason].append(project)
        repositories.nudge(connection, project.repository_key)  # the sync tells earlier tags from those in the freeze
    for (until, reason), alike in frozen.items():
        detail = f"until {datetime.fromtimestamp(until, UTC):%Y-%m-%d %H:%M} UTC: {reason}"
        _tell(connection, alike, Deed("frozen", freeze.owner, detail), reason, until)
    by_name = {each.name: each for alike in frozen.values() for each in alike}
    for request in requests.in_states(connection, [State.APPROVED]):
        if request.project in by_name and not request.tag_object:  # else it has passed the gate
            requests.change(
                connection, request.key, partial(approval.hold, why=freeze.notice), by_name[request.project]
            )
    signal(connection, CALENDAR)
    return [each.name for (until, _), alike in frozen.items() if until > freeze.ends_at for each in alike]


def end(connection: Connection, projects: Sequence[Project], actor: Actor | None, why: str = "") -> None:
    """With no `actor`, only those that have run out."""
    now, ended = time.time(), []
    for project in sorted(projects, key=lambda each: each.name):
        running = (freezes.c.project == project.name) & ~freezes.c.is_over
        statement = update(freezes).where(running & (freezes.c.ends_at > now if actor else freezes.c.ends_at <= now))
        if connection.execute(statement.values(is_over=True, **({"ends_at": now} if actor else {}))).rowcount:
            ended.append(project)
    _tell(connection, ended, Deed("unfrozen", actor, why), why, None)
    by_name = {each.name: each for each in ended}
    for request in requests.in_states(connection, [State.HELD]):
        if request.project in by_name:
            requests.change(
                connection, request.key, partial(approval.record, deed=Deed("thawed")), by_name[request.project]
            )


def ends(connection: Connection) -> Mapping[str, float]:
    """Of those that are not over, by project."""
    return {row.project: row.ends_at for row in connection.execute(select(freezes).where(~freezes.c.is_over))}


def _tell(connection: Connection, projects: Sequence[Project], deed: Deed, reason: str, until: float | None) -> None:
    action, actor, detail = deed
    who = {"actor": actor.id, "actor_name": actor.name} if actor else {}
    audit_log.add(
        connection,
        [audit_log.Event(each.name, action, "", "", None, **who, detail=detail or None) for each in projects],
    )
    by_channel = defaultdict(list)
    for project in projects:
        by_channel[project.channel].append(project.name)
    for channel, names in by_channel.items():
        outbox.add(
            connection, [Entry(channel, names[0], FreezeNotice(names, actor.id if actor else None, reason, until))]
        )
    channels = {each.name: each.channel for each in projects}
    for request in requests.in_states(connection):
        if request.project in channels:
            requests.redraw(connection, request, channels[request.project])
