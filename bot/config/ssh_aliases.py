"""The host behind a name in ssh's configuration."""

import os
import shlex
import subprocess
from contextlib import suppress
from functools import cache


@cache
def ssh_hostname(alias: str) -> str:
    """Return the host name that ssh uses for an alias, or the alias itself. `ssh -G` makes no connection."""
    with suppress(OSError, ValueError, subprocess.TimeoutExpired):
        ssh = shlex.split(os.environ.get("GIT_SSH_COMMAND") or "ssh")
        environment = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
        done = subprocess.run(
            [*ssh, "-G", "--", alias], input="", capture_output=True, text=True, timeout=5, env=environment
        )
        for line in done.stdout.splitlines():
            if line.startswith("hostname "):
                return line.removeprefix("hostname ")
    return alias
