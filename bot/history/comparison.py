"""Finding what a fetch has changed for one project. Everything here blocks on git and writes nothing."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bot.basics.errors import GitError
from bot.basics.logs import log
from bot.basics.text import count
from bot.config.project import Project
from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.git.reader import Refs
from bot.history.branch_watch import BranchVerdict, BranchWatch
from bot.history.recorded_commit import OTHER_PREFIX_TAGS_KEY, RecordedCommit
from bot.model.options import Options
from bot.schemes.base.context import Commit, VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Tag
from bot.schemes.registry import new_history
from bot.store.branches import StoredBranches, WarnedVersion
from bot.store.history_cache import StoredProject
from bot.store.projects import SyncState
from bot.versioning.detection import settings_mismatches
from bot.versioning.judge import propose
from bot.versioning.name_checks import Proposal
from bot.versioning.other_prefixes import find_other_prefix_tags
from bot.versioning.review import Verdict, audit, review_changes


@dataclass
class Comparison:
    """Everything that one sync of a project has to store and report."""

    summary: SyncState
    history: History
    is_first: bool  # Whether this is the first sync with the project's current settings.
    verdicts: list[Verdict]  # The verdicts to store.
    news: list[Verdict]  # The verdicts to report. A first sync does not report the tags that already exist.
    replaced: list[Tag]  # Stored tags that now point to another object.
    upcoming: Proposal  # The next version at the head of the release branch.
    advice: list[Finding] = field(default_factory=list)
    heads: dict[str, str | None] = field(default_factory=dict)  # Changed branches. None means deleted.
    branch_verdicts: list[BranchVerdict] = field(default_factory=list)
    newly_warned: set[WarnedVersion] = field(default_factory=set)
    has_skipped_branch: bool = False  # Whether a git error postponed the check of a branch to the next sync.


class FormerTags(NamedTuple):
    """The tags that were stored under a project's former settings."""

    live: list[Tag]
    deleted: list[Tag]


class _TagReview(NamedTuple):
    """The part of a `Comparison` that is about tags."""

    history: History
    verdicts: list[Verdict]
    news: list[Verdict]
    replaced: list[Tag]


class _Differences(NamedTuple):
    changed: list[Tag]  # Tags that are new or point to another object.
    removed: list[str]


def compare(
    stored: StoredProject,
    mirror: Mirror,
    refs: Refs,
    access: RemoteAccess,
    former_tags: FormerTags,
    watched: StoredBranches | None,
) -> Comparison | None:
    """Compare the fetched refs with the stored project. Return None if there is nothing to store.

    `former_tags` is used only if `stored` has no history. `watched` is None if the project has no version file.
    """
    project, _, previous, stored_history = stored
    settings = project.versioning
    branch = project.branch or mirror.default_branch(access, previous.branch if previous else "")
    head = refs.branches.get(branch, "")
    commit_at = mirror.commits(settings.paths)

    if stored_history is None:
        review = _rebuild_history(stored, mirror, refs, access, head, former_tags)
        other_prefix_tags = find_other_prefix_tags(settings, refs.tags)
    elif previous and mirror.agrees_with(project.name, previous.revision, refs):
        review = _TagReview(stored_history, verdicts=[], news=[], replaced=[])
        other_prefix_tags = previous.facts.get(OTHER_PREFIX_TAGS_KEY, [])
    else:
        review = _update_history(stored_history, _differences(stored_history, mirror, refs, access), commit_at, project)
        other_prefix_tags = find_other_prefix_tags(settings, refs.tags)

    known_facts = previous.facts if previous and previous.head == head else {}
    head_commit = RecordedCommit(head, settings.paths, known_facts, commit_at(head))
    upcoming = propose(
        Options(), VersionContext(review.history, head_commit, settings.day_at(time.time()), other_prefix_tags)
    )
    facts = _facts_to_store(head_commit, review.history, other_prefix_tags)
    comparison = Comparison(
        summary=_next_sync_state(stored, review, branch, head, facts),
        history=review.history,
        is_first=stored_history is None,
        verdicts=review.verdicts,
        news=review.news,
        replaced=review.replaced,
        upcoming=upcoming,
    )
    if comparison.is_first:
        comparison.advice = settings.without_suppressed(settings_mismatches(review.history, other_prefix_tags))
    if watched:
        _watch_branches(comparison, BranchWatch(project, mirror, review.history, branch), refs.branches, watched)
    return comparison if _has_changes(comparison, stored) else None


def _update_history(
    history: History, differences: _Differences, commit_at: Callable[[str], Commit], project: Project
) -> _TagReview:
    """Check the tags that were added, moved or deleted, and apply them to the history."""
    changed, removed = differences
    if not changed and not removed:
        return _TagReview(history, verdicts=[], news=[], replaced=[])
    updated, verdicts = review_changes(history, changed, removed, commit_at, project.versioning.day_at(time.time()))
    replaced = [tag for tag in changed if tag.name in history.tags and tag.name in updated.tags]
    return _TagReview(updated, verdicts, _reportable(verdicts), replaced)


