"""Cron schedules."""

from datetime import UTC, datetime, tzinfo

from cronsim import CronSim, CronSimError


def checked_schedule(cron: str) -> str:
    try:
        next(CronSim(cron, datetime(2000, 1, 1, tzinfo=UTC)))
    except (CronSimError, StopIteration, ValueError) as error:
        fault = str(error).lower() or "it never comes"
        raise ValueError(
            f'{fault}. Give a cron line of minute, hour, day, month and weekday, as "0 10 * * tue"'
        ) from None
    return cron


def next_firing(cron: str, zone: tzinfo, after: float) -> float:
    """A time that the clocks skip comes just after the change, and one that they repeat comes once."""
    moments = (each.timestamp() for each in CronSim(cron, datetime.fromtimestamp(after, zone)))
    return next(each for each in moments if each > after)
