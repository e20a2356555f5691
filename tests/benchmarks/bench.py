"""What the benchmarks share: installed programs, generated repositories, and how figures are printed."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import asynccontextmanager
from datetime import date, timedelta
from pathlib import Path

from tests.support.repos import Repo
from tests.support.world import World

ROOT = Path(__file__).parents[2]


class Bench:
    def __init__(self, scratch):
        self.scratch = scratch
        scratch.mkdir(parents=True, exist_ok=True)

    def pip_install(self, name, *arguments):
        """Each program gets an environment of its own, in which pip compiles the bytecode."""
        folder = self.scratch / name
        if not folder.exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        done = subprocess.run([folder / "bin" / "pip", "install", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return folder / "bin"

    def install_scalver(self):
        return self.pip_install("scalver", "--constraint", ROOT / "deploy" / "versions.txt", ROOT) / "scalver"

    def repository(self, tags, commits=None):
        """A bare repository with daily releases, every tenth annotated, and 20 commits after the last."""
        commits = commits or tags + 20
        path = self.scratch / f"history-{tags}-{commits}.git"
        if not path.exists():
            every, per_day = (commits - 20) // tags, tags // 3000 + 1
            names = [f"v1.{date(2015, 1, 1) + timedelta(n // per_day):%Y%m%d}.{n % per_day}" for n in range(tags)]
            tag_at = {commits - 21 - every * back: name for back, name in enumerate(reversed(names))}
            repo = Repo.create(path, bare=True)
            repo.load([(f"fix: bug {n}", 1_500_000_000 + n, tag_at.get(n), n % 10 == 0) for n in range(commits)])
        return Repo(path)

    @asynccontextmanager
    async def world(self, tags=0, database=None):
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            async with World(folder, database) as world:
                world.slack.rates.pop("users.info")
                if tags:
                    shutil.rmtree(world.remote.path)
                    shutil.copytree(self.repository(tags).path, world.remote.path)
                world.write_config()
                yield world


def timed(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def run_quietly(*command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def median_ms(seconds):
    return statistics.median(seconds) * 1000


def p99_ms(seconds):
    return statistics.quantiles(seconds, n=100, method="inclusive")[98] * 1000


def report(label, ours, unit, peer=None, theirs=None):
    beside = f"   {peer}: {theirs:,.1f} {unit}   ratio {ours / theirs:.2f}" if peer else ""
    print(f"  {label}: {ours:,.1f} {unit}{beside}", flush=True)
