"""The job that polls CI for each request whose next poll is due."""

import time

from bot.jobs.dispatcher import RELOAD_SECONDS, Dispatcher, Job
from bot.releases import ci_polling
from bot.runtime import Bot
from bot.store import requests


def ci_watcher(bot: Bot) -> Dispatcher:
    async def due() -> list[Job]:
        watched = await bot.db.read(requests.ci_due, time.time() + RELOAD_SECONDS)
        sites = {each.key: project.location.site for each in watched if (project := bot.project(each.project))}
        return [Job(each.key, each.ci.poll_at or 0, host=sites.get(each.key, "")) for each in watched]

    async def work(key: str) -> float:
        request = await bot.db.read(requests.get, key)
        if request and request.ci.poll_at and request.ci.poll_at <= time.time():
            await ci_polling.poll(bot, request)
        return 0.5  # a burst of webhooks costs the forge one call

    return Dispatcher(bot, requests.CI, due, work)
