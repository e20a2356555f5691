"""Real git repositories for tests and benchmarks."""

import csv
import os
import re
import subprocess
import tempfile
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

IDENTITY = {
    "GIT_AUTHOR_NAME": "dev",
    "GIT_AUTHOR_EMAIL": "dev@example.com",
    "GIT_COMMITTER_NAME": "dev",
    "GIT_COMMITTER_EMAIL": "dev@example.com",
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
}
# Housekeeping would start a second process for each commit and push.
SETTINGS = "[uploadpack]\nallowFilter = true\n[maintenance]\nauto = false\n[receive]\nautogc = false\n"
START = 1_700_000_000  # Each git command in a repository moves its clock on by a second from here.
TODAY = datetime.now(UTC).date()
YEAR, MONTH, DAY = (f"{TODAY:{pattern}}" for pattern in ("%Y", "%Y%m", "%Y%m%d"))


@cache
def _new_repository(bare):
    """What `git init` makes, with SETTINGS added."""
    with tempfile.TemporaryDirectory() as folder:
        repo = Repo(folder)
        repo.git("init", "--quiet", "--template=", "--initial-branch=main", *["--bare"] * bare)
        with (repo.path / ("config" if bare else ".git/config")).open("a") as config:
            config.write(SETTINGS)
        return repo.snapshot()


class Repo:
    def __init__(self, path):
        self.path = Path(path)
        self.clock = START

    @classmethod
    def create(cls, path, bare=False):
        repo = cls(path)
        repo.path.mkdir(parents=True)
        repo.restore(_new_repository(bare))
        return repo

    def snapshot(self):
        """The contents of each file, and None for each folder."""
        paths = sorted(self.path.rglob("*"))
        return {str(path.relative_to(self.path)): path.read_bytes() if path.is_file() else None for path in paths}

    def restore(self, snapshot):
        for name, content in snapshot.items():
            if content is None:
                (self.path / name).mkdir(exist_ok=True)
            else:
                (self.path / name).write_bytes(content)

    @property
    def url(self):
        return self.path.as_uri()

    def attempt(self, *args, stdin=b""):
        self.clock += 1
        time = f"{self.clock} +0000"
        env = {**os.environ, **IDENTITY, "GIT_AUTHOR_DATE": time, "GIT_COMMITTER_DATE": time}
        done = subprocess.run(["git", "-C", self.path, *args], input=stdin, capture_output=True, env=env)
        done.stdout, done.stderr = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
        return done

    def git(self, *args, stdin=b""):
        done = self.attempt(*args, stdin=stdin)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def commit(self, message="fix: something", files=None):
        for name, content in (files or {}).items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_text(content)
        if files:
            self.git("add", "--", *files)
        summary = self.git("-c", "core.abbrev=no", "commit", "--allow-empty", "--file=-", stdin=message.encode())
        return re.search(r" ([0-9a-f]{40,})\] ", summary)[1]

    def merge(self, message, *subjects, files=None):
        """A branch with a commit for each subject, merged back."""
        self.git("switch", "--quiet", "--create", f"topic-{self.clock}")
        for subject in subjects:
            self.commit(subject, files)
        self.git("switch", "--quiet", "-")
        self.git("merge", "--quiet", "--no-ff", "--message", message, "-")

    def pick(self, *args):
        self.git("cherry-pick", "--allow-empty", "--keep-redundant-commits", *args)

    def release(self, *names):
        """A commit for each tag."""
        for name in names:
            self.commit(f"fix: before {name}")
            self.git("tag", name)

    def clone(self, path, *options):
        self.git("clone", "--quiet", *options, self.url, str(path))
        clone = Repo(path)
        clone.clock = self.clock + 1000
        return clone

    def tags(self):
        """Commits by tag name, as `git ls-remote` shows them."""
        listing = (line.split("\t") for line in self.git("ls-remote", "--tags", ".").splitlines())
        return {ref.removeprefix("refs/tags/").removesuffix("^{}"): target for target, ref in listing}

    def hook(self, name, script):
        path = self.path / self.git("rev-parse", "--git-path", "hooks") / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path

    def load(self, commits, branched=None):
        """Append (message, time, tag or None, annotated) commits to main in one go.

        `branched` maps a tag to the tag that its commit branches from. With no message, a tag shares the last commit.
        """
        stream, marks = [], {}
        start = "from refs/heads/main^0\n" if self.git("branch", "--list", "main") else ""
        for mark, (message, time, tag, annotated) in enumerate(commits, start=1):
            if message is None:
                marks[tag] = next(reversed(marks.values()))
                stream.append(f"reset refs/tags/{tag}\nfrom :{marks[tag]}\n")
                continue
            who = f"dev <dev@example.com> {time} +0000"
            base = (branched or {}).get(tag)
            branch, parent = (f"fix-{mark}", f"from :{marks[base]}\n") if base else ("main", start)
            data = f"data {len(message.encode())}\n{message}\n"
            stream.append(f"commit refs/heads/{branch}\nmark :{mark}\ncommitter {who}\n{data}{parent}")
            if tag and annotated:
                stream.append(f"tag {tag}\nfrom :{mark}\ntagger {who}\ndata 0\n")
            elif tag:
                stream.append(f"reset refs/tags/{tag}\nfrom :{mark}\n")
            start, marks[tag], self.clock = "", mark, max(self.clock, time)
        self.git("fast-import", "--quiet", stdin="".join(stream).encode())
        self.git("pack-refs", "--all")

    def replay(self, history_file, branched=None):
        """A commit for each tag of a real project, and one more. Lightweight tags of one time are on one commit."""
        commits = []
        for row in csv.DictReader(history_file.read_text().splitlines(), delimiter="\t"):
            time, annotated = int(datetime.fromisoformat(row["created"]).timestamp()), row["kind"] == "annotated"
            shares = commits and not annotated and commits[-1][1::2] == (time, False)
            commits.append((None if shares else "fix: a bug", time, row["tag"], annotated))
        self.load([*commits, ("fix: one more", commits[-1][1] + 60, None, False)], branched)
