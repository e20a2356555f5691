"""What only a whole history shows: a mistyped date, when the scheme began, and the habits of the project."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, groupby

from bot.basics.text import code
from bot.schemes.base.context import Commit
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Tag, Version
from bot.versioning.backtest import DAYS_LATE

# Something that a project did this often was meant.
HABIT = 3
_FOLLOWERS_READ = 5
_PYTHON_STAGE = re.compile(r"[0-9]+\.[0-9]+\.[0-9]+(?:a|b|rc|\.dev|\.post)[0-9]+")
_NUMBERS_AND_SUFFIX = re.compile(r"([0-9]+(?:[.-][0-9]+)*?)([.-][0-9]+|[-._]?[A-Za-z]+[-.]?[0-9]+)")


def mistyped_dates(tags: Sequence[Tag], history: History) -> dict[str, Finding]:
    """Return a `future-date` for each tag that was dated ahead, and so outranks the correct tags made after it.

    The tag's own time is no proof, because a lightweight tag has only its commit's time.
    """
    settings, found = history.settings, {}
    dated = [
        (tag, version, version.begins, settings.day_at(tag.created))
        for tag in tags
        if tag.created and isinstance(version := history.parse(tag.name, tag.commit), Version) and version.begins
    ]
    is_ahead = [(begins - made).days > max(settings.future_days, 1) for _, _, begins, made in dated]
    runs = (list(run) for _, run in groupby(is_ahead))
    run_lengths = [len(run) for run in runs for _ in run]
    last_on_time: dict[int | None, Version] = {}
    for position, (tag, version, begins, made) in enumerate(dated):
        if not is_ahead[position] or run_lengths[position] >= HABIT:  # some projects date their releases ahead
            last_on_time[version.line] = version
            continue
        before = last_on_time.get(version.line)
        outranks_a_correct_tag = any(
            other.line == version.line
            and 0 <= (other_made - other_begins).days <= DAYS_LATE[other.cadence]
            and other_made < begins
            and other.key < version.key
            and (before is None or before.key < other.key)
            for _, other, other_begins, other_made in dated[position + 1 : position + 1 + _FOLLOWERS_READ]
        )
        if outranks_a_correct_tag and not version.prerelease and not version.validation_error:
            message = f"It is dated {begins}, but was created on {made}, so it sorts above the releases after it."
            fix = f"Delete {code(tag.name)}, or add it to `ignore`."
            found[tag.name] = finding("future-date", message, fix, tag.name)
    return found


def intended_tags(errors: Mapping[str, Finding], history: History, commit_at: Callable[[str], Commit]) -> set[str]:
    """Return the names of the tags whose error, given by name in `errors`, is not a mistake."""
    if not errors:
        return set()
    malformed = {name for name, error in errors.items() if error.code == "malformed"}
    late = [name for name, error in errors.items() if error.code == "order-regressed"]
    regressed = [name for name, error in errors.items() if error.code == "prerelease-regressed"]
    return {
        *_earlier_convention(malformed, history, commit_at),
        *_habitual_spellings(malformed, history),
        *_python_spellings(malformed, history),
        *_only_prerelease_spelling(malformed, history),
        *_parallel_prereleases(regressed, history),
        *_habitual_late_patches(late, history),
    }


def _is_valid(name: str, history: History) -> bool:
    version = history.parse(name)
    return isinstance(version, Version) and not version.validation_error


def _earlier_convention(malformed: set[str], history: History, commit_at: Callable[[str], Commit]) -> Iterator[str]:
    """Yield the tags from before the project took up its scheme or format, and later patches to those releases.

    An old tag can be valid by chance, so the scheme begins where the invalid tags have their largest lead.
    """
    tags = list(history.tags.values())
    valid = [_is_valid(tag.name, history) for tag in tags]
    if not any(valid):
        return
    leads = list(accumulate((-1 if each else 1 for each in valid), initial=0))
    start = max((position for position, each in enumerate(valid) if each), key=leads.__getitem__)
    if leads[start] < HABIT:
        start = valid.index(True)
    else:
        yield from (tag.name for tag in tags[:start] if tag.name in malformed)
    old_series = {tag.name.rpartition(".")[0] for tag in tags[:start] if tag.name.count(".") > 1}
    for tag in tags[start:]:
        is_old_patch = tag.name in malformed and tag.name.rpartition(".")[0] in old_series
        if is_old_patch and tag.commit and not commit_at(tag.commit).contains(tags[start].commit):
            yield tag.name


def _habitual_spellings(malformed: set[str], history: History) -> Iterator[str]:
    """Yield the tags that differ from a valid version in the same way as several others, such as by `.1` or `rc1`."""
    by_difference: dict[str, dict[str, str]] = defaultdict(dict)
    for name in malformed:
        parts = _NUMBERS_AND_SUFFIX.fullmatch(history.settings.version_text(name) or "")
        if parts and _is_valid(base := name.removesuffix(parts[2]), history):
            is_stage = _PYTHON_STAGE.fullmatch(parts[0]) and "post" not in parts[2]
            by_difference["pre-release" if is_stage else re.sub("[0-9]+", "0", parts[2])][name] = base
        elif history.settings.scheme == "semver" and _is_valid(f"{name}.0", history):
            by_difference["no PATCH"][name] = name
    for bases in by_difference.values():
        if len(set(bases.values())) >= HABIT:
            yield from bases


def _python_spellings(malformed: set[str], history: History) -> list[str]:
    """Return the tags of a SemVer Python package that are spelled as PyPI requires, such as `1.2.0rc1`."""
    settings = history.settings
    if settings.scheme != "semver" or "python" not in settings.ecosystems:
        return []
    return [name for name in malformed if _PYTHON_STAGE.fullmatch(settings.version_text(name) or "")]


def _only_prerelease_spelling(malformed: set[str], history: History) -> list[str]:
    """Return pre-releases such as RubyGems' `2.0.0.rc1`, if there are several and the project has no other kind."""
    prereleases = [each for each in history.descending() if each.version.prerelease]
    names = [each.tag.name for each in prereleases]
    releases = {each.version.key[:-1] for each in prereleases}
    return names if len(releases) > 1 and malformed.issuperset(names) else []


def _parallel_prereleases(regressed: Sequence[str], history: History) -> list[str]:
    """Return the pre-releases that count up beside a later stage, if the project keeps such channels open."""
    rising = []
    for name in regressed:
        version = history.parse(name)
        if isinstance(version, Version) and version.pre:
            label, made = version.pre.partition(".")[0], history.tags[name].created
            stages = (each for each in history.descending(*version.key[:-1]) if each.tag.created < made)
            before = next((each for each in stages if (each.version.pre or label).partition(".")[0] == label), None)
            if before is None or before.version.key < version.key:
                rising.append(name)
    return rising if len(rising) >= HABIT else []


def _habitual_late_patches(late: Sequence[str], history: History) -> list[str]:
    """Return the patches to older dated releases, if the project has patched several releases in that way."""
    bases: dict[str, object] = {}
    for name in late:
        version = history.parse(name)
        if isinstance(version, Version) and version.begins and _follows_its_own_date(name, version, history):
            bases[name] = version.begins
    return list(bases) if len(bases) >= HABIT and len(set(bases.values())) > 1 else []


def _follows_its_own_date(name: str, version: Version, history: History) -> bool:
    """Return whether releases of the same date were made before this one, and all of them sort below it."""
    made = history.tags[name].created
    earlier = [each for each in history.descending(*version.key[:3]) if each.tag.created < made]
    return bool(earlier) and earlier[0].version.key < version.key
