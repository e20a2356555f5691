"""GET /healthz, /readyz and /metrics."""

import asyncio

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST

from bot.basics.errors import StoreUnavailable
from bot.runtime import Bot
from bot.store import projects, repositories
from handlers.http.metrics import render_metrics

READY_SECONDS = 3


def health_routes(bot: Bot) -> list[web.RouteDef]:
    async def alive(request: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def ready(request: web.Request) -> web.Response:
        try:
            async with asyncio.timeout(READY_SECONDS):
                unsynced = await _count_unsynced_projects(bot)
        except (StoreUnavailable, TimeoutError):
            return web.Response(status=503, text="The database cannot be reached.\n")
        if unsynced and bot.is_current:  # A replica with older settings does not sync, so it must not wait for that.
            return web.Response(status=503, text=f"Projects not yet synced: {unsynced}.\n")
        # Still 200, since an outage at Slack must not turn webhooks away.
        return web.Response(text="Socket Mode is not connected.\n" if bot.socket_connected is False else "ok\n")

    async def metrics(request: web.Request) -> web.Response:
        return web.Response(body=await render_metrics(bot), headers={"Content-Type": CONTENT_TYPE_LATEST})

    return [web.get("/healthz", alive), web.get("/readyz", ready), web.get("/metrics", metrics)]


async def _count_unsynced_projects(bot: Bot) -> int:
    """Count the projects that have no history for their present settings, except those whose repository fails."""
    stored = await bot.db.read(repositories.everything)
    synced = await bot.db.read(projects.fingerprints)
    failing = {key for key, repository in stored.items() if repository.error}
    return sum(
        synced.get(each.name) != each.fingerprint and each.repository_key not in failing for each in bot.config.projects
    )
