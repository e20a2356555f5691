"""What a fetch has changed for one project. Everything here blocks on git and writes nothing."""

import time
from dataclasses import dataclass, field
from typing import Any

from bot.branch_watch import BranchVerdict, BranchWatch
from bot.clock import today
from bot.errors import GitError
from bot.facts import RecordedCommit
from bot.git.credentials import Access
from bot.git.mirror import Mirror
from bot.git.reader import Refs
from bot.histories import Stored
from bot.schemes.history import History
from bot.schemes.judge import Proposal, propose
from bot.schemes.model import Case, Commit, Options, Tag
from bot.schemes.review import Review, Verdict, audit, review_changes
from bot.store.projects import Summary
from bot.text import count


@dataclass
class Comparison:
    summary: Summary
    history: History[Any]
    is_first: bool
    verdicts: list[Verdict]
    replaced: list[Tag]
    upcoming: Proposal
    heads: dict[str, str | None] = field(default_factory=dict)
    branch_verdicts: list[BranchVerdict] = field(default_factory=list)
    newly_warned: set[tuple[str, str]] = field(default_factory=set)


def compare(
    stored: Stored,
    mirror: Mirror,
    refs: Refs,
    access: Access,
    deleted: list[Tag],
    watched: tuple[dict[str, str], set[tuple[str, str]]] | None,
) -> Comparison | None:
    """None if there is nothing to store. `deleted` is needed only where `stored` has no history."""
    project, _, before, known = stored
    rules = project.rules
    branch = project.branch or mirror.default_branch(access)
    head = refs.branches.get(branch, "")

    def commit_at(sha: str) -> Commit:
        return mirror.commit(sha, rules.paths)

    replaced: list[Tag] = []
    if known is None:
        tags = mirror.describe({name: target for name, target in refs.tags.items() if rules.owns(name)})
        history, verdicts = audit(rules, tags, commit_at, head, today(), deleted)
    elif before and mirror.agrees_with(project.name, before.revision, refs):
        history, verdicts = known, []
    else:
        changed, removed = _differences(known, mirror, refs, access)
        replaced = [tag for tag in changed if tag.name in known.tags]
        history, verdicts = (
            review_changes(known, changed, removed, commit_at, today()) if changed or removed else Review(known, [])
        )

    recorder = RecordedCommit(
        head, rules.paths, before.facts if before and before.head == head else {}, commit_at(head)
    )
    upcoming = propose(Options(), Case(history, recorder, today()))
    revision = before.revision + 1 if before else 1
    only_added = known is not None and not replaced and all(each.change == "added" for each in verdicts)
    rebuilt = before.rebuilt if before and only_added else revision
    summary = Summary(project.name, project.fingerprint, revision, rebuilt, branch, head, recorder.asked, time.time())
    comparison = Comparison(summary, history, known is None, verdicts, replaced, upcoming)
    if watched:
        _watch_branches(comparison, BranchWatch(project, mirror, access, history, branch), refs.branches, *watched)
    same_head = before and (before.branch, before.head, before.facts) == (branch, head, recorder.asked)
    return None if history is known and same_head and not comparison.heads else comparison


def _differences(known: History[Any], mirror: Mirror, refs: Refs, access: Access) -> tuple[list[Tag], list[str]]:
    """The tags that are new or point elsewhere, and the names that are gone."""
    fetched, stored = refs.tags, known.tags
    changed = {
        name: target
        for name, target in fetched.items()
        if (stored[name].object != target if name in stored else known.rules.owns(name))
    }
    removed = sorted(stored.keys() - fetched.keys())
    if removed:
        if not fetched and not refs.branches:
            raise GitError(f"the remote is suddenly empty, where it had {count(len(removed), 'tag')}")
        # A deletion is remembered for good, so the remote is asked a second time, without the mirror.
        if not mirror.remote_tag_names(access).isdisjoint(removed):
            raise GitError("the fetch left out tags that the remote has")
    return mirror.describe(changed), removed


def _watch_branches(
    comparison: Comparison,
    watch: BranchWatch,
    heads: dict[str, str],
    before: dict[str, str],
    warned: set[tuple[str, str]],
) -> None:
    comparison.heads = {
        name: heads.get(name) for name in sorted({*heads, *before}) if heads.get(name) != before.get(name)
    }
    if not before:  # the branches that were there first are no news
        return
    for name, head in comparison.heads.items():
        if head:
            verdict = watch.judge(name, before.get(name), head, warned)
            comparison.branch_verdicts.append(verdict)
            if verdict.error and (name, verdict.version) not in warned:
                comparison.newly_warned.add((name, verdict.version))
