"""What a fetch has changed for one project. Everything here blocks on git and writes nothing."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

from bot.basics.errors import GitError
from bot.basics.logs import log
from bot.basics.text import count
from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.git.reader import Refs
from bot.history.branch_watch import BranchVerdict, BranchWatch
from bot.history.recorded_commit import STRAYS, RecordedCommit
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Tag
from bot.schemes.registry import new_history
from bot.store.branches import Warned, Watched
from bot.store.history_cache import StoredProject
from bot.store.projects import SyncState
from bot.versioning.detection import misfits
from bot.versioning.judge import propose
from bot.versioning.name_checks import Proposal
from bot.versioning.other_prefixes import strays
from bot.versioning.review import Review, Verdict, audit, review_changes


@dataclass
class Comparison:
    summary: SyncState
    history: History
    is_first: bool
    verdicts: list[Verdict]  # to store
    news: list[Verdict]  # to report: on a first sync, old tags are none
    replaced: list[Tag]
    upcoming: Proposal
    advice: list[Finding] = field(default_factory=list)
    heads: dict[str, str | None] = field(default_factory=dict)
    branch_verdicts: list[BranchVerdict] = field(default_factory=list)
    newly_warned: set[Warned] = field(default_factory=set)
    has_left_a_branch: bool = False


class Earlier(NamedTuple):
    """The tags that were stored under a project's former settings."""

    live: list[Tag]
    deleted: list[Tag]


class _Judged(NamedTuple):
    history: History
    verdicts: list[Verdict]
    news: list[Verdict]


class _Differences(NamedTuple):
    changed: list[Tag]  # new, or pointing elsewhere
    removed: list[str]


def compare(
    stored: StoredProject,
    mirror: Mirror,
    refs: Refs,
    access: RemoteAccess,
    earlier: Earlier,
    watched: Watched | None,
) -> Comparison | None:
    """None if there is nothing to store. `earlier` is read only where `stored` has no history."""
    project, _, before, known = stored
    rules = project.versioning
    branch = project.branch or mirror.default_branch(access, before.branch if before else "")
    head = refs.branches.get(branch, "")
    commit_at = mirror.commits(rules.paths)
    replaced: list[Tag] = []
    unchanged = known is not None and before is not None and mirror.agrees_with(project.name, before.revision, refs)
    if known is None:
        history, verdicts, news = _start_over(stored, mirror, refs, access, head, earlier)
    elif unchanged:
        history, verdicts, news = known, [], []
    else:
        changed, removed = _differences(known, mirror, refs, access)
        history, verdicts = (
            review_changes(known, changed, removed, commit_at, rules.day_at(time.time()))
            if changed or removed
            else Review(known, [])
        )
        replaced = [tag for tag in changed if tag.name in known.tags and tag.name in history.tags]
        news = [each for each in verdicts if each.change != "aliased"]

    recorder = RecordedCommit(
        head, rules.paths, before.facts if before and before.head == head else {}, commit_at(head)
    )
    others = before.facts.get(STRAYS, []) if before and unchanged else strays(rules, refs.tags)
    upcoming = propose(Options(), VersionContext(history, recorder, rules.day_at(time.time()), others))
    if latest := history.last_final():
        recorder.gap_to(latest.tag.commit)  # for `status`
    if others:
        recorder.asked[STRAYS] = others
    revision = before.revision + 1 if before else 1
    only_added = known is not None and not replaced and all(each.change == "added" for each in verdicts)
    rebuilt = before.rebuilt if before and only_added else revision
    summary = SyncState(project.name, project.fingerprint, revision, rebuilt, branch, head, recorder.asked, time.time())
    comparison = Comparison(summary, history, known is None, verdicts, news, replaced, upcoming)
    if known is None:
        comparison.advice = rules.without_suppressed(misfits(history, others))
    if watched:
        _watch_branches(comparison, BranchWatch(project, mirror, history, branch), refs.branches, watched)
    same_head = before and (before.branch, before.head, before.facts) == (branch, head, recorder.asked)
    is_idle = history is known and same_head and not comparison.heads and not comparison.has_left_a_branch
    return None if is_idle else comparison


def _start_over(
    stored: StoredProject, mirror: Mirror, refs: Refs, access: RemoteAccess, head: str, earlier: Earlier
) -> _Judged:
    """Audit every tag. What happened on the remote while the settings changed is still news."""
    rules, (live, deleted) = stored.project.versioning, earlier
    commit_at = mirror.commits(rules.paths)
    covered = stored.project.stored_version_settings(stored.summary.fingerprint) if stored.summary else None
    carried: History = new_history(rules, (tag for tag in live if covered and rules.owns(tag.name)))
    changed, removed = _differences(carried, mirror, refs, access)
    moved = [tag for tag in changed if tag.name in carried.tags]
    news = review_changes(carried, moved, removed, commit_at, rules.day_at(time.time())).verdicts
    news = [each for each in news if each.change != "aliased"]
    gone = [each for each in news if each.change == "deleted"]
    tags = {name: tag for name, tag in carried.tags.items() if name in refs.tags} | {tag.name: tag for tag in changed}
    history, verdicts = audit(
        rules,
        tags.values(),
        commit_at,
        head,
        rules.day_at(time.time()),
        [*deleted, *(each.tag for each in gone)],
        carried.tags,
    )
    news += [each for each in verdicts if covered and covered.owns(each.tag.name) and each.tag.name not in carried.tags]
    return _Judged(history, [*gone, *verdicts], news)


def _differences(known: History, mirror: Mirror, refs: Refs, access: RemoteAccess) -> _Differences:
    fetched, stored = refs.tags, known.tags
    changed = {
        name: target
        for name, target in fetched.items()
        if (stored[name].object != target if name in stored else known.settings.owns(name))
    }
    removed = sorted(stored.keys() - fetched.keys())
    if removed:
        if not fetched and not refs.branches:
            raise GitError(f"the remote is suddenly empty, where it had {count(len(removed), 'tag')}")
        # A deletion is remembered for good, so the remote is asked a second time, without the mirror.
        if not mirror.remote_tag_names(access).isdisjoint(removed):
            raise GitError("the fetch left out tags that the remote has")
    return _Differences(mirror.describe(changed), removed)


def _watch_branches(
    comparison: Comparison,
    watch: BranchWatch,
    heads: dict[str, str],
    watched: Watched,
) -> None:
    before, warned = watched
    comparison.heads = {
        name: heads.get(name) for name in sorted({*heads, *before}) if heads.get(name) != before.get(name)
    }
    if not before:  # the branches that were there first are no news
        return
    for name, head in list(comparison.heads.items()):
        if head is None:
            continue
        try:
            verdict = watch.judge(name, before.get(name), head, warned)
        except GitError as error:  # one branch must not keep the tags from being judged
            log.warning("a branch is left for the next sync", branch=name, error=str(error))
            del comparison.heads[name]
            comparison.has_left_a_branch = True
            continue
        if verdict is None:
            continue
        comparison.branch_verdicts.append(verdict)
        if verdict.error and not verdict.is_queued and Warned(name, verdict.version) not in warned:
            comparison.newly_warned.add(Warned(name, verdict.version))
