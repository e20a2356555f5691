"""The version to tag in place of a bad one."""

import re

from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.values import Version
from bot.schemes.registry import scheme_for
from bot.versioning.name_checks import checked_proposal
from bot.versioning.publishability import unpublishable
from bot.versioning.tag_order import floating_tag_advice

SuggestionCache = dict[Options, str | None]


def with_fixes(
    findings: list[Finding], context: VersionContext, suggestions: SuggestionCache | None = None, pre: str | None = None
) -> list[Finding]:
    """Give each error a version that would pass. Share `offers` between calls on one case."""
    suggestions = {} if suggestions is None else suggestions
    return [
        _fixed(each, context, suggestions, pre) if each.severity == "error" and not each.fix else each
        for each in findings
    ]


def _fixed(error: Finding, context: VersionContext, suggestions: SuggestionCache, pre: str | None) -> Finding:
    history, scheme = context.history, scheme_for(context.history.settings)
    version = history.parse(error.tag) if error.tag else error
    labels = _labels(pre or _stage_of(error.tag or "", version), context)

    def offer(options: Options) -> str | None:
        for each in (options._replace(pre=label) for label in ([None] if options.hotfix else labels)):
            if each not in suggestions:
                suggestions[each] = checked_proposal(scheme.next(each, context), context).tag
            if suggestions[each]:
                return suggestions[each]
        return None

    ways = [*(scheme.fix_options(error.code, version, context) if isinstance(version, Version) else ()), Options()]
    if "major" in scheme.options:
        ways.append(Options(major=True))
    best = next(filter(None, map(offer, ways)), None)
    if error.code == "future-date" and error.tag in history.tags:
        # Left in place, it holds every later release at or above its date.
        onward = f", or go on from it with {code(best)}." if best else "."
        return error._replace(fix=f"Delete the tag or add it to `ignore`{onward}")
    if best is None:
        return error
    fix, suggested = f"Tag {code(best)} instead.", [best]
    alternative = scheme.alternative(error.code, version) if isinstance(version, Version) else None
    if alternative and (other := offer(alternative[0])) and other != best:
        fix, suggested = f"Tag {code(best)} instead, or {code(other)} {alternative[1]}.", [best, other]
    caveats = [
        f"For {code(name)}: {each.fix}"
        for name in suggested
        for each in history.settings.without_suppressed(unpublishable(name, context))
    ]
    caveats += floating_tag_advice(error.tag or "", context)
    return error._replace(fix=" ".join([fix, *caveats]), suggested=tuple(suggested))


def _stage_of(name: str, version: Version | Finding) -> str | None:
    """The label of a pre-release, also of one that cannot be read."""
    if isinstance(version, Finding):
        stage = re.search(r"(?i)(?<![a-z])(alpha|beta|rc|dev|preview|pre|nightly|snapshot)(?![a-z])", name)
        return stage and stage[1].lower()
    return _label(version.pre) or "rc" if version.prerelease else None


def _labels(wanted: str | None, context: VersionContext) -> list[str | None]:
    """The fix for a pre-release is a pre-release: in its own series, else in the one that is ahead."""
    if wanted is None:
        return [None]
    top = context.history.highest()
    return list(dict.fromkeys([wanted, (top and _label(top.version.pre)) or "rc", "rc"]))


def _label(pre: str | None) -> str | None:
    letters = re.match("[A-Za-z]{1,32}", pre or "")
    return letters and letters[0]
