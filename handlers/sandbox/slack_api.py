"""A stand-in for Slack's servers: the Web API methods that the bot calls, with their limits and errors."""

import asyncio
import json
import math
import re
import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from bot.slack.manifest import SCOPES
from handlers.sandbox.limits import dialog_violation, violation

TEAM = "T0SANDBOX"
Arguments = dict[str, Any]
# method: (calls a second, burst). chat.postMessage is counted for each channel.
RATES = {
    "chat.postMessage": (1.0, 6),
    "chat.update": (50 / 60, 50),
    "chat.postEphemeral": (100 / 60, 100),
    "users.info": (100 / 60, 100),
    "usergroups.users.list": (20 / 60, 20),
    "views.open": (100 / 60, 100),
}
TRIGGER_SECONDS = 3
RESPONSE_URL_USES, RESPONSE_URL_SECONDS = 5, 1800


@dataclass
class Posted:
    """A message that was posted."""

    channel: str
    ts: str
    text: str
    blocks: list[Any] = field(default_factory=list)
    only_for: str | None = None  # set on an ephemeral message
    author: str | None = None  # set on what the sandbox itself shows
    edits: int = 0
    thread_ts: str | None = None
    notified: list[str] = field(default_factory=list)
    unfurls: bool = False  # Whether Slack would show previews of its links.


@dataclass
class ResponseUrl:
    user: str
    channel: str
    clicked: Posted | None
    issued_at: float = field(default_factory=time.monotonic)
    uses: int = 0


@dataclass
class Trigger:
    user: str
    issued_at: float = field(default_factory=time.monotonic)
    used: bool = False


class Refused(Exception):
    """A call that Slack would refuse. The message is Slack's error code."""


