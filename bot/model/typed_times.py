"""Reading durations, dates and times as people type them. All text is expected in lower case."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from bot.basics.errors import InputError

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_AMOUNT = (
    r"([0-9]{1,6}(?:\.[0-9]+)?) ?(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|w(?:eeks?)?) ?"
)
_CLOCK = re.compile(
    r"(?<!\S)(?P<hour>[0-9]{1,2})(?=:| ?[ap]m)(?::(?P<minute>[0-9]{2})(?::00)?)? ?(?P<half>[ap]m)? ?"
    r"(?P<zone>utc|z|[+-][0-9:]{2,5})?(?!\S)"
)
_FILLER = re.compile(r"(?<=[0-9])(?:t(?=[0-9])|(?:st|nd|rd|th)\b)|\b(?:at|on|the|of)\b|,")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
# A day that has only just gone by is probably a typo, so it does not mean next year.
_JUST_PAST = timedelta(60)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def duration_parts(text: str) -> list[tuple[float, int]]:
    """Return each amount with its unit in seconds, or an empty list if the text is not a duration."""
    if not re.fullmatch(f"(?:{_AMOUNT})+", text):
        return []
    return [(float(amount), _UNITS[unit[0]]) for amount, unit in re.findall(_AMOUNT, text)]


def duration(text: str) -> float | None:
    """Return the seconds in a text such as `1h 30m`, or None if it is not a duration."""
    parts = duration_parts(text)
    return sum(amount * unit for amount, unit in parts) if parts else None


def is_day_or_month(word: str) -> bool:
    return bool(_number_of_name(_DAYS, word) or _number_of_name(_MONTHS, word))


def moment(text: str, after: datetime, *, today: date, end_of_day: bool) -> datetime | None:
    """Return the time that the text names, or None if it names none.

    A weekday or a time of day means the next one from `after`. A date alone means the start or the end of that day.
    """
    plain = _FILLER.sub(" ", text).replace("noon", "12pm")
    clock, day = _CLOCK.search(plain), " ".join(_CLOCK.sub(" ", plain, count=1).split())
    if day in ("today", "tomorrow"):
        day = str(today + timedelta(day == "tomorrow"))
    with suppress(ValueError, OverflowError):
        if not clock:
            _refuse_same_weekday(day, after, today)
            midnight = datetime.combine(_day(day, after.date()), time(), after.tzinfo)
            return midnight + timedelta(end_of_day)
        offset = (clock["zone"] or "").upper().replace("UTC", "Z")
        may_be_a_range = offset.startswith("-") and not re.search("[0-9]t[0-9]", text)
        if may_be_a_range or (clock["half"] and int(clock["hour"]) > 12):
            return None
        hour = int(clock["hour"]) % 12 + 12 * (clock["half"] == "pm") if clock["half"] else int(clock["hour"])
        at = time.fromisoformat(f"{hour:02}:{clock['minute'] or '00'}{offset}")
        zone = at.tzinfo or after.tzinfo
        found = datetime.combine(_day(day, after.date()) if day else after.astimezone(zone).date(), at, zone)
        if found <= after:
            return found + timedelta(1 if not day else 7 if _number_of_name(_DAYS, day) else 0)
        if after.date() == today:  # Otherwise, `friday 9am until friday 5pm` plainly means one day.
            _refuse_same_weekday(day, after, today)
        return found
    return None


def _refuse_same_weekday(day: str, after: datetime, today: date) -> None:
    """Raise InputError for the weekday of `after`, which could mean that day or a week later."""
    if _number_of_name(_DAYS, day) != after.isoweekday():
        return
    next_week = after.date() + timedelta(7)
    if after.date() == today:
        raise InputError(f"Today is {after:%A}. Write `today`, or `{next_week}` for the next one.")
    raise InputError(f"`{day}` could mean two dates. Write `{after.date()}` or `{next_week}`.")


def _day(text: str, today: date) -> date:
    if text in ("today", "tomorrow"):  # after a weekday, as in `tuesday tomorrow`
        return today + timedelta(text == "tomorrow")
    if weekday := _number_of_name(_DAYS, text):
        return today + timedelta((weekday - today.isoweekday()) % 7)
    first, _, rest = text.partition(" ")
    if weekday := _number_of_name(_DAYS, first):
        if (day := _day(rest, today)).isoweekday() != weekday:
            raise InputError(f"{day} is a {day:%A}, not a {_DAYS[weekday - 1].title()}. Which do you mean?")
        return day
    month_day_year = " ".join(sorted(text.split(), key=lambda word: (word.isdigit(), len(word))))
    if named := re.fullmatch(r"([a-z]+) ([0-9]{1,2})(?: ([0-9]{4}))?", month_day_year):
        earliest = today - _JUST_PAST
        day = date(int(named[3] or earliest.year), _number_of_name(_MONTHS, named[1]), int(named[2]))
        return day if named[3] or day >= earliest else day.replace(year=earliest.year + 1)
    return date.fromisoformat(text)


def _number_of_name(names: tuple[str, ...], start: str) -> int:
    """Return the number, from 1, of the name that begins with `start`, or 0 if none does."""
    return next((place for place, name in enumerate(names, 1) if len(start) > 2 and name.startswith(start)), 0)
