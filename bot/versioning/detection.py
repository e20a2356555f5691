"""Which settings fit a repository's tags, and the evidence for each."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from bot.basics.text import code, count
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import NEWEST, History
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag
from bot.schemes.calver import format_from
from bot.schemes.registry import new_history, scheme_for
from bot.versioning.ecosystems.registry import ECOSYSTEMS
from bot.versioning.other_prefixes import other_prefix_finding
from bot.versioning.publishability import unpublishable
from bot.versioning.tag_order import in_creation_order
from bot.versioning.validation import make_version_settings

_PREFIXED = re.compile(r"(.*?(?:^|[^0-9]))([0-9]+(?:[.-][0-9].*)?|[0-9]+[.+-]?[A-Za-z].*?)")
_YEAR = r"(?:199|20[0-9])[0-9]"
_DATED = re.compile(rf"{_YEAR}(?:[01][0-9](?:[0-3][0-9])?)?(?![0-9])")
_SCALVER = re.compile(rf"[0-9]+\.(?:{_YEAR}(?:[0-9]{{2}}){{0,2}}|999999)\.[0-9]")
_CODE = re.compile(r"[0-9]+\.(?:x?[0-9A-Fa-f]+\.)?(?=[0-9]*[a-f])[0-9a-f]{7,}(?:-.*)?")
_SOLOVER = re.compile(r"[0-9]+(?:[+-]\w+)?")
_DAYS_LATE = 60
_IGNORES_KEPT = 20


class Detection(NamedTuple):
    """The detected values, the evidence for each, and the settings that result."""

    detected: dict[str, Any]  # those that were not given
    evidence: dict[str, str]  # by key
    settings: VersionSettings


def detect(tags: Sequence[Tag], given: Mapping[str, Any]) -> Detection:
    """Detect the settings that are not `given` from all of the repository's tags."""
    detected: dict[str, Any] = {}
    evidence: dict[str, str] = {}

    def settings() -> VersionSettings:
        return make_version_settings({**given, **detected})

    ignore_settings = make_version_settings({"ignore": given.get("ignore", ())})
    tags = sorted((tag for tag in tags if not ignore_settings.ignores(tag.name)), key=lambda tag: tag.created)
    if "prefix" not in given and (prefix := _prefix(tags)):
        detected["prefix"], evidence["prefix"] = prefix
    current = settings()
    if "scheme" not in given:
        detected["scheme"] = scheme_of([tag for tag in tags if current.owns(tag.name)][-NEWEST:], current)
    current = settings()
    own = in_creation_order(current, tags)
    history = new_history(current, own)
    if history.format and "format" not in given:
        detected["format"] = history.format
    # A version with a letter too many is a mistake, which an audit should still show.
    unreadable = [tag for tag in own if isinstance(history.parse(re.sub("[a-z]$", "", tag.name)), Finding)]
    evidence["scheme"] = _evidence(history, own)
    if "ignore" not in given and (globs := _ignores(unreadable, own)):
        detected["ignore"], evidence["ignore"] = globs, "These are not versions."
    return Detection(detected, evidence, settings())


def ecosystems_of(files: Collection[str], context: VersionContext) -> dict[str, str | None]:
    """Map each package manager with a manifest in `files` to its objection to the last release, or to None."""
    latest, found = context.history.last_final(), {}
    for name, load_ecosystem in ECOSYSTEMS.items():
        if not set(load_ecosystem().manifests).isdisjoint(files):
            trial = new_history(context.history.settings._replace(ecosystems=(name,), format=context.history.format))
            objections = unpublishable(latest.tag.name, context._replace(history=trial)) if latest else ()
            found[name] = next((each.message for each in objections), None)
    return found


def settings_mismatches(history: History, other_prefix_tags: Sequence[str]) -> list[Finding]:
    """Return the signs that the project's prefix, scheme or format does not fit its tags."""
    findings = [other_prefix_finding(name) for name in other_prefix_tags]
    if mismatch := _scheme_mismatch(history):
        findings.append(mismatch)
    return findings


