"""Inferring a CalVer format from tags and their times. One tag is not enough: `2026.3.1` fits several formats."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime
from itertools import pairwise
from typing import NamedTuple

from bot.schemes.calver.format import Format
from bot.schemes.calver.version import FIRST_YEAR, Fields, split

# On a tie the earlier wins.
_WINDOWS = (
    "YYYY.MM.DD",
    "YYYY-MM-DD",
    "YYYY.MM",
    "YYYY",
    "YYYY.M",
    "YYYY.M.D",
    "YYYYMMDD",
    "YYYYMM",
    "YYYY-MM",
    "YYYY-M-D",
    "YYYY.W",
    "YYYY.WW",
)
_WINDOWS_YY = ("YY.MM", "YY.M", "YY.MM.DD", "YY.M.D", "YY", "YYMMDD", "YYMM", "YY.W", "YY.WW")
# Each tag weighs this much of the one after it. So one stray tag changes no format, and two in a row do.
_DECAY, _ENOUGH = 0.6, 0.55
# What speaks for and against a reading, for each tag.
_UNREAD, _WRONG_DATE, _ODD_COUNTER, _PATCH = -2.5, -2, -2, -0.5
# Weeks are rare, so they are taken only where nothing else fits.
_RIGHT_DATE = {"yearly": 0, "monthly": 1, "weekly": -0.6, "daily": 2}
_NO_WEEK = -5
_DASHED = re.compile(r"([0-9]{2,4}(?:\.[0-9]{1,2}){1,2}|[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{6,8})-([0-9]{1,3})")

# No month or day is `00`, and a number after a whole date is not part of it.
_PADDED_COUNTER = re.compile(r"[0-9.-]+\.00|(?:[0-9]{2,4}(?:[.-][0-9]{1,2}){2}|[0-9]{6,8})\.0[0-9]")


class Sample(NamedTuple):
    text: str
    created: int

    @property
    def day(self) -> date:
        return datetime.fromtimestamp(self.created, UTC).date()


class _ParsedSample(NamedTuple):
    sample: Sample
    fields: Fields

    @property
    def counter(self) -> int:
        return int(self.fields.numbers[0]) if self.fields.numbers else 0


def infer(samples: Sequence[Sample], is_whole: bool = True) -> Format | None:
    """Return the format that fits the samples best, if any."""
    return next(iter(plausible_formats(samples, is_whole)), None)


def plausible_formats(samples: Sequence[Sample], is_whole: bool) -> list[Format]:
    """Return the formats that read most of the samples, best first.

    `samples` are oldest first. `is_whole` means that no tag came before them.
    """
    dated = [each for each in samples if re.match("20[0-9]{2}", each.text)]
    if dated and (dated[-1] == samples[-1] or sum(each in dated for each in samples[-3:]) > 1):
        samples = dated  # SemVer from before the dates, or from a maintenance branch, says nothing of them
    dashed = [match for each in samples if (match := _DASHED.fullmatch(each.text))]
    if dashed and _counts_releases(dashed, [each.text for each in samples]):
        counted = {match[0]: f"{match[1]}.{int(match[2])}" for match in dashed}
        dotted = [each._replace(text=counted.get(each.text, each.text)) for each in samples]
        if (
            (version_format := next(iter(_ranked(dotted, is_whole)), None))
            and not version_format.patch
            and split(dashed[-1][1], version_format.window, "-")
        ):
            second = 1 if version_format.counter or any(int(match[2]) < 2 for match in dashed) else 2
            is_padded = all(len(match[2]) == 2 for match in dashed) and dashed[-1][2] < "10"
            dashed_format = version_format._replace(separator="-", second=second)
            return [_with_padding(dashed_format) if is_padded else dashed_format]
    if _has_padded_counter(samples):
        unpadded = [each._replace(text=re.sub(r"\.0([0-9])$", r".\1", each.text)) for each in samples]
        if formats := [_with_padding(each) for each in _ranked(unpadded, is_whole) if each.counter and not each.patch]:
            return formats
    return _ranked(samples, is_whole)


def _has_padded_counter(samples: Sequence[Sample]) -> bool:
    """Return whether most of the newest samples end in two digits, of which some can only be a padded counter."""
    newest = [each.text for each in samples[-5:]]
    padded = [text for text in newest if re.search(r"\.[0-9]{2}$", text)]
    return 2 * len(padded) > len(newest) and any(map(_PADDED_COUNTER.fullmatch, padded))


def _with_padding(version_format: Format) -> Format:
    counter = version_format.counter
    return version_format._replace(counter={"N0": "N00", "N1": "N01"}.get(counter, counter))


def _counts_releases(dashed: list[re.Match[str]], texts: list[str]) -> bool:
    """Return whether a suffix such as `-2` is a release counter.

    It is not if the bare date is tagged after it, or if the project counts with `.2`.
    """
    stamps = {match[1] for match in dashed}
    if any(match[1] in texts[texts.index(match[0]) :] for match in dashed):
        return False
    if any(text.count(".") > dashed[-1][1].count(".") for text in texts):
        return False
    return len(dashed) > 1 or not stamps.isdisjoint(texts)


def _ranked(samples: Sequence[Sample], is_whole: bool) -> list[Format]:
    """Score each possible date format against the samples, and return them best first."""
    weights = [_DECAY ** (len(samples) - position) for position in range(len(samples))]
    times = [each.created for each in samples if each.created]
    # Tags that were imported all at once have times that say little.
    spread = len(times) < 2 or max(times) - min(times) > 7 * 86400
    years = {len(each.text) - len(each.text.lstrip("0123456789")) for each in samples[-3:]}
    windows = (*(_WINDOWS if max(years, default=0) >= 4 else ()), *(_WINDOWS_YY if years & {2, 4, 6} else ()))
    scores: dict[Format, float] = {}
    for window in windows:
        found = [_read(each, window) for each in samples]
        if sum(weight for weight, each in zip(weights, found, strict=True) if each) < _ENOUGH * sum(weights):
            continue
        reads = [each for each in found if each]
        version_format = _with_counters(window, reads)
        score = _UNREAD * found.count(None) + sum(_date_score(each, version_format, spread) for each in reads)
        score += _ODD_COUNTER * _odd_counters(version_format, reads, is_whole) + _PATCH * sum(
            len(each.fields.numbers) > 1 for each in reads
        )
        if version_format.counter and window.endswith(".MM") and all(each.fields.window[1] > 9 for each in reads):
            score -= 0.1  # nothing shows the padding, and with a counter most projects keep to SemVer's syntax
        scores[version_format] = score
    return sorted(scores, key=lambda each: -scores[each])


def _read(sample: Sample, window: str) -> _ParsedSample | None:
    fields = split(sample.text, window)
    if fields is None or not FIRST_YEAR <= fields.window[0] < FIRST_YEAR + 100 or not fields.begins(window):
        return None
    if re.match("[0-9]+T[0-9]", fields.match["modifier"] or ""):
        return None  # the rest of a timestamp, and not a pre-release
    well_written = fields.stamp == Format(window).stamp(*fields.window)
    return (
        _ParsedSample(sample, fields)
        if well_written and all(str(int(each)) == each for each in fields.numbers)
        else None
    )


def _with_counters(window: str, reads: list[_ParsedSample]) -> Format:
    """Return the format with this date part and the counter and patch that the samples use."""
    finals = [each for each in reads if each.fields.is_final] or reads
    firsts: dict[object, _ParsedSample] = {}
    for each in sorted(finals, key=lambda each: (each.fields.window, each.counter)):
        firsts.setdefault(each.fields.window, each)
    recent = list(firsts.values())[-5:]
    patched = [len(each.fields.numbers) > 1 for each in finals]
    patch = (
        ""
        if sum(patched) <= len(patched) // 10
        else ".PATCH"
        if all(patched[-5:]) and any(each.fields.numbers[1:] == ["0"] for each in finals)
        else "[.PATCH]"
    )
    if 2 * sum(not each.fields.numbers for each in recent) >= len(recent) and not patch:
        return Format(window)
    rising = all(
        one.counter < other.counter for one, other in pairwise(finals[-10:]) if one.fields.window < other.fields.window
    )
    if len(recent) > 1 and rising and all(each.counter > 1 for each in recent[1:]) and recent[0].fields.numbers:
        return Format(window, "BUILD", patch)
    starts = Counter(each.counter for each in recent)
    return Format(window, "N1" if starts[1] > starts[0] else "N0", patch)


def _odd_counters(version_format: Format, reads: list[_ParsedSample], is_whole: bool) -> int:
    """Count the samples that do not start their window at 0 or 1, or that skip a number."""
    highest: dict[object, int] = {}
    odd = 0
    for position, each in enumerate(reads):
        key = None if version_format.counter == "BUILD" else each.fields.window
        excused = position == 0 and (not is_whole or version_format.counter == "BUILD")
        odd += each.counter > highest.get(key, 0) + 1 and not excused
        highest[key] = max(each.counter, highest.get(key, 0))
    return odd


def _date_score(read: _ParsedSample, version_format: Format, spread: bool) -> float:
    """Score how well the version's date agrees with the day on which it was tagged."""
    begins = read.fields.begins(version_format.window)
    if version_format.cadence == "weekly":
        in_time = begins and read.sample.created and -7 <= (read.sample.day - begins).days <= 14
        return _RIGHT_DATE["weekly"] if in_time else _NO_WEEK
    if not read.sample.created or not begins:
        return 0
    day = read.sample.day
    if abs(day.year - begins.year) > 1:
        return _WRONG_DATE if "YYYY" not in version_format.window else 0
    age = (day - begins).days
    low, high = {"daily": (-3, 3), "monthly": (-7, 38), "yearly": (-400, 800)}[version_format.cadence]
    if low <= age <= high:
        return _RIGHT_DATE[version_format.cadence]
    if version_format.cadence == "monthly" and age > 0 and read.counter > version_format.first:
        return 0  # a patch may come long after its month
    return _WRONG_DATE if spread and not -31 <= age <= high + 14 else 0
