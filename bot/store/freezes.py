"""Each project's freeze. `active` and `latest` include bookings, and the other functions do not."""

import time
from collections.abc import Mapping

from sqlalchemy import Connection, select, update

from bot.model.freeze import Freeze, combined, last_unbroken_period
from bot.store import freeze_bookings
from bot.store.database import signal, upsert
from bot.store.tables import freezes

# The topic that wakes the job for schedules and for the starts and ends of freezes.
CALENDAR = "calendar"
_ROWS = select(*(freezes.c[name] for name in Freeze._fields))


def active(connection: Connection, project: str) -> Freeze | None:
    """Return the freeze that applies now. A booking counts from its start, even if no job has run since."""
    now = time.time()
    running = [each for each in _started(connection, project, now) if each.covers(now)]
    return combined(running) if running else None


def latest(connection: Connection, project: str) -> Freeze | None:
    """Return the last period in which the project was frozen. It may have ended."""
    return last_unbroken_period(_started(connection, project, time.time()))


def _started(connection: Connection, project: str, now: float) -> list[Freeze]:
    immediate = latest_immediate(connection, project)
    return [*([immediate] if immediate else []), *freeze_bookings.started(connection, project, now)]


def latest_immediate(connection: Connection, project: str, locked: bool = False) -> Freeze | None:
    """Return the last freeze that was not booked in advance. It may have ended."""
    query = _ROWS.where(freezes.c.project == project)
    row = connection.execute(query.with_for_update() if locked else query).first()
    return Freeze(*row) if row else None


def save(connection: Connection, freeze: Freeze) -> None:
    """Store a freeze in place of its project's earlier one."""
    values = {**freeze._asdict(), "is_over": False}
    statement = upsert(connection, freezes).values(values)
    connection.execute(statement.on_conflict_do_update(index_elements=["project"], set_=values))
    signal(connection, CALENDAR)


def lift(connection: Connection, project: str, now: float) -> bool:
    """End a freeze early. Returns whether there was one."""
    running = (freezes.c.project == project) & ~freezes.c.is_over & (freezes.c.ends_at > now)
    return connection.execute(update(freezes).where(running).values(is_over=True, ends_at=now)).rowcount > 0


def mark_expired(connection: Connection, project: str, now: float) -> bool:
    """Record that a freeze has reached its end. Returns True only for the first caller, who announces it."""
    expired = (freezes.c.project == project) & ~freezes.c.is_over & (freezes.c.ends_at <= now)
    return connection.execute(update(freezes).where(expired).values(is_over=True)).rowcount > 0


def ends(connection: Connection) -> Mapping[str, float]:
    """Return the end of each freeze that is not yet marked as over, by project."""
    return {row.project: row.ends_at for row in connection.execute(select(freezes).where(~freezes.c.is_over))}
