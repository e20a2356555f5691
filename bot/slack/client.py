"""A client for Slack's Web API. The type of each failure tells the caller whether a retry can help."""

import asyncio
from contextlib import suppress
from typing import Any, NamedTuple

import aiohttp
from slack_sdk.errors import SlackApiError
from slack_sdk.web.async_client import AsyncWebClient
from slack_sdk.web.async_slack_response import AsyncSlackResponse

from bot.basics.call_failures import Blocked, CallFailed, Rejected, Throttled
from bot.basics.logs import log
from bot.config.http import unreachable_error
from bot.slack.blocks import Message

_TRANSIENT_ERRORS = {"service_unavailable", "fatal_error", "internal_error", "request_timeout", "team_added_to_org"}
_CONTENT_ERRORS = {"invalid_blocks", "invalid_blocks_format", "msg_blocks_too_long", "msg_too_long", "no_text"}
_EDIT_ERRORS = {"message_not_found", "cant_update_message", "edit_window_closed"}
_THREAD_ERRORS = {
    "thread_not_found",
    "cannot_reply_to_message",
    "restricted_action_non_threadable_channel",
    "restricted_action_thread_locked",
}
# Slack answers `channel_not_found` for a private channel that the bot has not been invited to.
NOT_INVITED = {"not_in_channel", "channel_not_found"}
# These errors are about the channel, the token or the workspace, so they would stop every other message too.
_BLOCKS_EVERY_MESSAGE = {
    *NOT_INVITED,
    "access_denied",
    "accesslimited",
    "account_inactive",
    "app_access_restricted",
    "deprecated_endpoint",
    "ekm_access_denied",
    "enterprise_is_restricted",
    "invalid_auth",
    "is_archived",
    "is_inactive",
    "message_limit_exceeded",
    "messages_tab_disabled",
    "method_deprecated",
    "missing_scope",
    "no_permission",
    "not_allowed_token_type",
    "not_authed",
    "org_login_required",
    "team_access_not_granted",
    "team_not_found",
    "token_expired",
    "token_revoked",
    "two_factor_setup_required",
}
_NO_PREVIEWS = {"unfurl_links": False, "unfurl_media": False}
_RESPOND_DELAYS_SECONDS = (0, 1, 4)


class CannotEdit(CallFailed):
    """The message was deleted or can no longer be edited, so it must be posted again."""


class UnknownRefusal(CallFailed):
    """Slack refused a message with an error that the bot does not know. Other messages may still be accepted."""


class Workspace(NamedTuple):
    """The workspace that the bot's token belongs to. `scopes` is None if Slack did not list them."""

    name: str
    team: str
    enterprise: str | None
    scopes: frozenset[str] | None
    url: str | None


class Slack:
    def __init__(self, token: str | None, api_url: str, http: aiohttp.ClientSession) -> None:
        self._http = http
        # No retry handlers: the outbox retries, durably, and the SDK's own retry can post twice.
        self.web = AsyncWebClient(token, api_url, session=http, retry_handlers=[])
        self._workspace: Workspace | None = None

    async def call(self, method: str, **arguments: Any) -> AsyncSlackResponse:
        """Call a Web API method. On failure, raise CallFailed with Slack's error code as its text, if there is one."""
        try:
            response: AsyncSlackResponse = await getattr(self.web, method.replace(".", "_"))(**arguments)
        except SlackApiError as error:
            raise _classify_error(method, error.response) from None
        except (aiohttp.ClientError, TimeoutError, ValueError) as error:
            raise unreachable_error("Slack", error) from None
        return response

    async def workspace(self) -> Workspace:
        """Return the token's workspace. Slack is asked only once."""
        if self._workspace is None:
            reply = await self.call("auth.test")
            scopes = _header(reply, "x-oauth-scopes")
            granted = frozenset(scopes.replace(",", " ").split()) if scopes is not None else None
            self._workspace = Workspace(
                str(reply.get("team")), reply["team_id"], reply.get("enterprise_id"), granted, reply.get("url")
            )
        return self._workspace

    async def archives(self) -> str:
        """Return the base URL for links to messages."""
        url = None
        with suppress(CallFailed):
            url = (await self.workspace()).url
        return f"{(url or 'https://slack.com').rstrip('/')}/archives"

    async def send(self, channel: str, message: Message, ts: str | None = None, thread_ts: str | None = None) -> str:
        """Post a message, or edit the one at `ts`. Return the message's timestamp.

        A reply to a missing or locked thread is posted to the channel. If Slack refuses the blocks, only the headline
        is sent.
        """
        try:
            if ts is None:
                posted = await self.call(
                    "chat.postMessage", channel=channel, thread_ts=thread_ts, **message, **_NO_PREVIEWS
                )
                return str(posted["ts"])
            await self.call("chat.update", channel=channel, ts=ts, **message)
            return ts
        except CallFailed as error:
            if ts and str(error) in _EDIT_ERRORS:
                raise CannotEdit(str(error)) from None
            if thread_ts and str(error) in _THREAD_ERRORS:
                return await self.send(channel, message)
            if str(error) in _CONTENT_ERRORS and message["blocks"]:
                log.error("Slack refused a message's layout; sending its headline alone", error=str(error))
                return await self.send(channel, {"text": message["text"], "blocks": []}, ts, thread_ts)
            if isinstance(error, Blocked) and not _blocks_every_message(str(error)):
                raise UnknownRefusal(str(error)) from None
            raise

    async def respond(self, response_url: str, message: Message) -> None:
        """Reply privately to a command or a click. A failure is logged, and not raised.

        Without `replace_original: false`, the reply would overwrite the card that was clicked.
        """
        body = {**message, "response_type": "ephemeral", "replace_original": False}
        for delay in _RESPOND_DELAYS_SECONDS:
            await asyncio.sleep(delay)
            try:
                async with self._http.post(response_url, json=body) as response:
                    outcome = str(response.status)
                    if response.ok:
                        return
                    if response.status < 500 and response.status != 429:
                        break
            except (aiohttp.ClientError, TimeoutError, CallFailed) as error:
                outcome = str(error if isinstance(error, CallFailed) else unreachable_error("Slack", error))
        log.warning("a private reply was not delivered", outcome=outcome)


def _blocks_every_message(error: str) -> bool:
    return error in _BLOCKS_EVERY_MESSAGE or error.startswith("restricted_action")


def _header(response: Any, wanted: str) -> str | None:
    return next((value for name, value in response.headers.items() if name.lower() == wanted), None)


def _classify_error(method: str, response: Any) -> CallFailed:
    # For a body that is not JSON, the SDK hands over aiohttp's response instead of its own.
    status = getattr(response, "status_code", None) or getattr(response, "status", 0)
    data = getattr(response, "data", None)
    error = data.get("error") if isinstance(data, dict) else None
    if status == 429 or error in ("ratelimited", "rate_limited"):
        seconds = _header(response, "retry-after") or ""
        return Throttled(method, int(seconds) if seconds.isdecimal() else 5)
    if not error or status >= 500 or error in _TRANSIENT_ERRORS:
        return CallFailed(error or f"Slack answered {status}")
    return Rejected(error) if error in _CONTENT_ERRORS else Blocked(error)