def _rebuild_history(
    stored: StoredProject, mirror: Mirror, refs: Refs, access: RemoteAccess, head: str, former_tags: FormerTags
) -> _TagReview:
    """Audit every tag, because the project is new or its version settings have changed.

    Tags that were pushed, moved or deleted while the settings changed are still reported.
    """
    project, settings = stored.project, stored.project.versioning
    commit_at = mirror.commits(settings.paths)
    today = settings.day_at(time.time())
    former_settings = project.stored_version_settings(stored.summary.fingerprint) if stored.summary else None
    carried_over = new_history(
        settings, (tag for tag in former_tags.live if former_settings and settings.owns(tag.name))
    )

    changed, removed = _differences(carried_over, mirror, refs, access)
    moved = [tag for tag in changed if tag.name in carried_over.tags]
    moves_and_deletions = _reportable(review_changes(carried_over, moved, removed, commit_at, today).verdicts)
    deletions = [each for each in moves_and_deletions if each.change == "deleted"]

    live_tags = {name: tag for name, tag in carried_over.tags.items() if name in refs.tags}
    live_tags |= {tag.name: tag for tag in changed}
    deleted_tags = [*former_tags.deleted, *(each.tag for each in deletions)]
    history, verdicts = audit(settings, live_tags.values(), commit_at, head, today, deleted_tags, carried_over.tags)

    # A tag that the former settings covered, and that was not stored, must have been pushed since the last sync.
    newly_pushed = [
        each
        for each in verdicts
        if former_settings and former_settings.owns(each.tag.name) and each.tag.name not in carried_over.tags
    ]
    return _TagReview(history, [*deletions, *verdicts], news=[*moves_and_deletions, *newly_pushed], replaced=[])


def _reportable(verdicts: list[Verdict]) -> list[Verdict]:
    """Leave out the tags that have become floating aliases, which get no message."""
    return [each for each in verdicts if each.change != "aliased"]


def _facts_to_store(head_commit: RecordedCommit, history: History, other_prefix_tags: Sequence[str]) -> dict[str, Any]:
    """Return the git results that `next` and `status` need in order to answer without a mirror."""
    if latest := history.last_final():
        head_commit.difference_summary(latest.tag.commit)  # The call records its result, which `status` reads.
    return {**head_commit.asked, OTHER_PREFIX_TAGS_KEY: other_prefix_tags} if other_prefix_tags else head_commit.asked


def _next_sync_state(
    stored: StoredProject, review: _TagReview, branch: str, head: str, facts: dict[str, Any]
) -> SyncState:
    """Return the project's next revision. `rebuilt` stays the same if tags were only added, so caches can append."""
    project, _, previous, stored_history = stored
    revision = previous.revision + 1 if previous else 1
    only_added = (
        stored_history is not None and not review.replaced and all(each.change == "added" for each in review.verdicts)
    )
    rebuilt = previous.rebuilt if previous and only_added else revision
    return SyncState(project.name, project.fingerprint, revision, rebuilt, branch, head, facts, time.time())


def _has_changes(comparison: Comparison, stored: StoredProject) -> bool:
    old, new = stored.summary, comparison.summary
    tags_changed = comparison.history is not stored.history
    head_changed = old is None or (old.branch, old.head, old.facts) != (new.branch, new.head, new.facts)
    branches_changed = bool(comparison.heads) or comparison.has_skipped_branch
    return tags_changed or head_changed or branches_changed


def _differences(history: History, mirror: Mirror, refs: Refs, access: RemoteAccess) -> _Differences:
    """Return how the fetched tags differ from the history. Raise GitError if a deletion looks like a bad fetch."""
    fetched, stored = refs.tags, history.tags
    changed = {
        name: target
        for name, target in fetched.items()
        if (stored[name].object != target if name in stored else history.settings.owns(name))
    }
    removed = sorted(stored.keys() - fetched.keys())
    if removed:
        if not fetched and not refs.branches:
            raise GitError(f"the remote is suddenly empty, where it had {count(len(removed), 'tag')}")
        # A deletion is stored permanently, so confirm it with the remote directly.
        if not mirror.remote_tag_names(access).isdisjoint(removed):
            raise GitError("the fetch left out tags that the remote has")
    return _Differences(mirror.describe(changed), removed)


def _watch_branches(
    comparison: Comparison,
    watch: BranchWatch,
    heads: dict[str, str],
    watched: StoredBranches,
) -> None:
    """Check the version file on each branch that has moved, and add the results to `comparison`."""
    previous_heads, warned = watched
    comparison.heads = {
        name: heads.get(name)
        for name in sorted({*heads, *previous_heads})
        if heads.get(name) != previous_heads.get(name)
    }
    if not previous_heads:  # The branches that exist at the first sync are not reported.
        return
    for name, head in list(comparison.heads.items()):
        if head is None:
            continue
        try:
            verdict = watch.check(name, previous_heads.get(name), head, warned)
        except GitError as error:  # A problem with one branch must not stop the tags from being checked.
            log.warning("a branch is left for the next sync", branch=name, error=str(error))
            del comparison.heads[name]
            comparison.has_skipped_branch = True
            continue
        if verdict is None:
            continue
        comparison.branch_verdicts.append(verdict)
        if verdict.error and not verdict.is_merge_queue and WarnedVersion(name, verdict.version) not in warned:
            comparison.newly_warned.add(WarnedVersion(name, verdict.version))
