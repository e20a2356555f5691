"""The running replicas and their settings. While they differ, as in a rolling update, the newest settings apply."""

import time
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, select, update

from bot.config.config import Config
from bot.model.approval_policy import ApprovalPolicy
from bot.store.database import signal, upsert
from bot.store.json_form import from_json, to_json
from bot.store.tables import replicas

CHANGES = "replicas"
HEARTBEAT_TIMEOUT_SECONDS = 15
RETENTION_SECONDS = 600
_NEWEST = select(replicas.c.digest).where(~replicas.c.gone)
_NEWEST = _NEWEST.order_by(replicas.c.generation.desc(), replicas.c.digest).limit(1)


class Permissions(NamedTuple):
    """The settings of a project that decide who may do what."""

    rule: ApprovalPolicy
    channel: str | None  # Guests get answers only here. It is None if an earlier release wrote the row.


def generation_for(connection: Connection, digest: str, at_start: bool) -> int:
    """Return the number that ranks these settings among the replicas. The highest number applies.

    A replica that restarts after a crash gets its old number, so it does not undo an update. One that was stopped
    cleanly has no row, so starting it again counts as a rollback and gets the highest number.
    """
    highest = select(func.coalesce(func.max(replicas.c.generation), 0))
    recent_with_same_settings = (replicas.c.digest == digest) & (replicas.c.seen_at > time.time() - RETENTION_SECONDS)
    former = connection.scalar(highest.where(recent_with_same_settings)) if at_start else 0
    return int(former or connection.execute(highest).scalar_one() + 1)


def report(connection: Connection, name: str, config: Config, generation: int) -> bool:
    """Store a replica's heartbeat and settings. Return whether those settings are in force."""
    alive = {"seen_at": time.time(), "gone": False}
    unchanged = (replicas.c.name == name) & (replicas.c.digest == config.digest)
    if connection.execute(update(replicas).where(unchanged).values(alive)).rowcount == 0:
        rules = {each.name: {**to_json(each.approval_policy), "channel": each.channel} for each in config.projects}
        values = {"digest": config.digest, "generation": generation, "rules": rules, **alive}
        statement = upsert(connection, replicas).values(name=name, **values)
        connection.execute(statement.on_conflict_do_update(index_elements=["name"], set_=values))
        signal(connection, CHANGES)
    return in_force(connection, config.digest)


def in_force(connection: Connection, digest: str) -> bool:
    """Return whether the settings with this digest are the newest, or no replica is running."""
    return connection.scalar(_NEWEST) in (digest, None)


def newer_permissions(connection: Connection, digest: str) -> dict[str, Permissions] | None:
    """Return the permissions in force by project name, or None if the settings with this digest are in force."""
    if in_force(connection, digest):
        return None
    rules = connection.scalar(_NEWEST.with_only_columns(replicas.c.rules))
    if rules is None:  # The newer replica has just stopped.
        return None
    return {name: Permissions(from_json(ApprovalPolicy, rule), rule.get("channel")) for name, rule in rules.items()}


def count_running(connection: Connection) -> int:
    """Return how many replicas have reported recently."""
    return (
        connection.scalar(select(func.count()).where(replicas.c.seen_at > time.time() - HEARTBEAT_TIMEOUT_SECONDS)) or 0
    )


def expire_unresponsive(connection: Connection) -> None:
    """Mark replicas whose heartbeat has stopped as gone, and delete their rows after the retention time."""

    def unresponsive_for(seconds: float) -> ColumnElement[bool]:
        names = select(replicas.c.name).where(replicas.c.seen_at < time.time() - seconds)
        return replicas.c.name.in_(names.with_for_update(skip_locked=True).correlate(None))

    connection.execute(
        update(replicas).where(~replicas.c.gone, unresponsive_for(HEARTBEAT_TIMEOUT_SECONDS)).values(gone=True)
    )
    connection.execute(delete(replicas).where(unresponsive_for(RETENTION_SECONDS)))


def leave(connection: Connection, name: str) -> None:
    """Delete the row of a replica that is stopping, and wake the others."""
    connection.execute(delete(replicas).where(replicas.c.name == name))
    signal(connection, CHANGES)
