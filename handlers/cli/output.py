"""How the command line prints: colour on a terminal, plain in a pipe, annotations in GitHub Actions."""

import os
import re
import sys
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import click

from bot.basics.text import code
from bot.schemes.base.findings import Finding
from handlers.cli.progress import progress

LONG_RUN = 5
COLOURS = {"error": "red", "warning": "yellow", "note": "blue", "ok": "green"}


def say(text: str, *, label: str = "", err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    coloured = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    if coloured:
        text = re.sub("`([^`\n]+)`", lambda match: click.style(match[1], fg="cyan"), text)
    if label:
        text = f"{click.style(label, fg=COLOURS[label], bold=True) if coloured else label}: {text}"
    plain(f"{text}\n", err=err)


def plain(text: str, *, err: bool = False) -> None:
    progress.hide()
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(text.encode(encoding, "replace").decode(encoding), err=err, nl=False)


def show(findings: Iterable[Finding], *, err: bool = False) -> None:
    for each in findings:
        subject = f"{code(each.tag)} {each.headline}" if each.tag else "refused"
        say(f"{subject} [{each.code}]", label=each.severity, err=err)
        say(f"  {each.message}", err=err)
        if each.fix:
            say(f"  Fix: {each.fix}", err=err)
        _annotate(each, err)


def show_runs(findings: Iterable[Finding]) -> None:
    """Print findings as `show` does, but collapse a long run of the same finding into one."""
    for name, found in groupby(findings, key=lambda each: each.code):
        run = list(found)
        if len(run) < LONG_RUN:
            show(run)
        else:
            show(run[-1:])
            say(f"  {len(run) - 1:,} earlier tags, from {code(run[0].tag)}, also have [{name}]. `--json` lists them.")


def print_json(value: object) -> None:
    import json  # imported late, to keep start-up fast

    plain(json.dumps(value, indent=2) + "\n")


def print_verdict(tag: str | None, findings: list[Finding], ok: bool, **more: Any) -> None:
    listed = [each._asdict() for each in findings]
    print_json({"ok": ok, "tag": tag, **more, "findings": listed})
    for each in findings:
        _annotate(each, err=True)


def failure(message: str, *, as_json: bool) -> None:
    say(message, label="error", err=True)
    if as_json:
        print_json({"ok": False, "tag": None, "error": message, "findings": []})


def _annotate(finding: Finding, err: bool) -> None:
    if os.environ.get("GITHUB_ACTIONS") == "true" and finding.severity != "note":
        text = " ".join(filter(None, (finding.tag and f"{code(finding.tag)}:", finding.message, finding.fix)))
        say(f"::{finding.severity} title={finding.code}::{text.replace('%', '%25')}", err=err)
