"""Edits that belong to the branch they were made on: changelogs, CI configuration, tests and the project's version."""

import re
from collections.abc import Collection
from itertools import dropwhile

from bot.model.patches import Patch, Text

_PROSE = r"\.(?:md|markdown|rst|txt|adoc)"
_CHANGELOG = re.compile(
    rf"""(?:.*/)?(?:
        (?:change[-_]?log|changes|news|history|release[-_]?notes|releases|whats[-_]?new)
        (?:(?:[-_.][\w.-]*)?{_PROSE})?
      | (?:change[-_]?logs?(?:\.d)?|\.?changes|\.changeset|news(?:fragments)?|rel(?:ease)?[-_]?notes|announce|whatsnew)
        /(?:.*{_PROSE}|.*\.ya?ml|[\d.-]+[\w-]*\.(?:bugfix|feature|doc|misc|removal)|[^.]*)
      | \.release-please-manifest\.json
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_CI = re.compile(
    r"""\.(?:github|gitlab|gitea|forgejo|circleci|buildkite|woodpecker|azure-pipelines|tekton|teamcity)/.*
      | \.?ci/.*
      | (?:.*/)?Jenkinsfile[\w.-]*
      | \.?(?:gitlab-ci|travis|appveyor|azure-pipelines|bitbucket-pipelines|cirrus|drone|woodpecker|codecov|cloudbuild
          |pre-commit-config|readthedocs|golangci)[\w.-]*\.ya?ml""",
    re.VERBOSE,
)
_DOCUMENTATION = re.compile(r".*\.(?:md|markdown|rst|adoc)|(?:docs?|man)/.*\.(?:txt|html|\d)", re.IGNORECASE)
_TEST = re.compile(r"(?:.*/)?(?:(?:tests?|__tests__|testdata)/.*|test_[^/]*\.py|[^/]*(?:_test|\.test|\.spec)\.[a-z]+)")

_VERSION = re.compile(
    r"(\d+(?:[.-]\d+)+|\d+)(?:[-.+_]?(?:alpha|beta|rc|dev|pre|post|snapshot|[ab](?=\d))[.-]?\d*)*", re.I
)
_DECLARATION = re.compile(
    r"""(?:(?:export|pub|public|static|final|const|var|val|let|string)\s+)*["']?_*version_*["']?\s*(?::[^=]*)?[:=]""",
    re.IGNORECASE,
)
_VERSION_PART = re.compile(
    r"ver(?:sion)?_?(?:major|minor|patch|micro|revision|info|code)|(?:major|minor|patch|micro)_?ver"
    r"|^(?:major|minor|patch|micro)\s*[:=]|date.released|release.date",
    re.IGNORECASE,
)
_VERSION_FILE = re.compile(r"_*version_*(?:\.txt)?", re.IGNORECASE)
_DEPENDENCY_LIST = re.compile(r"depend|require|\[\[package", re.IGNORECASE)
_MANIFEST = re.compile(r"(?!.*lock).*\.(?:json|toml|txt|in|xml|gradle|mod|cfg)")


def is_changelog_or_ci(path: str) -> bool:
    return bool(_CHANGELOG.fullmatch(path) or _CI.fullmatch(path))


def is_test(path: str) -> bool:
    return bool(_TEST.fullmatch(path))


def is_documentation(path: str) -> bool:
    return bool(_DOCUMENTATION.fullmatch(path))


def version_numbers(text: str) -> set[tuple[int, ...]]:
    """Return the dotted versions in a line or a tag's name, without their pre-release labels."""
    found = (re.split("[.-]", number) for number in _VERSION.findall(text))
    return {tuple(int(part[:20]) for part in parts) for parts in found if len(parts) > 1}


def is_version_bump(file_name: str, patch: Patch, released: Collection[tuple[int, ...]]) -> bool:
    """Return whether the patch changes nothing but the project's own version.

    `released` are the versions that were tagged on the patch's branch. They tell the project from its dependencies.
    """
    if not patch.old.lines and len(patch.new.lines) == 1:
        return bool(_VERSION_FILE.fullmatch(file_name))
    if len(patch.old.lines) != len(patch.new.lines):
        return False
    changed = [(old, new) for old, new in zip(patch.old.lines, patch.new.lines, strict=True) if old != new]
    own_declaration = _own_declaration(patch.new.lines)
    # A dependency may have the project's version by chance. It belongs to a bump only if the own version changes too.
    has_new_own_version = any(new == own_declaration for _, new in changed)
    dependencies = () if has_new_own_version else _dependency_lines(file_name, patch.new.lines)
    for old, new in changed:
        if _without_versions(old) != _without_versions(new):
            return False
        numbers = version_numbers(old) ^ version_numbers(new) or version_numbers(new)
        is_released_version = new not in dependencies and any(each in released for each in numbers)
        is_named_version = new == own_declaration or _VERSION_PART.search(new) or _VERSION_FILE.fullmatch(file_name)
        if not is_released_version and not is_named_version:
            return False
    return bool(changed)


def is_superseded_upgrade(patch: Patch, other: Text) -> bool:
    """Return whether the patch only pins or raises versions, and `other` has each of them at least as high."""
    if not patch.added or not set(map(_without_versions, patch.removed)) <= set(map(_without_versions, patch.added)):
        return False
    for line in patch.added:
        shape, raised = _without_versions(line), sorted(version_numbers(line))
        before = [sorted(version_numbers(each)) for each in patch.removed if _without_versions(each) == shape]
        current = [sorted(version_numbers(each)) for each in other.lines if _without_versions(each) == shape]
        # Most decimal numbers in code are no versions, so a version must have three parts here.
        if not raised or len(raised[0]) < 3 or not current or not max(before, default=[]) < raised <= min(current):
            return False
    return True


def _without_versions(line: str) -> str:
    return _VERSION.sub("0", line)


def _dependency_lines(file_name: str, lines: list[str]) -> set[str]:
    """Return the lines of a manifest from the start of its first list of dependencies."""
    if not _MANIFEST.fullmatch(file_name):
        return set()
    return set(dropwhile(lambda line: not _DEPENDENCY_LIST.search(line), [file_name, *lines]))


def _own_declaration(lines: list[str]) -> str | None:
    """Return the first line that sets `version`, unless it comes after the start of a list of dependencies."""
    for line in lines:
        if _DECLARATION.match(line):
            return line
        if _DEPENDENCY_LIST.search(line):
            break
    return None
