"""Reading a new project's branches for `scalver init`, and proposing `release_branches` from them."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from bot.basics.errors import GitError
from bot.git.checkout import Checkout, without_password
from bot.git.reader import parse_refs

if TYPE_CHECKING:
    from bot.config.environment import Settings
    from bot.config.project import Project
    from bot.runtime import Bot

_WORD = r"(?:releases?|rel|stable|maint|maintenance|support|lts)"
_NUMBERS = r"[0-9]+(?:[._-](?:[0-9]+|x))*"
_IN_FOLDER = re.compile(rf"({_WORD}/)v?{_NUMBERS}")
_AFTER_WORD = re.compile(rf"({_WORD}[_-]v?){_NUMBERS}")
_BEFORE_WORD = re.compile(rf"(v?){_NUMBERS}([_-]{_WORD})")
_ONLY_VERSION = re.compile(r"(v?)[0-9]+(?:\.[0-9]+)*\.(x|[0-9]+)")


def release_branch_patterns(branches: Iterable[str]) -> list[str]:
    """Return patterns for the branches that are named after a version, such as `release/1.2` or `2.x`."""
    return sorted(set(filter(None, map(_pattern_for, branches))))


def _pattern_for(branch: str) -> str | None:
    if match := _IN_FOLDER.fullmatch(branch):
        return f"{match[1]}*"
    if match := _AFTER_WORD.fullmatch(branch):
        return f"{match[1]}[0-9]*"
    if match := _BEFORE_WORD.fullmatch(branch):
        return f"{match[1]}[0-9]*{match[2]}"
    if match := _ONLY_VERSION.fullmatch(branch):
        return f"{match[1]}[0-9]*.{'x' if match[2] == 'x' else '*[0-9]'}"
    return branch if re.fullmatch("v[0-9]+", branch) else None


def local_branches(folder: str) -> list[str]:
    """Return a checkout's own branches and those of its `origin`, or none if it cannot be read."""
    listing = Checkout(folder).attempt("for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes/origin")
    names = listing.stdout.decode(errors="replace").splitlines()
    return [name.removeprefix("refs/heads/").removeprefix("refs/remotes/origin/") for name in names]


def remote_branches(settings: "Settings", projects: Iterable["Project"]) -> list[list[str] | GitError]:
    """Return each project's branches, read with the bot's own credentials, or the error that prevented it."""
    import asyncio
    import tempfile

    from bot.runtime import Bot

    async def read_all(scratch: str) -> list[list[str] | GitError]:
        bot = Bot(settings, Path(scratch))
        try:
            return await asyncio.gather(*(_read_remote(bot, project, scratch) for project in projects))
        finally:
            await bot.close()

    with tempfile.TemporaryDirectory(prefix="scalver-") as scratch:
        return asyncio.run(read_all(scratch))


async def _read_remote(bot: "Bot", project: "Project", scratch: str) -> list[str] | GitError:
    import asyncio

    from bot.basics.logs import redact
    from bot.git.credentials import local_environment, remote_environment

    try:
        access, git = await bot.access(project), Checkout(scratch)
        git.environment |= local_environment(bot.settings.secret_names) | remote_environment(access)
        listing = await asyncio.to_thread(git.attempt, "ls-remote", "--heads", "--", access.url, timeout=access.timeout)
    except GitError as error:
        return error
    if listing.status != 0:
        return GitError(redact(without_password(listing.complaint)))
    return list(parse_refs(listing.stdout).branches)
