"""The parts of a running bot, which its features reach through one object."""

import asyncio
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, TypeVar

import aiohttp

from bot.config import Config, Project
from bot.forges import Links, home_page
from bot.git.credentials import Access
from bot.git.mirrors import Mirrors
from bot.github.client import GitHub
from bot.histories import Histories
from bot.logs import keep_secret, log
from bot.metrics import Metrics
from bot.settings import Settings
from bot.slack.client import Slack
from bot.slack.people import People
from bot.store.database import connect
from bot.store.repositories import Repository

T = TypeVar("T")
HTTP_SECONDS = 10


class Bot:
    def __init__(self, settings: Settings, mirror_folder: Path | None = None) -> None:
        self.settings = settings
        keep_secret(settings.secret_values())
        self.db = connect(settings.database)
        self.histories = Histories(self.db)
        self.mirrors = Mirrors(mirror_folder or Path(settings.config.data_dir, "mirrors"), settings.secret_names)
        self.http = aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=HTTP_SECONDS), trust_env=True)
        self.slack = Slack(settings, self.http)
        self.people = People(self.slack)
        self.github = GitHub(self.http)
        self.metrics = Metrics()
        self.tasks: set[asyncio.Task[Any]] = set()

    @property
    def config(self) -> Config:
        return self.settings.config

    def project(self, name: str) -> Project | None:
        """By the exact name that rows are stored under."""
        project = self.config.by_name.get(name.lower())
        return project if project and project.name == name else None

    def reconfigure(self, settings: Settings) -> None:
        keep_secret(settings.secret_values())
        self.mirrors.processes.hide(settings.secret_names)
        self.settings = settings

    async def access(self, project: Project) -> Access:
        token = await self.github.token(self.settings, project)
        return Access(project.url, project.known_forge, token, self.config.git_timeout_seconds)

    def spawn(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Run something in the background, where shutdown waits for it and a fault is logged."""
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self.tasks.discard(task)
        if not task.cancelled() and task.exception():
            log.error("a background task failed", exc_info=task.exception())

    async def close(self) -> None:
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        await self.mirrors.close()
        await self.http.close()
        await self.db.close()


def links(project: Project, repository: Repository) -> Links:
    """What is configured wins over what webhooks have said, and that over a guess from the URL."""
    forge = project.forge or repository.forge or project.known_forge
    return Links(forge, project.web_url or repository.web_url or home_page(project.location, forge))
