"""Warnings about schedules that are valid but probably do not mean what their author intended."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from cronsim import CronSim

from bot.basics.text import code
from bot.config.config import Config


class ScheduleWarning(NamedTuple):
    project: str
    problem: str
    fix: str


def schedule_warnings(config: Config) -> Iterator[ScheduleWarning]:
    """Yield a warning for each cron line that sets both day fields. Cron runs it when either field matches."""
    for project in config.projects:
        if project.schedule and not CronSim(project.schedule, datetime.now(UTC)).day_and:
            yield ScheduleWarning(
                project.name,
                f"{code(project.schedule)} sets both a day of the month and a weekday, "
                "so it runs on every day that matches either one",
                "Set one of the two to `*`. For the first Tuesday of each month, write `0 10 * * tue#1`.",
            )
