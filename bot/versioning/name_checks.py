"""Judging a version's name against the history, in any scheme."""

from collections.abc import Iterator
from typing import NamedTuple

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error
from bot.schemes.base.values import Candidate, Version
from bot.schemes.registry import scheme_for
from bot.versioning.adoption import is_ordinary_semver, semver_before_adoption


class Proposal(NamedTuple):
    """A tag to make and why, or no tag and the finding that refuses it."""

    tag: str | None
    reason: str
    findings: list[Finding]


def check_name(name: str, version: Version | Finding, context: VersionContext) -> list[Finding]:
    """Return the findings on a new tag's name, without fixes. After an error, only earlier warnings are kept."""
    found: list[Finding] = []
    for each in _findings(version, context):
        named = each._replace(tag=name)
        if each.severity == "error":
            return [named, *(earlier for earlier in found if earlier.severity == "warning")]
        found.append(named)
    return found


def _findings(version: Version | Finding, context: VersionContext) -> Iterator[Finding]:
    if isinstance(version, Finding):
        yield version
        return
    history, sha = context.history, context.commit.sha
    # Until the project has chosen a scheme, one more SemVer tag is no mistake, and ScalVer's rules do not apply to it.
    continues_semver = is_ordinary_semver(version) and version.respelled is None and semver_before_adoption(history)
    if version.validation_error and not continues_semver:
        yield version.validation_error
    if existing := history.by_identity.get(version.identity):
        if existing.tag.commit == sha:
            yield finding("already-tagged", f"It is another spelling of {code(existing.tag.name)}, on the same commit.")
            return
        target = describe_commit(existing.tag.commit)
        yield finding("duplicate", f"This version already exists as {code(existing.tag.name)}, on {target}.")
    for gone, _ in history.deleted.get(version.identity, ()):
        if gone.commit != sha:
            target = describe_commit(gone.commit)
            message = f"{code(gone.name)} was on {target} until it was deleted, and caches may still have that code."
            yield finding("version-reused", message)
    if not continues_semver:
        yield from scheme_for(history.settings).check(version, context)
    if sha and (other := history.by_commit.get(sha)):
        yield finding("already-tagged", f"Same commit as {code(other.tag.name)}.")


def describe_commit(commit: str) -> str:
    return f"commit {code(commit[:7])}" if commit else "something that is not a commit"


def checked_proposal(candidate: Candidate | Finding, context: VersionContext) -> Proposal:
    """Check a scheme's candidate, and return it as a proposal or a refusal.

    This guarantees that a proposed tag passes `check`.
    """
    if isinstance(candidate, Finding):
        return Proposal(None, candidate.message, [candidate])
    history = context.history
    name = history.spell(candidate.text)
    version = history.parse(name, context.commit.sha)
    findings = check_name(name, version, context)
    if (error := first_error(findings)) is None:
        assert isinstance(version, Version)
        if history.settings.ignores(name):
            error = finding("no-version", "An `ignore` pattern matches it.", "Narrow the pattern.")
        elif version.identity in history.by_identity or version.identity in history.deleted:
            error = finding("duplicate", "This commit was already tagged with that version.", "Add a commit first.")
        else:
            caveats = [candidate.caveat._replace(tag=name)] if candidate.caveat else []
            return Proposal(name, candidate.reason, caveats + findings)
    refusal = error._replace(tag=None, message=f"{code(name)} would be next, but it is not allowed. {error.message}")
    return Proposal(None, refusal.message, [refusal])
