"""The audit log. Entries are only ever added."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, insert, select

from bot.model.actor import Actor
from bot.model.audit import ProjectAction, RequestAction
from bot.store.tables import events


class Entry(NamedTuple):
    project: str
    action: RequestAction | ProjectAction
    tag: str = ""
    commit: str = ""
    request: int | None = None
    actor: str | None = None
    actor_name: str | None = None
    detail: str | None = None

    def by(self, actor: Actor | None) -> "Entry":
        return self._replace(actor=actor.id, actor_name=actor.name) if actor else self


def add(connection: Connection, new: Sequence[Entry]) -> None:
    if new:
        connection.execute(insert(events), [{"at": time.time(), **event._asdict()} for event in new])


def page(
    connection: Connection, after: int, since: float = 0, project: str | None = None, before: float | None = None
) -> list[dict[str, Any]]:
    """Return up to 5,000 entries whose id is above `after`, oldest first."""
    query = select(events).where(events.c.id > after, events.c.at >= since).order_by(events.c.id).limit(5000)
    if before is not None:
        query = query.where(events.c.at < before)
    if project:
        query = query.where(func.lower(events.c.project) == project.lower())
    return [dict(row) for row in connection.execute(query).mappings()]
