"""What one line of a commit message says: its Conventional Commits type, and whether it is a change at all."""

import re
from functools import lru_cache
from typing import NamedTuple

from bot.basics.caching import lazy_pattern
from bot.model.pull_requests import without_number

# An emoji, its :name:, a [label] or a ticket may stand before the type.
_EMOJI = r"[^\w\s\x00-\x7f]|\u2139|[0-9#*]\ufe0f?\u20e3"
_DECORATION = rf"(?:(?::[\w+-]+:|\[[^\]\n]*\]|{_EMOJI}|[A-Z][A-Z0-9]+-[0-9]+:?)\s*)*+"
_LEADING_DECORATION = lazy_pattern(f"^{_DECORATION}")
_HEADER = lazy_pattern(rf"{_DECORATION}([A-Za-z]+)(?:\(([^()\n]*)\))?(!)?: +(\S.*)")
_UNDO = lazy_pattern(r'(Revert|Reapply) "(.*)"|revert(?:\([^()]*\))?: +"?(.*?)"?')
_WORD = lazy_pattern(r"[\w.+-]*\w")
_VERSION = lazy_pattern(r"v?\d+[.-]\d|v\d+$|\d{6,}")
_RELEASE_WORDS = frozenset(
    "release releases released releasing version versions bump bumped bumping changelog".split()  # noqa: SIM905
)
_CHORE_WORDS = _RELEASE_WORDS | frozenset(
    """a add and back candidate ci cut dev development final finalize for from iteration maven-release-plugin new next
    notes number of post post-release prep prepare prepared preparing publish set skip snapshot start tag the to up
    update updated in cargo.lock package-lock.json uv.lock
    package.json pyproject.toml setup.py setup.cfg cargo.toml pom.xml""".split()  # noqa: SIM905
)
# Every release chore has one of these. Most subjects have none, and then need not be split into words.
_CHORE_HINT = lazy_pattern(r"\d|releas|version|bump|change|news|history|development")
_RELEASE_FILE = lazy_pattern(
    r"(?<![\w.])(?:(?:changes|changelog|news|history|release[-_]notes)\.(?:md|rst|txt|adoc)|_*version_*\.[a-z]{2,4})\b"
    r"|^version packages$"
)
_SCALVER = lazy_pattern(r"\b(?:to|for) v?\d+\.20\d\d(?:\d\d){0,2}\.\d")
_RELEASE_TOOL = lazy_pattern(r"(?i)\[[^\]]*release[- ]plugin\]")
_LABELS = lazy_pattern(r"(?:\[[^\]]*\]\s*|backport:\s*)*")
_FEATURE = lazy_pattern(r"(?:feat|feature|FEAT)(?:\([^\n]*?\))?!?: +\S")
_MAINTENANCE_BRANCH = r"(?:(?:release|stable|branch)[-/ ]?)?v?\d+(?:\.[\dx]+)+"
# What people and backport bots put before and after the original title.
_BACKPORT_PREFIX = lazy_pattern(
    rf"(?i)(?:\[(?:{_MAINTENANCE_BRANCH}|(?:backport|cherry[- ]pick)\b[^\]]*)\]:?\s*"
    r"|(?:backport|(?:automated )?cherry[- ]pick)(?: of| pr)?(?: #\d+)?(?: (?:to|on branch) \S+?)?: +)+(?=\S)"
)
_BACKPORT_SUFFIX = lazy_pattern(
    rf"(?i) [(\[](?:(?:backport|cherry[- ]pick)\b[^()\[\]]*|release[-/]{_MAINTENANCE_BRANCH})[)\]]$"
)
_BACKPORT_AROUND = lazy_pattern(r"Backport PR #\d+ on branch \S+ \((.+)\)")
_BACKPORT_WORD = lazy_pattern(r"(?i)\b(?:backport|cherry[- ]?pick)")
_GENERIC_WORDS = frozenset(
    """a address changes ci cleanup comments docs feedback fix fixed fixes fixup format formatting lint minor more oops
    pr readme readme.md refactor review small temp test tests the tweak typo typos update updates wip""".split()  # noqa: SIM905
)


class Header(NamedTuple):
    type: str
    scope: str
    breaking: bool
    text: str


