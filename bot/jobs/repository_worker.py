"""The job for each repository: sync it, publish what is approved, and report when its remote fails or recovers."""

import random
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from bot.basics.errors import GitError, StoreUnavailable
from bot.basics.logs import log
from bot.config.project import Project
from bot.jobs.dispatcher import RELOAD_SECONDS, RETRY_SECONDS, Dispatcher, Job, JobPriority
from bot.model.request import Request
from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply
from bot.releases.publishing import publish, sync_and_supersede
from bot.runtime import Bot
from bot.store import outbox, replicas, repositories, requests
from bot.store.database import Transaction
from bot.store.payloads import Outage, Recovery
from bot.store.projects import ConcurrentWrite
from bot.store.repositories import Due, Repository

# How often an approved request is tried again while Slack or the repository cannot be reached.
APPROVAL_POLL_SECONDS = 10
# A single failure is tried again in two seconds, and is not worth two messages.
FAILURES_BEFORE_NOTICE = 2
# When webhooks keep coming and nothing changes, syncs are spaced out by up to this much, after the first few.
LONGEST_PAUSE_SECONDS = 1.0
_UNDELAYED_SYNCS = 3
# Polls that are all due, as after a start, go this many times their usual rate, and at least 40 a second.
CATCH_UP_FACTOR, WIDEST_SPACING_SECONDS = 1.5, 0.025


class _IdleSyncs(NamedTuple):
    number: int = 0  # syncs in a row that changed nothing
    ended_at: float = 0

    @property
    def next_sync_at(self) -> float:
        return self.ended_at + min(LONGEST_PAUSE_SECONDS, max(0, self.number - _UNDELAYED_SYNCS) * 0.1)


class _Backlog(NamedTuple):
    repository: Repository
    approved: list[Request]
    has_late_hints: bool
    settings_in_force: bool


class RepositoryWorker:
    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._idle_syncs: dict[str, _IdleSyncs] = {}
        self.dispatcher = Dispatcher(bot, repositories.WORK, self._due, self._run)

    async def _due(self) -> list[Job]:
        due = await self._bot.db.read(repositories.due, time.time() + RELOAD_SECONDS)
        configured = self._bot.config.by_repository_key
        return [self._job(each, configured[each.key][0].location.site) for each in due if each.key in configured]

    def _job(self, due: Due, host: str) -> Job:
        if due.has_approval or due.asked:
            next_sync_at = 0 if due.is_newly_approved else self._idle_syncs.get(due.key, _IdleSyncs()).next_sync_at
            return Job(
                due.key,
                max(due.at, next_sync_at),
                JobPriority.APPROVAL if due.has_approval else JobPriority.REQUESTED,
                host,
            )
        config = self._bot.config
        spacing = min(WIDEST_SPACING_SECONDS, config.poll_seconds / config.repositories_on[host] / CATCH_UP_FACTOR)
        return Job(due.key, due.at, JobPriority.BACKGROUND, host, spacing)

    async def _run(self, key: str) -> float:
        bot, started, config = self._bot, time.time(), self._bot.config
        # The requests are read first, so that each is judged on a fetch made after its approval.
        repository, approved, has_late_hints, in_force = await bot.db.read(_backlog, key, config.digest)
        group = config.by_repository_key.get(key)
        if not group or not in_force or config is not bot.config:
            return RETRY_SECONDS
        if has_late_hints:
            await bot.db.write(repositories.take_late_hints, key)
            return 0
        if repository.hints == repository.served and repository.due_at > started:
            return 0  # another replica got here first
        changed, error = False, None
        try:
            changed = await sync_and_supersede(bot, group)
            for request in approved:
                if project := next((each for each in group if each.name == request.project), None):
                    await publish(bot, group, project, request)
        except ConcurrentWrite:
            return 0
        except StoreUnavailable:
            raise
        except Exception as fault:
            error = str(fault) if isinstance(fault, GitError) else "an internal error (see the bot's log)"
            log.warning("sync failed", project=group[0].name, error=error, exc_info=not isinstance(fault, GitError))
            bot.forges.forget_token(group[0])
            for request in await bot.db.read(requests.approved_in, key):
                # A request that waits for CI or for Slack does not fail until it expires.
                if request.is_being_pushed or started > request.expires_at:
                    await apply(bot, request, partial(lifecycle.fail, why=f"The repository could not be read: {error}"))

        pause = bot.config.poll_seconds * random.uniform(0.9, 1)  # so that polls drift apart
        if error:
            pause = min(pause, 2 ** min(repository.failures + 1, 20))
        await bot.db.write(_finish, group, repository, pause, error, started)
        bot.metrics.syncs.labels("failed" if error else "changed" if changed else "unchanged").inc()
        bot.metrics.sync_time.observe(time.time() - started)
        if bot.mirrors[key].needs_tidying:
            await bot.mirrors.call(bot.mirrors[key].tidy)
        number, ended_at = self._idle_syncs.pop(key, _IdleSyncs())
        if repository.hints > repository.served:
            starts_afresh = changed or started - ended_at > 2 * LONGEST_PAUSE_SECONDS
            self._idle_syncs[key] = _IdleSyncs(0 if starts_afresh else number + 1, time.time())
        return 0


def _backlog(transaction: Transaction, key: str, digest: str) -> _Backlog:
    # In this order, an approval or new settings that are missed here have also left the repository due.
    return _Backlog(
        repositories.get(transaction, key),
        requests.approved_in(transaction, key),
        repositories.has_late_hints(transaction, key),
        replicas.in_force(transaction, digest),
    )


def _finish(
    transaction: Transaction,
    group: Sequence[Project],
    seen: Repository,
    pause: float,
    error: str | None,
    started: float,
) -> None:
    if any(not each.is_followed_by_ci_watcher for each in requests.approved_in(transaction, seen.key)):
        pause = min(pause, APPROVAL_POLL_SECONDS)
    failures_before = repositories.finish(transaction, seen, time.time() + pause, error, started)
    went_down = error and failures_before + 1 == FAILURES_BEFORE_NOTICE
    came_back = not error and failures_before >= FAILURES_BEFORE_NOTICE
    if went_down or came_back:
        notice = Outage(error) if error else Recovery()
        outbox.add(transaction, [outbox.Entry(each.channel, each.name, notice) for each in group])
