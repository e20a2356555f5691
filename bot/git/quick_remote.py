"""Listing a remote's tags for an optional check, which must never make a command wait long, prompt or fail."""

import os
import signal
import subprocess
from contextlib import suppress

from bot.git.checkout import Checkout
from bot.git.reader import parse_refs

TIMEOUT_SECONDS = 3


def default_remote(checkout: Checkout) -> str | None:
    """Return `origin`, or else the first remote, or None if there is none."""
    remotes = os.fsdecode(checkout.attempt("remote").stdout).split()
    return "origin" if "origin" in remotes else next(iter(remotes), None)


def tag_names_if_quick(checkout: Checkout, remote: str) -> list[str]:
    """Return the names of the remote's tags, or an empty list if it fails or does not answer in time."""
    command = ["git", "-C", checkout.path, "ls-remote", "--tags", "--refs", "--", remote]
    # In its own session, ssh has no terminal to prompt on, and can be stopped together with git.
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**checkout.environment, "GIT_TERMINAL_PROMPT": "0"},
        start_new_session=True,
    ) as process:
        try:
            listing, _ = process.communicate(timeout=TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            if os.name == "posix":
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            return []
    return list(parse_refs(listing).tags) if process.returncode == 0 else []
