"""This replica among the others: putting its settings into force, or standing back while another's are newer."""

import asyncio
import secrets
import time
from contextlib import suppress

from bot.basics.clock import wait_for
from bot.basics.errors import GitError, StoreUnavailable
from bot.basics.logs import log
from bot.config.scalver_toml import Config
from bot.releases import reconfiguring
from bot.runtime import Bot
from bot.store import replicas

REPORT_SECONDS = 3
SWEEP_SECONDS = 3600


class ReplicaStatus:
    def __init__(self, bot: Bot) -> None:
        self._bot, self._name = bot, secrets.token_hex(8)
        self._turn = asyncio.Lock()
        self._tasks: list[asyncio.Task[None]] = []
        self._digest, self._generation, self._outdated = "", 0, False
        self._sweep_now = asyncio.Event()

    async def start(self) -> None:
        await self.report()
        self._tasks = [asyncio.create_task(self._keep_reporting()), asyncio.create_task(self._keep_sweeping())]

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._bot.db.has_replicas:
            with suppress(StoreUnavailable, TimeoutError):
                async with asyncio.timeout(1):
                    await self._bot.db.write(replicas.leave, self._name)

    async def report(self) -> None:
        """Tell the others of the present settings, and put them into force unless theirs are newer."""
        async with self._turn:
            bot, settings = self._bot, self._bot.settings
            newest = not bot.db.has_replicas or await self._announce(settings.config)
            if not newest:
                bot.in_force = None
            elif bot.in_force is not settings:
                await bot.db.write(reconfiguring.take_effect, settings.config)
                bot.in_force = settings
                bot.db.signals.fire_all()
                self._sweep_now.set()
            if self._outdated == newest:
                self._outdated = not newest
                log.warning("this replica's settings are in force" if newest else "another replica has newer settings")

    async def _announce(self, config: Config) -> bool:
        db = self._bot.db
        if self._digest != config.digest:
            self._generation = await db.read(replicas.generation_for, config.digest, at_start=not self._digest)
            self._digest = config.digest
        return await db.write(replicas.report, self._name, config, self._generation)

    async def _keep_reporting(self) -> None:
        db, heard_since = self._bot.db, time.monotonic()
        with db.signals.watch(replicas.CHANGES) as changed:
            while True:
                waited_from = time.monotonic()
                await wait_for(changed, REPORT_SECONDS)
                changed.clear()
                try:
                    await self.report()
                    if time.monotonic() - waited_from > 2 * REPORT_SECONDS:
                        heard_since = time.monotonic()
                    # After an outage all look silent, so only one that has been heard throughout may judge.
                    if db.has_replicas and time.monotonic() - heard_since > replicas.SILENT_SECONDS:
                        await db.write(replicas.forget_silent)
                except StoreUnavailable:
                    heard_since = time.monotonic()

    async def _keep_sweeping(self) -> None:
        """Mirrors are each replica's own. A sync that was under way can leave one, so this comes round again."""
        while True:
            await wait_for(self._sweep_now, SWEEP_SECONDS)
            self._sweep_now.clear()
            with suppress(GitError):
                await self._bot.mirrors.keep_only(self._bot.config.by_repository_key)
