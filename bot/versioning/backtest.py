"""Replaying a project's recent releases, to see how many of them `next` would have given under some settings."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.model.options import Options
from bot.model.shipped import ChangeSummary, DifferenceSummary
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import NEWEST, History
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Candidate, Tag, Version
from bot.schemes.registry import new_history, scheme_for

RELEASES_REPLAYED = 10
# With fewer releases than this, a few skipped numbers would decide the result.
_ENOUGH_TO_REJECT = 4
_WORD_SUFFIX = re.compile(r"[-._+][A-Za-z]|[0-9](?:[a-z]|rc|alpha|beta|dev|post|pre)[0-9]*$")
# A two-digit number that is this many years from the tag's time is not a year.
_YEARS_APART = 6
_DAYS_EARLY = 31
# For how many days after its date begins a release is still on time.
DAYS_LATE = {"yearly": 365, "monthly": 45, "weekly": 14, "daily": 7}
_BUMPS = {"minor": Options(minor=True), "major": Options(major=True)}


class Replayed(NamedTuple):
    """One past release, and whether `next` would have given it."""

    tag: Tag
    is_valid: bool
    options: Options | None = None  # those with which `next` gives it on the day that it was made
    is_in_sequence: bool = False  # `next` gives it on that day, or on the day that it names
    new_date: date | None = None  # the date that it names, if it is in sequence and is no patch to an earlier release


class Backtest(NamedTuple):
    """The replayed releases, oldest first."""

    settings: VersionSettings
    releases: list[Replayed]

    @property
    def predicted(self) -> list[Replayed]:
        return [each for each in self.releases if each.options is not None]

    @property
    def share_in_sequence(self) -> float:
        return sum(each.is_in_sequence for each in self.releases) / max(len(self.releases), 1)

    @property
    def predicted_without_options(self) -> int:
        return sum(each.options == Options() for each in self.releases)

    @property
    def fits(self) -> bool:
        """Whether at least half of the releases are valid and, if there are enough to tell, in sequence."""
        if 2 * sum(each.is_valid for each in self.releases) < len(self.releases):
            return False
        return len(self.releases) < _ENOUGH_TO_REJECT or self.share_in_sequence >= 0.5


class _AssumedCommit(NamedTuple):
    """Stands in for a release's commit, so that a replay needs no repository. It contains the lower versions."""

    sha: str
    ancestors: frozenset[str]

    def contains(self, other: str) -> bool:
        return other in self.ancestors

    def difference_summary(self, release: str) -> DifferenceSummary:
        return DifferenceSummary(added=1)

    def is_reached_through(self, release: str, other: str) -> bool:
        return False

    def returning_changes(self, release: str, withdrawn: Sequence[str]) -> ChangeSummary:
        return ChangeSummary()

    def line_of(self, path: str, start: str) -> str | None:
        return None


def backtest(tags: Sequence[Tag], settings: VersionSettings, limit: int = RELEASES_REPLAYED) -> Backtest:
    """Replay the last final releases among the project's tags, which are given oldest first.

    It reads names and times only. Tags from before the first one that fits the settings are left out, and so is that
    one if it is valid but unexpected, because a project may start at any number.
    """
    history = new_history(settings, like=tags)
    parsed = [(tag, history.parse(tag.name, tag.commit)) for tag in tags]
    releases = [position for position, (tag, version) in enumerate(parsed) if _is_release(tag, version, settings)]
    first = next((position for position in releases if _is_in_scheme(*parsed[position], settings)), None)
    chosen = [position for position in releases if position >= (first or 0)][-limit:]
    replayed = []
    for position in range(max(chosen[0] - NEWEST, 0), chosen[-1] + 1) if chosen else ():
        if position in chosen:
            result = _replay(*parsed[position], history)
            if result.is_in_sequence or position != first:
                replayed.append(result)
        history.add(*parsed[position])
    return Backtest(settings, replayed)


def _is_release(tag: Tag, version: Version | Finding, settings: VersionSettings) -> bool:
    """Return whether the tag counts. Pre-releases and markers such as `2.x` do not, but an unreadable number does."""
    if isinstance(version, Version) and not version.validation_error:
        return not version.prerelease and version.kind != "eol"
    return not _WORD_SUFFIX.search(settings.version_text(tag.name) or "")


def _is_in_scheme(tag: Tag, version: Version | Finding, settings: VersionSettings) -> bool:
    if isinstance(version, Finding) or version.validation_error:
        return False
    if version.begins is None or str(version.begins.year) in version.text:
        return True
    return abs(settings.day_at(tag.created).year - version.begins.year) < _YEARS_APART


def _replay(tag: Tag, version: Version | Finding, history: History) -> Replayed:
    if isinstance(version, Finding) or version.validation_error:
        return Replayed(tag, is_valid=False)
    lower = frozenset(each.tag.commit for each in history.descending() if each.version.key < version.key)
    made = history.settings.day_at(tag.created)
    context = VersionContext(history, _AssumedCommit(tag.commit, lower), made)
    on_its_day = options = _options_that_give(version, context)
    if options is None and version.begins and _could_be_meant(version, version.begins, made):
        options = _options_that_give(version, context._replace(today=version.begins))
    new_date = version.begins if options == Options() else None
    return Replayed(tag, True, on_its_day, options is not None, new_date)


def _could_be_meant(version: Version, begins: date, made: date) -> bool:
    """Return whether the version names a date. A two-digit year does so only if the tag was made near that date."""
    return str(begins.year) in version.text or -_DAYS_EARLY <= (made - begins).days <= DAYS_LATE[version.cadence]


def _options_that_give(version: Version, context: VersionContext) -> Options | None:
    history = context.history
    for options in _ordinary_options(version, history):
        try:
            candidate = scheme_for(history.settings).next(options, context)
        except InputError:  # the option does not apply to this history
            continue
        if isinstance(candidate, Candidate):
            given = history.parse(history.spell(candidate.text), context.commit.sha)
            if isinstance(given, Version) and given.key == version.key:
                return options
    return None


def _ordinary_options(version: Version, history: History) -> Iterator[Options]:
    """Yield what a maintainer may have asked for: nothing, the size of the change, or a patch to an older release."""
    scheme = scheme_for(history.settings)
    yield Options()
    yield from (options for name, options in _BUMPS.items() if name in scheme.options)
    if base := next((each for each in history.descending() if each.version.key < version.key), None):
        yield from scheme.maintenance_options(base.version)
