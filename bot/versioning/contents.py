"""What a release would contain: whether it drops released work, or adds nothing."""

from collections.abc import Iterator
from itertools import islice

from bot.basics.text import code, count
from bot.model.shipped import Gap
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.values import Release, Version
from bot.schemes.registry import scheme_for
from bot.versioning.name_checks import vetted

RELEASES_SEARCHED = 500


def contents(name: str, version: Version, case: VersionContext) -> Iterator[Finding]:
    """Held against the highest final release that the version sorts above, which is what users would upgrade from."""
    history, sha = case.history, case.commit.sha
    if passed_over := _later_candidate(name, version, case):
        yield passed_over
        return
    base = history.previous_final(name)
    if not base or not sha or version.kind == "eol" or version.identity in history.by_identity:
        return
    gap = case.commit.gap_to(base.tag.commit)
    if gap.unknown:
        message = f"The commit does not contain {code(base.tag.name)}, which this clone has not fetched."
        yield finding("lacks-release", message, "Run `git fetch --tags`, and merge it.", name)
    elif gap.lacking:
        yield _lacks(name, version, base, gap, case)
    elif not gap.added and not _is_renaming(version, base, case):
        within = f" in {', '.join(map(code, history.settings.paths))}" if history.settings.paths else ""
        yield finding("no-changes", f"Nothing has changed{within} since {code(base.tag.name)}.", tag=name)


def _later_candidate(name: str, version: Version, case: VersionContext) -> Finding | None:
    """Promoting rc.1 drops what rc.2 has mended."""
    here = case.history.by_commit.get(case.commit.sha)
    if version.prerelease or not here or not here.version.prerelease:
        return None
    last = case.history.highest(*scheme_for(case.history.settings).series(version))
    if not last or not last.version.prerelease or not (gap := case.commit.gap_to(last.tag.commit)).lacking:
        return None
    return finding("lacks-release", _loss(last, gap), f"Promote {code(last.tag.name)} instead.", name)


def _loss(release: Release, gap: Gap) -> str:
    listed = ", ".join(f"{code(each.subject)} ({each.commit[:7]})" for each in gap.missing)
    more = f" and {gap.lacking - len(gap.missing):,} more" if gap.lacking > len(gap.missing) else ""
    return f"Users who upgrade from {code(release.tag.name)} would lose {count(gap.lacking, 'change')}: {listed}{more}."


def last_contained(case: VersionContext) -> Release | None:
    """The highest final release that the commit builds on."""
    finals = (each for each in case.history.descending() if not each.version.prerelease and each.version.kind != "eol")
    return next((each for each in islice(finals, RELEASES_SEARCHED) if case.commit.contains(each.tag.commit)), None)


def _lacks(name: str, version: Version, base: Release, gap: Gap, case: VersionContext) -> Finding:
    released, message = code(base.tag.name), _loss(base, gap)
    merge = f"merge or cherry-pick what {released} has, or release from a commit that has it."
    own = last_contained(case)
    label = version.pre and version.pre.partition(".")[0].rstrip("0123456789")
    for options in scheme_for(case.history.settings).maintaining(own.version) if own else ():
        options = options if options.hotfix else options._replace(pre=label or None)
        fitting = vetted(scheme_for(case.history.settings).next(options, case), case).tag
        below = case.history.previous_final(fitting) if fitting and fitting != name else None
        if fitting and below and not (left := case.commit.gap_to(below.tag.commit)).lacking and left.added:
            fix = f"Tag {code(fitting)} instead ({code(options.flags())}). Or {merge}"
            return finding("lacks-release", message, fix, name)._replace(suggested=(fitting,))
    return finding("lacks-release", message, merge[0].upper() + merge[1:], name)


def _is_renaming(version: Version, base: Release, case: VersionContext) -> bool:
    """Promoting a pre-release, or giving the right name to the commit of a bad tag."""
    history, sha = case.history, case.commit.sha
    here = history.by_commit.get(sha)
    if here and here.version.prerelease and base.version.key < here.version.key:
        return not version.prerelease or (here.version.pre or "")[:1] != (version.pre or "")[:1]
    if bad := history.bad_tag_on(sha):
        return bad != base.tag.name or base.version.flaw is not None  # a backport is out of order too
    frozen = here and here.version.line is not None and history.highest(here.version.line, kind="eol")
    return bool(here and (frozen or (here.version.begins or case.today) > case.today) and here.version.kind != "eol")
