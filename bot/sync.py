"""Sync: fetch a repository, judge what changed, and store it with its messages in one transaction."""

from collections.abc import Iterator, Sequence
from typing import Any

from bot import approval
from bot.comparison import Comparison, compare
from bot.config import Project
from bot.errors import GitError, GitTimeout
from bot.git.credentials import Access
from bot.git.mirror import Mirror
from bot.histories import Stored
from bot.logs import log
from bot.runtime import Bot
from bot.schemes.findings import problems
from bot.schemes.model import Tag
from bot.schemes.review import Verdict
from bot.store import branches, events, outbox, projects, repositories, requests
from bot.store.database import Transaction
from bot.store.outbox import Entry

SUMMARY_FINDINGS = 5


async def sync(bot: Bot, group: Sequence[Project]) -> list[Project]:
    """Sync the projects of one repository with one fetch. Returns those whose tags changed."""
    # Read before the fetch: whatever another replica stores after this voids our write.
    states = [await bot.histories.load(project) for project in group]
    access = await bot.access(group[0])
    mirror = await bot.mirrors.update(group[0].repository_key, access)
    changed = []
    for stored in states:
        try:
            tags_changed = await _sync_project(bot, stored, mirror, access)
        except GitError as error:
            tried_already = stored.repository.failures > 1 and stored.repository.error == str(error)
            if tried_already or isinstance(error, GitTimeout):
                raise
            log.warning("rebuilding a mirror", project=stored.project.name, error=str(error))
            mirror.damaged = True
            await bot.mirrors.update(stored.project.repository_key, access)
            tags_changed = await _sync_project(bot, stored, mirror, access)
        if tags_changed:
            changed.append(stored.project)
    return changed


async def _sync_project(bot: Bot, stored: Stored, mirror: Mirror, access: Access) -> bool:
    project, refs = stored.project, mirror.current
    earlier: tuple[list[Tag], list[Tag]] = ([], [])
    if stored.summary and stored.history is None:
        live = await bot.db.read(projects.tags_between, project.name, 0, stored.summary.revision)
        earlier = (live, await bot.db.read(projects.deleted, project.name))
    watched = await bot.db.read(branches.load, project.name) if project.version_file else None
    comparison = await bot.mirrors.call(compare, stored, mirror, refs, access, earlier, watched)
    if comparison:
        sets_statuses = bot.settings.can_call_github(project) and stored.repository.forge in (None, "github")
        await bot.db.write(_store, stored, comparison, sets_statuses)
        bot.histories.remember(project, comparison.summary.revision, comparison.history)
    if summary := comparison.summary if comparison else stored.summary:
        mirror.note_agreement(project.name, summary.revision, refs)
    if comparison and comparison.verdicts:
        log.info("tags judged", project=project.name, tags=len(comparison.verdicts))
    return bool(comparison and comparison.verdicts)


def _store(transaction: Transaction, stored: Stored, comparison: Comparison, sets_statuses: bool) -> None:
    project, verdicts = stored.project, comparison.verdicts
    projects.save_summary(transaction, comparison.summary)
    if comparison.is_first:
        projects.forget_tags(transaction, project.name)
    projects.save_tags(transaction, comparison.summary, verdicts, comparison.replaced)
    branches.save(transaction, project.name, comparison.heads, comparison.newly_warned)
    approved = _close_requests(transaction, project, verdicts) if verdicts else {}
    has_news = comparison.news or comparison.newly_warned
    pushers = repositories.pushers(transaction, project.repository_key) if has_news else {}
    entries = [_summary(project, comparison)] if comparison.is_first else []
    entries += _report_tags(transaction, project, comparison, pushers, approved)
    entries += _report_branches(project, comparison, pushers, sets_statuses)
    outbox.add(transaction, entries)


def _close_requests(transaction: Transaction, project: Project, verdicts: list[Verdict]) -> dict[str, list[str]]:
    """Mark the requests whose own tag object has arrived. Returns their approvers by tag name."""
    arrived = {each.tag.name: each.tag.object for each in verdicts if each.change != "deleted"}
    approvers = {}
    for request in requests.pushed_as(transaction, project.name, arrived):
        if arrived.get(request.tag) in request.tag_ids:
            requests.change(transaction, request.key, approval.landed, project)
            approvers[request.tag] = [each.id for each in request.approvals]
    return approvers


def _summary(project: Project, comparison: Comparison) -> Entry:
    found = [
        each for verdict in comparison.verdicts if verdict.change == "added" for each in problems(verdict.findings)
    ]
    latest = comparison.history.last_final()
    payload = {
        "tags": len(comparison.history.tags),
        "latest": latest and latest.tag.name,
        "next": comparison.upcoming.tag,
        "problems": len(found),
        "findings": found[: -SUMMARY_FINDINGS - 1 : -1],
    }
    return Entry(project.channel, project.name, "summary", payload)


def _report_tags(
    transaction: Transaction,
    project: Project,
    comparison: Comparison,
    pushers: dict[tuple[str, str], str],
    approved: dict[str, list[str]],
) -> list[Entry]:
    entries, trail = [], []
    for change, tag, findings in comparison.news:
        targets = ("",) if change == "deleted" else (tag.object, tag.commit)
        pusher = next(filter(None, (pushers.get((f"refs/tags/{tag.name}", each)) for each in targets)), None)
        found = problems(findings)
        codes = " ".join(each.code for each in found) or None
        trail.append(events.Event(project.name, f"tag-{change}", tag.name, tag.commit, actor_name=pusher, detail=codes))
        if found or project.announce:
            payload: dict[str, Any] = {
                "tag": tag.name,
                "commit": tag.commit,
                "findings": found,
                "pusher": pusher,
            }
            payload |= {"change": change, "approvers": approved.get(tag.name, []), "previous": None}
            if not found and (previous := comparison.history.previous_final(tag.name)):
                payload["previous"] = previous.tag.name
            entries.append(Entry(project.channel, project.name, "tag", payload))
    events.add(transaction, trail)
    return entries


def _report_branches(
    project: Project, comparison: Comparison, pushers: dict[tuple[str, str], str], sets_statuses: bool
) -> Iterator[Entry]:
    for verdict in comparison.branch_verdicts:
        payload = {**verdict._asdict(), "file": project.version_file}
        if (verdict.branch, verdict.version) in comparison.newly_warned:
            pusher = pushers.get((f"refs/heads/{verdict.branch}", verdict.commit))
            yield Entry(project.channel, project.name, "version", {**payload, "pusher": pusher})
        if sets_statuses:
            yield Entry(f"github:status:{project.name}", project.name, "status", payload)
