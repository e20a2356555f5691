"""A slow command shows its progress on a terminal, and nowhere else."""

import os
import pty
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.world import SCALVER

ERASE = "\x1b[K"


@pytest.fixture
def slow_git(repo, tmp_path, monkeypatch):
    """Make `git rev-list` wait until the returned file exists."""
    repo.release("v1.2025.0")
    repo.commit("fix: a bug")
    go_on, script = tmp_path / "go-on", tmp_path / "bin" / "git"
    script.parent.mkdir()
    script.write_text(
        f'#!/bin/sh\ncase "$*" in *rev-list*) until [ -e "{go_on}" ]; do sleep 0.02; done ;; esac\n'
        f'exec {shutil.which("git")} "$@"\n'
    )
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.chdir(repo.path)
    return go_on


def read_to_end(screen):
    shown = b""
    with suppress(OSError):  # On Linux, reading fails once the other end is closed.
        while more := os.read(screen, 10_000):
            shown += more
    os.close(screen)
    return shown


@pytest.mark.parametrize(("command", "answer"), [("next", "v1.2026.0"), ("notes", "Changes since v1.2025.0")])
def test_the_progress_line_is_erased_before_the_answer(slow_git, command, answer):
    screen, terminal = pty.openpty()
    with subprocess.Popen([*SCALVER, command, "--today", "2026-03-15"], stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"Reading the commits... " not in shown:
                shown += os.read(screen, 10_000)
        finally:
            slow_git.touch()
        shown += read_to_end(screen)
    assert process.returncode == 0
    progress, _, after = shown.decode().rpartition(ERASE)
    assert after.startswith(answer)
    assert "\r" not in progress  # That would overwrite a label which the caller has printed on the same line.


@pytest.mark.parametrize(
    "script", ["set -m; stty tostop; {} > notes.md & wait $!", "CI=true {} > notes.md"], ids=["background job", "CI"]
)
def test_a_terminal_that_nobody_is_waiting_at_gets_no_progress(slow_git, script):
    screen, terminal = pty.openpty()
    login = "import os, sys; os.login_tty(0); os.execvp('sh', ['sh', '-c', sys.argv[1]])"
    command = [sys.executable, "-c", login, script.format(shlex.join([*SCALVER, "notes"]))]
    with subprocess.Popen(command, stdin=terminal) as process:
        os.close(terminal)
        with suppress(subprocess.TimeoutExpired):
            process.wait(1.5)
        slow_git.touch()
        shown = read_to_end(screen)
    assert process.returncode == 0
    assert b"Reading" not in shown
    assert Path("notes.md").read_text().startswith("Changes since v1.2025.0")


def test_a_pipe_gets_no_progress(slow_git):
    with subprocess.Popen([*SCALVER, "notes"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        with suppress(subprocess.TimeoutExpired):
            process.wait(1.5)
        slow_git.touch()
        stdout, stderr = process.communicate()
    assert stdout.startswith(b"Changes since v1.2025.0")
    assert stderr == b""
