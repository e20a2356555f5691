"""`scalver init`: a first configuration and the Slack app's manifest, or one more project."""

import json
import os
import re
import sys
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any

import click

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.basics.toml import decode_keeping_invalid_bytes, parse_toml
from bot.git.checkout import Checkout, is_url
from bot.model.approval_policy import WORKSPACE, is_group
from bot.model.forge_addresses import locate
from bot.slack.manifest import manifest
from bot.versioning.validation import make_version_settings
from handlers.cli import output
from handlers.cli.detect import as_toml, fitting_settings
from handlers.cli.init_branches import local_branches, release_branch_patterns, remote_branches
from handlers.cli.progress import progress
from handlers.cli.serve import config_option

if TYPE_CHECKING:
    from bot.config.config import Config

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
@click.option("--add", is_flag=True, help="Add projects to an existing configuration, and check that each can be read.")
@click.option(
    "--url",
    "urls",
    multiple=True,
    help="A repository's git URL. Repeat it for several projects. [default: this checkout's origin]",
)
@click.option("--name", help="The project's name. [default: the repository's name]")
@click.option("--channel", metavar="ID", help="The Slack channel's id.")
@click.option(
    "--approver",
    "approvers",
    multiple=True,
    metavar="ID",
    help='Who may approve releases: a Slack member id, a user group id or "workspace". Repeat it for several.',
)
@click.option(
    "--watch-only", is_flag=True, help="Only warn and answer, and never tag. Needs no approvers or write access."
)
@click.option("--public-url", metavar="URL", help="Where Slack can reach the bot. [default: use Socket Mode]")
def init_command(
    path: Path,
    add: bool,
    urls: tuple[str, ...],
    name: str | None,
    channel: str | None,
    approvers: tuple[str, ...],
    watch_only: bool,
    public_url: str | None,
) -> None:
    """Write scalver.toml and slack-manifest.json. On a terminal, it asks for any missing values.

    \b
    Examples:
      scalver init
      scalver init --url git@github.com:acme/api.git --channel C0123456789 --approver workspace
      scalver init --add --watch-only --url git@github.com:acme/web.git --url git@github.com:acme/app.git
    """
    if name and len(set(urls)) > 1:
        raise InputError(
            "`--name` names one project, but there are several `--url`. Leave it out, or add one at a time."
        )
    given = {"name": name, "channel": channel, "approvers": list(approvers), "watch_only": watch_only}
    given = {key: value for key, value in given.items() if value}
    requested = [{**given, "url": url} for url in dict.fromkeys(urls) if url] or [given]
    steps = _append(path, requested) if add else _start(path, requested, public_url)
    for number, step in enumerate(steps, start=1):
        output.say(f"  {number}. {step}")


def _start(path: Path, requested: list[dict[str, Any]], public_url: str | None) -> list[str]:
    manifest_path = path.with_name("slack-manifest.json")
    for existing in filter(Path.exists, (path, manifest_path)):
        raise InputError(
            f"{existing} already exists, so nothing was written. Use `--add` to add a project, or move the file away."
        )
    if public_url and not public_url.startswith("https://"):
        raise InputError("`--public-url` must start with https://, because Slack requires HTTPS.")
    projects = _complete_all(requested, {}, path)
    template = Template(files(__package__).joinpath("scalver.toml").read_text("utf-8"))
    _write(path, template.substitute(project=_as_tables(projects)))
    app = manifest(public_url, user_groups=any(map(is_group, projects[0].get("approvers", ()))))
    manifest_path.write_text(json.dumps(app, indent=2) + "\n")
    _keep_out_of_git(path.parent)

    secrets = "SLACK_SIGNING_SECRET, SCALVER_WEBHOOK_SECRET" if public_url else "SLACK_APP_TOKEN"
    output.say(f"Wrote {path} and {manifest_path}. Next:")
    return [
        *_review_steps(projects, path),
        f"At https://api.slack.com/apps, create an app from {manifest_path} and install it.",
        "In the channel, type `/invite @scalver`.",
        f"Put SLACK_BOT_TOKEN, {secrets} and, for an https remote, SCALVER_GIT_TOKEN in `.env`, and `chmod 600` it.",
        "Run `scalver doctor`, then `scalver serve`.",
    ]


def _append(path: Path, requested: list[dict[str, Any]]) -> list[str]:
    from bot.config.environment import load_settings

    settings, data = load_settings(path), path.read_bytes()
    config, before = settings.config, decode_keeping_invalid_bytes(data, str(path)).rstrip()
    projects = _complete_all(requested, config.defaults, path, like=config.projects[-1].values())

    def text() -> str:
        return f"{before}\n\n[[project]]\n{_as_tables(projects)}\n"

    extended = _validate(path, text())
    added = zip(projects, extended.projects[len(config.projects) :], strict=True)
    checked = [(table, project) for table, project in added if project.url != EXAMPLES["url"]]
    results = remote_branches(replace(settings, config=extended), [project for _, project in checked])
    unreadable = []
    for (table, project), result in zip(checked, results, strict=True):
        if isinstance(result, GitError):
            output.say(f"{project.name}: the repository cannot be read: {result}", label="warning", err=True)
            unreadable.append(project.name)
        else:
            output.say(f"{project.name}: the repository can be read.", label="ok")
            _propose_release_branches(table, result, config.defaults)
    _write(path, text(), newline="\r\n" if b"\r\n" in data.replace(b"\0", b"") else "\n")
    output.say(f"Added {', '.join(project['name'] for project in projects)} to {path}. Next:")
    fix = (
        f"Correct the `url` of {', '.join(unreadable)}, or give the bot read access (SCALVER_GIT_TOKEN or an ssh key)."
    )
    return [
        *([fix] if unreadable else []),
        *_review_steps(projects, path),
        "Run `scalver doctor`, then restart the bot or send it SIGHUP.",
    ]


