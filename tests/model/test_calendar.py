from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from bot.model.calendar import checked_schedule, next_firing

BERLIN = ZoneInfo("Europe/Berlin")


def at(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize(
    ("cron", "start", "firings"),
    [
        ("0 10 * * tue", "2026-03-23T00:00Z", ["2026-03-24T09:00Z", "2026-03-31T08:00Z"]),
        ("30 2 * * *", "2026-03-28T12:00Z", ["2026-03-29T01:00Z", "2026-03-30T00:30Z"]),  # 02:30 is skipped
        ("30 2 * * *", "2026-10-24T12:00Z", ["2026-10-25T00:30Z", "2026-10-26T01:30Z"]),  # 02:30 comes twice
        ("30 2 * * *", "2026-10-25T01:10Z", ["2026-10-26T01:30Z"]),  # from within the repeated hour
    ],
)
def test_a_schedule_keeps_local_time_and_fires_once_when_the_clocks_change(cron, start, firings):
    moment = at(start)
    for expected in firings:
        assert (moment := next_firing(cron, BERLIN, moment)) == at(expected)


@pytest.mark.parametrize("cron", ["", "tuesday", "0 25 * * *", "0 0 31 feb *"])
def test_a_bad_schedule_gets_an_example(cron):
    with pytest.raises(ValueError, match="0 10"):
        checked_schedule(cron)
