"""The options that all tag commands share, and the repository that they describe."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property, wraps
from typing import Any

import click

from bot.basics.errors import GitError, InputError
from bot.basics.text import code, decode
from bot.git.checkout import Checkout, is_url, scratch_clone, without_password
from bot.schemes.base.context import Commit, VersionContext
from bot.schemes.base.findings import Finding, first_error, problems
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag
from bot.schemes.registry import SCHEMES, new_history
from bot.versioning.other_prefixes import SHOWN, other_prefixes, stray_finding, strays
from bot.versioning.tag_order import in_creation_order
from bot.versioning.validation import layered, make_version_settings
from handlers.cli import output

RULE_FLAGS = ("scheme", "format", "prefix", "ignore", "paths")
_OPTIONS = (
    click.option("--repo", default=".", metavar="PATH_OR_URL", help="The repository. [default: .]"),
    click.option("--ref", metavar="REV", help="The commit to judge or release. [default: HEAD]"),
    click.option("--scheme", type=click.Choice(list(SCHEMES), case_sensitive=False), help="[default: scalver]"),
    click.option("--format", metavar="FORMAT", help="For CalVer and CODE. [default: as the tags are]"),
    click.option("--prefix", metavar="TEXT", help="What the project's tags start with, such as api/v."),
    click.option("--ignore", multiple=True, metavar="GLOB", help="Pass over these tags. Repeatable."),
    click.option("--path", "paths", multiple=True, metavar="FOLDER", help="Count only commits here. Repeatable."),
    click.option("--today", metavar="YYYY-MM-DD", help="[default: the UTC day, or for CalVer that of `timezone`]"),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
)
strict_option = click.option("--strict", is_flag=True, help="Fail on a warning too.")


class Source:
    """Reads nothing until a command asks for it."""

    def __init__(self, repo: str, ref: str | None, today: str | None, as_json: bool, flags: dict[str, Any]) -> None:
        self.repo, self.ref, self.as_json, self.flags = repo, ref, as_json, flags
        self.strict, self.has_doubts = False, False
        try:
            self._today = date.fromisoformat(today.strip()) if today else None
        except ValueError:
            raise InputError(f"`--today` takes a date such as `2026-03-15`, not {code(today)}.") from None

    @property
    def today(self) -> date:
        return self._today or self.rules.day_at(time.time())

    def doubt(self, text: str) -> None:
        self.has_doubts = True
        output.say(text, label="warning", err=True)

    def passes(self, findings: Sequence[Finding]) -> bool:
        return not (problems(findings) or self.has_doubts) if self.strict else first_error(findings) is None

    @cached_property
    def checkout(self) -> Checkout:
        if not is_url(self.repo):
            return Checkout(self.repo)
        output.say(f"Cloning {without_password(self.repo)} …", err=True)
        return click.get_current_context().with_resource(scratch_clone(self.repo, sys.stderr.isatty()))

    @cached_property
    def rules(self) -> VersionSettings:
        rules = make_version_settings(self.settings)
        for folder in () if self.checkout.is_bare else self.checkout.folders():
            if os.path.isfile(path := os.path.join(folder, "scalver.toml")):
                from handlers.cli.unused_settings import mention_unused  # few checkouts have the bot's file

                mention_unused(os.path.normpath(path), rules)
        return rules

    @cached_property
    def settings(self) -> dict[str, Any]:
        """What the nearest file and the flags say."""
        origin, defaults = self.defaults
        try:
            configured = make_version_settings(defaults)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        ignore = (*configured.ignore, *self.flags.get("ignore", ()))
        return {**layered(defaults, self.flags), **({"ignore": ignore} if ignore else {})}

    def with_settings(self, settings: dict[str, Any]) -> "Source":
        """The same repository and commit under other settings."""
        other = Source(self.repo, self.ref, self._today.isoformat() if self._today else None, self.as_json, {})
        other.checkout, other.settings, other.rules = self.checkout, settings, make_version_settings(settings)
        return other

    def rules_anywhere(self) -> VersionSettings:
        """The rules for a command that also works outside a repository."""
        try:
            return self.rules
        except GitError:
            if self.repo != ".":
                raise
            return make_version_settings(self.flags)

    @cached_property
    def tags(self) -> list[Tag]:
        tags = self.checkout.tags(self.rules)
        if not is_url(self.repo) and (doubt := self.checkout.require_all_tags(tags, self.rules)):
            self.doubt(doubt)
        return tags

    @cached_property
    def strays(self) -> list[str]:
        return strays(self.rules, self.checkout.tag_ids)

    def mention_an_unused_prefix(self) -> None:
        """A short prefix with a slip in it looks like a new package's, so this is no warning."""
        rules, names = self.rules, self.checkout.tag_ids
        if not rules.prefix or any(map(rules.owns, names)) or self.strays:
            return
        if others := [code(each) if each else "a digit" for each in other_prefixes(rules, names)]:
            listed = ", ".join(others[:SHOWN]) + (f" and {len(others) - SHOWN:,} more" if others[SHOWN:] else "")
            note = f"No version starts with {code(rules.prefix)} yet. Others start with {listed}."
            output.say(note, label="note", err=True)

    def doubt_the_prefix(self) -> list[Finding]:
        """For the commands whose judgement does not look at other prefixes."""
        self.mention_an_unused_prefix()
        passed_over = self.rules.without_suppressed(map(stray_finding, self.strays))
        for stray in passed_over:
            self.doubt(f"{stray.message} {stray.fix}")
        return passed_over

    @cached_property
    def commit_at(self) -> Callable[[str], Commit]:
        return self.checkout.commits(self.rules.paths)

    def case(self) -> VersionContext:
        history = new_history(self.rules, in_creation_order(self.rules, self.tags))
        head = self.checkout.head(self.ref)
        for path in self.checkout.untouched(self.rules.paths, head):
            self.doubt(f"No commit has touched {code(path)}. Is it spelled right?")
        return VersionContext(history, self.commit_at(head), self.today, self.strays)

    @cached_property
    def defaults(self) -> tuple[str, dict[str, Any]]:
        """The nearest settings: a bare repository's are those committed on HEAD."""
        for folder in self.checkout.folders():
            for name in (".scalver.toml", "pyproject.toml"):
                path = os.path.normpath(os.path.join(folder, name))
                data = self._read(path, name)
                if data is None or (name == "pyproject.toml" and "scalver" not in decode(data, path)):
                    continue
                from bot.basics.toml import parse_toml  # repositories without settings do not pay for it

                document = parse_toml(data, path)
                tool = document.get("tool")
                settings = tool.get("scalver") if isinstance(tool, dict) else None
                if isinstance(settings, dict) or name == ".scalver.toml":
                    return path, settings if isinstance(settings, dict) else document
        return "", {}

    def _read(self, path: str, name: str) -> bytes | None:
        if self.checkout.is_bare:
            return self.checkout.read("HEAD", name)
        if not os.path.isfile(path):
            return None
        with open(path, "rb") as file:
            return file.read()


def reads_tags(command: Callable[..., None]) -> Callable[..., None]:
    """Add the shared options, and pass them on as one `Source`."""

    @wraps(command)
    def run(repo: str, ref: str | None, today: str | None, as_json: bool, **rest: Any) -> None:
        click.get_current_context().meta["json"] = as_json
        flags = {name: value for name in RULE_FLAGS if (value := rest.pop(name)) not in (None, ())}
        source = Source(repo, ref, today, as_json, flags)
        source.strict = rest.pop("strict", False)
        command(source, **rest)

    decorated: Callable[..., None] = run
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
