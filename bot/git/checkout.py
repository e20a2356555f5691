"""A repository on this machine, as the command line and the hooks read it.

This runs git directly: importing GitPython would about double the time of `scalver next`.
"""

import os
import re
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from bot.basics.errors import GitError, GitTimeout, InputError
from bot.basics.text import code, count
from bot.git.blobs import FETCH_BLOBS
from bot.git.reader import BUFFERED_OUTPUT, Output, Reader, parse_refs
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag

REMOTE_SECONDS = 30
# Set inside hooks, where they would point git at the hook's repository instead of the one named.
LOCATORS = (
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_QUARANTINE_PATH",
)


def is_url(location: str) -> bool:
    return bool(re.match(r"[A-Za-z][\w+.-]*://|[^/:]{2,}:", location)) and not os.path.exists(location)


def without_password(url: str) -> str:
    return re.sub(r"(?<=://)[^/]*@", "", url)


class Checkout(Reader):
    def __init__(self, path: str = ".") -> None:
        self.path = path
        # Called with git's arguments, and whether the command contacts a remote.
        self.before_command: Callable[[Sequence[str], bool], None] = lambda arguments, contacts_remote: None
        self.environment = {name: value for name, value in os.environ.items() if path == "." or name not in LOCATORS}
        self.environment |= BUFFERED_OUTPUT
        if "GIT_DIR" in self.environment and "GIT_WORK_TREE" not in self.environment:
            self._find_work_tree()

    def _find_work_tree(self) -> None:
        """Given GIT_DIR alone, as in a hook, git takes any folder for the top of the work tree."""
        named = self.environment.pop("GIT_DIR")
        found = os.fsdecode(self._git("rev-parse", "--absolute-git-dir", "--show-toplevel").stdout).splitlines()
        if len(found) < 2 or (os.path.exists(named) and not os.path.samefile(named, found[0])):
            self.environment["GIT_DIR"] = named

    def attempt(self, *args: str, stdin: bytes = b"", timeout: float | None = None) -> Output:
        contacts_remote = timeout is not None  # Local commands run without a timeout.
        self.before_command(args, contacts_remote)
        output = self._git(*args, stdin=stdin, timeout=timeout)
        if output.status != 0 and b"safe.bareRepository" in output.stderr and self._may_name_bare():
            self.environment["GIT_DIR"] = os.path.abspath(self.path)
            return self._git(*args, stdin=stdin, timeout=timeout)
        return output

    def _may_name_bare(self) -> bool:
        """Return whether it is safe to open this bare repository explicitly.

        git's `safe.bareRepository` guards against entering one that was committed inside a checkout.
        """
        return self.path != "." or Checkout("..")._git("rev-parse", "--show-toplevel").status != 0

    def _git(self, *args: str, stdin: bytes = b"", timeout: float | None = None) -> Output:
        command = ["git", "-C", self.path, *args]
        try:
            done = subprocess.run(command, input=stdin, capture_output=True, env=self.environment, timeout=timeout)
        except FileNotFoundError:
            raise GitError("git is not installed, or not on PATH.") from None
        except subprocess.TimeoutExpired:
            raise GitTimeout(f"no answer in {timeout:g} seconds") from None
        return Output(done.returncode, done.stdout, done.stderr)

    @cached_property
    def _layout(self) -> list[str]:
        output = self.attempt("rev-parse", "--is-bare-repository", "--is-shallow-repository", "--show-cdup")
        if output.status != 0:
            raise GitError(
                f"Cannot read {code(os.path.abspath(self.path))}: {output.complaint}. "
                "Run this in a git repository, or name one with `--repo`."
            )
        return output.stdout.decode().splitlines()

    @property
    def is_bare(self) -> bool:
        return self._layout[0] == "true"

    @property
    def is_shallow(self) -> bool:
        return self._layout[1] == "true"

    def folders(self) -> list[str]:
        """This folder and its parents, up to the top of the work tree."""
        depth = "".join(self._layout[2:]).count("..")
        return [os.path.relpath(os.path.realpath(os.path.join(self.path, "../" * up))) for up in range(depth + 1)]

    def hooks_folder(self) -> str:
        relative = os.fsdecode(self.run("rev-parse", "--git-path", "hooks").removesuffix(b"\n"))
        return os.path.realpath(os.path.join(self.path, relative))

    def head(self, revision: str | None, option: str = "--ref") -> str:
        """The commit to judge. A branch wins over a tag of its name. Empty before the first commit."""
        if revision is None:
            if commit := self.resolve("HEAD"):
                return commit
            if self.is_bare and (branches := self.refs().branches):
                raise InputError(f"HEAD does not point to a branch. Choose one, as in `--ref {min(branches)}`.")
            return ""
        for candidate in (f"refs/heads/{revision}", revision, f"refs/remotes/origin/{revision}"):
            if commit := self.resolve(candidate):
                return commit
        raise InputError(f"`{option}`: no branch, tag or commit here is called {code(revision)}.")

    @cached_property
    def tag_ids(self) -> dict[str, str]:
        return self.refs().tags

    def tags(self, settings: VersionSettings) -> list[Tag]:
        return self.describe({name: target for name, target in self.tag_ids.items() if settings.owns(name)})

    def origin(self) -> str:
        """The URL of `origin`, as it is written and without its password. Empty if there is none."""
        url = self.attempt("config", "remote.origin.url").stdout.decode(errors="replace").strip()
        return without_password(url) if url.startswith("http") else url

    def remote_tags(self, remote: str, settings: VersionSettings) -> list[Tag]:
        """The project's tags on a remote, which does not say when they were made."""
        output = self.attempt("ls-remote", "--tags", "--", remote, timeout=REMOTE_SECONDS)
        if output.status != 0:
            raise GitError(output.complaint)
        listed = parse_refs(output.stdout).tags
        own = (name for name in listed if settings.owns(name) and not name.endswith("^{}"))
        return [Tag(name, listed.get(f"{name}^{{}}", listed[name]), 0, listed[name]) for name in own]

    def fetch_blobs(self, object_ids: bytes) -> bool:
        """Fetch files from the remote that this partial clone was made from."""
        listing = self.attempt("config", "--type=bool", "--get-regexp", r"^remote\..*\.promisor$").stdout
        remote = re.search(r"^remote\.(.*)\.promisor true$", os.fsdecode(listing), re.MULTILINE)
        if remote is None:
            return False
        self.environment["GIT_TERMINAL_PROMPT"] = "0"
        try:
            return self.attempt(*FETCH_BLOBS, remote[1], stdin=object_ids, timeout=REMOTE_SECONDS).status == 0
        except GitTimeout:
            return False

    def require_all_tags(self, tags: list[Tag], settings: VersionSettings) -> str | None:
        """Raise GitError if the clone lacks tags or commits. Returns a warning if that could not be checked."""
        if self.is_shallow:
            raise GitError(
                "This clone is shallow, so tags and commits may be missing. Run `git fetch --unshallow --tags`, "
                "or check out with `fetch-depth: 0` (GitHub Actions) or `GIT_DEPTH: 0` (GitLab CI)."
            )
        listing = self.attempt("config", "--get-regexp", r"^remote\..*\.(url|fetch|tagopt)$").stdout
        git_config = [line.partition(" ")[::2] for line in os.fsdecode(listing).splitlines()]
        remotes = [key[len("remote.") : -len(".url")] for key, _ in git_config if key.endswith(".url")]
        if not remotes:
            return None
        remote = "origin" if "origin" in remotes else remotes[0]
        skips_tags = (f"remote.{remote}.tagopt", "--no-tags") in git_config
        refspecs = [value for key, value in git_config if key == f"remote.{remote}.fetch"]
        one_branch = bool(refspecs) and not any("*" in refspec for refspec in refspecs)
        if len(tags) > 1 and not skips_tags and not one_branch:
            return None
        fetch = f"Run `git fetch --tags {remote}`."
        self.environment["GIT_TERMINAL_PROMPT"] = "0"
        try:
            missing = {tag.name for tag in self.remote_tags(remote, settings)} - {tag.name for tag in tags}
        except GitError as error:
            doubt = f"This clone may be missing tags, and {code(remote)} could not be reached ({error}). {fetch}"
            if skips_tags and not tags:
                raise GitError(doubt) from None
            return doubt
        if missing:
            raise GitError(f"This clone is missing {count(len(missing), 'tag')} that {code(remote)} has. {fetch}")
        return None


def clone(url: str, folder: str, *options: str, progress: bool = False) -> Checkout:
    """Make a bare copy, with git's own progress display if asked."""
    checkout = Checkout(folder)
    command = ["git", "clone", "--bare", "--progress" if progress else "--quiet", *options, "--", url, folder]
    done = subprocess.run(command, stderr=None if progress else subprocess.PIPE, env=checkout.environment)
    if done.returncode != 0:
        complaint = Output(done.returncode, b"", done.stderr or b"").complaint
        raise GitError(f"Cannot clone {code(without_password(url))}: {without_password(complaint)}")
    return checkout


@contextmanager
def scratch_clone(url: str, progress: bool) -> Iterator[Checkout]:
    """Clone without file contents into a temporary folder, which is removed afterwards."""
    import tempfile  # imported late, to keep start-up fast

    with tempfile.TemporaryDirectory(prefix="scalver-") as folder:
        yield clone(url, folder, "--filter=blob:none", progress=progress)