class SlackApi:
    def __init__(self) -> None:
        self.url = ""
        self.token, self.app_token = f"xoxb-{secrets.token_hex(16)}", f"xapp-{secrets.token_hex(16)}"
        self.scopes = set(SCOPES)
        self.channels: dict[str, str | None] = {}  # with the error that posting there gives
        self.non_members: dict[str, set[str]] = {}  # By channel. Every other user is a member of it.
        self.users: dict[str, Arguments] = {}
        self.groups: dict[str, list[str]] = {}
        self.messages: list[Posted] = []
        self.homes: dict[str, list[Any]] = {}
        self.dialogs: dict[str, Arguments] = {}  # by user
        self.violations: list[str] = []
        self.rates = dict(RATES)
        self.changes = 0
        self.news = asyncio.Event()
        self._response_urls: dict[str, ResponseUrl] = {}
        self._triggers: dict[str, Trigger] = {}
        self._allowances: dict[tuple[str, str], tuple[float, float]] = {}
        self._clock = 0

    def routes(self) -> list[web.RouteDef]:
        return [web.route("*", "/api/{method}", self.serve), web.post("/respond/{id}", self._respond)]

    def add_user(self, user: str, name: str, **flags: object) -> None:
        self.users[user] = {"id": user, "team_id": TEAM, "name": name.lower(), "real_name": name, **flags}

    def response_url(self, user: str, channel: str, clicked: Posted | None = None) -> str:
        """Issue a response_url for a command, or for a click on the message `clicked`."""
        key = secrets.token_hex(12)
        self._response_urls[key] = ResponseUrl(user, channel, clicked)
        return f"{self.url}/respond/{key}"

    def trigger(self, user: str) -> str:
        """Issue a trigger_id, with which the bot can open one modal for the user."""
        key = secrets.token_hex(12)
        self._triggers[key] = Trigger(user)
        return key

    def post(self, channel: str, content: Arguments, only_for: str | None = None, author: str | None = None) -> Posted:
        self._check_limits(content)
        self._clock = max(self._clock + 1, time.time_ns() // 1000)
        ts = f"{self._clock // 10**6}.{self._clock % 10**6:06}"
        message = Posted(channel, ts, content.get("text", ""), content.get("blocks") or [], only_for, author)
        if parent := content.get("thread_ts"):
            message.thread_ts = self._find(channel, parent, "thread_not_found").ts
        if not only_for:
            message.notified = self._notified_by(message)
            message.unfurls = bool(content.get("unfurl_links", False) or content.get("unfurl_media", True))
        self.messages.append(message)
        self.announce()
        return message

    def _notified_by(self, message: Posted) -> list[str]:
        """Return the channel members whom a new message mentions, in its text or in its blocks."""
        text = "\n".join([message.text, *_mrkdwn_texts(message.blocks)])
        users = re.findall(r"<@(\w+)(?:\|[^>]*)?>", text)
        for group in re.findall(r"<!subteam\^(\w+)(?:\|[^>]*)?>", text):
            users += self.groups.get(group, ())
        # `@here` and its relatives notify nobody from a thread.
        if re.search(r"<!(?:here|channel|everyone)\b", text) and not message.thread_ts:
            users = list(self.users)
        return [user for user in dict.fromkeys(users) if self._is_member(user, message.channel)]

    def _is_member(self, user: str, channel: str) -> bool:
        return user not in self.non_members.get(channel, ())

    def _find(self, channel: str, ts: str, error: str) -> Posted:
        found = (
            each for each in reversed(self.messages) if (each.channel, each.ts, each.only_for) == (channel, ts, None)
        )
        message: Posted = _or_refuse(next(found, None), error)
        return message

    def close_dialog(self, user: str) -> None:
        self.dialogs.pop(user, None)
        self.announce()

    def announce(self) -> None:
        """Wake everyone who is waiting on `news`."""
        self.changes += 1
        self.news.set()
        self.news = asyncio.Event()

    async def serve(self, request: web.Request) -> web.StreamResponse:
        """Handle a call to the Web API."""
        method, is_json = request.match_info["method"], request.content_type == "application/json"
        arguments = {**request.query, **(await request.json() if is_json else await request.post())}
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if token != (self.app_token if method == "apps.connections.open" else self.token):
            return web.json_response({"ok": False, "error": "invalid_auth"})
        if wait := self._rate_limit(method, arguments.get("channel", "") if method == "chat.postMessage" else ""):
            return web.json_response(
                {"ok": False, "error": "ratelimited"}, status=429, headers={"Retry-After": str(wait)}
            )
        try:
            if any(method in methods and scope not in self.scopes for scope, methods in SCOPES.items()):
                raise Refused("missing_scope")
            reply = {"ok": True, **self._call(method, arguments)}
        except Refused as refusal:
            reply = {"ok": False, "error": str(refusal)}
        return web.json_response(reply, headers={"x-oauth-scopes": ",".join(self.scopes)})

    def _call(self, method: str, arguments: Arguments) -> Arguments:
        if method.startswith("chat.") and (error := self.channels.get(arguments["channel"], "channel_not_found")):
            raise Refused(error)
        match method:
            case "auth.test":
                return {
                    "team": "Sandbox",
                    "team_id": TEAM,
                    "user_id": "U0BOT",
                    "bot_id": "B0BOT",
                    "url": "https://sandbox.invalid/",
                }
            case "chat.postMessage":
                return {"channel": arguments["channel"], "ts": self.post(arguments["channel"], arguments).ts}
            case "chat.postEphemeral":
                if arguments["user"] not in self.users or not self._is_member(arguments["user"], arguments["channel"]):
                    raise Refused("user_not_in_channel")
                return {"message_ts": self.post(arguments["channel"], arguments, only_for=arguments["user"]).ts}
            case "chat.update":
                self._edit(self._find(arguments["channel"], arguments["ts"], "message_not_found"), arguments)
                return {"channel": arguments["channel"], "ts": arguments["ts"]}
            case "users.info":
                return {"user": _or_refuse(self.users.get(arguments["user"]), "user_not_found")}
            case "usergroups.users.list":
                return {"users": _or_refuse(self.groups.get(arguments["usergroup"]), "no_such_subteam")}
            case "views.open":
                self._open_dialog(
                    _or_refuse(self._triggers.get(arguments["trigger_id"]), "invalid_trigger_id"), _view(arguments)
                )
                return {}
            case "views.publish":
                view = _view(arguments)
                self._check_limits(view, most_blocks=100)
                self.homes[arguments["user_id"]] = view["blocks"]
                self.announce()
                return {}
            case "apps.connections.open":
                return {"url": f"{self.url.replace('http', 'ws', 1)}/socket?ticket={secrets.token_hex(8)}"}
        raise Refused("unknown_method")

    def _open_dialog(self, trigger: Trigger, view: Arguments) -> None:
        if trigger.used or time.monotonic() - trigger.issued_at > TRIGGER_SECONDS:
            raise Refused("exchanged_trigger_id" if trigger.used else "expired_trigger_id")
        if error := dialog_violation(view):
            self.violations.append(error)
            raise Refused(error)
        trigger.used, self.dialogs[trigger.user] = True, view
        self.announce()

    async def _respond(self, request: web.Request) -> web.Response:
        link, content = self._response_urls.get(request.match_info["id"]), await request.json()
        if link is None or link.uses >= RESPONSE_URL_USES or time.monotonic() - link.issued_at > RESPONSE_URL_SECONDS:
            return web.Response(status=404, text="expired_url")
        link.uses += 1
        try:
            if link.clicked and content.get("replace_original", True):
                self._edit(link.clicked, content)
            else:
                self.post(link.channel, content, None if content.get("response_type") == "in_channel" else link.user)
        except Refused as refusal:
            return web.Response(status=400, text=str(refusal))
        return web.Response(text="ok")

    def _edit(self, message: Posted, content: Arguments) -> None:
        self._check_limits(content, most_text=4000)
        message.text, message.blocks, message.edits = (
            content.get("text", ""),
            content.get("blocks") or [],
            message.edits + 1,
        )
        self.announce()

    def _check_limits(self, content: Arguments, **limits: int) -> None:
        if error := violation(content.get("text", ""), content.get("blocks"), **limits):
            self.violations.append(error)
            raise Refused(error)

    def _rate_limit(self, method: str, channel: str) -> int:
        """Count a call in its token bucket. Return 0 if it is allowed, or else the seconds to wait."""
        if method not in self.rates:
            return 0
        (rate, burst), now = self.rates[method], time.monotonic()
        left, then = self._allowances.get((method, channel), (burst, now))
        left = min(burst, left + (now - then) * rate)
        is_allowed = left >= 1
        self._allowances[method, channel] = (left - 1 if is_allowed else left, now)
        return 0 if is_allowed else math.ceil((1 - left) / rate)


def _mrkdwn_texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict) and value.get("type") == "mrkdwn":
        yield value["text"]
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _mrkdwn_texts(inner)


def _view(arguments: Arguments) -> Any:
    return json.loads(arguments["view"]) if isinstance(arguments["view"], str) else arguments["view"]


def _or_refuse(value: Any, error: str) -> Any:
    if value is None:
        raise Refused(error)
    return value
