import subprocess
from contextlib import contextmanager

from tests.support.repos import Repo
from tests.support.world import SCALVER


@contextmanager
def sandbox(*options):
    """`scalver sandbox` as a real process. Gives its address and its repository."""
    with subprocess.Popen([*SCALVER, "sandbox", "--port", "0", *options], stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().split()[-1]
            repository = Repo(process.stdout.readline().strip().removeprefix("Its repository is "))
            yield url, repository
        finally:
            process.terminate()
    assert process.returncode == 0
    assert not repository.path.exists()
