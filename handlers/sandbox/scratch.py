"""The sandbox's repository: a sample history or a copy, with a hook that reports pushes as a forge would."""

import shlex
import sys
from pathlib import Path

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.git.checkout import Checkout, clone, is_url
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

    def push_commit(self, subject: str) -> None:
        branch = self._git.run("symbolic-ref", "HEAD").decode().strip()
        parent = self._git.resolve("HEAD")
        tree = f"{parent}^{{tree}}" if parent else self._git.run("mktree").decode().strip()
        commit = self._git.run(
            *_IDENTITY, "commit-tree", *(["-p", parent] if parent else []), tree, stdin=subject.encode()
        )
        self._push(f"{commit.decode().strip()}:{branch}")

    def push_tag(self, name: str) -> None:
        """Push a new commit, and then a tag on it."""
        if self._git.attempt("check-ref-format", f"refs/tags/{name}").status != 0:
            raise InputError(f"git does not allow a tag called {code(name)}.")
        if name in self._git.refs().tags:
            raise InputError(f"{code(name)} exists already.")
        self.push_commit("chore: prepare a release")
        self._push(f"HEAD:refs/tags/{name}")

    def delete_tag(self, name: str) -> None:
        if name not in self._git.refs().tags:
            raise InputError(f"There is no tag {code(name)}.")
        self._push(f":refs/tags/{name}")

    def _push(self, refspec: str) -> None:
        self._git.run("push", "--quiet", "--no-verify", "--", self.path.as_uri(), refspec)
