"""A line on the terminal that says what a slow command is doing. In a pipe or a CI log, nothing is printed."""

import os
import sys
import threading
import time
from collections.abc import Sequence

import click

DELAY_SECONDS = 0.7
_REDRAW_SECONDS = 0.2
# Terminal control sequences. The cursor returns to where it was, so text before it stays, as after `printf "Next: "`.
_ERASE_REST_OF_LINE = "\x1b[K"
_SAVE_CURSOR, _RESTORE_CURSOR = "\x1b7", "\x1b8"
_WRAPPING_OFF, _WRAPPING_ON = "\x1b[?7l", "\x1b[?7h"
_STEP_OF_GIT_COMMAND = {
    "for-each-ref": "Checking the tags",
    "rev-list": "Reading the commits",
    "merge-base": "Reading the commits",
    "diff-tree": "Comparing the changes",
}


class ProgressLine:
    """Shows the current step and the elapsed time, once the command has run for `DELAY_SECONDS`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._step, self._is_hidden, self._is_drawn = "Reading the repository", True, False
        self._thread: threading.Thread | None = None

    def show(self, step: str | None = None) -> None:
        """Show the line until `hide` is called or the command ends. Without `step`, the last one is kept."""
        command = click.get_current_context(silent=True)
        if command is None or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb" or os.environ.get("CI"):
            return
        self._step, self._is_hidden = step or self._step, False
        if self._thread is None:
            command.call_on_close(self.hide)
            self._thread = threading.Thread(target=self._keep_drawing, args=[time.monotonic()], daemon=True)
            self._thread.start()

    def hide(self) -> None:
        """Erase the line. Call this before anything else is written to the terminal."""
        with self._lock:
            self._is_hidden = True
            if self._is_drawn:
                self._is_drawn = False
                _write(_ERASE_REST_OF_LINE)

    def before_git_command(self, arguments: Sequence[str], contacts_remote: bool) -> None:
        """Name the step that this git command starts. The line is hidden while ssh or git may ask for a password."""
        if contacts_remote:
            self.hide()
        else:
            self.show(_STEP_OF_GIT_COMMAND.get(arguments[0]))

    def _keep_drawing(self, started: float) -> None:
        time.sleep(DELAY_SECONDS)
        while True:
            with self._lock:
                if not self._is_hidden:
                    self._is_drawn = True
                    text = f"{_WRAPPING_OFF}{self._step}... {time.monotonic() - started:.0f} s{_WRAPPING_ON}"
                    _write(f"{_ERASE_REST_OF_LINE}{_SAVE_CURSOR}{text}{_RESTORE_CURSOR}")
            time.sleep(_REDRAW_SECONDS)


def _write(text: str) -> None:
    if not _is_background_job():
        sys.stderr.write(text)
        sys.stderr.flush()


def _is_background_job() -> bool:
    """Return whether the shell has given the terminal to another command, as after `scalver notes > file &`."""
    try:
        return os.tcgetpgrp(sys.stderr.fileno()) != os.getpgrp()
    except (OSError, AttributeError):  # The terminal is not this process's own, or the system has no job control.
        return False


progress = ProgressLine()
