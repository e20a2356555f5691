"""Cron lines that set both a day of the month and a weekday."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from bot.config.scalver_toml import make_config
from bot.config.schedule_warnings import schedule_warnings
from bot.model.calendar import next_firing

PROJECT = {"name": "api", "url": "https://git.test/api.git", "channel": "C01", "approvers": ["U01"]}


@pytest.mark.parametrize(
    ("cron", "warnings"),
    [("0 10 1-7 * tue", 1), ("0 0 10 15 * 5", 1), ("0 10 * * tue#1", 0), ("0 10 1 * *", 0), ("0 10 */2 * tue", 0)],
)
def test_only_a_line_that_runs_on_either_day_gets_a_warning(cron, warnings):
    config = make_config({"project": [{**PROJECT, "schedule": cron}]}, Path("scalver.toml"))
    assert len(list(schedule_warnings(config))) == warnings


def test_the_suggested_line_runs_on_the_first_tuesday_of_each_month():
    moment, days = datetime(2026, 1, 1, tzinfo=UTC).timestamp(), []
    for _ in range(3):
        moment = next_firing("0 10 * * tue#1", UTC, moment)
        days.append(f"{datetime.fromtimestamp(moment, UTC):%m-%d}")
    assert days == ["01-06", "02-03", "03-03"]


async def test_doctor_and_the_log_give_the_warning(world):
    server = await world.start_process(schedule="0 10 1-7 * tue")
    await world.reload(server)
    logged = [each for each in server.events() if each["event"] == "schedule may run more often than intended"]
    assert len(logged) == 2
    doctor = await world.command_line("doctor")
    assert "tue#1" in doctor.stdout
    assert doctor.returncode == 0
