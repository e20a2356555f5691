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
from bot.schemes.registry import new_history, scheme_for
from bot.versioning.backtest import Backtest, backtest
from bot.versioning.ecosystems.registry import ECOSYSTEMS
from bot.versioning.other_prefixes import other_prefix_finding
from bot.versioning.publishability import unpublishable
from bot.versioning.scheme_choice import (
    DATE_SHAPE,
    SCALVER_SHAPE,
    best_format,
    best_scheme,
    better_time_zone,
    scheme_of,
)
from bot.versioning.tag_order import in_creation_order
from bot.versioning.validation import make_version_settings

_PREFIXED = re.compile(r"(.*?(?:^|[^0-9]))([0-9]+(?:[.-][0-9].*)?|[0-9]+[.+-]?[A-Za-z].*?)")
_IGNORES_KEPT = 20
MOVE_TO_SCALVER = 'To move to ScalVer, set `scheme = "scalver"`. `scalver migrate` shows the first version.'


class Detection(NamedTuple):
    """The detected values, the evidence for each, and the settings that result."""

    detected: dict[str, Any]  # those that were not given
    evidence: dict[str, str]  # by key
    settings: VersionSettings
    backtest: Backtest
    no_fit: Finding | None = None  # if it is set, nothing was detected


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
        detected["scheme"] = best_scheme([tag for tag in tags if current.owns(tag.name)][-NEWEST:], current)
    current = settings()
    own = in_creation_order(current, tags)
    if "format" not in given and (version_format := best_format(own, current)):
        detected["format"] = version_format
    if "timezone" not in given and (zone := better_time_zone(own, settings())):
        in_zone = backtest(own, settings()._replace(timezone=zone))
        if len(in_zone.predicted) == len(in_zone.releases):
            detected["timezone"] = zone
            evidence["timezone"] = "The tags' dates match this time zone, not UTC. Change it if yours is different."
        else:  # lightweight tags on the day before's commits look much the same
            evidence["timezone"] = f'Most dates fit `timezone = "{zone}"` better than UTC. Set it if that is right.'
    history, replayed = new_history(settings(), own), backtest(own, settings())
    # No other tags look like ScalVer or CODE, so skipped numbers do not speak against those.
    if detected.get("scheme") in ("semver", "calver", "solover") and not replayed.fits:
        return Detection({}, {}, make_version_settings(given), replayed, _no_fit(replayed))
    # A version with a letter too many is a mistake, which an audit should still show.
    unreadable = [tag for tag in own if isinstance(history.parse(re.sub("[a-z]$", "", tag.name)), Finding)]
    evidence["scheme"] = _evidence(history, own)
    if detected.get("scheme") == "semver":
        evidence["scheme"] += f" {MOVE_TO_SCALVER}"
    if "ignore" not in given and (globs := _ignores(unreadable, own)):
        detected["ignore"], evidence["ignore"] = globs, "These are not versions."
    return Detection(detected, evidence, settings(), replayed)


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
    has_scalver_tag = any(SCALVER_SHAPE.match(settings.version_text(tag.name) or "") for tag in latest)
    if fitting == "scalver" and not has_scalver_tag:
        return None  # plain SemVer, from before the project adopted its scheme
    most_are_invalid = 2 * sum(not _is_valid(tag, history) for tag in latest) > len(latest)
    # SoloVer accepts anything that starts with a digit, so valid tags prove nothing there.
    is_misread = settings.scheme == "solover" and fitting != "solover"
    if not most_are_invalid and not is_misread:
        return None
    version_format = best_format(newest, settings._replace(scheme=fitting, format=None))
    if fitting == settings.scheme and version_format == history.format:
        return None
    message = f"The newest tags, such as {code(newest[-1].name)}, do not match the project's settings."
    return finding("wrong-scheme", message, f"Set {_as_settings(fitting, version_format)}.")


def _as_settings(scheme: str, version_format: str | None) -> str:
    """Return the scheme and its format as they are written in the configuration."""
    return f'`scheme = "{scheme}"`' + (f' and `format = "{version_format}"`' if version_format else "")


def _is_valid(tag: Tag, history: History) -> bool:
    version = history.parse(tag.name, tag.commit)
    return not isinstance(version, Finding) and not version.validation_error


def wrong_scheme(history: History) -> Finding | None:
    """Return an error if the tags do not look like ScalVer. It is for projects that have not set `scheme`."""
    newest, top = history.newest_tags(), history.highest()
    scheme = scheme_of(newest, history.settings)
    if scheme != "scalver":
        version_format = best_format(newest, history.settings._replace(scheme=scheme))
        flags = f"--scheme {scheme}" + (f" --format {shlex.quote(version_format)}" if version_format else "")
        title = scheme_for(history.settings._replace(scheme=scheme)).title
        message = f"The newest tags, such as {code(newest[-1].name)}, look like {title}, and no `scheme` is set."
        fix = (
            f"To keep {title}, set {_as_settings(scheme, version_format)} (command line: {code(flags)}). "
            'To move to ScalVer, set `scheme = "scalver"`.'
        )
        return finding("wrong-scheme", message, fix)
    if top and top.version.kind == "legacy" and DATE_SHAPE.match(top.version.text):
        message = f"{code(top.tag.name)} is a date, and as SemVer it sorts above every other tag."
        return finding("wrong-scheme", message, 'Add it to `ignore`, or set `scheme` to "calver" or "scalver".')
    return None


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
    why = f"{count(prefixes.count(best), 'tag')} of {len(tags):,} start with this prefix."
    return best, why + (f" Others start with {others}. Choose one with `--prefix`." if others else "")


def _evidence(history: History, own: Sequence[Tag]) -> str:
    if not own:
        return "There are no version tags yet."
    valid = [tag for tag in own if _is_valid(tag, history)]
    if not valid and scheme_for(history.settings).title == "ScalVer":
        return f"No tag has a date yet ({count(len(own), 'tag')}). The next release starts ScalVer."
    before = own.index(valid[0]) if valid else 0
    earlier = f"; {before:,} are from before the project used it" if before else ""
    return f"This scheme fits {len(valid):,} of {count(len(own), 'tag')}{earlier}."


def _no_fit(best: Backtest) -> Finding:
    title, total = scheme_for(best.settings).title, count(len(best.releases), "release")
    message = (
        f"No scheme fits tags such as {code(best.releases[-1].tag.name)}. "
        f"The closest, {title}, predicts {len(best.predicted)} of the last {total}."
    )
    return finding("wrong-scheme", message, "Set `scheme`, and for CalVer also `format`.")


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
