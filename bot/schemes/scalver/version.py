"""ScalVer's syntax: MAJOR.YYYY[MM[DD]].PATCH."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

from bot.basics.text import code
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.semver_syntax import SEMVER, read_loosely, stage_key
from bot.schemes.base.values import Version

EOL = 999999
_NO_MAJOR = 1900  # a year
DIGITS = {"yearly": 4, "monthly": 6, "daily": 8}
_CADENCE = {digits: cadence for cadence, digits in DIGITS.items()}
_SYNTAX = "A version is `MAJOR.YYYY[MM[DD]].PATCH` in ASCII digits with no leading zeros"


@dataclass(frozen=True, slots=True, kw_only=True)
class ScalVer(Version):
    """`kind` is "release" for a dated version, "eol" for a marker, and "legacy" for other SemVer."""

    major: int
    date: int
    patch: int
    build: str | None


def parse(text: str) -> ScalVer | Finding:
    match = SEMVER.fullmatch(text)
    if match is None:
        return _misspelled(text)
    major, minor, patch = int(match[1]), int(match[2]), int(match[3])
    kind, validation_error = "legacy", None
    if (minor, patch, match[4]) == (EOL, 0, None):
        kind = "eol"
    elif len(match[2]) not in _CADENCE:
        validation_error = finding("malformed", f"DATE must be `YYYY`, `YYYYMM` or `YYYYMMDD`, not {code(minor)}.")
    elif not is_date(minor):
        unit = "month" if len(match[2]) == DIGITS["monthly"] else "day"
        validation_error = finding("invalid-date", f"{code(minor)} is not a real {unit}.")
    else:
        kind = "release"
    return ScalVer(
        text=text,
        key=(major, minor, patch, stage_key(match[4])),
        line=major,
        prerelease=match[4] is not None,
        cadence=_CADENCE[len(match[2])] if kind == "release" else "",
        kind=kind,
        validation_error=validation_error,
        begins=first_day(minor) if kind == "release" else None,
        major=major,
        date=minor,
        patch=patch,
        pre=match[4],
        build=match[5],
    )


def _misspelled(text: str) -> ScalVer | Finding:
    """Parse a version that is not strict SemVer but that pip or npm would accept.

    It keeps its place in the order, so that `next` neither repeats it nor goes below it.
    """
    validation_error = finding("malformed", f"{_SYNTAX}, then an optional `-pre.release` and `+build`.")
    loose = read_loosely(text)
    if loose is None or len(loose.numbers) < 2 or loose.numbers[0] >= _NO_MAJOR:
        return validation_error
    major, minor, patch, *further = (*loose.numbers, 0)
    version = parse(f"{major}.{minor}.{patch}" + (f"-{loose.pre}" if loose.pre else ""))
    if isinstance(version, Finding):
        return validation_error
    respelled = "" if any(further) else version.text
    after = tuple(further) if any(further) else () if loose.post is None else (0, loose.post)
    key = (*version.key[:-1], (2, *after)) if after and not loose.pre else version.key
    return replace(version, text=text, key=key, validation_error=validation_error, respelled=respelled)


def is_date(stamp: int) -> bool:
    try:
        first_day(stamp)
    except ValueError:
        return False
    return len(str(stamp)) in _CADENCE


@lru_cache(maxsize=64)  # Checking one tag needs it five times.
def first_day(stamp: int) -> date:
    """The day on which a DATE's window begins."""
    digits = str(stamp)
    return date(int(digits[:4]), int(digits[4:6] or 1), int(digits[6:8] or 1))


def stamp_of(day: date, cadence: str) -> int:
    """The DATE that covers a day."""
    return int(f"{day.year:04}{day.month:02}{day.day:02}"[: DIGITS[cadence]])