@lru_cache(maxsize=4096)
def header(subject: str) -> Header | None:
    """Parse a Conventional Commits subject, or return None if it is not one."""
    match = _HEADER.match(subject)
    return match and Header(match[1].lower(), (match[2] or "").lower(), bool(match[3]), match[4])


def without_decoration(subject: str) -> str:
    """Remove leading emoji, labels and ticket numbers."""
    return _LEADING_DECORATION.sub("", subject, count=1)


def is_feature(line: str) -> bool:
    """Return whether semantic-release or release-please would read the line as a `feat`.

    They are stricter than `header`: they accept no emoji or label before the type, and no `Feat`.
    """
    return _FEATURE.match(line) is not None


def without_backport_marks(subject: str) -> str:
    """Return the original title of a backport, without marks such as `[release-1.4]` or `(backport #12)`."""
    if prefix := _BACKPORT_PREFIX.match(subject):
        subject = subject[prefix.end() :]
    if not subject.endswith((")", "]")):
        return subject
    around = _BACKPORT_AROUND.fullmatch(subject)
    return without_number(around[1] if around else _BACKPORT_SUFFIX.sub("", subject))


def mentions_backport(subject: str) -> bool:
    """Return whether the subject has a backport's marks, or the word itself."""
    return without_backport_marks(subject) != subject or _BACKPORT_WORD.search(subject) is not None


def reverted_subject(subject: str) -> str | None:
    """The subject of the commit that this one takes back, if it is a revert."""
    undo = _UNDO.fullmatch(without_number(subject)) if subject.startswith(("Re", "re")) else None
    if undo is None:
        return None
    return f'Revert "{undo[2]}"' if undo[1] == "Reapply" else undo[2] or undo[3] or ""


def is_breaking(subject: str) -> bool:
    """Return whether the subject is marked with `!`, also inside an even number of reverts."""
    if "!" not in subject:
        return False
    reverts = 0
    while (inner := reverted_subject(subject)) is not None:
        subject, reverts = inner, reverts + 1
    found = header(subject)
    return reverts % 2 == 0 and found is not None and found.breaking


def is_release_chore(subject: str) -> bool:
    """Return whether the subject only prepares a release, as a version bump does.

    Every word must fit, so "Release the lock" and "Bump lodash to 4.1" do not count.
    """
    if not _CHORE_HINT.search(subject.lower()):
        return False
    found = header(subject)
    if found and (found.breaking or found.type in ("feat", "fix", "perf") or found.scope.startswith("dep")):
        return False
    if found and "release" in (found.type, found.scope) and _VERSION.search(found.text):
        return True
    if _RELEASE_TOOL.match(subject):
        return True
    words = _WORD.findall(_RELEASE_FILE.sub("changelog", (found.text if found else subject).lower()))
    others = [word for word in words if not _VERSION.match(word)]
    has_version = len(others) < len(words)
    unknown = sum(word not in _CHORE_WORDS for word in others)
    is_own_bump = others[:1] == ["bump"] and _SCALVER.search(subject)  # few dependencies are numbered so
    if has_version and (others[:1] == ["release"] or is_own_bump):
        return unknown <= 1  # the project's name
    return not unknown and (has_version or "development" in others or not _RELEASE_WORDS.isdisjoint(others))


def fingerprint(subject: str) -> str | None:
    """Return the part of a subject that stays the same in a backport, or None for a generic one such as "wip"."""
    plain = _LABELS.sub("", without_backport_marks(without_number(subject)).lower(), count=1).rstrip(". ")
    return None if _GENERIC_WORDS.issuperset(_WORD.findall(plain)) else plain


def labels_clash(one: str, other: str) -> bool:
    """Return whether two subjects have conflicting labels, such as [ios] and [android].

    An added label or a branch name is no conflict, because backports have those.
    """
    leads = (match[0] for subject in (one, other) if (match := _LABELS.match(subject.lower())))
    ours, theirs = (
        {each for each in re.findall(r"\[(.*?)\]", lead) if not re.search(r"\d\.[\dx]|^v?\d+$", each)} for lead in leads
    )
    return not (ours <= theirs or theirs <= ours)
