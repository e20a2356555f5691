"""The questions that people ask of a history, for any scheme: check, next, promote, migrate."""

import re
from itertools import pairwise

from bot.basics.errors import InputError
from bot.basics.text import code, count
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error
from bot.schemes.base.history import History
from bot.schemes.base.values import Candidate, Release, Tag, Version
from bot.schemes.registry import new_history, scheme_for
from bot.versioning.adoption import adoption_warning, read_as
from bot.versioning.contents import contents
from bot.versioning.fixes import with_fixes
from bot.versioning.name_checks import Proposal, check_name, checked_proposal, describe_commit
from bot.versioning.other_prefixes import other_prefix_finding
from bot.versioning.publishability import unpublishable
from bot.versioning.tag_order import aliases


def check(name: str, context: VersionContext) -> list[Finding]:
    """Judge a tag on the commit. One that is there already is judged against those made before it."""
    history, sha = context.history, context.commit.sha
    if history.settings.ignores(name):
        return [finding("ignored", "An `ignore` pattern matches it.", tag=name)]
    if (beside := history.by_commit.get(sha)) and aliases(history.settings, [Tag(name, sha), beside.tag]).get(name):
        return [finding("ignored", f"It is an alias of {code(beside.tag.name)}, so it is allowed to move.", tag=name)]
    existing = history.tags.get(name)
    if existing is None or existing.commit != sha:
        findings = check_name(name, history.parse(name, sha), context)
        if existing and existing.commit and findings and findings[0].code == "duplicate":
            target = describe_commit(existing.commit)
            hint = f"It already exists, on {target}. To check that tag, add {code(f'--ref {name}')}."
            findings[0] = findings[0]._replace(message=hint)
        return with_fixes(with_warnings(name, findings, context), context)
    earlier = context._replace(history=_before(existing, context))
    findings = with_warnings(name, check_name(name, earlier.history.parse(name, sha), earlier), earlier)
    note = finding("already-tagged", "This tag exists, so it was compared with the tags made before it.", tag=name)
    return with_fixes(
        history.settings.without_suppressed([*(each for each in findings if each.code != note.code), note]), context
    )


def _before(tag: Tag, context: VersionContext) -> History:
    """Return the history as it was before this tag.

    A lightweight tag has only its commit's time, so tags on its ancestors always count as earlier.
    """
    tags = list(context.history.tags.values())
    position = tags.index(tag)
    later = tags[position + 1 :] if tag.object == tag.commit else []
    below = [each for each in later if each.commit != tag.commit and context.commit.contains(each.commit)]
    return new_history(context.history.settings, tags[:position] + below, context.history.deleted_tags)


def with_warnings(name: str, findings: list[Finding], context: VersionContext) -> list[Finding]:
    """Add warnings about the release's contents, publishing and spelling, unless there is an error.

    Suppressed findings are left out.
    """
    version = context.history.parse(name, context.commit.sha)
    if not first_error(findings) and not isinstance(version, Finding):
        findings = [*contents(name, version, context), *unpublishable(name, context), *findings]
        findings += _spelling_warnings(name, version, context.history)
        if version.kind == "release" and (warning := adoption_warning(context.history, name)):
            findings.append(warning)
    return context.history.settings.without_suppressed(findings)


def _spelling_warnings(name: str, version: Version, history: History) -> list[Finding]:
    """Warn if a new highest tag adds or drops the `v`. Without a `prefix`, later tags would copy the mistake."""
    top = history.highest() if history.settings.prefix is None else None
    if top is None or version.key <= top.version.key or name.startswith("v") == top.tag.name.startswith("v"):
        return []
    if history.is_spelled_as_usual(name):  # it returns to the usual spelling after a mistake
        return []
    return [_spelling_changed(name, top.tag.name)]


