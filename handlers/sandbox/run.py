"""Starting the sandbox, and removing it afterwards."""

import asyncio
import os
import re
import secrets
import shlex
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
CI_TOKEN = "SCALVER_CI_TOKEN"
SECRETS = ("SLACK_SIGNING_SECRET", "SCALVER_WEBHOOK_SECRET", "SCALVER_GIT_TOKEN", CI_TOKEN)


async def run_sandbox(original: str | None, port: int | None, settings_of: Callable[[str], dict[str, Any]]) -> None:
    """Run the bot against stand-ins for Slack and CI, until a signal stops it.

    The repository is a copy of `original`, or a sample. `settings_of` returns the version settings for its path.
    """
    os.environ["no_proxy"] = f"{HOST},{os.environ.get('no_proxy', os.environ.get('NO_PROXY', ''))}"
    listener, slack_listener = _bind_page(port), bind(HOST, 0)
    port = listener.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="scalver-sandbox-") as folder:
        name = _project_name(original)
        scratch = Scratch(Path(folder, f"{name}.git"), original, port)
        slack = _make_slack(f"http://{HOST}:{slack_listener.getsockname()[1]}")
        ci = Ci(scratch, slack.announce)
        environment = {variable: secrets.token_hex(16) for variable in SECRETS}
        settings = _make_settings(name, scratch, slack, environment, settings_of(str(scratch.path)))

        stop, url = asyncio.Event(), f"http://{HOST}:{port}"
        request_command = _request_command(url, environment[CI_TOKEN], name, scratch.main_branch())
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
                "",
                "To request a release as a CI job does, run this in another terminal, then approve it on the page:",
                f"  {request_command}",
                sep="\n",
                flush=True,
            )
            await stop.wait()
            slack.announce()  # Ends the page's pending request for changes.


def _request_command(url: str, token: str, project: str, branch: str) -> str:
    """Return a shell command that requests a release. It names the branch, so that it works in any folder."""
    command = shlex.join(["scalver", "request", project, "--ref", branch, "--wait"])
    return f"SCALVER_SERVER_URL={url} {CI_TOKEN}={token} {command}"


def _make_slack(url: str) -> SlackApi:
    slack = SlackApi()
    slack.url = url
    slack.channels[CHANNEL] = None
    slack.add_user(REQUESTER, "Requester")
    slack.add_user(APPROVER, "Approver")
    return slack


def _make_settings(
    name: str, scratch: Scratch, slack: SlackApi, environment: dict[str, str], version_settings: dict[str, Any]
) -> Settings:
    """Return settings with one project and the secrets in `environment`, which point the bot at the stand-ins."""
    project = {
        "name": name,
        "url": scratch.path.as_uri(),
        "repository": f"sandbox/{name}",
        "channel": CHANNEL,
        "approvers": [APPROVER],
        "release_branches": ["release/*"],
        "require_checks": True,
        "follow_pipeline": True,
        "ci_token_env": CI_TOKEN,
        "api_url": f"{slack.url}/github",
        **version_settings,
    }
    config = make_config({"poll_seconds": 30, "project": [project]}, scratch.path.parent / "scalver.toml")
    return Settings(config, {**environment, "SLACK_BOT_TOKEN": slack.token, "SLACK_API_URL": f"{slack.url}/api/"})


def _bind_page(port: int | None) -> socket.socket:
    """Listen on the given port. Without one, use the usual port, or any free one if that is taken."""
    try:
        return bind(HOST, USUAL_PORT if port is None else port)
    except InputError:
        if port is not None:
            raise
        return bind(HOST, 0)


def _project_name(original: str | None) -> str:
    last = Path(original).resolve().name.removesuffix(".git") if original else "api"
    return re.sub("[^A-Za-z0-9._-]+", "-", last).strip("._-")[:64] or "project"
