"""`scalver init`: a first configuration and the Slack app's manifest, or one more project."""

import json
import os
import re
import sys
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import click

from bot.basics.errors import GitError, InputError
from bot.basics.text import decode
from bot.basics.toml import parse_toml
from bot.git.checkout import Checkout, is_url
from bot.model.approval_policy import WORKSPACE, is_group
from bot.model.forge_addresses import locate
from bot.slack.manifest import manifest
from bot.versioning.validation import make_version_settings
from handlers.cli import output
from handlers.cli.detect import as_toml, fitting_settings
from handlers.cli.serve import config_option

EXAMPLES: dict[str, Any] = {
    "url": "https://github.com/acme/api.git",
    "channel": "C0123456789",
    "approvers": ["U0123456789"],
}
_QUESTIONS = {
    "url": "Git URL",
    "channel": "Slack channel id (C…)",
    "approvers": 'Approvers (U… or S… ids, or "workspace")',
}


@click.command("init", short_help="Write a configuration and a Slack manifest.")
@config_option
@click.option("--add", is_flag=True, help="Append a project to the configuration.")
@click.option("--url", help="The repository's git URL. [default: this checkout's origin]")
@click.option("--name", help="The project's name. [default: the repository's]")
@click.option("--channel", metavar="ID", help="The Slack channel's id.")
@click.option(
    "--approver", "approvers", multiple=True, metavar="ID", help='A member, a user group or "workspace". Repeatable.'
)
@click.option("--public-url", metavar="URL", help="Where Slack can reach the bot. [default: use Socket Mode]")
def init_command(
    path: Path,
    add: bool,
    url: str | None,
    name: str | None,
    channel: str | None,
    approvers: tuple[str, ...],
    public_url: str | None,
) -> None:
    """Write scalver.toml and slack-manifest.json. On a terminal, it asks for what is not given.

    \b
    Examples:
      scalver init
      scalver init --url git@github.com:acme/api.git --channel C0123456789 --approver workspace
      scalver init --add --url git@github.com:acme/web.git
    """
    given = {"name": name, "url": url, "channel": channel, "approvers": list(approvers)}
    given = {key: value for key, value in given.items() if value}
    steps = _append(path, given) if add else _start(path, given, public_url)
    for number, step in enumerate(steps, start=1):
        output.say(f"  {number}. {step}")


def _start(path: Path, given: dict[str, Any], public_url: str | None) -> list[str]:
    manifest_path = path.with_name("slack-manifest.json")
    for existing in filter(Path.exists, (path, manifest_path)):
        raise InputError(f"{existing} exists, and is left as it is. Add a project with `--add`, or move it away.")
    if public_url and not public_url.startswith("https://"):
        raise InputError("`--public-url` must start with https://, since Slack sends to nothing else.")
    project = _complete(given, {}, path)
    template = Template(files(__package__).joinpath("scalver.toml").read_text("utf-8"))
    _write(path, template.substitute(project=as_toml(project).rstrip()))
    app = manifest(public_url, user_groups=any(map(is_group, project["approvers"])))
    manifest_path.write_text(json.dumps(app, indent=2) + "\n")
    _keep_out_of_git(path.parent)

    secrets = "SLACK_SIGNING_SECRET, SCALVER_WEBHOOK_SECRET" if public_url else "SLACK_APP_TOKEN"
    output.say(f"Wrote {path} and {manifest_path}. Next:")
    return [
        *_unfilled(project, path),
        f"At https://api.slack.com/apps, create an app from {manifest_path} and install it.",
        "In the channel, type `/invite @scalver`.",
        f"Put SLACK_BOT_TOKEN, {secrets} and, for an https remote, SCALVER_GIT_TOKEN in `.env`, and `chmod 600` it.",
        "Run `scalver doctor`, then `scalver serve`.",
    ]


def _append(path: Path, given: dict[str, Any]) -> list[str]:
    from bot.config.scalver_toml import load_config

    config, data = load_config(path), path.read_bytes()
    project = _complete(given, config.defaults, path, like=config.projects[-1].values())
    text = f"{decode(data, str(path)).rstrip()}\n\n[[project]]\n{as_toml(project)}"
    _write(path, text, newline="\r\n" if b"\r\n" in data.replace(b"\0", b"") else "\n")
    output.say(f"Added {project['name']} to {path}. Next:")
    return [*_unfilled(project, path), "Run `scalver doctor`, then restart the bot or send it SIGHUP."]


