"""Sending reminders, ending requests that are overdue or have lost their project, and deleting old rows."""

import time
from functools import partial

from bot.basics.logs import log
from bot.config.project import Project
from bot.jobs.dispatcher import RETRY_SECONDS, Dispatcher, Job
from bot.model.request import State
from bot.model.transitions import lifecycle, voting
from bot.releases.apply_transition import apply, apply_in_transaction
from bot.runtime import Bot
from bot.store import outbox, replicas, repositories, requests
from bot.store.database import Transaction
from bot.store.requests import RequestOutline

KEEP_SECONDS = 7 * 86400
PRUNE_EVERY_SECONDS = 3600


def housekeeper(bot: Bot) -> Dispatcher:
    async def due() -> list[Job]:
        deadline = await bot.db.read(requests.next_deadline)
        jobs = [Job("prune", 0)]
        if deadline:
            jobs.append(Job("deadlines", deadline))
        if await orphans():
            jobs.append(Job("orphans", 0))
        return jobs

    async def orphans() -> list[RequestOutline]:
        return [
            outline
            for outline in await bot.db.read(requests.open_outlines)
            if _is_orphan(outline, bot.project(outline.project))
        ]

    async def work(job: str) -> float:
        now = time.time()
        if job == "orphans":
            for outline in await orphans():
                await bot.db.write(_end_orphan, bot, outline)
            return RETRY_SECONDS
        if job == "deadlines":
            for request in await bot.db.read(requests.overdue, now):
                await apply(bot, request, partial(lifecycle.expire, now=now))
            for request in await bot.db.read(requests.to_remind, now):
                await apply(bot, request, partial(voting.remind, now=now))
            return 0
        deliveries = await bot.db.write(repositories.prune, now - KEEP_SECONDS)
        messages = await bot.db.write(outbox.prune, now - KEEP_SECONDS)
        if deliveries or messages:
            log.info("pruned", deliveries=deliveries, messages=messages)
        return PRUNE_EVERY_SECONDS

    return Dispatcher(bot, requests.DEADLINES, due, work)


def _is_orphan(outline: RequestOutline, project: Project | None) -> bool:
    """Return whether a request must end because its project has another URL or is gone.

    A request that waits for a person can wait for its project to come back. An approved one would push by itself.
    """
    return outline.repository != project.repository_key if project else outline.state == State.APPROVED


def _end_orphan(transaction: Transaction, bot: Bot, outline: RequestOutline) -> None:
    project = bot.project(outline.project)
    if replicas.in_force(transaction, bot.config.digest) and _is_orphan(outline, project):
        moved = partial(lifecycle.supersede, why=lifecycle.URL_CHANGED)
        removed = partial(lifecycle.fail, why="The project is no longer in the bot's configuration.")
        apply_in_transaction(transaction, outline.key, moved if project else removed, project)
