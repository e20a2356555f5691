"""The `Bot` object, which holds the settings, clients and metrics of a running bot."""

import asyncio
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, TypeVar

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector

from bot.basics.logs import log, register_secrets
from bot.config.config import Config
from bot.config.environment import Settings
from bot.config.http import open_session
from bot.config.project import Project
from bot.forges.clients import Forges
from bot.git.credentials import RemoteAccess
from bot.git.mirrors import Mirrors
from bot.slack.client import Slack
from bot.slack.people import CachedUserDirectory
from bot.store.backends import connect
from bot.store.history_cache import HistoryCache

T = TypeVar("T")


class Metrics:
    """This replica's Prometheus counters."""

    def __init__(self) -> None:
        registry = self.registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.deliveries = Counter("scalver_webhook_deliveries", "Webhooks, by answer", ["status"], registry=registry)
        self.syncs = Counter("scalver_syncs", "Syncs, by outcome", ["outcome"], registry=registry)
        self.sync_time = Histogram("scalver_sync_seconds", "How long a sync takes", registry=registry)
        self.messages = Counter("scalver_messages", "Outbox attempts, by outcome", ["outcome"], registry=registry)


class Bot:
    """The shared parts of a running bot. Handlers and jobs reach the outside world through it."""

    def __init__(self, settings: Settings, mirror_folder: Path | None = None) -> None:
        self.settings = settings
        self.in_force: Settings | None = None  # The newest settings of any replica. `ReplicaStatus` sets them.
        register_secrets(settings.secret_values())
        self.db = connect(settings.database, settings.network)
        self.histories = HistoryCache(self.db)
        self.mirrors = Mirrors(mirror_folder or Path(settings.config.data_dir, "mirrors"), settings.secret_names)
        self._ca_file = self.mirrors.keep_certificates(bundle) if (bundle := settings.network.bundle()) else None
        self.http = open_session(settings.network)
        self.slack = Slack(settings.get("SLACK_BOT_TOKEN"), settings.slack_api, self.http)
        self.cached_users = CachedUserDirectory(self.slack)
        self.forges = Forges(self.http)
        self.metrics = Metrics()
        self.socket_connected: bool | None = None  # None without Socket Mode
        self.tasks: set[asyncio.Task[Any]] = set()

    @property
    def config(self) -> Config:
        return self.settings.config

    @property
    def is_current(self) -> bool:
        """Whether this replica has the newest settings. If not, it answers requests but does no background work."""
        return self.in_force is self.settings

    def project(self, name: str) -> Project | None:
        return self.config.project(name)

    def is_config_current(self, project: Project) -> bool:
        """Return whether the project's settings are still the newest. If not, work that used them must start again."""
        present = self.project(project.name)
        return self.is_current and present is not None and present.values() == project.values()

    def reconfigure(self, settings: Settings) -> None:
        """Switch to new settings, and hide their secrets from the logs and from child processes."""
        register_secrets(settings.secret_values())
        self.mirrors.processes.hide(settings.secret_names)
        self.settings = settings

    async def access(self, project: Project) -> RemoteAccess:
        """Return what git needs to reach the project's remote: its URL, token, timeout, proxy and certificates."""
        token = await self.forges.token(self.settings, project)
        network, timeout = self.settings.network, self.config.git_timeout_seconds
        proxy = (network.proxy_for(project.url) or "") if network.proxies else None
        return RemoteAccess(project.url, project.known_forge, token, timeout, proxy, self._ca_file)

    def spawn(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start a background task. Shutdown waits for it, and an exception in it is logged."""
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