def uncorrected_spelling_change(history: History) -> Finding | None:
    """Return a warning if the highest tag has an unusual `v` spelling, which `next` would copy."""
    top = history.highest() if history.settings.prefix is None else None
    if top is None or history.is_spelled_as_usual(top.tag.name):
        return None
    neighbours = pairwise(each.tag.name for each in history.descending())
    changes = (pair for pair in neighbours if pair[0].startswith("v") != pair[1].startswith("v"))
    return next((_spelling_changed(*pair) for pair in changes), None)


def _spelling_changed(name: str, before: str) -> Finding:
    has, like_before = ("no", name[1:]) if name.startswith("v") else ("a", f"v{name}")
    message = (
        f"{code(before)} has {has} `v`. CI triggers and tag protection may miss this tag, "
        "and later versions will copy its spelling."
    )
    fix = f"Tag {code(like_before)} instead, or set `prefix` if the change is intended."
    return finding("spelling-changed", message, fix, name)


def propose(options: Options, context: VersionContext) -> Proposal:
    """Return the next tag for the commit with its reason and warnings, or a refusal with its fix."""
    scheme = scheme_for(context.history.settings)
    _validate_options(options, context)
    if refusal := _wrong_scheme(context):
        return Proposal(None, refusal.message, [refusal])
    proposal = checked_proposal(_promotion(context) if options.promote else scheme.next(options, context), context)
    if proposal.tag and not options.promote:
        proposal = proposal._replace(reason=proposal.reason + _note_on_prerelease(proposal.tag, context))
    if proposal.tag:
        proposal.findings.extend(_settings_warnings(proposal.tag, context))
    if options.promote and not proposal.tag:
        return proposal
    proposal = _with_fixes_or_warnings(proposal, context, options.pre)
    if options.major is False or options.minor or options.patch:  # the size of the step was chosen on purpose
        return proposal._replace(findings=[each for each in proposal.findings if each.code != "breaking-change"])
    return proposal


def migrate(context: VersionContext) -> Proposal:
    """Return the highest SemVer tag translated to ScalVer, or a refusal."""
    if context.history.settings.scheme == "semver":
        proposal = migrate(read_as("scalver", context))
        advice = ' To move to ScalVer, set `scheme = "scalver"` first.' if proposal.tag else ""
        return proposal._replace(reason=proposal.reason + advice)
    if refusal := _wrong_scheme(context):
        return Proposal(None, refusal.message, [refusal])
    proposal = checked_proposal(scheme_for(context.history.settings).migrate(context), context)
    findings = [each for each in proposal.findings if each.code != "patch-gap"]  # a migration keeps PATCH on purpose
    return _with_fixes_or_warnings(proposal._replace(findings=findings), context, None, renames=True)


def _validate_options(options: Options, context: VersionContext) -> None:
    scheme = scheme_for(context.history.settings)
    for option, value in options._asdict().items():
        if value is not None and option not in scheme.options:
            if option in ("minor", "patch"):
                raise InputError(f'`--{option}` needs `scheme = "semver"`. {scheme.title} chooses the number for you.')
            flag = f"--no-{option}" if value is False else f"--{option}"
            known = ", ".join(f"`--{each}`" for each in scheme.options)
            raise InputError(f"{scheme.title} has no `{flag}`. Its options are {known}.")
    if options.pre is not None and not re.fullmatch("[A-Za-z][0-9A-Za-z]{0,31}", options.pre):
        raise InputError(f"`--pre` takes a word such as `rc` or `beta`, not {code(options.pre)}.")
    if options.promote and options != Options(promote=True):
        raise InputError("`--promote` keeps the pre-release's own version, so it takes no other option.")


def _with_fixes_or_warnings(
    proposal: Proposal, context: VersionContext, pre: str | None, renames: bool = False
) -> Proposal:
    if proposal.tag is None:
        return proposal._replace(findings=with_fixes(proposal.findings, context, pre=pre))
    findings = with_warnings(proposal.tag, proposal.findings, context)
    return proposal._replace(findings=[each for each in findings if not (renames and each.code == "no-changes")])


