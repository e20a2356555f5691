"""Git hooks that refuse a bad tag before it lands."""

import os
import sys
from collections.abc import Callable, Iterable

import click

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.git.reader import ref_name
from bot.schemes.base.findings import problems
from bot.schemes.base.values import Tag
from bot.schemes.registry import new_history, scheme_for
from bot.versioning.review import review_push
from bot.versioning.tag_order import in_creation_order
from handlers.cli import output
from handlers.cli.hook_script import install, uninstall
from handlers.cli.source import Source, reads_tags, strict_option


@click.group("hook", short_help="Stop bad tags at `git push`.")
def hook_command() -> None:
    """Install a git hook that refuses to push a bad tag.

    \b
    Examples:
      scalver hook install                            pre-push, in this checkout
      scalver hook install --repo /srv/git/api.git    pre-receive, in a bare repository
      scalver hook uninstall
    """


def _hiding(*names: str) -> Callable[[click.Command], click.Command]:
    """Hide shared options that a command does not use from its help. They are still accepted."""

    def hide(command: click.Command) -> click.Command:
        for option in command.params:
            if isinstance(option, click.Option) and option.name in names:
                option.hidden = True
        return command

    return hide


@_hiding("ref", "today", "as_json")
@hook_command.command("install")
@strict_option
@reads_tags
def install_command(source: Source) -> None:
    """Install pre-push in a checkout, or pre-receive in a bare repository.

    An existing hook is kept, and runs after this one. --scheme, --format, --prefix,
    --ignore, --path and --strict are written into the hook. In a monorepo, run this once for each prefix.
    """
    name, scheme = _hook_name(source), scheme_for(source.settings)
    flags = [
        f"--{'path' if flag == 'paths' else flag}={each}"
        for flag, value in source.flags.items()
        for each in (value if isinstance(value, tuple) else [value])
    ]
    if source.strict:
        flags.append("--strict")
    hook, kept = install(source.checkout.hooks_folder(), name, flags)
    output.say(f"Installed {hook}. Pushed tags are now checked as {scheme.title}.")
    source.warn_about_other_prefixes()
    if kept:
        output.say(f"Your previous hook was moved to {kept}, and still runs.")


@_hiding("ref", "today", "as_json", "scheme", "format", "ignore", "paths")
@hook_command.command("uninstall")
@reads_tags
def uninstall_command(source: Source) -> None:
    """Remove the hook, and restore the previous one. With --prefix, only stop checking that prefix."""
    name = _hook_name(source)
    output.say(uninstall(source.checkout.hooks_folder(), name, source.flags.get("prefix")))


def _hook_name(source: Source) -> str:
    if not os.path.isdir(source.repo):
        raise InputError(f"A hook needs a repository on this machine, and {code(source.repo)} is not a folder.")
    return "pre-receive" if source.checkout.is_bare else "pre-push"


@hook_command.command("pre-push")
@click.argument("remote", required=False)
@click.argument("url", required=False)
@strict_option
@reads_tags
def pre_push_command(source: Source, remote: str | None, url: str | None) -> None:
    """Check the pushed tags against the remote's tags. git calls this."""
    # The pre-commit framework swallows stdin and names only a push's first ref.
    under_pre_commit = remote is None and "PRE_COMMIT_REMOTE_NAME" in os.environ
    updates = {} if under_pre_commit else _tag_updates(source, fields=4)
    if not updates and not under_pre_commit:
        return
    checkout, settings = source.checkout, source.settings
    local = {tag.name: tag for tag in checkout.tags(settings)}
    try:
        theirs = checkout.remote_tags(url or remote or os.environ.get("PRE_COMMIT_REMOTE_URL", "origin"), settings)
    except GitError as error:
        source.warn(f"The remote's tags could not be listed ({error}). Using this clone's tags instead.")
        theirs = [tag for tag in local.values() if tag.name not in updates]
    if under_pre_commit:
        known = {tag.name: tag.object for tag in theirs}
        updates = {name: tag.object for name, tag in local.items() if known.get(name) != tag.object}
    dated = (tag._replace(created=local.get(tag.name, tag).created) for tag in theirs)
    _judge_push(source, dated, updates)


@hook_command.command("pre-receive")
@strict_option
@reads_tags
def pre_receive_command(source: Source) -> None:
    """Check the pushed tags against this repository's tags. git calls this."""
    if updates := _tag_updates(source, fields=3):
        _judge_push(source, source.checkout.tags(source.settings), updates)


def _tag_updates(source: Source, fields: int) -> dict[str, str]:
    """The project's tags in git's lines on stdin, with their new object ids; zeros mean a deletion."""
    updates = {}
    for line in filter(bytes.strip, sys.stdin.buffer.read().splitlines()):
        parts = line.rsplit(None, fields - 1)
        if len(parts) != fields or not parts[1].isalnum():
            raise InputError(f"This hook expects lines of {fields} fields from git, but got {code(ref_name(line))}.")
        if parts[2].startswith(b"refs/tags/"):
            updates[ref_name(parts[2].removeprefix(b"refs/tags/"))] = parts[1].decode()
    # Settings are read only for tags, so that broken ones never block the push that mends them.
    return {name: target for name, target in updates.items() if source.settings.owns(name)}


def _judge_push(source: Source, existing: Iterable[Tag], updates: dict[str, str]) -> None:
    history = new_history(source.settings, in_creation_order(source.settings, existing))
    pushed = source.checkout.describe({name: target for name, target in updates.items() if target.strip("0")})
    removed = [name for name, target in updates.items() if not target.strip("0")]
    verdicts = review_push(history, pushed, removed, source.commit_at, source.today)
    findings = problems(each for verdict in verdicts for each in verdict.findings)
    output.show(findings, err=True)
    if not source.passes(findings):
        output.say("scalver refused this push. `git tag -d NAME` removes a bad tag from your clone.", err=True)
        sys.exit(1)
