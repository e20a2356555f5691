from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from bot.basics.errors import InputError
from bot.model.freeze_period import parse_period, period_and_reason

BERLIN = ZoneInfo("Europe/Berlin")


def at(text):
    return datetime.fromisoformat(text).timestamp()


def end_of_freeze(typed, zone, now):
    return parse_period(typed, zone, now).ends_at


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


FRIDAY_NOON = at("2026-12-18T12:00Z")


@pytest.mark.parametrize(
    ("typed", "start", "end"),
    [
        ("from Dec 24 until Jan 4", "2026-12-23T23:00Z", "2027-01-04T23:00Z"),
        ("from Dec 24 to Dec 24", "2026-12-23T23:00Z", "2026-12-24T23:00Z"),
        ("from wednesday until monday", "2026-12-22T23:00Z", "2026-12-28T23:00Z"),
        ("from monday 9am until 5pm", "2026-12-21T08:00Z", "2026-12-21T16:00Z"),
        ("from monday 9am until monday 5pm", "2026-12-21T08:00Z", "2026-12-21T16:00Z"),
        ("from tomorrow 9am until tomorrow 5pm", "2026-12-19T08:00Z", "2026-12-19T16:00Z"),
        ("from 5pm for 3d", "2026-12-18T16:00Z", "2026-12-21T16:00Z"),
        ("from 2h for 1h", "2026-12-18T14:00Z", "2026-12-18T15:00Z"),
        ("from today until monday", "2026-12-18T12:00Z", "2026-12-21T23:00Z"),
        ("from March 27 until March 28", "2027-03-26T23:00Z", "2027-03-28T22:00Z"),  # The clocks change.
    ],
)
def test_the_period_of_a_booking(typed, start, end):
    assert parse_period(typed, BERLIN, FRIDAY_NOON) == (at(start), at(end))


@pytest.mark.parametrize(
    ("period", "reason"),
    [
        ("for 2 hours", "checkout is down"),
        ("1h 30m", "Checkout is down"),
        ("2h", "500 errors in checkout"),
        ("until monday", "the database is moving"),
        ("until monday 9am", "on call is away"),
        ("from Dec 24 until Jan 4", "closed for the holidays until further notice"),
    ],
)
def test_a_reason_needs_no_quotes(period, reason):
    expected = parse_period(period, BERLIN, FRIDAY_NOON), reason
    assert period_and_reason(f"{period} {reason}", "", BERLIN, FRIDAY_NOON) == expected


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ("", "needs an end and a reason"),
        ("2 hours", "needs a reason"),
        ("checkout is down", "is not a period"),
        ("1h 30 checkout is down", "not clear"),
        ("2 hours and a half checkout is down", "not clear"),
        ("2 hours 3 days of errors", "not clear"),
        ("2 hours from 5pm upgrade", "not clear"),
        ("until monday at 5 upgrade", "not clear"),
        ("until monday morning upgrade", "not clear"),
        ("until 5pm PST upgrade", "not clear"),
        ("monday to wednesday upgrade", "not clear"),
        ("until friday upgrade", "Today is Friday"),
        ("from monday until monday upgrade", "two dates"),
        ("from monday upgrade", "Write a booking as"),
        ("from monday until 3d upgrade", "Write a booking as"),
        ("from Dec 17 until Dec 24 upgrade", "in the past"),
        ("from Jan 10 until Jan 4 upgrade", "ends before it starts"),
        ("from 999999w for 1h upgrade", "too far ahead"),
        ("2h " + "long " * 150, "too long"),
    ],
)
def test_an_unclear_command_is_refused(typed, error):
    with pytest.raises(InputError, match=error):
        period_and_reason(typed, "", BERLIN, FRIDAY_NOON)
