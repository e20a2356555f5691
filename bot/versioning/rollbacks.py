"""Rollbacks, as the tags show them: a higher version on the commit of an earlier release."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from bot.basics.text import code, count
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Release, Version

RELEASES_SEARCHED = 100


class Rollback(NamedTuple):
    release: Release
    withdrawn: Sequence[Release]  # the releases that it took back, highest first


def newest_backport(history: History) -> Release | None:
    """Return the final release that was made last, if it is not the highest one."""
    parsed = ((tag, history.parse(tag.name, tag.commit)) for tag in reversed(history.newest_tags()))
    finals = _finals(Release(tag, version) for tag, version in parsed if isinstance(version, Version))
    highest = history.last_final()
    if not finals or highest is None or finals[0].tag.commit == highest.tag.commit:
        return None
    # A lightweight tag on an older commit seems to be older than the release that it has rolled back.
    is_rolled_back = any(finals[0] in each.withdrawn for each in _rollbacks(_finals(history.descending())))
    return None if is_rolled_back else finals[0]


def rolled_back_release(target: str, history: History) -> Release | None:
    """Return the release that a rollback to `target` replaces: a newer backport of its line, or else the highest."""
    backport, version = newest_backport(history), history.parse(target)
    if backport and isinstance(version, Version) and version.line == backport.version.line:
        return backport if version.key < backport.version.key else history.last_final()
    return history.last_final()


def rollback_target(history: History) -> Release | None:
    """Return the release before the latest one, leaving out those that were already rolled back."""
    finals = _finals(history.descending())
    withdrawn = {each.tag.commit for rollback in _rollbacks(finals) for each in rollback.withdrawn}
    earlier = (each for each in finals[1:] if each.tag.commit != finals[0].tag.commit)
    return next((each for each in earlier if each.tag.commit not in withdrawn), None)


def undone_rollback(name: str, base: Release, context: VersionContext) -> Finding | None:
    """Return a warning if the commit adds changes to `base` that a rollback took out."""
    finals = _finals(each for each in context.history.descending() if each.version.key <= base.version.key)
    rollbacks = _rollbacks(finals) or _rollback_to_untagged_commit(finals, context)
    if not rollbacks:
        return None
    withdrawn = [each.withdrawn[0].tag.commit for each in rollbacks]
    returning = context.commit.returning_changes(base.tag.commit, withdrawn)
    if not returning.total:
        return None
    listed = ", ".join(f"{code(each.subject)} ({each.commit[:7]})" for each in returning.newest)
    more = f" and {returning.total - len(returning.newest):,} more" if returning.total > len(returning.newest) else ""
    message = (
        f"{code(rollbacks[0].release.tag.name)} was a rollback. "
        f"This release brings back {count(returning.total, 'change')} that the rollback removed: {listed}{more}."
    )
    fix = "Revert the changes that caused the problem. If all of these are safe, release anyway."
    return finding("undoes-rollback", message, fix, name)


def _finals(releases: Iterable[Release]) -> list[Release]:
    finals = (each for each in releases if not each.version.prerelease and each.version.kind != "eol")
    return list(islice((each for each in finals if each.tag.commit), RELEASES_SEARCHED))


def _rollbacks(finals: Sequence[Release]) -> list[Rollback]:
    """Return the releases that repeat the commit of an earlier one, with others between. `finals` are highest first."""
    found, last_seen = [], dict[str, int]()
    for position, earlier in enumerate(finals):
        if (repeat := last_seen.get(earlier.tag.commit)) is not None:
            # A tag that came after those between is a bad tag that was repaired, and not a release that was restored.
            between = (each for each in finals[repeat + 1 : position] if earlier.tag.created <= each.tag.created)
            withdrawn = [each for each in between if _may_precede(each, finals[repeat])]
            if finals[repeat + 1] in withdrawn:  # a rollback always takes back the release just below it
                found.append(Rollback(finals[repeat], withdrawn))
        last_seen[earlier.tag.commit] = position
    return sorted(found, key=lambda each: each.release.version.key, reverse=True)


def _rollback_to_untagged_commit(finals: Sequence[Release], context: VersionContext) -> list[Rollback]:
    """Return the highest release as a rollback if it has no work that the release below it lacks.

    Its commit may be an ancestor of that release, or such a commit with a new version number.
    """
    if len(finals) < 2:
        return []
    highest, lower = finals[:2]
    # A mistaken tag, such as one that shrinks DATE, is also lower than the release before it and has newer code.
    is_mistake = (
        lower.tag.created > highest.tag.created
        or lower.version.cadence != highest.version.cadence
        or context.history.bad_tag_on(lower.tag.commit) == lower.tag.name
    )
    is_rollback = not is_mistake and context.commit.is_reached_through(highest.tag.commit, lower.tag.commit)
    return [Rollback(highest, [lower])] if is_rollback else []


def _may_precede(lower: Release, higher: Release) -> bool:
    """Return False if the lower version is known to be a later backport. A lightweight tag has no time of its own."""
    is_lightweight = higher.tag.object in ("", higher.tag.commit)
    return (
        is_lightweight and lower.version.cadence == higher.version.cadence
    ) or lower.tag.created <= higher.tag.created
