"""The next firing time of each project's schedule."""

import time

from sqlalchemy import Connection, delete, select, update

from bot.config.config import Config
from bot.config.project import Project
from bot.model.calendar import next_firing
from bot.schemes.base.settings import time_zone
from bot.store.database import signal, upsert
from bot.store.freezes import CALENDAR
from bot.store.tables import schedules


def sync_with_config(connection: Connection, config: Config) -> None:
    """Store the configured schedules, and delete the others.

    An unchanged schedule keeps its time, so a firing that was missed during a restart still happens.
    """
    stored = {row.project: row.wording for row in connection.execute(select(schedules))}
    for project in config.projects:
        wording = f"{project.schedule} {project.versioning.timezone}"
        if project.schedule and stored.pop(project.name, None) != wording:
            values = {"project": project.name, "wording": wording, "next_at": _next_firing_time(project)}
            statement = upsert(connection, schedules).values(values)
            connection.execute(statement.on_conflict_do_update(index_elements=["project"], set_=values))
    for name in stored:
        connection.execute(delete(schedules).where(schedules.c.project == name))
    signal(connection, CALENDAR)


def next_time(connection: Connection, project: str) -> float | None:
    """Return when the project's schedule fires next, or None if it has no schedule."""
    at: float | None = connection.scalar(select(schedules.c.next_at).where(schedules.c.project == project))
    return at


def due(connection: Connection, horizon: float) -> dict[str, float]:
    """Return the firing times up to `horizon`, by project name."""
    return {
        row.project: row.next_at for row in connection.execute(select(schedules).where(schedules.c.next_at <= horizon))
    }


def take(connection: Connection, project: Project, firing: float) -> bool:
    """Claim this firing and advance the schedule. Return True for only one caller.

    Any other firing times that have already passed are skipped.
    """
    unfired = (schedules.c.project == project.name) & (schedules.c.next_at == firing)
    return (
        connection.execute(update(schedules).where(unfired).values(next_at=_next_firing_time(project, firing))).rowcount
        == 1
    )


def _next_firing_time(project: Project, firing: float = 0) -> float:
    return next_firing(project.schedule or "", time_zone(project.versioning.timezone), max(time.time(), firing))
