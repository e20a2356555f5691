"""The server's child processes: started by GitPython, bounded in time, and stopped with their own children."""

import os
import signal
import subprocess
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from bot.basics.errors import GitError, GitTimeout
from bot.git.credentials import local_environment
from bot.git.reader import Output

os.environ.setdefault("GIT_PYTHON_REFRESH", "quiet")  # a missing git is reported when it is first run
import git


class Processes:
    def __init__(self, secret_names: Collection[str]) -> None:
        self._environment = local_environment(secret_names)
        self._git: Any = git.Git()
        self._running: set[subprocess.Popen[bytes]] = set()
        self._stopped = False

    def hide(self, secret_names: Collection[str]) -> None:
        """Blank these environment variables too in later child processes."""
        self._environment = self._environment | local_environment(secret_names)

    def run(self, command: Sequence[str], environment: Mapping[str, str], timeout: float, stdin: bytes = b"") -> Output:
        """Run a command and wait for it. The child has its own session and no terminal, so ssh cannot prompt."""
        if self._stopped:
            raise GitError("the bot is shutting down")
        try:
            handle = self._git.execute(
                list(command),
                as_process=True,
                istream=subprocess.PIPE if stdin else None,
                env={**self._environment, **environment},
                start_new_session=True,
            )
        except (git.GitCommandNotFound, OSError) as error:
            raise GitError(f"cannot run {command[0]}: {error.__cause__ or error}") from None
        process: subprocess.Popen[bytes] = handle.proc
        self._running.add(process)
        try:
            stdout, stderr = process.communicate(stdin or None, timeout)
        except subprocess.TimeoutExpired:
            _stop(process)
            raise GitTimeout(f"no answer in {timeout:g} seconds") from None
        finally:
            self._running.discard(process)
        return Output(process.returncode, stdout, stderr)

    def stop_all(self) -> None:
        self._stopped = True
        for process in list(self._running):
            _signal(process, signal.SIGKILL)


def _stop(process: subprocess.Popen[bytes]) -> None:
    _signal(process, signal.SIGTERM)  # first, so that git removes its lock files
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)
    _signal(process, signal.SIGKILL)
    process.wait()


def _signal(process: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, number)
