"""SemVer: MAJOR.MINOR.PATCH, where the Conventional Commits since the last release decide which part rises."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import takewhile

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.scheme import Scheme
from bot.schemes.base.semver_syntax import SEMVER, next_in_window, read_loosely, stage_key
from bot.schemes.base.values import Candidate, Release, Version

# A MAJOR and a MINOR. The versions that share both differ only by patches.
Branch = tuple[int, int]
_SYNTAX = "A version is `MAJOR.MINOR.PATCH` with no leading zeros, then an optional `-pre.release` and `+build`."
# A misspelled version that starts with a number this high is a date, and gets no place in the order.
_FIRST_YEAR = 1900


@dataclass(frozen=True, slots=True, kw_only=True)
class SemVer(Version):
    major: int
    minor: int
    patch: int
    build: str | None


class SemVerScheme(Scheme):
    title = "SemVer"
    options = ("major", "minor", "patch", "pre", "line", "backport", "hotfix", "promote")

    def parse(self, text: str, history: History, commit: str = "") -> SemVer | Finding:
        return _parse_strictly(text) or _parse_misspelled(text)

    def parts(self, version: Version) -> Mapping[str, object]:
        own = SemVer.of(version)
        numbers = {"major": own.major, "minor": own.minor, "patch": own.patch}
        return {"version": own.text, **numbers, "prerelease": own.pre, "build": own.build}

    def check(self, version: Version, context: VersionContext) -> Iterator[Finding]:
        own = SemVer.of(version)
        yield from _check_order(own, context)
        yield from _check_gaps(own, context.history)

    def next(self, options: Options, context: VersionContext) -> Candidate | Finding:
        _refuse_contradictions(options)
        if options.backport is not None or options.hotfix:
            return _patch_of_earlier_release(options, context)
        line = () if options.line is None else (options.line,)
        last = context.history.last_final(*line)
        if last is None and line and not context.history.highest(*line) and context.history.highest():
            return finding("no-version", f"There is no v{options.line} release to continue from.")
        branch, reason = _raised(last, options, context) if last else _first_branch(options)
        if (prerelease := _open_prerelease(last, line, context)) and _branch_of(prerelease.version) >= branch:
            branch, name = _branch_of(prerelease.version), code(prerelease.tag.name)
            reason = (
                f"It is the next pre-release after {name}." if options.pre else f"It is the final release after {name}."
            )
        return Candidate(_next_on(branch, options.pre, context.history), reason)

    def fix_options(self, error: str, version: Version, context: VersionContext) -> Iterator[Options]:
        own = SemVer.of(version)
        yield Options(backport=f"{own.major}.{own.minor}")
        if last := context.history.last_final():  # a misspelled version may have meant more than a patch
            if own.major > last.version.key[0]:
                yield Options(major=True)
            elif _branch_of(own) > _branch_of(last.version):
                yield Options(minor=True)

    def maintenance_options(self, release: Version) -> Iterator[Options]:
        own = SemVer.of(release)
        yield Options(line=own.major)
        yield Options(backport=f"{own.major}.{own.minor}")

    def allows_breaking_change(self, version: Version, previous: Version) -> bool:
        if previous.line == 0:
            return _branch_of(version) != _branch_of(previous)
        return version.line != previous.line

    def final(self, candidate: Version, context: VersionContext) -> Candidate | Finding:
        own = SemVer.of(candidate)
        reason = f"It is the final version of {code(context.history.spell(own.text))}."
        return Candidate(f"{own.major}.{own.minor}.{own.patch}", reason)


def _parse_strictly(text: str) -> SemVer | None:
    if (match := SEMVER.fullmatch(text)) is None:
        return None
    major, minor, patch, pre = int(match[1]), int(match[2]), int(match[3]), match[4]
    return SemVer(
        text=text,
        key=(major, minor, patch, stage_key(pre)),
        line=major,
        prerelease=pre is not None,
        pre=pre,
        major=major,
        minor=minor,
        patch=patch,
        build=match[5],
    )


def _parse_misspelled(text: str) -> SemVer | Finding:
    """Give a version such as `1.2` or `1.2.0rc1` its place in the order, so that `next` does not repeat it."""
    error, loose = finding("malformed", _SYNTAX), read_loosely(text)
    if loose is None or len(loose.numbers) < 2 or loose.numbers[0] >= _FIRST_YEAR:
        return error
    major, minor, patch, *further = (*loose.numbers, 0)
    meant = _parse_strictly(f"{major}.{minor}.{patch}" + (f"-{loose.pre}" if loose.pre else ""))
    if meant is None:
        return error
    # A fourth number or a post-release sorts just above the final version.
    after = tuple(further) if any(further) else () if loose.post is None else (0, loose.post)
    key = (*meant.key[:-1], (2, *after)) if after and not loose.pre else meant.key
    return replace(meant, text=text, key=key, validation_error=error, respelled="" if any(further) else meant.text)


def _branch_of(version: Version) -> Branch:
    own = SemVer.of(version)
    return own.major, own.minor


def _check_order(version: SemVer, context: VersionContext) -> Iterator[Finding]:
    """A version may sort below others only on a maintenance branch, that is, if its commit contains none of them."""
    history = context.history
    top = history.highest(version.major, version.minor)
    if top and top.version.key > version.key:
        if SemVer.of(top.version).patch > version.patch:
            yield finding(
                "patch-regressed",
                f"It sorts below {code(top.tag.name)}, so package managers will not pick it as the latest.",
            )
        else:
            yield finding(
                "prerelease-regressed", f"{code(top.tag.name)} already exists, and is a later stage of this version."
            )
    higher = [each for each in history.above(version.key) if not each.version.prerelease]
    if contained := next((each for each in higher if context.commit.contains(each.tag.commit)), None):
        yield finding("order-regressed", f"It sorts below {code(contained.tag.name)}, which the commit contains.")
    elif higher:
        yield finding("backport", f"It comes from a maintenance branch. {code(higher[-1].tag.name)} is newer.")


def _check_gaps(version: SemVer, history: History) -> Iterator[Finding]:
    top, in_line = history.highest(), history.highest(version.major)
    on_branch = history.highest(version.major, version.minor)
    if top and version.major > SemVer.of(top.version).major + 1:
        yield finding(
            "major-gap", f"It starts v{version.major}, but the highest version so far is {code(top.tag.name)}."
        )
    elif in_line and version.minor > (expected := SemVer.of(in_line.version).minor + 1):
        yield finding("number-gap", f"MINOR is {version.minor}, but {expected} was expected.")
    elif top and version.patch > (expected := SemVer.of(on_branch.version).patch + 1 if on_branch else 0):
        yield finding("patch-gap", f"PATCH is {version.patch}, but {expected} was expected.")


def _refuse_contradictions(options: Options) -> None:
    is_patch_of_earlier = options.backport is not None or options.hotfix
    if sum(map(bool, (options.major, options.minor, options.patch or is_patch_of_earlier))) > 1:
        raise InputError("Use only one of `--major`, `--minor` and `--patch`. A backport or a hotfix is a patch.")
    if options.major and options.line is not None:
        raise InputError("Use `--major` to start a new MAJOR or `--line` to stay on one, not both.")


def _first_branch(options: Options) -> tuple[Branch, str]:
    major = 1 if options.major else options.line or 0
    return (major, 0) if major else (0, 1), "It is the first release."


def _raised(last: Release, options: Options, context: VersionContext) -> tuple[Branch, str]:
    """Return the MAJOR and MINOR that follow the last final release, and the reason."""
    (major, minor), name = _branch_of(last.version), code(last.tag.name)
    if options.major:
        return (major + 1, 0), f"A new MAJOR was requested. It follows {name}."
    if options.minor:
        return (major, minor + 1), f"A new MINOR was requested. It follows {name}."
    if options.patch or not context.history.settings.conventional_commits:
        return (major, minor), f"It is the next patch after {name}."
    changes = context.commit.difference_summary(last.tag.commit)
    if breaking := changes.breaking:
        why = f"Commit {code(breaking.commit[:7])} is a breaking change: {code(breaking.subject)}."
        if major == 0:
            return (0, minor + 1), f"{why} Before 1.0.0, that raises MINOR."
        keeps_major = options.major is False or options.line is not None
        return (
            ((major, minor + 1), f"{why} MAJOR stays the same, as requested.") if keeps_major else ((major + 1, 0), why)
        )
    if feature := changes.feature:
        return (major, minor + 1), f"Commit {code(feature.commit[:7])} is a feature: {code(feature.subject)}."
    return (major, minor), f"It is the next patch after {name}, because no commit is marked as `feat` or breaking."


def _open_prerelease(last: Release | None, line: tuple[int, ...], context: VersionContext) -> Release | None:
    """Return the highest pre-release that the commit builds on, if it was made after the last final release."""
    above = takewhile(
        lambda each: last is None or each.version.key > last.version.key, context.history.descending(*line)
    )
    later = (each for each in above if last is None or each.tag.created >= last.tag.created)
    return next((each for each in later if last is None or context.commit.contains(each.tag.commit)), None)


def _patch_of_earlier_release(options: Options, context: VersionContext) -> Candidate | Finding:
    history = context.history
    if options.backport is None:
        finals = (each for each in history.descending() if not each.version.prerelease)
        if (base := next((each for each in finals if context.commit.contains(each.tag.commit)), None)) is None:
            return finding("no-version", "The commit contains no release to patch.", "Release without `--hotfix`.")
        branch = _branch_of(base.version)
    elif given := re.fullmatch(r"v?([0-9]{1,18})\.([0-9]{1,18})(?:\.(?:x|[0-9]+))?", options.backport):
        branch = int(given[1]), int(given[2])
    else:
        raise InputError(f"`--backport` takes a MAJOR and a MINOR such as `1.5`, not {code(options.backport)}.")
    if (last := history.last_final(*branch)) is None:
        return finding("no-version", f"No release starts with {code(options.backport)}, so there is nothing to patch.")
    return Candidate(_next_on(branch, options.pre, history), f"It is the next patch after {code(last.tag.name)}.")


def _next_on(branch: Branch, label: str | None, history: History) -> str:
    patch, suffix = next_in_window(branch, label, history)
    return f"{branch[0]}.{branch[1]}.{patch}{suffix}"
