"""Schedules and freezes."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from cronsim import CronSim, CronSimError

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model.actor import Actor

LONGEST_FREEZE_DAYS = 366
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


class Freeze(NamedTuple):
    key: str  # of the command that made it. An override names the one freeze that it is for
    project: str
    owner: Actor
    reason: str
    starts_at: float
    ends_at: float

    @property
    def notice(self) -> str:
        return f"{self.owner.name} has frozen releases: {self.reason}"

    def covers(self, moment: float) -> bool:
        return moment < self.ends_at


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


def end_of_freeze(typed: str, zone: tzinfo, now: float) -> float:
    """Parse a freeze's end. A date alone means the end of that day."""
    text = re.sub(r"^(?:until|till|through|for) ", "", typed.lower())
    if re.fullmatch(f"(?:{_AMOUNT})+", text):
        end = now + sum(float(amount) * _UNITS[unit[0]] for amount, unit in re.findall(_AMOUNT, text))
    elif (moment := _moment(text, datetime.fromtimestamp(now, zone))) is not None:
        end = moment.timestamp()
    else:
        raise InputError(
            f"{code(typed)} is no project, duration or date. "
            f"Write it as `4h`, `3d`, `friday` or `2027-01-04 09:00`. Times are in {zone}."
        )
    if not now < end <= now + LONGEST_FREEZE_DAYS * 86400:
        raise InputError(f"A freeze must end in the future, and within a year. {code(typed)} does not.")
    return end


def _moment(text: str, now: datetime) -> datetime | None:
    plain = _FILLER.sub(" ", text).replace("noon", "12pm")
    clock, day = _CLOCK.search(plain), " ".join(_CLOCK.sub(" ", plain, count=1).split())
    with suppress(ValueError, OverflowError):
        if not clock:
            _refuse_todays_weekday(day, now)
            return datetime.combine(_day(day, now.date()) + timedelta(1), time(), now.tzinfo) if day else None
        offset = (clock["zone"] or "").upper().replace("UTC", "Z")
        may_be_a_range = offset.startswith("-") and not re.search("[0-9]t[0-9]", text)
        if may_be_a_range or (clock["half"] and int(clock["hour"]) > 12):
            return None
        hour = int(clock["hour"]) % 12 + 12 * (clock["half"] == "pm") if clock["half"] else int(clock["hour"])
        at = time.fromisoformat(f"{hour:02}:{clock['minute'] or '00'}{offset}")
        zone = at.tzinfo or now.tzinfo
        moment = datetime.combine(_day(day, now.date()) if day else now.astimezone(zone).date(), at, zone)
        if moment <= now:
            return moment + timedelta(1 if not day else 7 if _number_of_name(_DAYS, day) else 0)
        _refuse_todays_weekday(day, now)
        return moment
    return None


def _refuse_todays_weekday(day: str, now: datetime) -> None:
    """Raise InputError for today's weekday, which could mean today or next week."""
    if _number_of_name(_DAYS, day) == now.isoweekday():
        raise InputError(f"Today is {now:%A}. Write `today`, or `{now.date() + timedelta(7)}` for the next one.")


def _day(text: str, today: date) -> date:
    if text in ("today", "tomorrow"):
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
