"""Commands about versions as text, which need no repository."""

import re
import sys

import click

from bot.basics.text import code, decode
from bot.schemes.base.findings import Finding
from bot.schemes.base.values import Tag
from bot.schemes.registry import new_history, scheme_for
from handlers.cli import output
from handlers.cli.source import Source, reads_tags


@click.command("parse", short_help="Show the parts of a version.")
@click.argument("version")
@reads_tags
def parse_command(source: Source, version: str) -> None:
    """Show the parts of VERSION.

    \b
    Examples:
      scalver parse v1.202603.0-rc.1
      scalver parse --scheme calver --json 2026-05-03
    """
    name = version.strip()
    settings = source.settings_or_flags()
    tag = (settings.prefix or "") + name if name[:1].isdigit() else name
    history = new_history(settings)
    if isinstance(parsed := history.parse(tag), Finding) and parsed.code == "malformed":
        parsed = new_history(settings, like=[Tag(tag, "")]).parse(tag)
    if validation_error := parsed if isinstance(parsed, Finding) else parsed.validation_error:
        findings = [validation_error._replace(tag=name)]
        if source.as_json:
            output.print_verdict(name, findings, ok=False)
        else:
            output.show(findings, err=True)
        sys.exit(1)
    assert not isinstance(parsed, Finding)
    parts = scheme_for(history.settings).parts(parsed)
    if source.as_json:
        output.print_json(parts)
        return
    for part, value in parts.items():
        if value is not None and value is not False:
            output.say(f"{part:12} {value}")


@click.command("sort", short_help="Sort versions from stdin.")
@click.option("--reverse", "-r", is_flag=True, help="Highest first.")
@reads_tags
def sort_command(source: Source, reverse: bool) -> None:
    """Print the versions on stdin, lowest first. Other lines are skipped, and reported on stderr.

    \b
    Example:
      git tag | scalver sort | tail -n 1
    """
    lines = [line.strip().strip("\ufeff\u200b") for line in decode(sys.stdin.buffer.read(), "stdin").split("\n")]
    by_numbers = sorted(filter(None, lines), key=lambda name: [int(each) for each in re.findall("[0-9]{1,18}", name)])
    history = new_history(source.settings_or_flags(), like=[Tag(name, "") for name in by_numbers])
    versions, findings = [], []
    for number, name in enumerate(lines, start=1):
        if not name or history.settings.ignores(name):
            continue
        parsed = history.parse(name)
        if not isinstance(parsed, Finding) and parsed.validation_error and parsed.respelled is not None:
            parsed = parsed.validation_error
        if not history.settings.owns(name):
            output.say(f"line {number}: {code(name)} is not a version, and is left out.", label="note", err=True)
        elif isinstance(parsed, Finding):
            findings.append(parsed._replace(tag=name, message=f"Line {number} is left out. {parsed.message}"))
        else:
            history.add(Tag(name, ""), parsed)
            versions.append((parsed.key, name))
    names = [name for _, name in sorted(versions, key=lambda pair: pair[0], reverse=reverse)]
    if source.as_json:
        output.print_verdict(None, findings, not findings, versions=names)
    else:
        output.plain("".join(f"{name}\n" for name in names))
        output.show(findings, err=True)
    sys.exit(1 if findings else 0)
