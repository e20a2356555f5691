"""POST /slack/events. Bolt parses before it verifies, so the signature and the shape are checked here first."""

import re
from functools import partial
from typing import Any

from aiohttp import web
from slack_bolt.adapter.aiohttp import to_aiohttp_response
from slack_bolt.async_app import AsyncApp, AsyncBoltRequest
from slack_sdk.signature import SignatureVerifier

from bot.runtime import Bot
from handlers.http.bodies import Body, read_authenticated

_SSL_CHECK = re.compile(rb"(token=\w+&)?ssl_check=1(&token=\w+)?")
_ID = re.compile(r"\w{1,64}", re.ASCII)


class SlackEndpoint:
    def __init__(self, bot: Bot, app: AsyncApp) -> None:
        self._bot, self._app = bot, app

    async def handle(self, request: web.Request) -> web.Response:
        # No `spool_dir`: the body holds a response_url, which is a secret.
        text = await read_authenticated(request, partial(self._authenticate, request))
        try:
            parsed = AsyncBoltRequest(body=text, headers=dict(request.headers))
            readable = _well_formed(parsed.body)
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            readable = False
        if not readable:
            return web.Response(status=400, text="The body is not a command, a click or an event.\n")
        return await to_aiohttp_response(await self._app.async_dispatch(parsed))

    async def _authenticate(self, request: web.Request, body: Body) -> str:
        """Return the body as text if Slack signed it, and raise the HTTP answer otherwise."""
        data = body.read()
        if _SSL_CHECK.fullmatch(data):  # Slack does not sign its test of the certificate, and expects an empty 200.
            raise web.HTTPOk(text="")
        try:
            text = data.decode()
        except UnicodeDecodeError:
            raise web.HTTPBadRequest(text="The body is not UTF-8.\n") from None
        if not self._has_valid_signature(request, text):
            raise web.HTTPUnauthorized(text="The signature is missing, wrong, or over five minutes old.\n")
        return text

    def _has_valid_signature(self, request: web.Request, text: str) -> bool:
        secret = self._bot.settings.get("SLACK_SIGNING_SECRET")
        timestamp = request.headers.get("X-Slack-Request-Timestamp", "")
        signature = request.headers.get("X-Slack-Signature", "")
        if not secret or not re.fullmatch("[0-9]{1,12}", timestamp) or not signature.isascii():
            return False
        return SignatureVerifier(secret).is_valid(text, timestamp, signature)


def _well_formed(body: dict[str, Any]) -> bool:
    """Return whether each field that the listeners read has the right type. A missing field raises an exception."""
    texts, ids = [body.get("response_url", "")], []
    match body.get("type"):
        case "block_actions":
            action = body["actions"][0]
            texts += [
                action["action_id"],
                body.get("trigger_id", ""),
                action.get("value") or "",
                (body.get("channel") or {}).get("id", ""),
            ]
            ids = [body["user"]["id"]]
        case "view_submission":
            view = body["view"]
            texts += [
                view["callback_id"],
                view["private_metadata"],
                view["state"]["values"]["why"]["why"].get("value") or "",
            ]
            ids = [body["user"]["id"]]
        case "event_callback":
            texts.append(body["event"]["type"])
            ids = [body["event"]["user"]] if body["event"]["type"] == "app_home_opened" else []
        case "url_verification":
            texts.append(body["challenge"])
        case _:
            texts += [body["command"], body.get("text") or ""]
            ids = [body["user_id"], body["channel_id"]]
    return all(isinstance(text, str) for text in texts) and all(map(_ID.fullmatch, ids))
