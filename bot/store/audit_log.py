"""The audit trail. It is only ever added to."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, insert, select

from bot.store.tables import events


class Event(NamedTuple):
    project: str
    action: str
    tag: str
    commit: str
    request: int | None = None
    actor: str | None = None
    actor_name: str | None = None
    detail: str | None = None


def add(connection: Connection, new: Sequence[Event]) -> None:
    if new:
        connection.execute(insert(events), [{"at": time.time(), **event._asdict()} for event in new])


def page(
    connection: Connection, after: int, since: float = 0, project: str | None = None, before: float | None = None
) -> list[dict[str, Any]]:
    query = select(events).where(events.c.id > after, events.c.at >= since).order_by(events.c.id).limit(5000)
    if before is not None:
        query = query.where(events.c.at < before)
    if project:
        query = query.where(func.lower(events.c.project) == project.lower())
    return [dict(row) for row in connection.execute(query).mappings()]
