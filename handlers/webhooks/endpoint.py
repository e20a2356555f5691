"""POST /webhooks: verify the signature, store the event, and only then answer 202."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from aiohttp import web

from bot.history.webhook_intake import WebhookIntake
from bot.runtime import Bot
from handlers.http.bodies import MEGABYTE, SMALL_BYTES, Body, read_authenticated
from handlers.webhooks.verification import Accepted, Answer, Verdict, verify_with_any_secret, verify_with_own_secrets

T = TypeVar("T")
MAX_BODY_BYTES = 25 * MEGABYTE
_LARGE_BYTES = MEGABYTE
_STORED = Answer(202, "Stored.")
_NOT_STORED = Answer(503, "The database is unavailable, so this was not stored.")


class WebhookEndpoint:
    def __init__(self, bot: Bot) -> None:
        self._bot, self._intake = bot, WebhookIntake(bot)
        # Each lock lets one body at a time into memory. There are three, so that cheap work never waits for slow work.
        self._medium_lock, self._large_lock, self._search_lock = asyncio.Lock(), asyncio.Lock(), asyncio.Lock()
        self._counters = {status: bot.metrics.deliveries.labels(status) for status in (200, 202, 400, 401, 413, 503)}

    async def handle(self, request: web.Request) -> web.Response:
        authenticate = partial(self._authenticate, request.headers)
        try:
            verdict = await read_authenticated(
                request, authenticate, max_bytes=MAX_BODY_BYTES, spool_dir=self._bot.config.data_dir
            )
        except (web.HTTPUnauthorized, web.HTTPRequestEntityTooLarge) as refusal:
            self._counters[refusal.status].inc()
            raise
        if isinstance(verdict, Accepted):
            is_stored = await self._intake.store(verdict.repository_keys, verdict.pushes, verdict.sites)
            verdict = _STORED if is_stored else _NOT_STORED
        self._counters[verdict.status].inc()
        return web.Response(status=verdict.status, text=f"{verdict.reason}\n")

    async def _authenticate(self, headers: Mapping[str, str], body: Body) -> Verdict:
        """Return the verdict on a correctly signed webhook, and raise a 401 for any other."""
        settings = self._bot.settings
        verdict = await self._run_check(body, lambda: verify_with_own_secrets(headers, body.read(), settings))
        if verdict is None:
            verdict = await self._run_search(body, lambda: verify_with_any_secret(headers, body.read(), settings))
        if isinstance(verdict, Answer) and verdict.status == 401:
            raise web.HTTPUnauthorized(text=f"{verdict.reason}\n")
        return verdict

    async def _run_check(self, body: Body, check: Callable[[], T]) -> T:
        """Check a small body at once, and a larger one on a thread, where it does not block the event loop."""
        if body.size <= SMALL_BYTES:
            return check()
        return await _run_in_thread(self._large_lock if body.size > _LARGE_BYTES else self._medium_lock, check)

    async def _run_search(self, body: Body, search: Callable[[], T]) -> T:
        """Run one search through all secrets at a time. The connection limits bound how many can wait."""
        if body.size <= _LARGE_BYTES:
            return await _run_in_thread(self._search_lock, search)
        async with self._search_lock:  # A large signed body then waits behind one search at most.
            return await _run_in_thread(self._large_lock, search)


async def _run_in_thread(lock: asyncio.Lock, work: Callable[[], T]) -> T:
    """Run `work` on a thread, and hold the lock until the thread ends, even if the caller is cancelled before that."""
    await lock.acquire()
    running = asyncio.get_running_loop().run_in_executor(None, work)

    def release(done: asyncio.Future[T]) -> None:
        lock.release()
        done.exception()  # Stops asyncio from logging the error of a thread whose connection was dropped.

    running.add_done_callback(release)
    return await asyncio.shield(running)
