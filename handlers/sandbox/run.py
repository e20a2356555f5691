"""Starting the sandbox, and removing it afterwards."""

import asyncio
import os
import re
import secrets
import signal
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import aiohttp

from bot.basics.errors import InputError
from bot.config.environment import Settings
from bot.config.scalver_toml import make_config
from handlers.http.listener import bind, listening
from handlers.sandbox.ci import Ci
from handlers.sandbox.scratch import Scratch
from handlers.sandbox.site import Site
from handlers.sandbox.slack_api import SlackApi
from handlers.server import on_signals, running

HOST, USUAL_PORT = "127.0.0.1", 8080
CHANNEL, REQUESTER, APPROVER = "C0RELEASES", "U0REQUESTER", "U0APPROVER"
SECRETS = ("SLACK_SIGNING_SECRET", "SCALVER_WEBHOOK_SECRET", "SCALVER_GIT_TOKEN")


async def run_sandbox(original: str | None, port: int | None, settings_of: Callable[[str], dict[str, Any]]) -> None:
    os.environ["no_proxy"] = f"{HOST},{os.environ.get('no_proxy', os.environ.get('NO_PROXY', ''))}"
    listener, slack_listener = _bind_page(port), bind(HOST, 0)
    port = listener.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="scalver-sandbox-") as folder:
        name = _project_name(original)
        scratch = Scratch(Path(folder, f"{name}.git"), original, port)
        slack = SlackApi()
        slack.url = f"http://{HOST}:{slack_listener.getsockname()[1]}"
        slack.channels[CHANNEL] = None
        slack.add_user(REQUESTER, "Requester")
        slack.add_user(APPROVER, "Approver")
        project = {"name": name, "url": scratch.path.as_uri(), "channel": CHANNEL, "approvers": [APPROVER]}
        gated = {"require_checks": True, "follow_pipeline": True, "api_url": f"{slack.url}/github"}
        project |= {"release_branches": ["release/*"], "repository": f"sandbox/{name}"}
        ci = Ci(scratch)
        rules = settings_of(str(scratch.path))
        config = make_config({"poll_seconds": 30, "project": [project | gated | rules]}, Path(folder, "scalver.toml"))
        environment = {name: secrets.token_hex(16) for name in SECRETS}
        settings = Settings(
            config, {**environment, "SLACK_BOT_TOKEN": slack.token, "SLACK_API_URL": f"{slack.url}/api/"}
        )

        stop, url = asyncio.Event(), f"http://{HOST}:{port}"
        on_signals(signal.SIGTERM, signal.SIGINT, signal.SIGHUP, do=stop.set)
        async with (
            aiohttp.ClientSession() as http,
            listening([*slack.routes(), *ci.routes()], slack_listener),
            running(settings, listener, Site(settings, slack, scratch, ci, http, url).routes()),
        ):
            print(
                f"The sandbox is at {url}",
                f"Its repository is {scratch.path}",
                "Ctrl-C stops it and removes both.",
                sep="\n",
                flush=True,
            )
            await stop.wait()
            slack.announce()  # ends the page's wait for news


def _bind_page(port: int | None) -> socket.socket:
    try:
        return bind(HOST, USUAL_PORT if port is None else port)
    except InputError:
        if port is not None:
            raise
        return bind(HOST, 0)


def _project_name(original: str | None) -> str:
    last = Path(original).resolve().name.removesuffix(".git") if original else "api"
    return re.sub("[^A-Za-z0-9._-]+", "-", last).strip("._-")[:64] or "project"
