"""The version to tag in place of a bad one."""

import re
from collections.abc import Iterator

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
    """Add a passing tag to each error that has no fix. Calls with the same context can share `suggestions`."""
    suggestions = {} if suggestions is None else suggestions
    return [
        _with_fix(each, context, suggestions, pre) if each.severity == "error" and not each.fix else each
        for each in findings
    ]


def _with_fix(error: Finding, context: VersionContext, suggestions: SuggestionCache, pre: str | None) -> Finding:
    """Return the error with a tag to use instead, or unchanged if no tag would pass."""
    history, scheme = context.history, scheme_for(context.history.settings)
    version = history.parse(error.tag) if error.tag else error
    labels = _labels_to_try(pre or _prerelease_label(error.tag or "", version), context)
    attempts = (_suggest(options, labels, context, suggestions) for options in _options_to_try(error, version, context))
    best = next(filter(None, attempts), None)

    if error.code == "future-date" and error.tag in history.tags:
        # While the tag exists, no later release can have an earlier date.
        onward = f". To keep it, release {code(best)} next." if best else "."
        return error._replace(fix=f"Delete the tag or add it to `ignore`{onward}")
    if best is None:
        return error

    fix, suggested = f"Tag {code(best)} instead.", [best]
    if isinstance(version, Version) and (alternative := scheme.alternative(error.code, version)):
        options, purpose = alternative
        other = _suggest(options, labels, context, suggestions)
        if other and other != best:
            fix, suggested = f"Tag {code(best)} instead, or {code(other)} {purpose}.", [best, other]
    sentences = [fix, *_publishing_advice(suggested, context), *floating_tag_advice(error.tag or "", context)]
    return error._replace(fix=" ".join(sentences), suggested=tuple(suggested))


def _options_to_try(error: Finding, version: Version | Finding, context: VersionContext) -> Iterator[Options]:
    """Yield options for `next`, best first: the scheme's own guesses, a plain release, and a new MAJOR."""
    scheme = scheme_for(context.history.settings)
    if isinstance(version, Version):
        yield from scheme.fix_options(error.code, version, context)
    yield Options()
    if "major" in scheme.options:
        yield Options(major=True)


def _suggest(
    options: Options, labels: list[str | None], context: VersionContext, suggestions: SuggestionCache
) -> str | None:
    """Return the first passing tag that `next` gives for these options and one of the pre-release labels."""
    scheme = scheme_for(context.history.settings)
    for label in [None] if options.hotfix else labels:
        attempt = options._replace(pre=label)
        if attempt not in suggestions:
            suggestions[attempt] = checked_proposal(scheme.next(attempt, context), context).tag
        if suggestions[attempt]:
            return suggestions[attempt]
    return None


def _publishing_advice(names: list[str], context: VersionContext) -> Iterator[str]:
    for name in names:
        for warning in context.history.settings.without_suppressed(unpublishable(name, context)):
            yield f"For {code(name)}: {warning.fix}"


def _prerelease_label(name: str, version: Version | Finding) -> str | None:
    """The label of a pre-release, also of one that cannot be read."""
    if isinstance(version, Finding):
        stage = re.search(r"(?i)(?<![a-z])(alpha|beta|rc|dev|preview|pre|nightly|snapshot)(?![a-z])", name)
        return stage and stage[1].lower()
    return _label(version.pre) or "rc" if version.prerelease else None


def _labels_to_try(wanted: str | None, context: VersionContext) -> list[str | None]:
    """Return the labels for a fix.

    A pre-release is replaced by a pre-release: with its own label, else the highest tag's, else `rc`.
    """
    if wanted is None:
        return [None]
    top = context.history.highest()
    return list(dict.fromkeys([wanted, (top and _label(top.version.pre)) or "rc", "rc"]))


def _label(pre: str | None) -> str | None:
    letters = re.match("[A-Za-z]{1,32}", pre or "")
    return letters and letters[0]
