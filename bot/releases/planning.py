"""What each kind of request comes down to: a commit, and either a tag's name or the options for `next`."""

import re
from typing import NamedTuple, assert_never

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.git.mirror import Mirror
from bot.model.options import Options
from bot.model.release_spec import ReleaseKind, ReleaseSpec
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Release, Version
from bot.schemes.registry import scheme_for
from bot.versioning.judge import open_prerelease
from bot.versioning.rollbacks import newest_backport, rollback_target
from bot.versioning.spelling import tag_name

_HASH = re.compile("[0-9a-fA-F]{7,64}")


class Plan(NamedTuple):
    ref: str | None
    tag: str | None = None
    options: Options = Options()
    reason: str = ""


def may_be_ref(spec: ReleaseSpec, history: History) -> bool:
    """Return whether the word that was given as the tag to create could be a branch or a commit."""
    if spec.kind != ReleaseKind.RELEASE or spec.tag is None or spec.ref is not None:
        return False
    version = history.parse(tag_name(spec.tag, history))
    is_valid_version = isinstance(version, Version) and not version.validation_error
    # SoloVer reads any word that starts with a digit as a version.
    looks_like_hash = bool(_HASH.fullmatch(spec.tag)) and not spec.tag.isdecimal()
    return looks_like_hash or not is_valid_version


def with_word_as_ref(spec: ReleaseSpec, mirror: Mirror) -> ReleaseSpec:
    """Return the spec with its `tag` moved to `ref`, if it names a branch or a commit. This blocks on git."""
    word = spec.tag or ""
    is_ref = word.removeprefix("refs/heads/").removeprefix("origin/") in mirror.current.branches or (
        _HASH.fullmatch(word) and mirror.resolve(word)
    )
    return spec._replace(tag=None, ref=word) if is_ref else spec


def with_exact_tag(spec: ReleaseSpec, history: History) -> ReleaseSpec:
    """Return the spec with its tag in the project's own spelling, and filled in where it was left to the bot."""
    if spec.kind == ReleaseKind.PROMOTE:
        return spec._replace(tag=_pre_release_to_promote(spec.tag, history))
    if spec.kind == ReleaseKind.ROLLBACK:
        return spec._replace(tag=_release_to_restore(spec.tag, history))
    if spec.tag and spec.options != Options():
        raise InputError("Give a tag or options, not both. The tag already says which version you want.")
    return spec._replace(tag=tag_name(spec.tag, history)) if spec.tag else spec


def plan_for(spec: ReleaseSpec, history: History) -> Plan:
    match spec.kind:
        case ReleaseKind.RELEASE | ReleaseKind.HOTFIX:
            return Plan(spec.ref, spec.tag, spec.options)
        case ReleaseKind.PROMOTE:
            return Plan(f"refs/tags/{spec.tag}", options=Options(promote=True))
        case ReleaseKind.ROLLBACK:
            return Plan(f"refs/tags/{spec.tag}", options=_smallest_step(history))
        case ReleaseKind.END_OF_LIFE:
            return _plan_end_of_life(spec.line or 0, spec.ref, history)
        case _:
            assert_never(spec.kind)


def _existing_tag(typed: str, history: History) -> str:
    name = tag_name(typed, history)
    if name not in history.tags:
        raise InputError(f"There is no tag {code(name)}. `/scalver history` lists the tags.")
    return name


def _pre_release_to_promote(typed: str | None, history: History) -> str:
    if typed is None:
        if (candidate := open_prerelease(history)) is None:
            raise InputError("There is no pre-release to promote. `/scalver release` requests the next version.")
        return candidate.tag.name
    name = _existing_tag(typed, history)
    version = history.parse(name, history.tags[name].commit)
    if isinstance(version, Finding) or not version.prerelease:
        raise InputError(f"{code(name)} is not a pre-release, so there is nothing to promote.")
    return name


def _latest_release(history: History) -> Release:
    if (latest := history.last_final()) is None:
        raise InputError("There is no release yet, so there is nothing to roll back.")
    return latest


def _release_to_restore(typed: str | None, history: History) -> str:
    latest = _latest_release(history).tag
    if typed is None:
        if (target := rollback_target(history)) is None:
            raise InputError(f"There is no release before {code(latest.name)} to roll back to.")
        if (backport := newest_backport(history)) and (before := history.previous_final(backport.tag.name)):
            raise InputError(
                f"Which release is bad? {code(backport.tag.name)} was made last, "
                f"and {code(latest.name)} is the highest. "
                f'To undo the first, type `/scalver rollback {before.tag.name} "why"`. '
                f'To undo the second, type `/scalver rollback {target.tag.name} "why"`.'
            )
        return target.tag.name
    name = _existing_tag(typed, history)
    if history.tags[name].commit == latest.commit:
        raise InputError(
            f"The latest release already has the code of {code(name)}. "
            "Name the good release that you want to go back to, or leave the tag out to use the previous one."
        )
    return name


def _smallest_step(history: History) -> Options:
    """Return the options for a version just above the latest release, which its users will get as an update."""
    offered, line = scheme_for(history.settings).options, _latest_release(history).version.line
    return Options(line=line if "line" in offered else None, patch=True if "patch" in offered else None)


def _plan_end_of_life(line: int, ref: str | None, history: History) -> Plan:
    marker = history.spell(scheme_for(history.settings).end_of_life(line))
    last = history.last_final(line) or history.highest(line)
    if last is None:
        raise InputError(f"v{line} has no releases, so there is nothing to end.")
    # Package managers may install the marker, so it must hold the line's own code, and not the next line's.
    return Plan(
        ref or f"refs/tags/{last.tag.name}", marker, reason=f"It ends v{line}. No more v{line} releases can follow."
    )
