"""Reading the period and the reason of a `freeze` command."""

import re
from datetime import datetime, tzinfo
from itertools import dropwhile, pairwise
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model import typed_times
from bot.model.release_spec import MAX_NOTE_LENGTH

LONGEST_FREEZE_DAYS = 366
_LONGEST_SECONDS = LONGEST_FREEZE_DAYS * 86400
_MAX_PERIOD_WORDS = 24
_UNTIL = "until|till|through|to"
_BOOKING = re.compile(rf"from (?P<start>.+?) (?P<word>{_UNTIL}|for) (?P<end>.+)")
# These words can join two parts of a period, but cannot end one.
_JOINING_WORD = re.compile(rf"{_UNTIL}|from|for|starting|at|on|in|the|of|and|or|plus|an?|next|this|-")
_TIME_WORD = re.compile(
    r"[+-]?[0-9].*|[ap]\.?m\.?|today|tomorrow|tonight|noon|midnight|morning|afternoon|evening|night|half|eo[dbw]"
    r"|(?:minute|hour|day|week|weekend|month|year)s?"
    r"|(?:utc|gmt)(?:[+-].*)?|[ecmp][sd]?t|[cew]es?t|[bijk]st|a[ecw][sd]t|nz[sd]t|sgt|hkt|msk|brt"
    r"|eastern|central|mountain|pacific|(?:africa|america|asia|australia|europe|pacific)/.+"
)


class Period(NamedTuple):
    starts_at: float
    ends_at: float


def period_and_reason(typed: str, quoted: str, zone: tzinfo, now: float) -> tuple[Period, str]:
    """Return a freeze's period and its reason. The period starts at `now` unless the freeze is a booking.

    With no `quoted` reason, the longest start of `typed` that is a period is taken, and the rest is the reason.
    """
    words = typed.split()
    if not words:
        raise InputError("A freeze needs an end and a reason. For example: `/scalver freeze 2h checkout is down`.")
    if quoted:
        return parse_period(typed, zone, now), quoted
    for length in range(min(len(words), _MAX_PERIOD_WORDS), 0, -1):
        start, rest = " ".join(words[:length]), words[length:]
        if not _JOINING_WORD.fullmatch(words[length - 1].lower()) and (period := _read(start, zone, now)):
            _check_reason(start, rest)
            return _checked(period, start, now), " ".join(rest)
    raise _unreadable(typed, zone)


def parse_period(typed: str, zone: tzinfo, now: float) -> Period:
    """Return the period that the whole text names. It includes all of a day that is given without a time."""
    period = _read(typed, zone, now)
    if period is None:
        raise _unreadable(typed, zone)
    return _checked(period, typed, now)


def _read(typed: str, zone: tzinfo, now: float) -> Period | None:
    text = re.sub(r"\b(?:an?|one) (?=minute|hour|day|week\b)", "1 ", typed.lower())
    if booking := _BOOKING.fullmatch(text):
        start, end = _start(booking["start"], zone, now), booking["end"]
        # In `from friday until 3d`, the three days could count from now or from Friday.
        if start is None or (booking["word"] == "for") != (typed_times.duration(end) is not None):
            return None
    else:
        start, end = now, _without_end_word(text)
    if (seconds := typed_times.duration(end)) is not None:
        return Period(start, start + seconds)
    today = datetime.fromtimestamp(now, zone).date()
    moment = typed_times.moment(end, datetime.fromtimestamp(start, zone), today=today, end_of_day=True)
    return Period(start, moment.timestamp()) if moment else None


def _without_end_word(text: str) -> str:
    return re.sub(rf"^(?:{_UNTIL}|for) ", "", text)


def _start(text: str, zone: tzinfo, now: float) -> float | None:
    """Return when a booking starts, or None if the text is not a time. A duration counts from now."""
    if text in ("now", "today"):
        return now
    local = datetime.fromtimestamp(now, zone)
    if (seconds := typed_times.duration(text.removeprefix("in "))) is not None:
        start = now + seconds
    elif moment := typed_times.moment(text, local, today=local.date(), end_of_day=False):
        start = moment.timestamp()
    else:
        return None
    if start < now:
        raise InputError(f"The start {code(text)} is in the past. Give a later one, or write `from now`.")
    if start > now + _LONGEST_SECONDS:
        raise InputError(f"The start {code(text)} is too far ahead. A freeze can be booked up to a year in advance.")
    return start


def _checked(period: Period, typed: str, now: float) -> Period:
    if period.ends_at <= period.starts_at:
        fault = "ends before it starts" if period.starts_at > now else "does not end in the future"
        raise InputError(f"The period {code(typed)} {fault}. Give a later end.")
    if period.ends_at > period.starts_at + _LONGEST_SECONDS:
        raise InputError(f"The period {code(typed)} is too long. A freeze can last up to a year.")
    return period


def _check_reason(period: str, reason: list[str]) -> None:
    """Raise InputError if a reason without quotes is missing or too long, or if its first word is in doubt."""
    if not reason:
        raise InputError(f"A freeze needs a reason. Add it after {code(period)}, as in `2h checkout is down`.")
    if (length := len(" ".join(reason))) > MAX_NOTE_LENGTH:
        raise InputError(f"The reason is too long. It has {length} characters, and the limit is {MAX_NOTE_LENGTH}.")
    units = [unit for _, unit in typed_times.duration_parts(_without_end_word(period.lower()))]
    first = next(dropwhile(_JOINING_WORD.fullmatch, map(str.lower, reason)), "")
    is_status_code = units and re.fullmatch("[45](?:[0-9]{2}|xx)s?", first) and first == reason[0].lower()
    may_continue_period = (_TIME_WORD.fullmatch(first) or typed_times.is_day_or_month(first)) and not is_status_code
    may_have_taken_too_much = any(earlier <= later for earlier, later in pairwise(units))  # `2h 3 days of errors`
    if may_continue_period or may_have_taken_too_much:
        raise InputError(
            f"Nothing was frozen, because it is not clear where the reason starts in "
            f'{code(" ".join([period, *reason]))}. Put the reason in quotes, as in `2h "why"`.'
        )


def _unreadable(typed: str, zone: tzinfo) -> InputError:
    if typed.lower().startswith("from "):
        advice = "Write a booking as `from Dec 24 until Jan 4` or `from friday 5pm for 3d`, and then the reason."
    else:
        advice = (
            "Write the project if needed, then an end such as `4h`, `friday` or `2027-01-04 09:00`, then the reason."
        )
    return InputError(f"Nothing was frozen, because {code(typed)} is not a period. {advice} Times are in {zone}.")
