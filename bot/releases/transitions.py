"""Taking a request one step further, in the database and in the log."""

from collections.abc import Callable

from bot.basics.logs import log
from bot.model.approval import Outcome, Request, Transition
from bot.runtime import Bot
from bot.store import requests


async def step(bot: Bot, request: Request, decide: Callable[[Request], Outcome]) -> Outcome:
    outcome = await bot.db.write(requests.change, request.key, decide, bot.project(request.project))
    if isinstance(outcome, Transition):
        for deed in outcome.deeds:
            log.info(f"request {deed.action}", project=request.project, request=request.id, tag=request.tag)
    return outcome
