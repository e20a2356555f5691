"""Stored histories, kept in memory and brought up to date by reading only what is new."""

import asyncio
import time
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakValueDictionary

from bot.basics.clock import wait_for
from bot.basics.errors import GitError
from bot.config.project import Project
from bot.schemes.base.history import History
from bot.schemes.registry import new_history
from bot.store import projects, repositories
from bot.store.database import Database
from bot.store.projects import SyncState
from bot.store.repositories import Repository

SYNC_TIMEOUT_SECONDS = 600
# A history with this many tags is slow to read, so it is never evicted.
LONG_HISTORY_TAGS = 2000
MAX_SHORT_HISTORIES = 300


class StoredProject(NamedTuple):
    """What is stored about a project. `history` is None until it has been synced with its current settings."""

    project: Project
    repository: Repository
    summary: SyncState | None
    history: History | None


@dataclass
class _Refresh:
    """The result of the last requested sync.

    It is kept only while a caller is waiting, so that callers can share it.
    """

    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    began_at: float = 0
    stored: StoredProject | None = None


class HistoryCache:
    """Caches each project's history, and checks its revision against the database on every load."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._cache: dict[str, tuple[int, History]] = {}
        self._short_histories: dict[str, None] = {}  # The projects that may be evicted, least recently used first.
        self._loading = WeakValueDictionary[str, asyncio.Lock]()
        self._refreshing = WeakValueDictionary[str, _Refresh]()

    async def load(self, project: Project) -> StoredProject:
        """Return the project's stored state with its history."""
        stored = await self.state(project)
        if stored.summary and self._cache.get(project.name, (0,))[0] > stored.summary.revision:
            # Usually a sync has just finished. If not, a backup was restored, and the database overrides the cache.
            stored = await self.state(project)
        return await self.with_history(stored)

    async def state(self, project: Project) -> StoredProject:
        """Return the stored state without the history, which a poll that finds nothing new does not need."""
        return StoredProject(project, *await self._db.read(projects.state, project.name, project.repository_key), None)

    async def with_history(self, state: StoredProject) -> StoredProject:
        """Return `state` with its history added, if one is stored for the project's current settings."""
        project, _, summary, _ = state
        if summary is None or summary.fingerprint != project.fingerprint:
            return state
        async with self._loading.setdefault(project.name, asyncio.Lock()):
            return state._replace(history=await self._load_history(project, summary))

    async def _load_history(self, project: Project, summary: SyncState) -> History:
        """Return the history at this revision. If tags were only added since the cached one, read just those."""
        revision, history = self._cache.get(project.name) or (0, new_history(project.versioning))
        if history.settings != project.versioning or not summary.rebuilt <= revision <= summary.revision:
            tags = await self._db.read(projects.tags_between, project.name, 0, summary.revision)
            deleted = await self._db.read(projects.deleted, project.name)
            history = await asyncio.to_thread(new_history, project.versioning, tags, deleted)
        elif revision < summary.revision:
            added = await self._db.read(projects.tags_between, project.name, revision, summary.revision)
            history = await asyncio.to_thread(history.extended, added)
        self.remember(project, summary.revision, history)
        return history

    async def refresh(self, project: Project) -> StoredProject:
        """Request a sync from any replica, wait for it, and return the new state.

        Callers that arrive while a sync is running share the next one.
        """
        asked_at, refresh = time.monotonic(), self._refreshing.setdefault(project.name, _Refresh())
        async with refresh.lock:
            if refresh.stored is None or refresh.began_at < asked_at or refresh.stored.project is not project:
                refresh.began_at, refresh.stored = time.monotonic(), await self._await_sync(project)
            return refresh.stored

    async def _await_sync(self, project: Project) -> StoredProject:
        key = project.repository_key
        with self._db.signals.watch(repositories.synced_topic(key)) as synced:
            hint_number = await self._db.write(repositories.request_sync, key)
            deadline = time.monotonic() + SYNC_TIMEOUT_SECONDS
            while time.monotonic() < deadline:
                await wait_for(synced, 1)
                synced.clear()
                if (stored := await self.load(project)).repository.served >= hint_number:
                    return stored
        raise GitError("the sync is still running")

    def remember(self, project: Project, revision: int, history: History) -> None:
        """Cache the history, and evict the least recently used short one if there are too many."""
        self._cache[project.name] = (revision, history)
        self._short_histories.pop(project.name, None)
        if len(history.tags) < LONG_HISTORY_TAGS:
            self._short_histories[project.name] = None
        if len(self._short_histories) > MAX_SHORT_HISTORIES:
            oldest = next(iter(self._short_histories))
            del self._short_histories[oldest], self._cache[oldest]
