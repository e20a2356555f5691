"""Commands that ask a running bot: `request` and `status`."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import click

from bot.basics.errors import InputError
from bot.basics.text import code, count
from bot.git.checkout import Checkout
from bot.model.options import Options
from handlers.cli.api_answers import Request, Status, print_json, say
from handlers.cli.api_client import Answer, ApiClient, Refused, Unavailable
from handlers.cli.ci_run import current_run, idempotency_key
from handlers.cli.tags import next_command

ANSWER_SECONDS, WAIT_SECONDS = 60, 3600
LONGEST_POLL_PAUSE = 5
_UNITS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}


def _seconds(context: click.Context, parameter: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    if not (match := re.fullmatch("([0-9]{1,7})([smhd]?)", text.strip())) or not int(match[1]):
        raise click.BadParameter(f"give a time above zero, such as 90s, 30m or 2h, not {code(text)}.")
    return int(match[1]) * _UNITS[match[2]]


@click.command(
    "request",
    short_help="Ask the bot for a release, and wait for its tag.",
    params=[each for each in next_command.params if each.name in Options._fields],
)
@click.argument("project")
@click.option("--tag", metavar="TAG", help="Request this version. [default: the next one]")
@click.option("--ref", metavar="REV", help="A branch, tag or commit on the remote. [default: the checked-out commit]")
@click.option("--note", metavar="TEXT", help="A note for the card and the tag.")
@click.option("--anyway", is_flag=True, help="Request it despite warnings that need confirmation.")
@click.option("--run-url", metavar="URL", help="The link to this CI run. [default: from the CI system's variables]")
@click.option("--wait", is_flag=True, help="Wait until the tag is made, and print it.")
@click.option(
    "--timeout", callback=_seconds, metavar="TIME", help="Give up after this long. [default: 1h with --wait, or 60s]"
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def request_command(project: str, wait: bool, timeout: int | None, as_json: bool, **options: Any) -> None:
    """Ask the bot at SCALVER_SERVER_URL for a release of PROJECT, with the token in SCALVER_CI_TOKEN.

    People still approve it in Slack. Progress goes to stderr, and stdout has the tag only once it exists.
    After a timeout, the request stays open.

    \b
    Examples:
      tag=$(scalver request api --wait --timeout 2h)
      scalver request api --pre rc --note "Nightly candidate"
    """
    click.get_current_context().meta["json"] = as_json
    client = ApiClient(project, os.environ, timeout or (WAIT_SECONDS if wait else ANSWER_SECONDS))
    run = current_run(os.environ)
    options["ref"] = _ref_to_request(options["ref"])
    options["run_url"] = options["run_url"] or (run.url if run else None)
    # A flag that was left out is False. Only `--no-major` gives a False that means something.
    body = {
        name: value
        for name, value in options.items()
        if value not in (None, "") and (value is not False or name == "major")
    }
    # Only a CI job that waits can block the checks. A person at a terminal cannot.
    body["wait"] = wait and bool(options["run_url"] or os.environ.get("CI"))
    answer = None
    try:
        first = client.call("/requests", Request, body, idempotency_key(run, body))
        for warning in first.value.warnings:
            say(str(warning), label="warning")
        for answer in _follow(client, first):
            # A job that is run again after a failure waits for the click on Retry.
            has_just_failed = answer.value.state == "failed" and first.value.state != "failed"
            if not wait or answer.value.state == "tagged" or has_just_failed:
                break
    except Refused as error:
        _refused(error, as_json, answer)
    except Unavailable as error:
        fate = "The request was not cancelled, and can still be approved." if answer else "A request may be open."
        _fail(f"Timed out. {error} {fate} Check with `scalver status`.", as_json, answer, 1 if wait else 2)
    assert answer is not None
    request = answer.value
    is_tagged = request.state == "tagged"
    if not is_tagged and (not request.open or (wait and request.state == "failed")):
        _fail(f"{code(request.tag)} was not released ({request.state}). {request.summary}", as_json, answer)
    if not is_tagged and wait:
        fate = "It stays open. Run this job again to keep waiting, or cancel the request in Slack."
        _fail(f"Timed out while request {request.id} is {request.state}. {fate}", as_json, answer)
    if as_json:
        print_json({"ok": True, "tag": request.tag if is_tagged else None, "request": answer.document})
    elif is_tagged:
        click.echo(request.tag)


def _ref_to_request(ref: str | None) -> str | None:
    """Return what the bot should release. HEAD means something only here, so it is sent as a commit.

    A checkout that git cannot read is an error: the release branch's head may not be the commit that was tested.
    """
    if ref:
        return Checkout().head(ref) if re.match(r"HEAD($|[~^])", ref) else ref
    here = Path.cwd()
    if "GIT_DIR" not in os.environ and not any((folder / ".git").exists() for folder in (here, *here.parents)):
        return None
    output = Checkout().attempt("rev-parse", "--verify", "HEAD^{commit}")
    if output.status != 0:
        raise InputError(f"Cannot read the checked-out commit: {output.complaint}. Name a commit with `--ref`.")
    return output.stdout.decode().strip()


def _follow(client: ApiClient, answer: Answer[Request]) -> Iterator[Answer[Request]]:
    """Yield the request's states until it ends or the time is up, and print each change."""
    pause, reported = 0.5, ""
    while True:
        request = answer.value
        progress = f"Request {request.id} for {code(request.tag)}: {request.summary}"
        if progress != reported and (request.open or request.state == "tagged"):
            say(progress)
            reported = progress
        yield answer
        if not request.open or not client.pause(pause):
            return
        pause = min(pause * 2, LONGEST_POLL_PAUSE)
        answer = client.call(f"/requests/{request.id}", Request)


