"""The parts of the API's answers that the command line reads, and how it prints them safely."""

import json
import re
from typing import Annotated

import click
from msgspec import Meta, Struct

from bot.basics.text import one_line
from handlers.cli import output

# A tag goes to stdout unchanged, and from there into a CI system's variables.
TagName = Annotated[str, Meta(pattern=r"\A[^\s\x00-\x1f\x7f-\x9f:\[]+\Z")]


class Problem(Struct):
    code: str
    message: str
    fix: str | None = None

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]" + (f" Fix: {self.fix}" if self.fix else "")


class Refusal(Problem):
    findings: list[Problem] = []


class ErrorAnswer(Struct):
    error: Refusal


class Request(Struct):
    id: int
    tag: TagName
    state: str
    open: bool
    summary: str
    warnings: list[Problem] = []


class Freeze(Struct):
    active: bool
    starts_at: str | None = None
    ends_at: str | None = None
    reason: str | None = None


class Pipeline(Struct):
    tag: str
    state: str
    url: str | None = None


class Unreleased(Struct):
    count: int | None


class Status(Struct):
    project: str
    frozen: bool
    latest: str | None = None
    next: str | None = None
    findings: list[Problem] = []
    unreleased: Unreleased | None = None
    open_requests: list[Request] = []
    freezes: list[Freeze] = []
    pipeline: Pipeline | None = None
    sync_error: str | None = None


def as_text(text: str) -> str:
    """Return one line that neither a terminal nor a CI runner takes for a command.

    Runners obey `::name::` at the start of a line, and `##[`, `##vso[` or `##teamcity[` anywhere in it.
    """
    return re.sub(r"^:(?=:)|#(?=#\w*\[)", r"\g<0> ", one_line(text, 2000))


def say(text: str, *, label: str = "", err: bool = True) -> None:
    """Print a line that contains text from the server."""
    output.say(as_text(text), label=label, err=err)


def print_json(value: object) -> None:
    """Print JSON with the same value, but with `##` escaped so that a CI runner finds no command in it."""
    click.echo(json.dumps(value, indent=2).replace("##", r"#\u0023").replace(r"\u0023#", r"\u0023\u0023"))
