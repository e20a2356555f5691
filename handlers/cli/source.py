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
from bot.schemes.base.history import History
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag
from bot.schemes.registry import SCHEMES, new_history
from bot.versioning.other_prefixes import SHOWN, find_other_prefix_tags, other_prefix_finding, other_prefixes
from bot.versioning.tag_order import in_creation_order
from bot.versioning.validation import make_version_settings, merge_with_defaults
from handlers.cli import output
from handlers.cli.progress import progress

SETTING_FLAGS = ("scheme", "format", "prefix", "ignore", "paths")
_OPTIONS = (
    click.option("--repo", default=".", metavar="PATH_OR_URL", help="The repository. [default: .]"),
    click.option("--ref", metavar="REV", help="The commit to check or release. [default: HEAD]"),
    click.option(
        "--scheme",
        type=click.Choice(list(SCHEMES), case_sensitive=False),
        help="The versioning scheme. [default: scalver]",
    ),
    click.option(
        "--format", metavar="FORMAT", help="The version format, for CalVer and CODE. [default: from the tags]"
    ),
    click.option("--prefix", metavar="TEXT", help="What the project's tags start with, such as api/v."),
    click.option("--ignore", multiple=True, metavar="GLOB", help="Skip the tags that match. Repeatable."),
    click.option(
        "--path",
        "paths",
        multiple=True,
        metavar="FOLDER",
        help="Count only commits that change this folder. Repeatable.",
    ),
    click.option(
        "--today", metavar="YYYY-MM-DD", help="Use this date. [default: today in UTC, or in `timezone` for CalVer]"
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
)
strict_option = click.option("--strict", is_flag=True, help="Also fail on warnings.")


class Source:
    """The repository, commit and settings that a command works on. Each is read on first use."""

    def __init__(self, repo: str, ref: str | None, today: str | None, as_json: bool, flags: dict[str, Any]) -> None:
        self.repo, self.ref, self.as_json, self.flags = repo, ref, as_json, flags
        self.strict, self.has_warnings = False, False
        self.checkout_findings: list[Finding] = []  # warnings about the clone, already printed
        self._should_ask_remote = os.environ.get("CI", "").lower() not in ("", "0", "false")
        try:
            self._today = date.fromisoformat(today.strip()) if today else None
        except ValueError:
            raise InputError(f"`--today` takes a date such as `2026-03-15`, not {code(today)}.") from None

    @property
    def today(self) -> date:
        return self._today or self.settings.day_at(time.time())

    def warn(self, text: str) -> None:
        """Print a warning about the repository or settings. It fails the command under `--strict`."""
        self.has_warnings = True
        output.say(text, label="warning", err=True)

    def passes(self, findings: Sequence[Finding]) -> bool:
        """Return whether the command succeeds: there is no error, and under `--strict` no warning."""
        return not (problems(findings) or self.has_warnings) if self.strict else first_error(findings) is None

    @cached_property
    def checkout(self) -> Checkout:
        if is_url(self.repo):
            output.say(f"Cloning {without_password(self.repo)} …", err=True)
            checkout = click.get_current_context().with_resource(scratch_clone(self.repo, sys.stderr.isatty()))
        else:
            checkout = Checkout(self.repo)
        checkout.before_command = progress.before_git_command
        return checkout

    @cached_property
    def settings(self) -> VersionSettings:
        """The validated version settings."""
        settings = make_version_settings(self.raw_settings)
        for folder in () if self.checkout.is_bare else self.checkout.folders():
            if os.path.isfile(path := os.path.join(folder, "scalver.toml")):
                from handlers.cli.unused_settings import mention_unused  # few checkouts have the bot's file

                mention_unused(os.path.normpath(path), settings)
        return settings

    @cached_property
    def raw_settings(self) -> dict[str, Any]:
        """The keys and values from the nearest settings file and the flags, without defaults."""
        origin, defaults = self.defaults
        try:
            configured = make_version_settings(defaults)
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        ignore = (*configured.ignore, *self.flags.get("ignore", ()))
        return {**merge_with_defaults(defaults, self.flags), **({"ignore": ignore} if ignore else {})}

    def with_settings(self, settings: dict[str, Any]) -> "Source":
        """The same repository and commit under other settings."""
        other = Source(self.repo, self.ref, self._today.isoformat() if self._today else None, self.as_json, {})
        other.checkout, other.raw_settings, other.settings = self.checkout, settings, make_version_settings(settings)
        other._should_ask_remote = False
        return other

    def settings_or_flags(self) -> VersionSettings:
        """Return the settings, or outside a repository those that the flags alone give."""
        try:
            return self.settings
        except GitError:
            if self.repo != ".":
                raise
            return make_version_settings(self.flags)

    @cached_property
    def tags(self) -> list[Tag]:
        tags = self.checkout.tags(self.settings)
        if not is_url(self.repo) and (warning := self.checkout.require_all_tags(tags, self.settings)):
            self.warn(warning)
            self._should_ask_remote = False  # it has just failed to answer
        return tags

    @cached_property
    def other_prefix_tags(self) -> list[str]:
        return find_other_prefix_tags(self.settings, self.checkout.tag_ids)

    def note_unused_prefix(self) -> None:
        """Print a note if no tag has the prefix.

        It is not a warning, because a typo looks the same as a new package.
        """
        settings, names = self.settings, self.checkout.tag_ids
        if not settings.prefix or any(map(settings.owns, names)) or self.other_prefix_tags:
            return
        if others := [code(each) if each else "a digit" for each in other_prefixes(settings, names)]:
            listed = ", ".join(others[:SHOWN]) + (f" and {len(others) - SHOWN:,} more" if others[SHOWN:] else "")
            note = f"No version starts with {code(settings.prefix)} yet. Others start with {listed}."
            output.say(note, label="note", err=True)

    def warn_about_other_prefixes(self) -> list[Finding]:
        """Print and return warnings about tags with a similar prefix, for commands that do not report them."""
        self.note_unused_prefix()
        passed_over = self.settings.without_suppressed(map(other_prefix_finding, self.other_prefix_tags))
        for each in passed_over:
            self.warn(f"{each.message} {each.fix}")
        return passed_over

    @cached_property
    def commit_at(self) -> Callable[[str], Commit]:
        return self.checkout.commits(self.settings.paths)

    def context(self) -> VersionContext:
        """Return the history, commit and date to check or propose a version against."""
        history = new_history(self.settings, in_creation_order(self.settings, self.tags))
        head = self.checkout.head(self.ref)
        self._warn_if_stale(history)
        for path in self.checkout.untouched(self.settings.paths, head):
            self.warn(f"No commit has changed {code(path)}. Is it spelled right?")
        return VersionContext(history, self.commit_at(head), self.today, self.other_prefix_tags)

    def _warn_if_stale(self, history: History) -> None:
        """In CI, ask the remote once whether it has versions that this clone lacks."""
        if not self._should_ask_remote or is_url(self.repo) or "stale-checkout" in self.settings.quiet:
            return
        from handlers.cli.stale_checkout import stale_checkout  # imported late, to keep start-up fast

        self._should_ask_remote = False
        if stale := stale_checkout(self.checkout, history):
            self.checkout_findings.append(stale)
            self.warn(f"{stale.message} {stale.fix} (`{stale.code}`)")

    @cached_property
    def defaults(self) -> tuple[str, dict[str, Any]]:
        """The path and contents of the nearest settings file. A bare repository's file is read from HEAD."""
        for folder in self.checkout.folders():
            for name in (".scalver.toml", "pyproject.toml"):
                path = os.path.normpath(os.path.join(folder, name))
                data = self._read(path, name)
                if data is None or (name == "pyproject.toml" and "scalver" not in decode(data, path)):
                    continue
                from bot.basics.toml import parse_toml  # imported late, to keep start-up fast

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
        flags = {name: value for name in SETTING_FLAGS if (value := rest.pop(name)) not in (None, ())}
        source = Source(repo, ref, today, as_json, flags)
        source.strict = rest.pop("strict", False)
        command(source, **rest)

    decorated: Callable[..., None] = run
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
