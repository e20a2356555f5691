"""What can be said about a tag. The codes are stable; docs/rules.md explains each."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]

# code: (severity, how a headline goes on after the tag's name)
CODES: dict[str, tuple[Severity, str]] = {
    "malformed": ("error", "is not a valid version"),
    "invalid-date": ("error", "has a date that does not exist"),
    "duplicate": ("error", "repeats a version"),
    "version-reused": ("error", "reuses a deleted version"),
    "line-frozen": ("error", "is on an end-of-life MAJOR"),
    "major-regressed": ("error", "starts a MAJOR below the highest one"),
    "minor-overflow": ("error", "sorts below an older SemVer tag"),
    "date-shrink": ("error", "shrinks DATE"),
    "date-regressed": ("error", "goes back in time"),
    "future-date": ("error", "is dated in the future"),
    "patch-regressed": ("error", "lowers PATCH"),
    "prerelease-regressed": ("error", "goes back to an earlier pre-release stage"),
    "order-regressed": ("error", "sorts below the highest version"),
    "counter-skipped": ("error", "does not raise the counter by one"),
    "tag-moved": ("error", "was moved"),
    "version-unreadable": ("error", "cannot be read"),
    "no-version": ("error", "cannot be released"),
    "wrong-scheme": ("error", "uses another versioning scheme"),
    "lacks-release": ("warning", "lacks released changes"),
    "breaking-change": ("warning", "has a breaking change in a small version bump"),
    "undoes-rollback": ("warning", "brings back changes that were rolled back"),
    "path-moved": ("warning", "ignores changes in a folder that has moved"),
    "no-changes": ("warning", "has no changes"),
    "version-mismatch": ("warning", "differs from the version file"),
    "adopts-scalver": ("warning", "would move the project from SemVer to ScalVer"),
    "unapproved": ("warning", "was tagged without approval"),
    "during-freeze": ("warning", "was pushed during a freeze"),
    "unpublishable": ("warning", "has a problem with a package manager"),
    "spelling-changed": ("warning", "is spelled differently from the previous release"),
    "other-prefix": ("warning", "ignores tags with another prefix"),
    "stale-checkout": ("warning", "comes from a clone with missing tags"),
    "major-gap": ("warning", "skips a MAJOR"),
    "eol-sorts-low": ("warning", "sorts below the releases of its MAJOR"),
    "trailing-ignored": ("warning", "ends with text that is ignored"),
    "identifier-mismatch": ("warning", "names another commit"),
    "not-a-commit": ("warning", "does not point at a commit"),
    "tag-deleted": ("warning", "was deleted"),
    "compared-by-subject": ("note", "was compared by commit subjects only"),
    "backport": ("note", "is a backport"),
    "cadence-widened": ("note", "switches to a longer date"),
    "patch-gap": ("note", "skips a PATCH"),
    "number-gap": ("note", "skips a number"),
    "already-tagged": ("note", "is on a commit that is already tagged"),
    "ignored": ("note", "is not checked"),
}
# Errors that `next` also gives as warnings.
SOMETIMES_WARNINGS = ("future-date", "malformed")


class Finding(NamedTuple):
    """An error, warning or note about a tag. It is stored as JSON by field name."""

    tag: str | None
    code: str
    severity: Severity
    message: str
    fix: str | None = None
    suggested: tuple[str, ...] = ()  # the tags that the fix offers

    @property
    def headline(self) -> str:
        return CODES[self.code][1]


def finding(code: str, message: str, fix: str | None = None, tag: str | None = None) -> Finding:
    """Return a finding with the usual severity of its code."""
    return Finding(tag, code, CODES[code][0], message, fix)


def first_error(findings: Iterable[Finding]) -> Finding | None:
    return next((each for each in findings if each.severity == "error"), None)


def problems(findings: Iterable[Finding]) -> list[Finding]:
    """Return the errors and warnings, without the notes."""
    return [each for each in findings if each.severity != "note"]