def _complete(
    given: dict[str, Any], defaults: dict[str, Any], path: Path, like: dict[str, Any] | None = None
) -> dict[str, Any]:
    """Return the project's table without the values in `defaults`. Prompts suggest the values of the project `like`."""
    origin, project = Checkout().origin(), dict(given)
    if origin and not is_url(origin):  # git reads a path from the top of the checkout, and the bot from its file
        origin = os.path.abspath(os.path.join(Checkout().folders()[-1], origin))
    if "url" in given and not is_url(given["url"]) and path.parent != Path():
        project["url"] = os.path.abspath(given["url"])
    suggestions = {**(like or {}), "url": origin}
    for key in _QUESTIONS:
        if key not in given and key not in defaults:
            project[key] = _ask(key, suggestions.get(key), path)
    url = {**defaults, **project}["url"]
    name = re.sub(r"[^\w.-]+", "-", locate(url).repository.rpartition("/")[2], flags=re.ASCII).strip("-._")
    project = {"name": name or "project", **{key: project[key] for key in ("name", *_QUESTIONS) if key in project}}
    if WORKSPACE in project.get("approvers", ()) and "notify" not in defaults:
        project["notify"] = "here"
    settings = _version_settings(url, origin, names_prefix="prefix" in defaults)
    return project | {key: value for key, value in settings.items() if defaults.get(key) != value}


def _ask(key: str, suggestion: str | list[str] | None, path: Path) -> Any:
    from bot.config.scalver_toml import make_config

    if not sys.stdin.isatty():
        return suggestion or EXAMPLES[key]
    default = " ".join(suggestion) if isinstance(suggestion, list) else suggestion or None
    while True:
        typed = str(click.prompt(_QUESTIONS[key], default=default)).strip().strip("\"'")
        answer = re.findall(r"[^\s,\"']+", typed) if key == "approvers" else typed
        try:
            make_config({"project": [{"name": "x", **EXAMPLES, key: answer}]}, path)
        except InputError as error:
            output.say(str(error).splitlines()[0].partition("`x`: ")[2], label="error", err=True)
        else:
            return answer


def _version_settings(url: str, origin: str, names_prefix: bool) -> dict[str, Any]:
    """Detect the version settings from a local checkout, if there is one. Otherwise `doctor` reads the tags later."""
    folder = "." if origin and locate(url)[:2] == locate(origin)[:2] else url.removeprefix("file://")
    try:
        if not os.path.isdir(folder):
            return {}
        settings = fitting_settings(folder)
        if (
            names_prefix
            and "prefix" not in settings
            and (tags := Checkout(folder).tags(make_version_settings(settings)))
        ):
            settings["prefix"] = "v" if max(tags, key=lambda tag: tag.created).name.startswith("v") else ""
        return settings
    except GitError as error:
        output.say(f"The tags were not read. {error}", label="warning", err=True)
        return {}


def _write(path: Path, text: str, newline: str = "\n") -> None:
    from bot.config.scalver_toml import make_config

    make_config(parse_toml(text.encode(), str(path)), path)
    path.write_text(text, "utf-8", newline=newline)


def _unfilled(project: dict[str, Any], path: Path) -> list[str]:
    keys = ", ".join(f"`{key}`" for key, example in EXAMPLES.items() if project.get(key) == example)
    return [f"Replace the example values of {keys} in {path}."] if keys else []


def _keep_out_of_git(folder: Path) -> None:
    with suppress(GitError):
        checkout, secrets = Checkout(str(folder)), str(folder.resolve() / ".env")
        if checkout.attempt("ls-files", "--error-unmatch", secrets).status == 0:
            output.say(
                "git tracks `.env`. Run `git rm --cached .env` before it has secrets.", label="warning", err=True
            )
        if checkout.attempt("check-ignore", "--no-index", "--quiet", secrets).status == 1:  # 128 outside a checkout
            ignore = folder / ".gitignore"
            before = ignore.read_bytes() if ignore.exists() else b""
            ignore.write_bytes(
                before
                + (b"\n" if before and not before.endswith(b"\n") else b"")
                + b".env\n/data/scalver.db*\n/data/mirrors/\n"
            )
            output.say(f"Added `.env` and the bot's data to {ignore}.")
