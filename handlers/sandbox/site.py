"""The sandbox's page, and what its controls do."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import aiohttp
from aiohttp import web

from bot.basics.clock import wait_for
from bot.basics.errors import GitError, InputError
from bot.basics.text import one_line
from bot.config.environment import Settings
from handlers.sandbox import senders
from handlers.sandbox.ci import SWITCH, Ci, Status
from handlers.sandbox.scratch import Scratch
from handlers.sandbox.slack_api import SlackApi
from handlers.sandbox.suggestions import suggest

Handler = Callable[[web.Request], Awaitable[web.Response]]
_FILES = {"/": ("index.html", "text/html"), "/sandbox/style.css": ("style.css", "text/css")} | {
    f"/sandbox/{name}": (name, "text/javascript") for name in ("app.js", "blockkit.js")
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Cache-Control": "no-store",
}


class Site:
    """The routes of the sandbox's page. They act as Slack and as a forge towards the bot."""

    def __init__(
        self, settings: Settings, slack: SlackApi, scratch: Scratch, ci: Ci, http: aiohttp.ClientSession, url: str
    ) -> None:
        self._settings, self._slack, self._scratch, self._ci = settings, slack, scratch, ci
        self._http, self._url = http, url
        self._project = settings.config.projects[0]

    def routes(self) -> list[web.RouteDef]:
        return [
            *(web.get(path, _local_only(self._file)) for path in _FILES),
            web.get("/sandbox/state", _local_only(self._state)),
            web.post("/sandbox/do/{action}", _local_only(self._handle_action)),
            web.post("/sandbox/pushed", _local_only(self._pushed)),
        ]

    async def _file(self, request: web.Request) -> web.Response:
        name, kind = _FILES[request.path]
        text = files(__package__).joinpath("page", name).read_text("utf-8")
        return web.Response(text=text, content_type=kind, headers=_HEADERS)

    async def _state(self, request: web.Request) -> web.Response:
        """Return all that the page shows. If nothing has changed since it last asked, wait briefly for a change."""
        slack = self._slack
        if request.query.get("seen") == str(slack.changes):
            await wait_for(slack.news, 2)
        if request.query.get("seen") == str(slack.changes):
            return web.json_response({"seen": slack.changes})
        runs = [asdict(run) for run in reversed(self._ci.runs)]
        state = {
            "seen": slack.changes,
            "messages": [asdict(message) for message in slack.messages],
            "homes": slack.homes,
            "ci": {"positions": list(SWITCH), "position": self._ci.position, "runs": runs},
            "dialogs": slack.dialogs,
            "users": {user: details["real_name"] for user, details in slack.users.items()},
            "repository": str(self._scratch.path),
        }
        return web.json_response({**state, **await asyncio.to_thread(self._repository_state)})

    def _repository_state(self) -> dict[str, Any]:
        scratch = self._scratch
        return {
            "tags": scratch.tags(),
            "branch": scratch.main_branch(),
            "changes": [
                {"commit": each.commit, "title": each.title} for each in scratch.recent_changes() if each.parents
            ],
            "suggestions": asdict(suggest(self._project, scratch)),
        }

    async def _handle_action(self, request: web.Request) -> web.Response:
        try:
            form = await request.json()
            user, text = form["user"], form["text"]
            if user not in self._slack.users or not isinstance(text, str):
                raise KeyError(user)
            await self._perform(request.match_info["action"], user, one_line(text, 4000), form)
        except (InputError, GitError) as error:
            return web.json_response({"error": str(error)}, status=400)
        except (aiohttp.ClientError, TimeoutError):
            return web.json_response({"error": "The bot did not answer in three seconds."}, status=504)
        except (LookupError, TypeError, ValueError):
            return web.json_response({"error": "The sandbox could not read that request. Reload the page."}, status=400)
        return web.json_response({})

    async def _perform(self, action: str, user: str, text: str, form: dict[str, Any]) -> None:
        match action:
            case "say":
                await self._run_command(user, text)
            case "click":
                await self._click(user, form["button"], form.get("ts"))
            case "submit":
                await self._submit_dialog(user, text)
            case "ci" if text in SWITCH:
                self._ci.position = text
                self._slack.announce()
            case "run":
                self._ci.set_status(form["run"], Status(text))
                self._slack.announce()
                await self._send_webhook("check_suite")
            case "close":
                self._slack.close_dialog(user)
            case "home":
                await self._send_as_slack(senders.home_payload(user))
            case _:
                await self._change_repository(action, text)

    async def _run_command(self, user: str, text: str) -> None:
        slack, channel = self._slack, self._project.channel
        command = re.fullmatch(r"/scalver(?:\s+(.*))?", text, re.IGNORECASE)
        if command is None:
            raise InputError("Only `/scalver` commands work here. Try `/scalver help`.")
        slack.post(channel, {"text": text}, only_for=user, author=user)
        reply = await self._send_as_slack(senders.command_payload(slack, user, channel, command[1] or ""))
        slack.post(channel, json.loads(reply), only_for=user)

    async def _submit_dialog(self, user: str, text: str) -> None:
        reply = await self._send_as_slack(senders.dialog_payload(user, self._slack.dialogs[user], text))
        for problem in json.loads(reply or "{}").get("errors", {}).values():
            raise InputError(problem)
        self._slack.close_dialog(user)

    async def _change_repository(self, action: str, text: str) -> None:
        if not text:
            raise InputError("Type something first.")
        scratch = self._scratch
        changes = {
            "tag": scratch.push_tag,
            "delete": scratch.delete_tag,
            "commit": scratch.push_commit,
            "revert": scratch.revert,
        }
        await asyncio.to_thread(changes[action], text)

    async def _click(self, user: str, button: dict[str, Any], ts: str | None) -> None:
        slack = self._slack
        message = {each.ts: each for each in slack.messages}[ts] if ts else None
        if button not in senders.buttons_of(message or slack.homes[user]):
            raise InputError("The message has changed, and no longer has that button.")
        if message:
            await self._send_as_slack(senders.click_payload(slack, user, message, button))
        else:
            await self._send_as_slack(senders.home_click_payload(slack, user, button))

    async def _send_as_slack(self, payload: dict[str, Any]) -> str:
        signed = senders.from_slack(self._settings.get("SLACK_SIGNING_SECRET") or "", senders.encode(payload))
        return (await signed.send(self._http, self._url, senders.ACK_SECONDS))[1]

    async def _send_webhook(self, event: str, ref: str = "", after: str = "") -> None:
        secret = self._settings.webhook_secret(self._project) or ""
        await senders.from_github(secret, self._project.location.repository, ref, after, "you", event).send(
            self._http, self._url
        )

    async def _pushed(self, request: web.Request) -> web.Response:
        """Send a webhook for each ref that the git hook reports. Signing here keeps the secret off the disk."""
        for line in (await request.read()).decode(errors="replace").splitlines()[:100]:
            after, _, ref = line.partition(" ")[2].partition(" ")
            await self._ci.start_run_for_push(ref)
            await self._send_webhook("push", ref, after)
        self._slack.announce()
        return web.Response()


def _local_only(handler: Handler) -> Handler:
    """Refuse requests from other websites.

    The host check stops DNS rebinding, and a browser does not let another site send the X-Sandbox header.
    """

    async def guarded(request: web.Request) -> web.Response:
        foreign = request.host.rpartition(":")[0] not in ("127.0.0.1", "localhost")
        if foreign or (request.method == "POST" and "X-Sandbox" not in request.headers):
            return web.Response(status=403, text="The sandbox answers only its own page.\n")
        return await handler(request)

    return guarded