def _as_tables(projects: list[dict[str, Any]]) -> str:
    """Return the projects as TOML, without the first [[project]] header."""
    return "\n[[project]]\n".join(map(as_toml, projects)).rstrip()


def _propose_release_branches(project: dict[str, Any], branches: list[str], defaults: dict[str, Any]) -> None:
    if "release_branches" not in defaults and (patterns := release_branch_patterns(branches)):
        project["release_branches"] = patterns


def _complete_all(
    requested: list[dict[str, Any]], defaults: dict[str, Any], path: Path, like: dict[str, Any] | None = None
) -> list[dict[str, Any]]:
    """Return a table for each requested project. The channel and the approvers are asked for only once."""
    first = _complete(requested[0], defaults, path, like)
    shared = {key: first[key] for key in ("channel", "approvers") if key in first}
    return [first, *(_complete(shared | given, defaults, path, like) for given in requested[1:])]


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
    is_watch_only = given.get("watch_only") or defaults.get("watch_only")
    for key in _QUESTIONS:
        if key not in given and key not in defaults and not (key == "approvers" and is_watch_only):
            project[key] = _ask(key, suggestions.get(key), path)
    url = {**defaults, **project}["url"]
    name = re.sub(r"[^\w.-]+", "-", locate(url).repository.rpartition("/")[2], flags=re.ASCII).strip("-._")
    project = {
        "name": name or "project",
        **{key: project[key] for key in ("name", *_QUESTIONS, "watch_only") if key in project},
    }
    if WORKSPACE in project.get("approvers", ()) and "notify" not in defaults:
        project["notify"] = "here"
    folder = "." if origin and locate(url)[:2] == locate(origin)[:2] else url.removeprefix("file://")
    if os.path.isdir(folder):
        _propose_release_branches(project, local_branches(folder), defaults)
    settings = _version_settings(folder, names_prefix="prefix" in defaults)
    return project | {key: value for key, value in settings.items() if defaults.get(key) != value}


def _ask(key: str, suggestion: str | list[str] | None, path: Path) -> Any:
    from bot.config.scalver_toml import make_config

    if not sys.stdin.isatty():
        return suggestion or EXAMPLES[key]
    default = " ".join(suggestion) if isinstance(suggestion, list) else suggestion or None
    while True:
        progress.hide()
        typed = str(click.prompt(_QUESTIONS[key], default=default)).strip().strip("\"'")
        answer = re.findall(r"[^\s,\"']+", typed) if key == "approvers" else typed
        try:
            make_config({"project": [{"name": "x", **EXAMPLES, key: answer}]}, path)
        except InputError as error:
            output.say(str(error).splitlines()[0].partition("`x`: ")[2], label="error", err=True)
        else:
            return answer


def _version_settings(folder: str, names_prefix: bool) -> dict[str, Any]:
    """Detect the version settings from a local checkout, if there is one. Otherwise `doctor` reads the tags later."""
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
        output.say(f"The tags could not be read. {error}", label="warning", err=True)
        return {}


def _validate(path: Path, text: str) -> "Config":
    from bot.config.scalver_toml import make_config

    return make_config(parse_toml(text.encode(errors="surrogateescape"), str(path)), path)


def _write(path: Path, text: str, newline: str = "\n") -> None:
    """Write a valid configuration. Comments that are not UTF-8 keep their bytes."""
    _validate(path, text)
    path.write_text(text, "utf-8", errors="surrogateescape", newline=newline)


def _review_steps(projects: list[dict[str, Any]], path: Path) -> list[str]:
    """Return a step for the example values, and one for each proposal of release branches."""
    unfilled = [key for key, example in EXAMPLES.items() if any(each.get(key) == example for each in projects)]
    steps = [f"Replace the example values of {', '.join(map(code, unfilled))} in {path}."] if unfilled else []
    return steps + [
        f"Check `release_branches` of {each['name']}. It allows releases from "
        f"{', '.join(map(code, each['release_branches']))}, because such branches exist."
        for each in projects
        if "release_branches" in each
    ]


def _keep_out_of_git(folder: Path) -> None:
    with suppress(GitError):
        checkout, secrets = Checkout(str(folder)), str(folder.resolve() / ".env")
        if checkout.attempt("ls-files", "--error-unmatch", secrets).status == 0:
            output.say(
                "git tracks `.env`. Run `git rm --cached .env` before you put secrets in it.", label="warning", err=True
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
