"""The signed requests that Slack and a forge send to the bot."""

import hmac
import json
import secrets
import time
from typing import Any, NamedTuple
from urllib.parse import urlencode

import aiohttp

from handlers.sandbox.slack_api import TEAM, Posted, SlackApi

ACK_SECONDS = 3


class Signed(NamedTuple):
    """An HTTP request that is ready to be sent to the bot."""

    path: str
    body: bytes
    headers: dict[str, str]

    async def send(self, http: aiohttp.ClientSession, bot_url: str, seconds: float = 10) -> tuple[int, str]:
        """POST the request, and return the status and text of the answer."""
        timeout = aiohttp.ClientTimeout(total=seconds)
        async with http.post(bot_url + self.path, data=self.body, headers=self.headers, timeout=timeout) as response:
            return response.status, await response.text()


def from_slack(secret: str, body: bytes, at: float | None = None) -> Signed:
    """Sign a body as Slack does, at the time `at` or now."""
    timestamp = str(int(at or time.time()))
    signature = hmac.digest(secret.encode(), f"v0:{timestamp}:".encode() + body, "sha256").hex()
    kind = "json" if body.startswith(b"{") else "x-www-form-urlencoded"
    headers = {
        "X-Slack-Request-Timestamp": timestamp,
        "X-Slack-Signature": f"v0={signature}",
        "Content-Type": f"application/{kind}",
    }
    return Signed("/slack/events", body, headers)


def from_github(secret: str, repository: str, ref: str, after: str, pusher: str = "dev", event: str = "push") -> Signed:
    """Build and sign a GitHub webhook about one ref."""
    payload = {
        "ref": ref,
        "after": after,
        "repository": {"full_name": repository},
        "sender": {"login": pusher},
    }
    body = json.dumps(payload).encode()
    headers = {
        "X-GitHub-Event": event,
        "X-GitHub-Delivery": secrets.token_hex(16),
        "X-Hub-Signature-256": f"sha256={hmac.digest(secret.encode(), body, 'sha256').hex()}",
        "Content-Type": "application/json",
    }
    return Signed("/webhooks", body, headers)


def command_payload(slack: SlackApi, user: str, channel: str, text: str) -> dict[str, Any]:
    return {
        "command": "/scalver",
        "text": text,
        "user_id": user,
        "team_id": TEAM,
        "channel_id": channel,
        "response_url": slack.response_url(user, channel),
        "trigger_id": slack.trigger(user),
    }


def click_payload(slack: SlackApi, user: str, message: Posted, button: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "block_actions",
        "user": {"id": user, "team_id": slack.users.get(user, {}).get("team_id")},
        "team": {"id": TEAM},
        "channel": {"id": message.channel},
        "container": {"type": "message", "message_ts": message.ts, "is_ephemeral": bool(message.only_for)},
        "actions": [button],
        "response_url": slack.response_url(user, message.channel, message),
        "trigger_id": slack.trigger(user),
    }


def home_click_payload(slack: SlackApi, user: str, button: dict[str, Any]) -> dict[str, Any]:
    """Return a click in App Home, which has no channel and no response_url."""
    return {
        "type": "block_actions",
        "user": {"id": user},
        "team": {"id": TEAM},
        "container": {"type": "view"},
        "view": {"type": "home"},
        "actions": [button],
        "trigger_id": slack.trigger(user),
    }


def dialog_payload(user: str, view: dict[str, Any], text: str) -> dict[str, Any]:
    """Return the submission of a modal, with `text` in each of its inputs."""
    inputs = (block for block in view["blocks"] if block["type"] == "input")
    values = {each["block_id"]: {each["element"]["action_id"]: {"value": text or None}} for each in inputs}
    filled = {**view, "state": {"values": values}}
    return {"type": "view_submission", "user": {"id": user}, "team": {"id": TEAM}, "view": filled}


def home_payload(user: str) -> dict[str, Any]:
    return {
        "type": "event_callback",
        "team_id": TEAM,
        "event": {"type": "app_home_opened", "user": user, "tab": "home"},
    }


def encode(payload: dict[str, Any]) -> bytes:
    """Encode a payload as Slack does: a command as a form, a click as JSON in a form, and an event as JSON."""
    if payload.get("type") == "event_callback":
        return json.dumps(payload).encode()
    return urlencode(payload if "command" in payload else {"payload": json.dumps(payload)}).encode()


def buttons_of(shown: Posted | list[Any]) -> list[dict[str, Any]]:
    blocks = shown.blocks if isinstance(shown, Posted) else shown
    return [button for block in blocks if block["type"] == "actions" for button in block["elements"]]
