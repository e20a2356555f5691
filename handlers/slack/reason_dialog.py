"""The dialog that asks for a rejection's reason. Slack allows three seconds to open it, and three to answer it."""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

from bot.basics.call_failures import CallFailed
from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.logs import log
from bot.basics.text import one_line
from bot.messages import cards
from bot.model.release_spec import MAX_NOTE_LENGTH
from bot.model.request import Request
from bot.model.transitions.outcome import Refusal
from bot.releases import decisions
from bot.releases.permissions import with_permissions_in_force
from bot.runtime import Bot
from bot.slack.blocks import sentence
from bot.store import requests
from handlers.slack.call import ACK_SECONDS, Call, Reply, guarded

# How long the dialog waits for the rejection. The rest of the three seconds is for the call that opens it.
REJECTION_SECONDS = 1.0
_NOT_SAVED = "The reason could not be saved just now. Send it again."
_STILL_SAVING = "The reason is still being saved. Send it again to make sure; it will not be posted twice."


async def reject_and_ask_why(bot: Bot, call: Call, request_key: str, rejection: Coroutine[Any, Any, Reply]) -> Reply:
    """Run a rejection and open the dialog. The rejection does not depend on the dialog.

    If the rejection is slow, the dialog opens before its result is known. That gives nobody any rights, because
    a reason is accepted only from the person who rejected the request.
    """
    rejecting = bot.spawn(guarded(rejection))

    async def rejected_request() -> Request | None:
        refusal = (await rejecting).message
        with suppress(StoreUnavailable):
            return None if refusal else await bot.db.read(requests.get, request_key)
        return None

    reading = bot.spawn(rejected_request())
    await asyncio.wait([reading], timeout=REJECTION_SECONDS)
    if rejecting.done() and rejecting.result().message:
        return rejecting.result()
    request = reading.result() if reading.done() else None
    dialog = cards.reason_dialog(request_key, request)
    try:
        await bot.slack.call("views.open", trigger_id=call.trigger, view=dialog)
    except CallFailed as error:
        log.warning("the dialog for a reason was not opened", error=str(error))
        if request := await reading:
            return Reply(sentence(f"Request {request.id} is {request.state}. To say why, reply in its card's thread."))
    return await rejecting


async def submit(bot: Bot, user: str, request_key: str, typed: str) -> str | None:
    """Save a reason. Return None once it is stored, or else a text for the dialog to show.

    The dialog then stays open with what was typed, so a slow save that fails later does not lose the reason.
    """
    if not (reason := one_line(" ".join(typed.split()), MAX_NOTE_LENGTH)):
        return None
    saving = bot.spawn(_save(bot, user, request_key, reason))
    await asyncio.wait([saving], timeout=ACK_SECONDS)
    if not saving.done():
        return _STILL_SAVING
    return _NOT_SAVED if saving.exception() else saving.result()


async def _save(bot: Bot, user: str, request_key: str, reason: str) -> str | None:
    try:
        bot = await with_permissions_in_force(bot)
        if (request := await bot.db.read(requests.get, request_key)) is None:
            return "The bot has no record of this request."
        if request.state.is_open:
            return f"Request {request.id} is not rejected. If its card shows your rejection later, send this again."
        outcome = await decisions.add_reason(bot, user, request, reason)
    except (InputError, StoreUnavailable):
        return _NOT_SAVED
    return outcome.why if isinstance(outcome, Refusal) else None
