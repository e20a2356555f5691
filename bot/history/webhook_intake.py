"""Storing webhooks. Those that arrive during one commit share the next, and so one flush to disk."""

import asyncio
import time
from collections.abc import Iterable

from bot.basics.errors import StoreUnavailable
from bot.basics.logs import log
from bot.runtime import Bot
from bot.store import repositories, requests
from bot.store.database import Transaction
from bot.store.repositories import Push, Site

# Gitea gives up after 5 seconds, and should get a 503 before that.
WRITE_TIMEOUT_SECONDS = 4
GATHER_SECONDS = 0.02
# The iterations of the event loop that a webhook needs to get from its socket to `store`.
_TURNS_TO_ARRIVE = 3


class WebhookIntake:
    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._batch: dict[str, list[Push]] = {}
        self._waiters: list[asyncio.Future[bool]] = []
        self._sites: dict[str, Site] = {}
        self._stored_sites: dict[str, Site] = {}
        self._writing = False

    def store(self, repository_keys: Iterable[str], pushes: list[Push], sites: dict[str, Site]) -> asyncio.Future[bool]:
        """Queue the pushes. The future's result is True once they are on disk, and False if the write failed."""
        for key in repository_keys:
            self._batch.setdefault(key, []).extend(pushes)
        for key, site in sites.items():
            if self._stored_sites.get(key) != site and (site.web_url or key not in self._sites):
                self._sites[key] = site
        stored: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        self._waiters.append(stored)
        if not self._writing:
            self._writing = True
            self._bot.spawn(self._write_all())
        return stored

    async def _wait_for_arrivals(self) -> None:
        """Wait briefly while more webhooks keep arriving, since one commit costs as much as ten webhooks."""
        seen, until = 0, time.monotonic() + GATHER_SECONDS
        while seen < len(self._waiters) and time.monotonic() < until:
            seen = len(self._waiters)
            for _ in range(_TURNS_TO_ARRIVE):
                await asyncio.sleep(0)

    async def _write_all(self) -> None:
        try:
            while self._waiters:
                await self._wait_for_arrivals()
                await self._write_batch()
        finally:
            self._writing = False

    async def _write_batch(self) -> None:
        """Commit the waiting webhooks in one transaction, and tell each caller whether that worked."""
        batch, waiters, sites = self._batch, self._waiters, self._sites
        self._batch, self._waiters, self._sites = {}, [], {}
        written = False
        try:
            async with asyncio.timeout(WRITE_TIMEOUT_SECONDS):
                self._stored_sites |= await self._bot.db.write(_store, batch, sites)
            written = True
        except (StoreUnavailable, TimeoutError) as error:
            log.error("webhooks could not be stored", error=str(error) or "the database is too slow")
            # The webhooks that arrived during this write cannot wait for another one, so they fail too.
            waiters += self._waiters
            self._batch, self._waiters = {}, []
        finally:
            for waiter in waiters:
                if not waiter.done():
                    waiter.set_result(written)


def _store(transaction: Transaction, batch: dict[str, list[Push]], sites: dict[str, Site]) -> dict[str, Site]:
    """Ask for a sync after a push, and for a CI poll after a CI event. Returns the sites that were stored."""
    stored = {}
    for key, pushes in batch.items():
        repositories.record(transaction, key, pushes)
        ci_commits = {each.target for each in pushes if not each.ref}
        is_push = any(each.ref for each in pushes)
        if (is_push or key in sites) and repositories.request_sync_without_waiting(transaction, key) and key in sites:
            repositories.save_site(transaction, key, sites[key])
            stored[key] = sites[key]
        if ci_commits:
            requests.poll_ci_now(transaction, key, None if "" in ci_commits else ci_commits)
    return stored
