"""What a release would contain: whether it drops released work, or adds nothing."""

from collections.abc import Iterator
from itertools import islice

from bot.basics.text import code, count
from bot.model.shipped import DifferenceSummary
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.values import Release, Version
from bot.schemes.registry import scheme_for
from bot.versioning.name_checks import checked_proposal
from bot.versioning.rollbacks import undone_rollback

RELEASES_SEARCHED = 500


def contents(name: str, version: Version, context: VersionContext) -> Iterator[Finding]:
    """Yield warnings if the release lacks released changes or adds none.

    It is compared with the nearest final release below it, which users would upgrade from.
    """
    history, sha = context.history, context.commit.sha
    if passed_over := _later_candidate(name, version, context):
        yield passed_over
        return
    base = history.previous_final(name)
    if not base or not sha or version.kind == "eol" or version.identity in history.by_identity:
        return
    gap = context.commit.difference_summary(base.tag.commit)
    if gap.unknown:
        message = f"The commit does not contain {code(base.tag.name)}, which this clone has not fetched."
        yield finding("lacks-release", message, "Run `git fetch --tags`, then merge that tag.", name)
    elif gap.lacking:
        yield _lacks(name, version, base, gap, context)
    elif not gap.added and not _is_renaming(version, base, context):
        within = f" in {', '.join(map(code, history.settings.paths))}" if history.settings.paths else ""
        yield finding("no-changes", f"Nothing has changed{within} since {code(base.tag.name)}.", tag=name)
    for old, new in gap.moved_paths:
        message = f"{code(old)} has moved to {code(new)}. Changes there are not counted, so the version may be too low."
        yield finding("path-moved", message, f"Replace {code(old)} with {code(new)} in `paths` or `--path`.", name)
    if gap.added and (undone := undone_rollback(name, base, context)):
        yield undone
    is_small_step = not scheme_for(history.settings).allows_breaking_change(version, base.version)
    if gap.breaking and is_small_step and history.settings.conventional_commits and not gap.lacking:
        message = f"Commit {code(gap.breaking.commit[:7])} is a breaking change: {code(gap.breaking.subject)}."
        fix = f"Users of {code(base.tag.name)} will not expect it. Raise MAJOR (MINOR on 0.x), or revert the commit."
        yield finding("breaking-change", message, fix, name)
    if gap.unread and not gap.lacking:
        yield finding("compared-by-subject", _unread(base, gap), tag=name)


def _unread(release: Release, gap: DifferenceSummary) -> str:
    return (
        f"Only commit subjects were compared for {count(gap.unread, 'commit')} of {code(release.tag.name)}, "
        "because the files are too many or too large, or could not be fetched."
    )


def _later_candidate(name: str, version: Version, context: VersionContext) -> Finding | None:
    """Return a warning if the commit is a pre-release, such as rc.1, that lacks changes of a later one."""
    here = context.history.by_commit.get(context.commit.sha)
    if version.prerelease or not here or not here.version.prerelease:
        return None
    last = context.history.highest(*scheme_for(context.history.settings).series(version))
    if (
        not last
        or not last.version.prerelease
        or not (gap := context.commit.difference_summary(last.tag.commit)).lacking
    ):
        return None
    return finding("lacks-release", _loss(last, gap), f"Promote {code(last.tag.name)} instead.", name)


def _loss(release: Release, gap: DifferenceSummary) -> str:
    listed = ", ".join(f"{code(each.subject)} ({each.commit[:7]})" for each in gap.missing)
    released = code(release.tag.name)
    if gap.is_sampled:
        return (
            f"Users who upgrade from {released} would lose {gap.lacking_text}, such as {listed}. "
            f"That release is {gap.commits_behind:,} commits ahead, so only the newest commits were compared."
        )
    more = f" and {gap.lacking - len(gap.missing):,} more" if gap.lacking > len(gap.missing) else ""
    loss = f"Users who upgrade from {released} would lose {gap.lacking_text}: {listed}{more}."
    return f"{loss} {_unread(release, gap)}" if gap.unread else loss


def last_contained_release(context: VersionContext) -> Release | None:
    """The highest final release that the commit builds on."""
    finals = (
        each for each in context.history.descending() if not each.version.prerelease and each.version.kind != "eol"
    )
    return next((each for each in islice(finals, RELEASES_SEARCHED) if context.commit.contains(each.tag.commit)), None)


def _lacks(name: str, version: Version, base: Release, gap: DifferenceSummary, context: VersionContext) -> Finding:
    released, message = code(base.tag.name), _loss(base, gap)
    own = last_contained_release(context)
    label = version.pre and version.pre.partition(".")[0].rstrip("0123456789")
    for options in scheme_for(context.history.settings).maintenance_options(own.version) if own else ():
        options = options if options.hotfix else options._replace(pre=label or None)
        fitting = checked_proposal(scheme_for(context.history.settings).next(options, context), context).tag
        below = context.history.previous_final(fitting) if fitting and fitting != name else None
        if not fitting or not below:
            continue
        left = context.commit.difference_summary(below.tag.commit)
        breaks_older_line = left.breaking is not None and below.version.line != version.line
        if left.added and not left.lacking and not breaks_older_line:
            fix = (
                f"Tag {code(fitting)} instead ({code(options.flags())}). To keep {code(name)}, merge {released} first."
            )
            return finding("lacks-release", message, fix, name)._replace(suggested=(fitting,))
    return finding("lacks-release", message, f"Merge {released} first, or cherry-pick the missing changes.", name)


def _is_renaming(version: Version, base: Release, context: VersionContext) -> bool:
    """Return whether the version promotes a pre-release or replaces a bad tag, and so needs no new changes."""
    history, sha = context.history, context.commit.sha
    here = history.by_commit.get(sha)
    if here and here.version.prerelease and base.version.key < here.version.key:
        return not version.prerelease or (here.version.pre or "")[:1] != (version.pre or "")[:1]
    if bad := history.bad_tag_on(sha):
        return bad != base.tag.name or base.version.validation_error is not None  # a backport is out of order too
    frozen = here and here.version.line is not None and history.highest(here.version.line, kind="eol")
    return bool(
        here and (frozen or (here.version.begins or context.today) > context.today) and here.version.kind != "eol"
    )