def _scheme_mismatch(history: History) -> Finding | None:
    settings, newest = history.settings, history.newest_tags()
    if not newest:
        return None
    latest, fitting = newest[-3:], scheme_of(newest, settings)
    has_scalver_tag = any(_SCALVER.match(settings.version_text(tag.name) or "") for tag in latest)
    if fitting == "scalver" and not has_scalver_tag:
        return None  # plain SemVer, from before the project adopted its scheme
    most_are_invalid = 2 * sum(not _is_valid(tag, history) for tag in latest) > len(latest)
    # SoloVer accepts anything that starts with a digit, so valid tags prove nothing there.
    is_misread = settings.scheme == "solover" and fitting != "solover"
    if not most_are_invalid and not is_misread:
        return None
    version_format = new_history(settings._replace(scheme=fitting, format=None), newest).format
    if fitting == settings.scheme and version_format == history.format:
        return None
    keys = f'`scheme = "{fitting}"`' + (f' and `format = "{version_format}"`' if version_format else "")
    message = f"The newest tags, such as {code(newest[-1].name)}, are not written as the project's settings say."
    return finding("wrong-scheme", message, f"Set {keys}.")


def _is_valid(tag: Tag, history: History) -> bool:
    version = history.parse(tag.name, tag.commit)
    return not isinstance(version, Finding) and not version.validation_error


def wrong_scheme(history: History) -> Finding | None:
    """Return an error if the tags do not look like ScalVer. It is for projects that have not set `scheme`."""
    newest, top = history.newest_tags(), history.highest()
    scheme = scheme_of(newest, history.settings)
    if scheme != "scalver":
        version_format = new_history(history.settings._replace(scheme=scheme), newest).format
        flags = f"--scheme {scheme}" + (f" --format {shlex.quote(version_format)}" if version_format else "")
        title = scheme_for(history.settings._replace(scheme=scheme)).title
        message = f"The newest tags, such as {code(newest[-1].name)}, look like {title}, and no `scheme` is set."
        fix = f'Use {code(flags)}, which `scalver detect --write` saves. To go on in ScalVer, set `scheme = "scalver"`.'
        return finding("wrong-scheme", message, fix)
    if top and top.version.kind == "legacy" and _DATED.match(top.version.text):
        message = f"{code(top.tag.name)} is a date, and as SemVer it sorts above every other tag."
        return finding("wrong-scheme", message, 'Add it to `ignore`, or set `scheme` to "calver" or "scalver".')
    return None


def scheme_of(newest: Sequence[Tag], settings: VersionSettings) -> str:
    """Return the name of the scheme that the newest tags follow.

    The default is ScalVer, because plain SemVer migrates to it.
    """
    texts = [settings.version_text(tag.name) or "" for tag in newest[-3:]]

    def most(pattern: re.Pattern[str], whole: bool = False) -> bool:
        return 2 * sum(bool(pattern.fullmatch(text) if whole else pattern.match(text)) for text in texts) > len(texts)

    if not texts or _SCALVER.match(texts[-1]) or most(_SCALVER):
        return "scalver"
    if _DATED.match(texts[-1]) or most(_DATED) or _has_short_years(newest, settings):
        return "calver"
    if most(_CODE, whole=True):
        return "code"
    return "solover" if len(texts) > 1 and most(_SOLOVER, whole=True) else "scalver"


class _DatedTag(NamedTuple):
    begins: date  # the date that its version names
    made: date


