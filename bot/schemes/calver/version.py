"""Reading a CalVer version in a given format."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple

from bot.basics.text import code
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.semver_syntax import FINAL, PYTHON_LABELS, stage_key
from bot.schemes.base.values import Key, Version
from bot.schemes.calver.format import Format

FIRST_YEAR = 2000
_PYTHON = r"(?:\.?post(?P<post>[0-9]+))?(?:(?P<separator>\.?)(?P<label>alpha|beta|rc|dev|a|b)(?P<stage>[0-9]+))?"


@dataclass(frozen=True, slots=True, kw_only=True)
class CalVer(Version):
    """Its key is (year, month, day, counter, patch, stage)."""

    begins: date
    micro: int
    patch: int
    modifier: str | None  # as it is written
    python_separator: str | None  # what stands before `rc1`, in a pre-release that is spelled as Python does
    has_counter: bool


class Fields(NamedTuple):
    window: tuple[int, int, int]
    stamp: str
    numbers: list[str]  # those after the date, as they are written
    match: re.Match[str]

    @property
    def is_final(self) -> bool:
        return not (self.match["modifier"] or self.match["label"])

    def begins(self, window: str) -> date | None:
        year, month, day = self.window
        try:
            if "W" in window:
                return date.fromisocalendar(year, month, 1)
            return date(year, month if "M" in window else 1, day if "D" in window else 1)
        except ValueError:
            return None


@cache
def _pattern(window: str, separator: str) -> re.Pattern[str]:
    """Any padding passes here, so that a version with wrong padding keeps its place in the order."""
    window = window.replace("W", "M")
    width = "{1,2}" if re.search("[.-]", window) else "{2}"
    digits = {
        "YYYY": "(?P<year>[0-9]{4})",
        "YY": "(?P<year>[1-9][0-9])",
        "M": f"(?P<month>[0-9]{width})",
        "D": f"(?P<day>[0-9]{width})",
    }
    stamp = re.sub("Y+|M+|D+", lambda field: digits.get(field[0]) or digits[field[0][0]], re.escape(window))
    # After a bare year, "-03" is half a date and no modifier.
    first = "[0-9A-Za-z]" if "M" in window else "[A-Za-z]"
    modifier = rf"-(?P<modifier>{first}[0-9A-Za-z]*(?:[.-][0-9A-Za-z]+)*)"
    numbers = r"(?:\.[0-9]+){0,2}" if separator == "." else "(?:[-.][0-9]+)?"
    return re.compile(rf"(?P<stamp>{stamp})(?P<numbers>{numbers})(?:{modifier}|{_PYTHON})")


def split(text: str, window: str, separator: str = ".") -> Fields | None:
    """Split a version into its date, numbers and suffix, or return None if it does not fit `window`."""
    match = _pattern(window, separator).fullmatch(text)
    if match is None:
        return None
    found = match.groupdict()
    year = int(found["year"]) + (0 if "YYYY" in window else 2000)
    numbers = re.findall("[0-9]+", found["numbers"])
    return Fields((year, int(found.get("month") or 0), int(found.get("day") or 0)), found["stamp"], numbers, match)


def read(text: str, version_format: Format) -> CalVer | Finding | None:
    """Parse a version. Returns a finding for an impossible date, and None if the text is not in this format."""
    fields = split(text, version_format.window, version_format.separator)
    if fields is None or len(fields.numbers) > (2 if version_format.patch else 1):
        return None
    if fields.window[0] < FIRST_YEAR:
        return finding("malformed", f"The year must be {FIRST_YEAR} or later, not {fields.window[0]}.")
    if (begins := fields.begins(version_format.window)) is None:
        return finding("invalid-date", f"{code(fields.stamp)} is not a real date.")
    counter, patch, *_ = (*map(int, fields.numbers), 0, 0)
    match, end = fields.match, fields.match.end("numbers")
    stamp = version_format.stamp(*fields.window)
    proper = stamp + version_format.numbers(counter, patch)
    # A counter from 0, or a patch, may be left out while it is 0, as in `26.1a1`.
    counted = f"{stamp}{version_format.separator}{counter}"
    short = [counted if counter else stamp, counted] if version_format.counter and not patch else []
    if version_format.is_padded:
        short = [stamp + version_format._replace(patch="").numbers(counter, 0)] if not patch else []
    misspelled = text[:end] not in (proper, *short) or (version_format.first and not fields.numbers)
    label = match["label"]
    pre = f"{PYTHON_LABELS.get(label, label)}.{int(match['stage'])}" if label else match["modifier"]
    return CalVer(
        text=text,
        key=(*fields.window, counter, patch, _stage(pre, label, match["post"])),
        prerelease=pre is not None,
        cadence=version_format.cadence,
        format=str(version_format),
        validation_error=finding("malformed", f"This project's format is {code(version_format)}.")
        if misspelled
        else None,
        respelled=proper + text[end:] if misspelled else None,
        begins=begins,
        micro=counter,
        patch=patch,
        pre=pre,
        modifier=text[end:].lstrip(".-") or None,
        python_separator=match["separator"],
        has_counter=bool(fields.numbers),
    )


def _stage(pre: str | None, python_label: str | None, post: str | None) -> Key:
    """Python's `.dev1` sorts below the other pre-releases, and its `.post1` above the final version."""
    stage = stage_key(f"0.{pre}" if python_label == "dev" else pre)
    return stage if post is None else (FINAL[0] + 1, int(post), stage)
