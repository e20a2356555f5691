"""Sync: fetch a repository, judge what changed, and store it with its messages in one transaction."""

import time
from collections.abc import Callable, Sequence

from bot.basics.errors import GitError, GitTimeout
from bot.basics.logs import log
from bot.config.project import Project
from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.history.comparison import Comparison, FormerTags, compare
from bot.history.reconciliation import Reconciliation, StoredFacts, reconcile
from bot.history.reporting import report
from bot.runtime import Bot
from bot.store import branches, freezes, projects, requests, warned_tags, webhook_times
from bot.store.database import Transaction
from bot.store.history_cache import StoredProject

# Called in the sync's transaction, to update the requests whose tags it has found.
RecordOwnTags = Callable[[Transaction, Project, Reconciliation], None]


async def sync(bot: Bot, group: Sequence[Project], record_own_tags: RecordOwnTags) -> list[Project]:
    """Sync the projects of one repository with one fetch. Returns those whose tags changed."""
    # Read before the fetch: if another replica stores a sync after this, our write is refused.
    states = [await bot.histories.state(project) for project in group]
    access = await bot.access(group[0])
    mirror = await bot.mirrors.update(group[0].repository_key, access)
    changed = []
    for state in states:
        if state.summary and mirror.is_judged(
            state.project.name, state.summary.revision, _comparison_inputs(state.project)
        ):
            continue
        stored = await bot.histories.with_history(state)
        try:
            tags_changed = await _sync_project(bot, stored, mirror, access, record_own_tags)
        except GitError as error:
            tried_already = stored.repository.failures > 1 and stored.repository.error == str(error)
            if tried_already or isinstance(error, GitTimeout):
                raise
            log.warning("rebuilding a mirror", project=stored.project.name, error=str(error))
            mirror.damaged = True
            await bot.mirrors.update(stored.project.repository_key, access)
            tags_changed = await _sync_project(bot, stored, mirror, access, record_own_tags)
        if tags_changed:
            changed.append(stored.project)
    return changed


def _comparison_inputs(project: Project) -> object:
    """Return what a comparison depends on besides the refs and the stored history."""
    return project, project.versioning.day_at(time.time())


async def _sync_project(
    bot: Bot, stored: StoredProject, mirror: Mirror, access: RemoteAccess, record_own_tags: RecordOwnTags
) -> bool:
    """Compare one project with the fetched refs, and store the result. Returns whether its tags changed."""
    project, refs, inputs = stored.project, mirror.current, _comparison_inputs(stored.project)
    earlier = FormerTags([], [])
    if stored.summary and stored.history is None:
        live = await bot.db.read(projects.tags_between, project.name, 0, stored.summary.revision)
        earlier = FormerTags(live, await bot.db.read(projects.deleted, project.name))
    watched = await bot.db.read(branches.load, project.name) if project.version_file else None
    comparison = await bot.mirrors.call(compare, stored, mirror, refs, access, earlier, watched)
    if comparison:
        is_forge_known = bool(project.known_forge or stored.repository.forge in (None, "github"))
        sets_statuses = not project.watch_only and is_forge_known and bot.settings.can_call_forge(project)
        stored_facts = await bot.db.read(_stored_facts, stored, comparison)
        reconciliation = await bot.mirrors.call(reconcile, project, comparison, mirror, stored_facts)
        await bot.db.write(_store, project, comparison, reconciliation, sets_statuses, record_own_tags)
        bot.histories.remember(project, comparison.summary.revision, comparison.history)
    if summary := comparison.summary if comparison else stored.summary:
        is_whole = not (comparison and comparison.has_skipped_branch)
        mirror.record_comparison(project.name, summary.revision, refs, inputs if is_whole else None)
    if comparison and comparison.verdicts:
        log.info("tags judged", project=project.name, tags=len(comparison.verdicts))
    return bool(comparison and comparison.verdicts)


def _stored_facts(transaction: Transaction, stored: StoredProject, comparison: Comparison) -> StoredFacts:
    project, names = stored.project.name, [each.tag.name for each in comparison.verdicts]
    freeze = freezes.latest(transaction, project) if names else None
    last_sync = stored.repository.synced_at or 0
    was_frozen = freeze is not None and freeze.ends_at > last_sync
    return StoredFacts(
        requests.may_have_pushed(transaction, project, names) if names else [],
        warned_tags.flagged(transaction, project),
        freeze,
        last_sync,
        sync_failed=stored.repository.failures > 0,
        webhook_times=webhook_times.first_arrivals(transaction, stored.repository.key, last_sync) if was_frozen else {},
    )


def _store(
    transaction: Transaction,
    project: Project,
    comparison: Comparison,
    reconciliation: Reconciliation,
    sets_statuses: bool,
    record_own_tags: RecordOwnTags,
) -> None:
    projects.save_sync_state(transaction, comparison.summary)
    if comparison.is_first:
        projects.delete_all_tags(transaction, project.name)
    projects.save_tags(transaction, comparison.summary, comparison.verdicts, comparison.replaced)
    branches.save(transaction, project.name, comparison.heads, comparison.newly_warned)
    record_own_tags(transaction, project, reconciliation)
    report(transaction, project, comparison, reconciliation, sets_statuses)
