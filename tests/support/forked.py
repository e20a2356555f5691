"""`scalver` forked from a parent that has loaded the libraries. It is a real process that starts a second sooner."""

import multiprocessing
import os
import subprocess
import threading
import time

from handlers.cli import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.support.preloaded"])
# Two threads that ask for an exit status at once can lose it, and starting a process asks for all of them.
_ASKING = threading.Lock()


def _run(args, environment, stdout, stderr):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in ((1, stdout), (2, stderr)):
        with open(path, "ab") as file:
            os.dup2(file.fileno(), descriptor)
    main(args, prog_name="scalver")


class Forked:
    """As much of `Popen` as the tests use."""

    def __init__(self, args, environment, stdout, stderr):
        self._process = _CONTEXT.Process(target=_run, args=(list(map(str, args)), environment, stdout, stderr))
        with _ASKING:
            self._process.start()
        self.pid = self._process.pid

    def poll(self):
        with _ASKING:
            return self._process.exitcode

    def wait(self, timeout=120):
        deadline = time.monotonic() + timeout
        while (status := self.poll()) is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired("scalver", timeout)
            time.sleep(0.01)
        return status

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self):
        with _ASKING:
            self._process.kill()
