import subprocess
from contextlib import contextmanager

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
            url = process.stdout.readline().split()[-1]
            repository = Repo(process.stdout.readline().strip().removeprefix("Its repository is "))
            yield url, repository, process.stdout
        finally:
            process.terminate()
    assert process.returncode == 0
    assert not repository.path.exists()
