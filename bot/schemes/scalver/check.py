"""ScalVer's rules for one new version, in the order that decides the verdict."""

from collections.abc import Iterator
from itertools import takewhile

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.values import Release
from bot.schemes.scalver.version import DIGITS, ScalVer, first_day, stamp_of

HIDDEN = "so package managers will not pick it as the latest"


def check(version: ScalVer, context: VersionContext) -> Iterator[Finding]:
    yield from _line(version, context)
    if version.kind == "eol":
        yield from _marker(version, context)
    else:
        yield from _date(version, context)
        yield from _patch(version, context)


def backport_obstacle(line: int, stamp: int, context: VersionContext) -> str | None:
    """Why the commit cannot patch this DATE, or None if it can."""
    history, commit = context.history, context.commit
    base, newest = history.highest(line, stamp, kind="release"), history.highest(line, kind="release")
    if base is None or newest is None:
        return f"v{line} has no release dated {code(stamp)}"
    if first_day(stamp) > first_day(ScalVer.of(newest.version).date):
        return f"{code(stamp)} is later than {code(newest.tag.name)}"
    later = takewhile(lambda each: ScalVer.of(each.version).major == line, history.above((line, stamp + 1)))
    if contained := next((each for each in later if commit.contains(each.tag.commit)), None):
        return f"the commit already contains {code(contained.tag.name)}"
    if not commit.contains(base.tag.commit):
        return f"the commit does not contain {code(base.tag.name)}"
    return None


def _line(version: ScalVer, context: VersionContext) -> Iterator[Finding]:
    history, line = context.history, version.major
    if marker := history.highest(line, kind="eol"):
        yield finding("line-frozen", f"{code(marker.tag.name)} marks v{line} as end of life.")
    top = history.highest()
    if top and history.highest(line) is None:
        if line < ScalVer.of(top.version).major:
            yield finding("major-regressed", f"It would start v{line}, but the higher {code(top.tag.name)} exists.")
        elif line > ScalVer.of(top.version).major + 1:
            yield finding("major-gap", f"It starts v{line}, but the highest version so far is {code(top.tag.name)}.")


def _marker(version: ScalVer, context: VersionContext) -> Iterator[Finding]:
    top = context.history.highest(version.major)
    if top and top.version.key > version.key:
        yield finding(
            "eol-sorts-low",
            f"`999999` sorts below {code(top.tag.name)}, so package managers will miss the marker. "
            f"It still ends releases on v{version.major}.",
        )


def _date(version: ScalVer, context: VersionContext) -> Iterator[Finding]:
    history, line = context.history, version.major
    legacy = history.highest(line, kind="legacy")
    if legacy and legacy.version.key > version.key:
        yield finding("minor-overflow", f"It sorts below the older tag {code(legacy.tag.name)}, {HIDDEN}.")
    newest = history.highest(line, kind="release")
    if newest and ScalVer.of(newest.version).date != version.date:
        yield from _date_change(version, newest, context)
    begins = first_day(version.date)
    if (begins - context.today).days > history.settings.future_days and not history.highest(line, version.date):
        yield finding("future-date", f"It is dated {begins}, but today is {context.today} (UTC).")


def _date_change(version: ScalVer, newest: Release, context: VersionContext) -> Iterator[Finding]:
    line, cadence, name = version.major, newest.version.cadence, code(newest.tag.name)
    shorter = DIGITS[version.cadence] < DIGITS[cadence]
    earlier = version.date < stamp_of(first_day(ScalVer.of(newest.version).date), version.cadence)
    if not shorter and not earlier:
        if version.cadence != cadence:
            yield finding(
                "cadence-widened",
                f"v{line} changes from {cadence} to {version.cadence} versions. Going back needs a new MAJOR.",
            )
    elif backport_obstacle(line, version.date, context) is None:
        yield finding("backport", f"It patches {code(version.date)} from a maintenance branch. {name} is newer.")
    elif shorter:
        since = next(context.history.above((line, 10 ** (DIGITS[cadence] - 1))))
        yield finding(
            "date-shrink",
            f"v{line} has used {cadence} versions since {code(since.tag.name)}. "
            f"This tag has a shorter date and sorts below {name}, {HIDDEN}.",
        )
    else:
        yield finding("date-regressed", f"Its date, {code(version.date)}, is earlier than the date of {name}.")


def _patch(version: ScalVer, context: VersionContext) -> Iterator[Finding]:
    top = context.history.highest(version.major, version.date)
    if top and ScalVer.of(top.version).patch > version.patch:
        yield finding("patch-regressed", f"It sorts below {code(top.tag.name)}, {HIDDEN}.")
    elif top and top.version.key > version.key:
        yield finding(
            "prerelease-regressed", f"{code(top.tag.name)} already exists, and is a later stage of this version."
        )
    elif version.patch > (expected := ScalVer.of(top.version).patch + 1 if top else 0):
        yield finding("patch-gap", f"PATCH is {version.patch}, but {expected} was expected.")
