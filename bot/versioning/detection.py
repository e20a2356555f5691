"""Which settings fit a repository's tags, and the evidence for each."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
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
    detected: dict[str, Any]  # those that were not given
    evidence: dict[str, str]  # by key
    settings: VersionSettings


def detect(tags: Sequence[Tag], given: Mapping[str, Any]) -> Detection:
    """`tags` are all that the repository has. What is `given` stays, and steers the rest."""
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
    """Those with a manifest among `files`, each with why the project evidently does not publish there, or None."""
    latest, found = context.history.last_final(), {}
    for name, load_ecosystem in ECOSYSTEMS.items():
        if not set(load_ecosystem().manifests).isdisjoint(files):
            trial = new_history(context.history.settings._replace(ecosystems=(name,), format=context.history.format))
            objections = unpublishable(latest.tag.name, context._replace(history=trial)) if latest else ()
            found[name] = next((each.message for each in objections), None)
    return found


def misfits(history: History, other_prefix_tags: Sequence[str]) -> list[Finding]:
    """What speaks against a project's version settings, for whoever has just set it up."""
    settings, newest = history.settings, history.newest_tags()
    found = [other_prefix_finding(each) for each in other_prefix_tags]
    fitting = scheme_of(newest, settings)
    unreadable = sum(
        isinstance(version := history.parse(tag.name, tag.commit), Finding) or bool(version.flaw) for tag in newest[-3:]
    )
    semver_before = fitting == "scalver" and not any(
        _SCALVER.match(settings.version_text(tag.name) or "") for tag in newest[-3:]
    )
    misread = settings.scheme == "solover" and fitting != "solover"  # it reads anything that starts with a digit
    if newest and (misread or 2 * unreadable > len(newest[-3:])) and not semver_before:
        version_format = new_history(settings._replace(scheme=fitting, format=None), newest).format
        if (fitting, version_format) != (settings.scheme, history.format):
            detected = f'`scheme = "{fitting}"`' + (f' and `format = "{version_format}"`' if version_format else "")
            message = (
                f"The newest tags, such as {code(newest[-1].name)}, are not written as the project's settings say."
            )
            found.append(finding("wrong-scheme", message, f"Set {detected}."))
    return found


def wrong_scheme(history: History) -> Finding | None:
    """For a project that has set no `scheme`."""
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
    """ScalVer unless the newest tags plainly say otherwise, since ordinary SemVer migrates to it."""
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


def _has_short_years(newest: Sequence[Tag], settings: VersionSettings) -> bool:
    """`26.5.1` is a date if it was made in May 2026, or if the first number has kept step with the years."""
    version_format = (
        format_from(newest, settings) if re.match("[1-9][0-9]", settings.version_text(newest[-1].name) or "") else None
    )
    if version_format is None or "YYYY" in version_format.window:
        return False
    history = new_history(settings._replace(scheme="calver", format=str(version_format), cadence=None))
    dated = [
        (version.begins, settings.day_at(tag.created))
        for tag in newest[-20:]
        if not isinstance(version := history.parse(tag.name), Finding) and version.begins
    ]
    dated = [(begins, made) for begins, made in dated if made.year - begins.year < 6]  # the rest is from before
    length = 365 if version_format.cadence == "yearly" else 31
    timely = [
        begins for begins, made in dated if -31 <= (made - begins).days <= length + (_DAYS_LATE if length > 31 else 7)
    ]
    if not timely or len(timely) < 0.8 * len(dated):
        return False
    first_made = dict(reversed(dated))
    opened_in_time = all(
        made.year <= begins.year for begins, made in first_made.items() if begins != dated[0][0] or len(newest) < 20
    )
    return version_format.cadence != "yearly" or (len({begins.year for begins in timely}) > 1 and opened_in_time)


def _prefix(tags: Sequence[Tag]) -> tuple[str, str] | None:
    """The prefix of most of the newest version tags, unless that is `v` or none."""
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
    valid = [
        tag
        for tag in own
        if not isinstance(version := history.parse(tag.name, tag.commit), Finding) and not version.flaw
    ]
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
