"""Judging a version's name against the history, in any scheme."""

from collections.abc import Iterator
from typing import NamedTuple

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error
from bot.schemes.base.values import Candidate, Version
from bot.schemes.registry import scheme_for


class Proposal(NamedTuple):
    """A tag to make and why, or no tag and the finding that refuses it."""

    tag: str | None
    reason: str
    findings: list[Finding]


def judge(name: str, version: Version | Finding, case: VersionContext) -> list[Finding]:
    """The findings on a new tag: the first error, if any, then warnings and notes. No fixes yet."""
    found: list[Finding] = []
    for each in _findings(version, case):
        named = each._replace(tag=name)
        if each.severity == "error":
            return [named, *(earlier for earlier in found if earlier.severity == "warning")]
        found.append(named)
    return found


def _findings(version: Version | Finding, case: VersionContext) -> Iterator[Finding]:
    if isinstance(version, Finding):
        yield version
        return
    history, sha = case.history, case.commit.sha
    if version.flaw:
        yield version.flaw
    if twin := history.by_identity.get(version.identity):
        if twin.tag.commit == sha:
            yield finding("already-tagged", f"It is another spelling of {code(twin.tag.name)}, on the same commit.")
            return
        yield finding("duplicate", f"{code(twin.tag.name)} already gives this version to {place(twin.tag.commit)}.")
    for gone, _ in history.deleted.get(version.identity, ()):
        if gone.commit != sha:
            yield finding(
                "version-reused",
                f"{code(gone.name)} was on {place(gone.commit)} until it was deleted, and caches may hold it.",
            )
    yield from scheme_for(history.settings).check(version, case)
    if sha and (other := history.by_commit.get(sha)):
        yield finding("already-tagged", f"This commit is {code(other.tag.name)} already.")


def place(commit: str) -> str:
    return f"commit {code(commit[:7])}" if commit else "something that is not a commit"


def vetted(candidate: Candidate | Finding, case: VersionContext) -> Proposal:
    """Every candidate goes through `check`, so what is proposed always passes it."""
    if isinstance(candidate, Finding):
        return Proposal(None, candidate.message, [candidate])
    history = case.history
    name = history.spell(candidate.text)
    version = history.parse(name, case.commit.sha)
    findings = judge(name, version, case)
    if (error := first_error(findings)) is None:
        assert isinstance(version, Version)
        if history.settings.ignores(name):
            error = finding("no-version", "An `ignore` pattern matches it.", "Narrow the pattern.")
        elif version.identity in history.by_identity or version.identity in history.deleted:
            error = finding("duplicate", "This commit has had that version.", "Add a commit first.")
        else:
            caveats = [candidate.caveat._replace(tag=name)] if candidate.caveat else []
            return Proposal(name, candidate.reason, caveats + findings)
    refusal = error._replace(tag=None, message=f"{code(name)} would be next, but does not pass. {error.message}")
    return Proposal(None, refusal.message, [refusal])
