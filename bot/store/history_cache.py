"""Stored histories, kept in memory and brought up to date by reading only what is new."""

import asyncio
import time
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakValueDictionary

from bot.basics.clock import wait_for
from bot.basics.errors import GitError
from bot.config.scalver_toml import Project
from bot.schemes.base.history import History
from bot.schemes.registry import new_history
from bot.store import projects, repositories
from bot.store.database import Database
from bot.store.projects import SyncState
from bot.store.repositories import Repository

SYNC_PATIENCE_SECONDS = 600
LONG_HISTORY, SHORT_HISTORIES_KEPT = 2000, 300


class StoredProject(NamedTuple):
    """`history` is None until the project has been synced with its present settings."""

    project: Project
    repository: Repository
    summary: SyncState | None
    history: History | None


@dataclass
class _Refresh:
    """The last sync that was waited for. It is kept only while someone is waiting for the next."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    began_at: float = 0
    stored: StoredProject | None = None


class HistoryCache:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._cache: dict[str, tuple[int, History]] = {}
        self._short: dict[str, None] = {}  # the cached histories that are cheap to read again, oldest first
        self._loading = WeakValueDictionary[str, asyncio.Lock]()
        self._refreshing = WeakValueDictionary[str, _Refresh]()

    async def load(self, project: Project) -> StoredProject:
        stored = await self.state(project)
        if stored.summary and self._cache.get(project.name, (0,))[0] > stored.summary.revision:
            # Usually a sync has just finished. If not, the database went back in time, and it is the truth.
            stored = await self.state(project)
        return await self.filled(stored)

    async def state(self, project: Project) -> StoredProject:
        """Without the history, which a poll that finds nothing new does not need."""
        return StoredProject(project, *await self._db.read(projects.state, project.name, project.repository_key), None)

    async def filled(self, state: StoredProject) -> StoredProject:
        project, _, summary, _ = state
        if summary is None or summary.fingerprint != project.fingerprint:
            return state
        async with self._loading.setdefault(project.name, asyncio.Lock()):
            return state._replace(history=await self._history(project, summary))

    async def _history(self, project: Project, summary: SyncState) -> History:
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
        """Ask for a sync, by whichever replica, and wait for it. All who ask during one share the next."""
        asked_at, last = time.monotonic(), self._refreshing.setdefault(project.name, _Refresh())
        async with last.turn:
            if last.stored is None or last.began_at < asked_at or last.stored.project is not project:
                last.began_at, last.stored = time.monotonic(), await self._await_sync(project)
            return last.stored

    async def _await_sync(self, project: Project) -> StoredProject:
        key = project.repository_key
        with self._db.signals.watch(repositories.synced_topic(key)) as synced:
            ticket = await self._db.write(repositories.hint, key)
            deadline = time.monotonic() + SYNC_PATIENCE_SECONDS
            while time.monotonic() < deadline:
                await wait_for(synced, 1)
                synced.clear()
                if (stored := await self.load(project)).repository.served >= ticket:
                    return stored
        raise GitError("the sync is still running")

    def remember(self, project: Project, revision: int, history: History) -> None:
        self._cache[project.name] = (revision, history)
        self._short.pop(project.name, None)
        if len(history.tags) < LONG_HISTORY:
            self._short[project.name] = None
        if len(self._short) > SHORT_HISTORIES_KEPT:
            oldest = next(iter(self._short))
            del self._short[oldest], self._cache[oldest]
