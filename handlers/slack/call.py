"""One command or click, and getting its answer back inside Slack's three seconds."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, NamedTuple

from bot.basics.call_failures import CallFailed
from bot.basics.errors import GitError, InputError, StoreUnavailable
from bot.basics.logs import log
from bot.messages import answers
from bot.messages.home import home_blocks
from bot.messages.spelling import explanation
from bot.releases.permissions import with_permissions_in_force
from bot.runtime import Bot
from bot.slack.blocks import Message, sentence

# A slower answer is sent when it is ready. The rest of Slack's three seconds is left for the network and a busy bot.
ACK_SECONDS = 1.0


class Call(NamedTuple):
    """One command or click from Slack."""

    user: str
    channel: str
    response_url: str
    key: str  # the same for a replay of the request, and for nothing else
    trigger: str = ""  # opens one dialog, within three seconds
    from_home: bool = False


class Reply(NamedTuple):
    message: Message | None
    follow_up: Callable[[], Awaitable[Message | None]] | None = None


async def answer(bot: Bot, call: Call, work: Coroutine[Any, Any, Reply], *, in_ack: bool) -> Message | None:
    """Returns what to acknowledge with. All else goes to the response_url, where a click's reply must go."""
    task = bot.spawn(guarded(work))
    await asyncio.wait([task], timeout=ACK_SECONDS)
    acknowledged = in_ack and task.done()
    bot.spawn(_later(bot, call, task, send_message=not acknowledged))
    if acknowledged:
        return task.result().message
    return answers.working() if in_ack else None


async def _later(bot: Bot, call: Call, task: asyncio.Task[Reply], send_message: bool) -> None:
    message, follow_up = await task
    if call.from_home:  # it has no response_url
        await publish_home(bot, call.user, message)
    elif message and send_message:
        await bot.slack.respond(call.response_url, message)
    if follow_up and (more := await follow_up()):
        await bot.slack.respond(call.response_url, more)


async def publish_home(bot: Bot, user: str, notice: Message | None = None) -> None:
    try:
        blocks = [*(notice["blocks"] if notice else ()), *await home_blocks(await with_permissions_in_force(bot), user)]
        await bot.slack.call("views.publish", user_id=user, view={"type": "home", "blocks": blocks})
    except (CallFailed, StoreUnavailable) as error:
        log.warning("the Home tab was not shown", error=str(error))


async def guarded(work: Coroutine[Any, Any, Reply]) -> Reply:
    try:
        return await work
    except InputError as error:
        return Reply(sentence(explanation(str(error))))
    except GitError as error:
        return Reply(answers.unreachable(str(error)))
    except StoreUnavailable as error:
        log.warning("the database is unavailable", error=str(error))
        return Reply(answers.store_down())
    except Exception:
        log.exception("a command failed")
        return Reply(answers.fault())


class RateLimiter:
    """Each user's commands and clicks in the current minute, on this replica."""

    def __init__(self) -> None:
        self._used: dict[str, int] = {}
        self._until = 0.0

    def count_call(self, user: str, per_minute: int) -> None:
        now = time.monotonic()
        if now >= self._until:
            self._used, self._until = {}, now + 60
        self._used[user] = self._used.get(user, 0) + 1
        if self._used[user] > per_minute:
            wait = int(self._until - now) + 1
            raise InputError(f"That is more than {per_minute} commands in a minute. Try again in {wait} seconds.")
