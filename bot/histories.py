"""Stored histories, kept in memory and brought up to date by reading only what is new."""

import asyncio
from collections import defaultdict
from typing import Any, NamedTuple

from bot.config import Project
from bot.schemes.history import History
from bot.store import projects
from bot.store.database import Database
from bot.store.projects import Summary
from bot.store.repositories import Repository


class Stored(NamedTuple):
    """`history` is None until the project has been synced with its present settings."""

    project: Project
    repository: Repository
    summary: Summary | None
    history: History[Any] | None


class Histories:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._cache: dict[str, tuple[int, History[Any]]] = {}
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def load(self, project: Project) -> Stored:
        async with self._turns[project.name]:
            repository, summary = await self._db.read(projects.state, project.name, project.repository_key)
            if summary is None or summary.fingerprint != project.fingerprint:
                return Stored(project, repository, summary, None)
            revision, history = self._cache.get(project.name) or (0, History(project.rules))
            if history.rules != project.rules or not summary.rebuilt <= revision <= summary.revision:
                tags = await self._db.read(projects.tags_between, project.name, 0, summary.revision)
                deleted = await self._db.read(projects.deleted, project.name)
                history = await asyncio.to_thread(History, project.rules, tags, deleted)
            elif revision < summary.revision:
                history = history.copy()
                for tag in await self._db.read(projects.tags_between, project.name, revision, summary.revision):
                    history.add(tag)
            self.remember(project, summary.revision, history)
            return Stored(project, repository, summary, history)

    def remember(self, project: Project, revision: int, history: History[Any]) -> None:
        self._cache[project.name] = (revision, history)
