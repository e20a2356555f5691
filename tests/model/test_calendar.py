from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from bot.basics.errors import InputError
from bot.model.calendar import checked_schedule, end_of_freeze, next_firing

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


@pytest.mark.parametrize(
    ("typed", "end"),
    [
        ("90m", "2026-12-18T13:30Z"),
        ("for 2 days", "2026-12-20T12:00Z"),
        ("1d12h", "2026-12-20T00:00Z"),
        ("until Monday", "2026-12-21T23:00Z"),
        ("2027-01-04", "2027-01-04T23:00Z"),
        ("2027-01-04 9:00", "2027-01-04T08:00Z"),
        ("2027-01-04T09:00Z", "2027-01-04T09:00Z"),
        ("until 5pm", "2026-12-18T16:00Z"),
        ("9:00", "2026-12-19T08:00Z"),
        ("tues 9am", "2026-12-22T08:00Z"),
        ("friday 1am", "2026-12-25T00:00Z"),
        ("Jan 4", "2027-01-04T23:00Z"),
        ("2027-01-04 09:00 UTC", "2027-01-04T09:00Z"),
        ("tomorrow at 17:30", "2026-12-19T16:30Z"),
        ("5pm tomorrow", "2026-12-19T16:00Z"),
        ("9:30 UTC on Monday", "2026-12-21T09:30Z"),
        ("Jan 4th", "2027-01-04T23:00Z"),
        ("9am on the 2nd of January", "2027-01-02T08:00Z"),
        ("August 1st", "2027-08-01T22:00Z"),
        ("Jan 4, 2027", "2027-01-04T23:00Z"),
        ("2027-01-04T09:00-05:00", "2027-01-04T14:00Z"),
        ("4 Sept", "2027-09-04T22:00Z"),
        ("Monday, 4 January 2027", "2027-01-04T23:00Z"),
        ("fri Dec 25 9am", "2026-12-25T08:00Z"),
        ("noon", "2026-12-19T11:00Z"),
    ],
)
def test_the_end_of_a_freeze(typed, end):
    assert end_of_freeze(typed, BERLIN, at("2026-12-18T12:00Z")) == at(end)


@pytest.mark.parametrize(
    "typed",
    [
        *("3", "0h", "2 months", "2026-12-01", "2062-01-01", "1/4/2027", "25pm", "9999-12-31"),
        *("5pm PST", "monday 9am friday", "9am 5pm", "Jan 4 2026", "next friday", "the", "4th"),
        *("tomorrow 14:00-16:00", "2027-01-04 09:00-11:00", "dec 17", "junk 4", "maybe 3"),
    ],
)
def test_an_unclear_past_or_far_end_is_refused(typed):
    with pytest.raises(InputError):
        end_of_freeze(typed, BERLIN, at("2026-12-18T12:00Z"))


@pytest.mark.parametrize("typed", ["until Friday", "on fri", "friday 5pm"])
def test_todays_weekday_is_not_guessed_at(typed):
    with pytest.raises(InputError, match=r"Today is Friday\. Write `today`, or `2026-12-25`"):
        end_of_freeze(typed, BERLIN, at("2026-12-18T12:00Z"))


def test_a_weekday_must_agree_with_its_date():
    with pytest.raises(InputError, match="2027-01-04 is a Monday"):
        end_of_freeze("Tuesday, Jan 4", BERLIN, at("2026-12-18T12:00Z"))


def test_an_unreadable_end_names_the_zone_that_applies():
    with pytest.raises(InputError, match="Europe/Berlin"):
        end_of_freeze("17:00 CET", BERLIN, at("2026-12-18T12:00Z"))


def test_a_time_with_a_zone_is_the_next_one_in_that_zone():
    end = end_of_freeze("2am utc", ZoneInfo("America/Los_Angeles"), at("2026-12-18T04:00Z"))
    assert end == at("2026-12-19T02:00Z")
