"""CalVer's formats: a date, then perhaps a counter, then perhaps a patch."""

import re
from datetime import date
from functools import cache
from typing import NamedTuple

# The four of CalVer's JSON schema. In these, later releases in one window add `.1`, `.2`.
SCHEMA_FORMATS = ("YYYY.MM.DD", "YYYY-MM-DD", "YYYY.MM", "YYYY")
_GRAMMAR = (
    r"(?P<window>YY(?:YY)?(?:MM(?:DD)?|\.WW?|([.-])MM?(?:\2DD?)?)?)"
    r"(?:\.(?P<counter>N00|N01|N0|N1|BUILD)(?P<patch>\.PATCH|\[\.PATCH\])?|-(?P<dashed>N00|N01|N0|N1|BUILD)|\[-N(?P<second>[12])\])?"
)
_SYNONYMS = {
    "0Y": "YY",
    "0W": "WW",
    "0M": "MM",
    "0D": "DD",
    r"(MICRO|N)(?!\d)": "N0",
    r"(?<=[YMD])(?<!BUILD)\.PATCH": ".N0",
}


class Format(NamedTuple):
    window: str  # such as YY.M
    counter: str = ""  # N0 or N1, by its first number; BUILD never restarts; "" is left out for the first release
    patch: str = ""  # ".PATCH", or "[.PATCH]" where 0 is left out
    separator: str = "."  # before the counter
    second: int = 1  # the number of a window's second release, where the first has none

    def __str__(self) -> str:
        if self.counter:
            return f"{self.window}{self.separator}{self.counter}{self.patch}"
        return self.window + (f"[-N{self.second}]" if self.separator == "-" else "") + self.patch

    @property
    def first(self) -> int:
        """The counter's first value in a window."""
        return int(self.counter in ("N1", "N01", "BUILD"))

    @property
    def is_padded(self) -> bool:
        """Whether the counter has at least two digits."""
        return self.counter in ("N00", "N01")

    @property
    def cadence(self) -> str:
        if "W" in self.window:
            return "weekly"
        return "daily" if "D" in self.window else "monthly" if "M" in self.window else "yearly"

    def window_of(self, day: date) -> tuple[int, int, int]:
        """Return the (year, month, day) that covers a day, with 0 for unused parts.

        In a weekly format, the week replaces the month.
        """
        if "W" in self.window:
            return day.isocalendar().year, day.isocalendar().week, 0
        return day.year, day.month if "M" in self.window else 0, day.day if "D" in self.window else 0

    def stamp(self, year: int, month: int, day: int) -> str:
        """Return the date part of a version."""
        fields = {"YYYY": year, "YY": f"{year % 100:02}", "MM": f"{month:02}", "M": month, "DD": f"{day:02}", "D": day}
        return re.sub("Y+|M+|D+", lambda field: str(fields[field[0]]), self.window.replace("W", "M"))

    def numbers(self, counter: int, patch: int) -> str:
        """Return the counter and patch as they are written after the date."""
        text = f"{self.separator}{counter:0{2 if self.is_padded else 1}}" if counter or self.counter else ""
        return text + (f".{patch}" if patch or self.patch == ".PATCH" else "")


@cache
def read_format(text: str) -> Format | None:
    """Parse a format such as `YY.MM.N1`, or return None if it is invalid."""
    text = text.upper()
    for synonym, usual in _SYNONYMS.items():
        text = re.sub(synonym, usual, text)
    match = re.fullmatch(_GRAMMAR, text)
    if match is None:
        return None
    separator = "-" if match["dashed"] or match["second"] else "."
    counter = match["counter"] or match["dashed"] or ""
    return Format(match["window"], counter, match["patch"] or "", separator, int(match["second"] or 1))