def _fail(message: str, as_json: bool, answer: Answer[Request] | None, status: int = 1, **more: object) -> NoReturn:
    say(message, label="error")
    if as_json:
        request = answer.document if answer else None
        print_json({"ok": False, "tag": None, "error": message, "findings": [], "request": request, **more})
    sys.exit(status)


def _refused(error: Refused, as_json: bool, answer: Answer[Request] | None = None, status: int = 1) -> NoReturn:
    for finding in error.refusal.findings:
        say(str(finding))
    is_wrong_usage = answer is None and error.status not in (409, 422)
    details = {"code": error.refusal.code, "findings": error.document.get("findings", [])}
    _fail(str(error.refusal), as_json, answer, 2 if is_wrong_usage else status, **details)


@click.command("status", short_help="Show a project's state on the bot.")
@click.argument("project")
@click.option("--fail-if-frozen", is_flag=True, help="Exit with 1 during a freeze.")
@click.option("--timeout", callback=_seconds, metavar="TIME", help="Give up after this long. [default: 60s]")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def status_command(project: str, fail_if_frozen: bool, timeout: int | None, as_json: bool) -> None:
    """Show PROJECT's versions, open requests and freezes. This needs SCALVER_SERVER_URL and SCALVER_CI_TOKEN.

    Without an answer from the bot, the exit status is 2.

    \b
    Examples:
      scalver status api
      scalver status api --fail-if-frozen && ./deploy
    """
    click.get_current_context().meta["json"] = as_json
    try:
        answer = ApiClient(project, os.environ, timeout or ANSWER_SECONDS).call("", Status)
    except Refused as error:
        _refused(error, as_json, status=2)
    if as_json:
        print_json(answer.document)
    else:
        for name, value in _status_rows(answer.value):
            say(f"{name:11} {value}", err=False)
    if fail_if_frozen and answer.value.frozen:
        say(f"{code(answer.value.project)} is frozen.", label="error")
        sys.exit(1)


def _status_rows(status: Status) -> Iterator[tuple[str, str]]:
    yield "project", status.project
    yield "latest", status.latest or "none"
    yield "next", status.next or "none"
    for finding in status.findings:
        yield "finding", str(finding)
    if status.unreleased and status.unreleased.count is not None:
        yield "unreleased", count(status.unreleased.count, "change")
    for request in status.open_requests:
        yield "request", f"{request.id} for {request.tag}: {request.summary}"
    yield "frozen", "yes" if status.frozen else "no"
    for freeze in status.freezes:
        start = "now" if freeze.active else f"from {freeze.starts_at}"
        yield "freeze", f"{start} until {freeze.ends_at or 'it is lifted'}: {freeze.reason or 'no reason given'}"
    if pipeline := status.pipeline:
        yield "pipeline", f"{pipeline.tag}: {pipeline.state} {pipeline.url or ''}"
    if status.sync_error:
        yield "sync error", status.sync_error
