import os
import re
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.forked import Forked
from tests.support.repos import Repo
from tests.support.world import SCALVER


@contextmanager
def sandbox(*options):
    """`scalver sandbox` as a real process. Gives its address and its repository."""
    with sandbox_with_output(*options) as (url, repository, _):
        yield url, repository


@contextmanager
def sandbox_with_output(*options):
    """Like `sandbox`, but also gives the rest of its standard output."""
    with subprocess.Popen([*SCALVER, "sandbox", "--port", "0", *options], stdout=subprocess.PIPE, text=True) as process:
        try:
            url, repository = _address_and_repository(process.stdout.readline(), process.stdout.readline())
            yield url, repository, process.stdout
        finally:
            process.terminate()
    assert process.returncode == 0
    assert not repository.path.exists()


@contextmanager
def forked_sandbox(*options):
    """Like `sandbox`, but forked with the libraries loaded."""
    with tempfile.NamedTemporaryFile("r") as output:
        stdout = Path(output.name)
        process = Forked(["sandbox", "--port", "0", *options], dict(os.environ), stdout, stdout)
        try:
            while not (start := re.search("^(The sandbox is at .*)\n(.*)\n", stdout.read_text(), re.MULTILINE)):
                assert process.poll() is None, stdout.read_text()
                time.sleep(0.02)
            url, repository = _address_and_repository(*start.groups())
            yield url, repository
        finally:
            process.send_signal(signal.SIGTERM)
            status = process.wait()
            print(stdout.read_text())  # pytest shows it if the test fails.
    assert status == 0
    assert not repository.path.exists()


def _address_and_repository(first_line, second_line):
    return first_line.split()[-1], Repo(second_line.strip().removeprefix("Its repository is "))
