"""Freezes that were booked in advance. Rows are kept, so that a number is never used twice."""

from collections.abc import Collection, Sequence
from enum import StrEnum

from sqlalchemy import ColumnElement, Connection, func, select, update

from bot.model.freeze import Booking, Freeze
from bot.store.database import upsert
from bot.store.tables import freeze_bookings as bookings


class BookingState(StrEnum):
    """The last thing that was announced about a booking. The values are stored."""

    BOOKED = "booked"
    STARTED = "started"
    OVER = "over"
    CANCELLED = "cancelled"


_RECENT_BOOKINGS = 50
_same_command = bookings.alias()
# A booking's number is the lowest id among the rows of its command.
_NUMBER = select(func.min(_same_command.c.id)).where(_same_command.c.key == bookings.c.key).scalar_subquery()
_ROWS = select(_NUMBER, *(bookings.c[name] for name in Freeze._fields))
_IS_OPEN = bookings.c.state.in_([BookingState.BOOKED, BookingState.STARTED])


def add(connection: Connection, freeze: Freeze) -> bool:
    """Store a booking. Returns False if the same command has already stored it."""
    statement = upsert(connection, bookings).values(**freeze._asdict(), state=BookingState.BOOKED)
    return connection.execute(statement.on_conflict_do_nothing().returning(bookings.c.id)).first() is not None


def number_of(connection: Connection, key: str) -> int:
    """Return the number of the booking that the command with this key made."""
    number: int = connection.execute(select(func.min(bookings.c.id)).where(bookings.c.key == key)).scalar_one()
    return number


def unfinished(connection: Connection, projects: Collection[str], now: float) -> list[Booking]:
    """Return these projects' running and future bookings, the earliest first."""
    return _find(connection, _IS_OPEN & bookings.c.project.in_(projects) & (bookings.c.ends_at > now))


def started(connection: Connection, project: str, now: float) -> list[Freeze]:
    """Return the project's running bookings and its recent ones, whether or not their start has been announced."""
    query = (
        select(*(bookings.c[name] for name in Freeze._fields))
        .where(bookings.c.project == project, bookings.c.starts_at <= now, bookings.c.state != BookingState.CANCELLED)
        .order_by(bookings.c.ends_at.desc())
        .limit(_RECENT_BOOKINGS)
    )
    return [Freeze(*row) for row in connection.execute(query)]


def next_announcements(connection: Connection) -> list[tuple[str, float]]:
    """Return the project and the time of each booking's next start or end that has not been announced."""
    rows = connection.execute(select(bookings).where(_IS_OPEN))
    return [(row.project, row.starts_at if row.state == BookingState.BOOKED else row.ends_at) for row in rows]


def lock(connection: Connection, projects: Collection[str]) -> None:
    """Lock the open bookings, always in the same order. Call this before any function below."""
    query = select(bookings.c.id).where(_IS_OPEN, bookings.c.project.in_(projects))
    connection.execute(query.order_by(bookings.c.id).with_for_update()).all()


def mark_started(connection: Connection, projects: Collection[str], now: float) -> list[Booking]:
    """Record the starts that have come. Each booking is returned to only one caller, who announces it."""
    due = bookings.c.project.in_(projects) & (bookings.c.starts_at <= now)
    return _move(connection, due, BookingState.BOOKED, BookingState.STARTED)


def mark_expired(connection: Connection, projects: Collection[str], now: float) -> list[Booking]:
    """Record the ends that have come. Each booking is returned to only one caller, who announces it."""
    due = bookings.c.project.in_(projects) & (bookings.c.ends_at <= now)
    return _move(connection, due, BookingState.STARTED, BookingState.OVER)


def cancel(connection: Connection, projects: Collection[str], key: str) -> list[Booking]:
    """Cancel a booking that has not started. Returns what was cancelled."""
    chosen = bookings.c.project.in_(projects) & (bookings.c.key == key)
    return _move(connection, chosen, BookingState.BOOKED, BookingState.CANCELLED)


def lift(connection: Connection, projects: Collection[str], key: str, now: float) -> list[Booking]:
    """End a running booking early. Returns what was ended."""
    chosen = bookings.c.project.in_(projects) & (bookings.c.key == key) & (bookings.c.ends_at > now)
    return _move(connection, chosen, BookingState.STARTED, BookingState.OVER, ends_at=now)


def _move(
    connection: Connection, condition: ColumnElement[bool], before: BookingState, after: BookingState, **values: float
) -> list[Booking]:
    statement = update(bookings).where(condition, bookings.c.state == before).values(state=after, **values)
    ids: Sequence[int] = connection.scalars(statement.returning(bookings.c.id)).all()
    return _find(connection, bookings.c.id.in_(ids)) if ids else []


def _find(connection: Connection, condition: ColumnElement[bool]) -> list[Booking]:
    query = _ROWS.where(condition).order_by(bookings.c.starts_at, bookings.c.id)
    return [Booking(number, Freeze(*fields)) for number, *fields in connection.execute(query)]