def _has_short_years(newest: Sequence[Tag], settings: VersionSettings) -> bool:
    """Return whether the first number is a two-digit year, as in a `26.5.1` that was tagged in May 2026."""
    if not re.match("[1-9][0-9]", settings.version_text(newest[-1].name) or ""):
        return False
    version_format = format_from(newest, settings)
    if version_format is None or "YYYY" in version_format.window:
        return False
    is_yearly = version_format.cadence == "yearly"
    dated = _read_as_dates(newest[-20:], settings._replace(scheme="calver", format=str(version_format), cadence=None))
    max_days_late = 365 + _DAYS_LATE if is_yearly else 31 + 7
    on_time = [each for each in dated if -31 <= (each.made - each.begins).days <= max_days_late]
    if not on_time or len(on_time) < 0.8 * len(dated):
        return False
    if not is_yearly:
        return True
    # An ordinary MAJOR can equal the year by chance, so it must have followed the calendar for several years.
    spans_years = len({each.begins.year for each in on_time}) > 1
    return spans_years and _each_year_started_on_time(dated, has_all_tags=len(newest) < 20)


def _read_as_dates(tags: Sequence[Tag], settings: VersionSettings) -> list[_DatedTag]:
    """Return the dates of the tags. A tag made six or more years after its date predates the scheme."""
    history = new_history(settings)
    dated = []
    for tag in tags:
        version = history.parse(tag.name)
        if not isinstance(version, Finding) and version.begins:
            dated.append(_DatedTag(version.begins, settings.day_at(tag.created)))
    return [each for each in dated if each.made.year - each.begins.year < 6]


def _each_year_started_on_time(dated: list[_DatedTag], has_all_tags: bool) -> bool:
    """Return whether the first tag of each year was made in that year or before."""
    first_made = {each.begins: each.made for each in reversed(dated)}
    if not has_all_tags:
        del first_made[dated[0].begins]  # that year's first tag may be older than these
    return all(made.year <= begins.year for begins, made in first_made.items())


def _prefix(tags: Sequence[Tag]) -> tuple[str, str] | None:
    """Return the most common prefix of the newest version tags and the evidence for it, unless it is `v` or empty."""
    shapes = (_PREFIXED.fullmatch(tag.name) for tag in tags)
    prefixes = [
        "" if version_format[1] == "v" else version_format[1]
        for version_format in shapes
        if version_format and (len(version_format[2]) < 9 or "." in version_format[2] or "-" in version_format[2])
    ]
    recent = Counter(prefixes[-20:])
    best = max(recent, key=lambda prefix: (recent[prefix], not prefix), default="")
    if not best or (recent[""] and ("/" in best or prefixes[-1] == "")):
        return None
    others = ", ".join(code(each) for each, _ in Counter(prefixes).most_common(6) if each and each != best)
    why = f"{count(prefixes.count(best), 'tag')} of {len(tags):,} start so."
    return best, why + (f" Others start with {others}; name one with `--prefix`." if others else "")


def _evidence(history: History, own: Sequence[Tag]) -> str:
    if not own:
        return "There are no version tags yet."
    valid = [tag for tag in own if _is_valid(tag, history)]
    if not valid and scheme_for(history.settings).title == "ScalVer":
        return f"The {count(len(own), 'tag')} are not dated yet, and the next one takes up ScalVer."
    before = own.index(valid[0]) if valid else 0
    earlier = f"; {before:,} came before it" if before else ""
    return f"It reads {len(valid):,} of {count(len(own), 'tag')}{earlier}."


def _ignores(unreadable: Sequence[Tag], own: Sequence[Tag]) -> list[str]:
    """Globs for the tags that are no version and came after the first that is."""
    names = {tag.name for tag in unreadable}
    readable = [tag.name for tag in own if tag.name not in names]
    start = next((position for position, tag in enumerate(own) if tag.name not in names), len(own))
    unknown = [
        tag.name for position, tag in enumerate(own) if tag.name in names and (position > start or "." not in tag.name)
    ]
    words = Counter(word for name in unknown for word in set(re.findall("[A-Za-z]{3,}", name)))
    common = [word for word, uses in words.items() if uses > 2 and not any(word in name for name in readable)]
    singles = [name for name in unknown if not any(word in name for word in common)]
    return [f"*{word}*" for word in common] + (singles if len(singles) <= _IGNORES_KEPT and readable else [])
