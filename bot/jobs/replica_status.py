"""Reporting this replica's settings to the others, and pausing its work while another replica has newer ones."""

import asyncio
import secrets
import time
from contextlib import suppress

from bot.basics.clock import wait_for
from bot.basics.errors import GitError, StoreUnavailable
from bot.basics.logs import log
from bot.config.config import Config
from bot.releases import reconfiguring
from bot.runtime import Bot
from bot.store import replicas

REPORT_SECONDS = 3
MIRROR_CLEANUP_SECONDS = 3600


class ReplicaStatus:
    """Sends this replica's heartbeat, keeps `bot.in_force` up to date, and removes unused mirrors."""

    def __init__(self, bot: Bot) -> None:
        self._bot, self._name = bot, secrets.token_hex(8)
        self._report_lock = asyncio.Lock()
        self._tasks: list[asyncio.Task[None]] = []
        self._digest, self._generation, self._is_outdated = "", 0, False
        self._cleanup_requested = asyncio.Event()

    async def start(self) -> None:
        await self.report()
        self._tasks = [asyncio.create_task(self._keep_reporting()), asyncio.create_task(self._keep_cleaning_mirrors())]

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._bot.db.has_replicas:
            with suppress(StoreUnavailable, TimeoutError):
                async with asyncio.timeout(1):
                    await self._bot.db.write(replicas.leave, self._name)

    async def report(self) -> None:
        """Report the current settings, and apply them unless another replica has newer ones."""
        async with self._report_lock:
            bot, settings = self._bot, self._bot.settings
            is_newest = not bot.db.has_replicas or await self._announce(settings.config)
            if not is_newest:
                bot.in_force = None
            elif bot.in_force is not settings:
                await bot.db.write(reconfiguring.apply_config, settings.config)
                bot.in_force = settings
                bot.db.signals.fire_all()
                self._cleanup_requested.set()
            is_outdated = not is_newest
            if self._is_outdated != is_outdated:
                self._is_outdated = is_outdated
                log.warning(
                    "this replica's settings are in force" if is_newest else "another replica has newer settings"
                )

    async def _announce(self, config: Config) -> bool:
        """Store a heartbeat with these settings, and return whether they are the newest."""
        db = self._bot.db
        if self._digest != config.digest:
            self._generation = await db.read(replicas.generation_for, config.digest, at_start=not self._digest)
            self._digest = config.digest
        return await db.write(replicas.report, self._name, config, self._generation)

    async def _keep_reporting(self) -> None:
        db, reporting_since = self._bot.db, time.monotonic()
        with db.signals.watch(replicas.CHANGES) as changed:
            while True:
                waited_from = time.monotonic()
                await wait_for(changed, REPORT_SECONDS)
                changed.clear()
                try:
                    await self.report()
                    if time.monotonic() - waited_from > 2 * REPORT_SECONDS:
                        reporting_since = time.monotonic()
                    # After an outage every replica looks dead. So only a replica that has reported without a gap
                    # may mark others as gone.
                    if db.has_replicas and time.monotonic() - reporting_since > replicas.HEARTBEAT_TIMEOUT_SECONDS:
                        await db.write(replicas.expire_unresponsive)
                except StoreUnavailable:
                    reporting_since = time.monotonic()

    async def _keep_cleaning_mirrors(self) -> None:
        """Remove this replica's mirrors of repositories that are no longer configured.

        This repeats, because a sync that was running during a reload can create such a mirror again.
        """
        while True:
            await wait_for(self._cleanup_requested, MIRROR_CLEANUP_SECONDS)
            self._cleanup_requested.clear()
            with suppress(GitError):
                await self._bot.mirrors.keep_only(self._bot.config.by_repository_key)