def _wrong_scheme(context: VersionContext) -> Finding | None:
    history = context.history
    last = next(reversed(history.tags), None)
    if history.settings.scheme_is_chosen or last is None:
        return None
    version = history.parse(last)
    if (
        not isinstance(version, Finding)
        and version.begins
        and version.begins.year > 1990
        and not version.validation_error
    ):
        return None
    from bot.versioning.detection import wrong_scheme  # imported late, to keep start-up fast

    return wrong_scheme(history)


def _settings_warnings(name: str, context: VersionContext) -> list[Finding]:
    history, warnings = context.history, []
    if history.tags and not history.by_identity:
        title = scheme_for(history.settings).title
        message = f"None of the project's {len(history.tags):,} tags is {title}."
        fix = "Set `scheme` to match the tags. `scalver detect` suggests a value."
        warnings.append(Finding(next(reversed(history.tags)), "malformed", "warning", message, fix))
    return warnings + [other_prefix_finding(each)._replace(tag=name) for each in context.other_prefix_tags]


def open_prerelease(history: History) -> Release | None:
    """The pre-release that came last, unless it has had its final version."""
    for tag in reversed(history.newest_tags()):
        version = history.parse(tag.name, tag.commit)
        if not isinstance(version, Finding) and version.prerelease and tag.commit:
            top = history.highest(*scheme_for(history.settings).series(version))
            return Release(tag, version) if top and top.version.prerelease else None
    return None


def _promotion(context: VersionContext) -> Candidate | Finding:
    history, sha = context.history, context.commit.sha
    here = (each for each in history.descending() if each.tag.commit == sha)
    if sha in history.by_commit and (highest := next(here, None)):
        if highest.version.prerelease:
            return scheme_for(history.settings).final(highest.version, context)
        if any(each.version.prerelease for each in here):
            return finding("duplicate", f"This commit was already released as {code(highest.tag.name)}.")
    if (candidate := open_prerelease(history)) is None:
        return finding("no-version", "There is no pre-release to promote.", "Use `next` instead.")
    message = f"This commit is not a pre-release. It {_distance(candidate, context)}."
    return finding("no-version", message, _how_to_promote(candidate))


def _note_on_prerelease(name: str, context: VersionContext) -> str:
    """Return a sentence on how a final version differs from the open pre-release, or an empty string.

    People assume that it has the code that was tested.
    """
    history = context.history
    version, candidate = history.parse(name, context.commit.sha), open_prerelease(history)
    if isinstance(version, Finding) or version.prerelease or not candidate or candidate.version.line != version.line:
        return ""
    if (
        (last := history.last_final())
        and last.tag.created > candidate.tag.created
        and last.version.line == version.line
    ):
        return ""  # a later release, such as a rollback, has made the pre-release outdated
    same_version = scheme_for(history.settings).series(candidate.version) == scheme_for(history.settings).series(
        version
    )
    if not same_version and candidate.tag != (history.highest() or candidate).tag:
        return ""
    if candidate.tag.commit == context.commit.sha:
        return (
            ""
            if same_version or not version.begins
            else f" `--promote` would keep the date of {code(candidate.tag.name)}."
        )
    return f" This commit {_distance(candidate, context)}. {_how_to_promote(candidate)}"


def _how_to_promote(candidate: Release) -> str:
    return f"To release exactly the code that was tested, use {code(f'--promote --ref {candidate.tag.name}')}."


def _distance(candidate: Release, context: VersionContext) -> str:
    gap, name = context.commit.difference_summary(candidate.tag.commit), code(candidate.tag.name)
    if not gap.added and gap.lacking:
        return f"is missing {gap.lacking_text} from {name}"
    missing = f", and is missing {gap.lacking_text} from it" if gap.lacking else ""
    return f"has {count(gap.added, 'change') if gap.added else 'only release housekeeping'} since {name}{missing}"
