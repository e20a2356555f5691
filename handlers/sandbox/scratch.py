"""The sandbox's repository: a sample history or a copy, with a hook that reports pushes as a forge would."""

import secrets
import shlex
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.git.checkout import Checkout, clone, is_url
from bot.model.commits import Message
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag
from handlers.sandbox.sample import sample_history

_IDENTITY = ("-c", "user.name=sandbox", "-c", "user.email=sandbox@localhost", "-c", "commit.gpgSign=false")
_REPORT = (
    "import sys, http.client; "
    "forge = http.client.HTTPConnection('127.0.0.1', int(sys.argv[1]), timeout=10); "
    "forge.request('POST', '/sandbox/pushed', sys.stdin.buffer.read(), {'X-Sandbox': '1'}); forge.getresponse()"
)


class Scratch:
    """A temporary bare repository. Every method blocks while git runs."""

    def __init__(self, path: Path, original: str | None, port: int) -> None:
        self.path = path
        path.mkdir(parents=True)
        self._git = Checkout(str(path))
        if original is None:
            self._git.run("init", "--quiet", "--bare", "--initial-branch=main")
            self._git.run("fast-import", "--quiet", stdin=sample_history().encode())
        else:
            self._copy(original)
        hook = path / "hooks" / "post-receive"
        hook.parent.mkdir(exist_ok=True)
        hook.write_text(f"#!/bin/sh\nexec {shlex.join([sys.executable, '-I', '-S', '-c', _REPORT, str(port)])}\n")
        hook.chmod(0o755)
        self._git.run("config", "core.hooksPath", str(hook.parent))
        self._git.run("config", "uploadpack.allowFilter", "true")

    def _copy(self, original: str) -> None:
        if not is_url(original) and Checkout(original).is_shallow:
            raise GitError(f"{code(original)} is a shallow clone. Run `git fetch --unshallow --tags` in it first.")
        clone(original, str(self.path), "--no-local", progress=sys.stderr.isatty())
        for remote in self._git.run("remote").decode().split():  # now nothing here leads back to the original
            self._git.run("config", "--remove-section", f"remote.{remote}")
        if self._git.attempt("symbolic-ref", "--quiet", "HEAD").status != 0:
            self._git.run("branch", "--force", "sandbox", "HEAD")
            self._git.run("symbolic-ref", "HEAD", "refs/heads/sandbox")

    def tags(self) -> list[list[str]]:
        """Return the newest tags, each as its name and its commit."""
        fields = "--format=%(refname:strip=2) %(if)%(*objectname)%(then)%(*objectname)%(else)%(objectname)%(end)"
        listing = self._git.run(
            "for-each-ref", "--count=8", "--sort=-version:refname", "--sort=-creatordate", fields, "refs/tags"
        )
        return [line.split(" ") for line in listing.decode(errors="replace").splitlines()]

    def resolve(self, ref: str) -> str | None:
        """Return the commit that a ref points to, or None if there is none."""
        return self._git.resolve(ref)

    def is_tagged(self, commit: str) -> bool:
        return bool(self._git.run("for-each-ref", "--count=1", f"--points-at={commit}", "refs/tags"))

    def project_tags(self, settings: VersionSettings) -> list[Tag]:
        """Return the project's tags, oldest first."""
        tags = self._git.describe(
            {name: target for name, target in self._git.refs().tags.items() if settings.owns(name)}
        )
        return sorted(tags, key=lambda tag: tag.created)

    def main_branch(self) -> str:
        return self._git.run("symbolic-ref", "HEAD").decode(errors="replace").strip().removeprefix("refs/heads/")

    def unmerged_branches(self) -> list[list[str]]:
        """Return the branches that the main branch does not contain, newest first, each as its name and its commit."""
        if not self.resolve("HEAD"):
            return []
        fields = "--format=%(refname:strip=2) %(objectname)"
        listing = self._git.run("for-each-ref", "--no-merged=HEAD", "--sort=-committerdate", fields, "refs/heads")
        return [line.split(" ") for line in listing.decode(errors="replace").split("\n") if line]

    def recent_changes(self) -> list[Message]:
        """Return the newest commits and merges on the main branch, newest first."""
        if not self.resolve("HEAD"):
            return []
        options = ("--first-parent", "--max-count=30", "--no-show-signature", "-z", "--format=%H %P%n%B")
        changes = []
        for entry in self._git.run("log", *options, "HEAD", "--").decode(errors="replace").split("\0")[:-1]:
            ids, _, text = entry.partition("\n")
            commit, *parents = ids.split()
            changes.append(Message(commit, text, tuple(parents)))
        return changes

    def push_commit(self, subject: str) -> None:
        """Push a commit that adds a file, so that a rollback or a revert has something to take out."""
        with self._new_commit(subject) as git:
            blob = git.run("hash-object", "-w", "--stdin", stdin=f"{subject}\n".encode()).decode().strip()
            git.run("update-index", "--add", "--cacheinfo", f"100644,{blob},change-{secrets.token_hex(4)}.txt")

    def revert(self, commit: str) -> None:
        """Push a commit that undoes one of the recent changes."""
        change = next((each for each in self.recent_changes() if each.commit == commit), None)
        if change is None or not change.parents:
            raise InputError("Only the recent changes that the page lists can be reverted, and not the first commit.")
        patch = self._git.run("diff-tree", "--patch", "--binary", commit, change.parents[0])
        with self._new_commit(f'Revert "{change.title}"\n\nThis reverts commit {commit}.\n') as git:
            if patch and git.attempt("apply", "--cached", "--whitespace=nowarn", stdin=patch).status != 0:
                raise InputError(
                    f"Cannot revert {code(commit[:7])}, because a later commit changed the same lines. "
                    "If it is not reverted already, run `git revert` in a clone."
                )

    @contextmanager
    def _new_commit(self, message: str) -> Iterator[Checkout]:
        """Yield git with a temporary index of the main branch. Afterwards, commit that index and push it."""
        parent = self.resolve("HEAD")
        with tempfile.TemporaryDirectory(dir=self.path.parent) as folder:
            git = Checkout(str(self.path))
            git.environment["GIT_INDEX_FILE"] = str(Path(folder, "index"))
            git.run("read-tree", parent or "--empty")
            yield git
            tree = git.run("write-tree").decode().strip()
        parents = ["-p", parent] if parent else []
        commit = self._git.run(*_IDENTITY, "commit-tree", *parents, tree, stdin=message.encode()).decode().strip()
        self._push(f"{commit}:refs/heads/{self.main_branch()}")

    def push_tag(self, name: str) -> None:
        """Push a new commit, and then a tag on it."""
        if self._git.attempt("check-ref-format", f"refs/tags/{name}").status != 0:
            raise InputError(f"{code(name)} is not a valid name for a git tag.")
        if name in self._git.refs().tags:
            raise InputError(f"The tag {code(name)} already exists.")
        self.push_commit("chore: prepare a release")
        self._push(f"HEAD:refs/tags/{name}")

    def delete_tag(self, name: str) -> None:
        if name not in self._git.refs().tags:
            raise InputError(f"There is no tag {code(name)}.")
        self._push(f":refs/tags/{name}")

    def _push(self, refspec: str) -> None:
        self._git.run("push", "--quiet", "--no-verify", "--", self.path.as_uri(), refspec)
