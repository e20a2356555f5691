"""Schedules and freezes."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from cronsim import CronSim, CronSimError

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model.approval import Actor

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
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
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
    """A day with no time is frozen to its end."""
    text = re.sub(r"^(?:until|till|through|for) ", "", typed.lower())
    if re.fullmatch(f"(?:{_AMOUNT})+", text):
        end = now + sum(float(amount) * _UNITS[unit[0]] for amount, unit in re.findall(_AMOUNT, text))
    elif (moment := _moment(text, datetime.fromtimestamp(now, zone))) is not None:
        end = moment.timestamp()
    else:
        raise InputError(
            f"{code(typed)} is no project, duration or date. Write it as `4h`, `3d`, `friday` or `2027-01-04 09:00`."
        )
    if not now < end <= now + LONGEST_FREEZE_DAYS * 86400:
        raise InputError(f"A freeze must end in the future, and within a year. {code(typed)} does not.")
    return end


def _moment(text: str, now: datetime) -> datetime | None:
    text = _FILLER.sub(" ", text).replace("noon", "12pm")
    clock = _CLOCK.search(text)
    with suppress(ValueError, OverflowError):
        day = " ".join(_CLOCK.sub(" ", text, count=1).split())
        if not (day or clock):
            return None
        last = _day(day, now.date())
        if not clock:
            return datetime.combine(last + timedelta(1), time(), now.tzinfo)
        if clock["half"] and int(clock["hour"]) > 12:
            return None
        hour = int(clock["hour"]) % 12 + 12 * (clock["half"] == "pm") if clock["half"] else int(clock["hour"])
        offset = (clock["zone"] or "").upper().replace("UTC", "Z")
        at = time.fromisoformat(f"{hour:02}:{clock['minute'] or '00'}{offset}")
        moment = datetime.combine(last, at, at.tzinfo or now.tzinfo)
        comes_again = 1 if not day else 7 if any(name.startswith(day) for name in _DAYS) else 0
        return moment + timedelta(comes_again) if moment <= now else moment
    return None


def _day(text: str, today: date) -> date:
    if text in ("", "today", "tomorrow"):
        return today + timedelta(text == "tomorrow")
    for number, name in enumerate(_DAYS):
        if len(text) > 2 and name.startswith(text):
            return today + timedelta((number - today.weekday()) % 7)
    month_day_year = " ".join(sorted(text.split(), key=lambda word: (word.isdigit(), len(word))))
    if named := re.fullmatch(r"([a-z]{3})[a-z]* ([0-9]{1,2})(?: ([0-9]{4}))?", month_day_year):
        day = date(int(named[3] or today.year), _MONTHS.index(named[1]) + 1, int(named[2]))
        return day if named[3] or day >= today else day.replace(year=today.year + 1)
    return date.fromisoformat(text)
