"""Reminding of requests, ending those that are overdue or have lost their project, and pruning old rows."""

import time
from functools import partial

from bot.basics.logs import log
from bot.config.scalver_toml import Project
from bot.jobs.dispatcher import RETRY_SECONDS, Dispatcher, Job
from bot.model import approval
from bot.model.approval import State
from bot.releases.transitions import step
from bot.runtime import Bot
from bot.store import outbox, replicas, repositories, requests
from bot.store.database import Transaction
from bot.store.requests import Place

KEEP_SECONDS = 7 * 86400
PRUNE_EVERY_SECONDS = 3600


def housekeeper(bot: Bot) -> Dispatcher:
    async def due() -> list[Job]:
        deadline = await bot.db.read(requests.next_deadline)
        jobs = [Job("prune", 0)]
        if deadline:
            jobs.append(Job("deadlines", deadline))
        if await strays():
            jobs.append(Job("strays", 0))
        return jobs

    async def strays() -> list[Place]:
        return [
            place for place in await bot.db.read(requests.open_places) if _is_stray(place, bot.project(place.project))
        ]

    async def work(job: str) -> float:
        now = time.time()
        if job == "strays":
            for place in await strays():
                await bot.db.write(_end_stray, bot, place)
            return RETRY_SECONDS
        if job == "deadlines":
            for request in await bot.db.read(requests.overdue, now):
                await step(bot, request, partial(approval.expire, now=now))
            for request in await bot.db.read(requests.to_remind, now):
                await step(bot, request, partial(approval.remind, now=now))
            return 0
        deliveries = await bot.db.write(repositories.prune, now - KEEP_SECONDS)
        messages = await bot.db.write(outbox.prune, now - KEEP_SECONDS)
        if deliveries or messages:
            log.info("pruned", deliveries=deliveries, messages=messages)
        return PRUNE_EVERY_SECONDS

    return Dispatcher(bot, requests.DEADLINES, due, work)


def _is_stray(place: Place, project: Project | None) -> bool:
    """One that waits for a person can wait for its project to come back. One that would push by itself cannot."""
    return place.repository != project.repository_key if project else place.state == State.APPROVED


def _end_stray(transaction: Transaction, bot: Bot, place: Place) -> None:
    project = bot.project(place.project)
    if replicas.in_force(transaction, bot.config.digest) and _is_stray(place, project):
        moved = partial(approval.supersede, why=approval.MOVED)
        removed = partial(approval.fail, why="The project is no longer in the bot's configuration.")
        requests.change(transaction, place.key, moved if project else removed, project)
