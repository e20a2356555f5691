"""The Bolt app: the same listeners serve HTTP and Socket Mode."""

import hashlib
import logging
import os
import re
from collections.abc import Callable, Coroutine
from typing import Any

from slack_bolt.async_app import AsyncAck, AsyncApp, AsyncBoltRequest
from slack_bolt.authorization import AuthorizeResult

from bot.basics.text import one_line
from bot.releases.permissions import with_permissions_in_force
from bot.runtime import Bot
from handlers.slack import buttons, commands, reason_dialog
from handlers.slack.call import Call, RateLimiter, Reply, answer, publish_home

_ANYTHING = re.compile(".*")


def make_app(bot: Bot) -> AsyncApp:
    for name in ("SLACK_CLIENT_ID", "SLACK_CLIENT_SECRET"):
        os.environ.pop(name, None)  # together they would switch Bolt to OAuth, and drop the bot token

    async def authorize(enterprise_id: str | None, team_id: str | None) -> AuthorizeResult:
        # Bolt's default would spend part of the first acknowledgement on auth.test.
        return AuthorizeResult(enterprise_id=enterprise_id, team_id=team_id, bot_token=bot.slack.web.token)

    quiet = logging.getLogger("slack_bolt")
    quiet.setLevel(logging.ERROR)
    app = AsyncApp(
        # Bolt silences the logger of this name. Given none, it walks every loaded module to find one.
        name=quiet.name,
        client=bot.slack.web,
        authorize=authorize,
        logger=quiet,
        # Listeners hand slow work to `answer`, which spares every reply Bolt's 10 ms polling for the ack.
        process_before_response=True,
        request_verification_enabled=False,  # `endpoint` verifies before anything is parsed
    )
    rate_limiter = RateLimiter()

    async def limited(call: Call, work: Callable[..., Coroutine[Any, Any, Reply]], *arguments: str) -> Reply:
        rate_limiter.count_call(call.user, bot.config.commands_per_minute)
        return await work(await with_permissions_in_force(bot), call, *arguments)

    @app.command(_ANYTHING)  # a team may give the command another name
    async def on_command(ack: AsyncAck, body: dict[str, Any], request: AsyncBoltRequest) -> None:
        call = Call(body["user_id"], body["channel_id"], body.get("response_url", ""), _key(request))
        message = await answer(bot, call, limited(call, commands.run, body.get("text") or ""), in_ack=True)
        await ack({**(message or {}), "response_type": "ephemeral"})

    @app.action(_ANYTHING)
    async def on_click(ack: AsyncAck, body: dict[str, Any], action: dict[str, Any], request: AsyncBoltRequest) -> None:
        channel = (body.get("channel") or {}).get("id", "")
        url, trigger = body.get("response_url", ""), body.get("trigger_id", "")
        call = Call(body["user"]["id"], channel, url, _key(request), trigger, from_home="view" in body)
        action_id, value = action["action_id"], action.get("value") or ""
        work = limited(call, buttons.click, action_id, value)
        if action_id.partition(":")[0] == "reject":  # The dialog cannot wait for any query, so it starts here.
            work = reason_dialog.reject_and_ask_why(bot, call, one_line(value), work)
        await answer(bot, call, work, in_ack=False)
        await ack()

    @app.view("reason")
    async def on_reason(ack: AsyncAck, body: dict[str, Any], view: dict[str, Any]) -> None:
        typed = view["state"]["values"]["why"]["why"].get("value") or ""
        if problem := await reason_dialog.submit(bot, body["user"]["id"], view["private_metadata"], typed):
            await ack(response_action="errors", errors={"why": problem})  # the dialog stays open, with its text
        else:
            await ack()

    @app.event("app_home_opened")
    async def on_home(event: dict[str, Any]) -> None:
        if event.get("tab", "home") == "home":
            bot.spawn(publish_home(bot, event["user"]))

    @app.event(_ANYTHING)
    async def on_other_event() -> None:
        """Acknowledged, so that Slack does not retry it."""

    return app


def _key(request: AsyncBoltRequest) -> str:
    body = request.body
    identity = (request.headers.get("x-slack-signature"), body.get("trigger_id"), body.get("response_url"))
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:32]
