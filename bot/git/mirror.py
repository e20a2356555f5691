"""A blobless bare copy of a remote. It is only a cache, and is rebuilt whenever it is in doubt.

Every method blocks, so the server calls them on threads.
"""

import hashlib
import re
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from bot.basics.errors import GitError, GitTimeout, InputError
from bot.basics.logs import log, redact
from bot.basics.text import one_line
from bot.git.blobs import FETCH_BLOBS
from bot.git.credentials import RemoteAccess, remote_environment
from bot.git.processes import Processes
from bot.git.reader import BUFFERED_OUTPUT, Output, Reader, Refs, parse_refs, ref_name

LOCAL_SECONDS = 300
# A clone, or a fetch that has timed out before, gets this many timeouts once the remote has answered.
LONG_TRANSFER = 30
DEFAULT_BRANCH_SECONDS = 3600
CHANGES_PER_TIDY = 50
MAX_FILE_BYTES = 1024 * 1024
# A transport that does not exist. If `origin` uses it, git cannot download a missing file, and names it in the error.
# GIT_NO_LAZY_FETCH has the same purpose, but older versions of git ignore it.
_NO_DOWNLOADS = "no-downloads"
_REMOTE_HEAD = "refs/remote/HEAD"
# HEAD comes along to show a switch of the default branch. As a pattern, it is no error when HEAD is unborn.
_REFSPECS = ("+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*", f"+HEAD*:{_REMOTE_HEAD}*")


class _Comparison(NamedTuple):
    revision: int
    refs: Refs
    terms: object


class Mirror(Reader):
    def __init__(self, path: Path, processes: Processes) -> None:
        self.path = path
        self.damaged = False
        self.current = Refs({}, {})
        self._last_comparison: dict[str, _Comparison] = {}
        self._processes = processes
        self._access: RemoteAccess | None = None
        self._digest = b""
        self._is_listed = False  # whether `current` is what the mirror has
        self._default_branch: tuple[str, float] | None = None
        self._remote_head: str | None = None
        self._timed_out = False
        self._changes = 0

    def attempt(self, *args: str, stdin: bytes = b"") -> Output:
        # Naming the folder keeps git from finding some other repository above a broken mirror.
        return self._processes.run(["git", f"--git-dir={self.path}", *args], BUFFERED_OUTPUT, LOCAL_SECONDS, stdin)

    def _remote(self, access: RemoteAccess, *args: str, timeout_factor: int = 1, inside: bool = True) -> Output:
        command = ["git", f"--git-dir={self.path if inside else self.path.with_suffix('.none')}", *args]
        return self._processes.run(command, remote_environment(access), access.timeout * timeout_factor)

    def _ask(self, access: RemoteAccess, *args: str, timeout_factor: int = 1, inside: bool = True) -> bytes:
        output = self._remote(access, *args, timeout_factor=timeout_factor, inside=inside)
        if output.status != 0:
            raise GitError(_explain(output, access))
        return output.stdout

    def update(self, access: RemoteAccess) -> None:
        """Make `current` the remote's refs, or raise and leave it as it was."""
        self._access = access
        may_differ, self._is_listed = not self._is_listed, False
        if self.damaged or not self.path.exists():
            self._rebuild(access)
        else:
            try:
                if not self._fetch(access) and not may_differ:
                    self._is_listed = True
                    return
            except GitTimeout:
                self._timed_out = True
                raise
            except GitError:
                self.probe(access)
                try:
                    self._fetch(access)
                except GitError as error:  # the remote answers, so the fault is probably here
                    log.warning("rebuilding a mirror", mirror=self.path.name, error=str(error))
                    self._rebuild(access)
        listing = self.list_refs(_REMOTE_HEAD)
        self._is_listed = True
        if (digest := hashlib.sha256(listing).digest()) != self._digest:
            self._digest, self.current = digest, parse_refs(listing)
            self._changes += 1
            head = re.search(rb"^(\w+) " + _REMOTE_HEAD.encode() + b"$", listing, re.MULTILINE)
            self._remote_head = head[1].decode() if head else None

    def record_comparison(self, project: str, revision: int, refs: Refs, terms: object) -> None:
        """Record that this revision of a project's history was compared with these refs.

        `terms` is whatever else the comparison depended on.
        """
        self._last_comparison[project] = _Comparison(revision, refs, terms)

    def is_judged(self, project: str, revision: int, terms: object) -> bool:
        """Whether the current refs have been compared with this revision, on these `terms`."""
        return self.agrees_with(project, revision) and self._last_comparison[project].terms == terms

    def agrees_with(self, project: str, revision: int, refs: Refs | None = None) -> bool:
        """Whether this revision of a stored history is known to match these refs, or the current ones."""
        agreed = self._last_comparison.get(project)
        return agreed is not None and agreed.revision == revision and agreed.refs is (refs or self.current)

    def _fetch(self, access: RemoteAccess) -> bool:
        """Fetch, and return whether any ref may have changed. git prints nothing if none has."""
        if self._timed_out:
            self.probe(access)
        flags = ("--prune", "--no-tags", "--no-auto-gc", "--no-write-fetch-head")
        output = self._remote(
            access, "fetch", *flags, "origin", *_REFSPECS, timeout_factor=LONG_TRANSFER if self._timed_out else 1
        )
        if output.status != 0:
            raise GitError(_explain(output, access))
        self._timed_out = False
        return bool(output.stderr)

    def _rebuild(self, access: RemoteAccess) -> None:
        self.probe(access)
        staging = self.path.parent.with_suffix(".new")  # apart from the mirrors, which may be too many to search
        for folder in (self.path.parent, staging):
            folder.mkdir(parents=True, exist_ok=True)
        for leftover in staging.glob(f"{self.path.name}.*"):
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(
            prefix=f"{self.path.name}.", dir=staging, ignore_cleanup_errors=True
        ) as scratch:
            fresh = Path(scratch, "new")
            flags = ("--quiet", "--bare", "--filter=blob:none", "--template=")
            self._ask(access, "clone", *flags, "--", access.url, str(fresh), timeout_factor=LONG_TRANSFER, inside=False)
            if self.path.exists():
                self.path.rename(Path(scratch, "old"))
            fresh.rename(self.path)
        self.damaged = self._timed_out = False

    def probe(self, access: RemoteAccess) -> str:
        """Raise unless the remote answers. Returns its default branch, if it names one."""
        listing = self._ask(access, "ls-remote", "--symref", "--", access.url, "HEAD", inside=False)
        named = listing.partition(b"\t")[0] if listing.startswith(b"ref: refs/heads/") else b""
        self._default_branch = (ref_name(named.removeprefix(b"ref: refs/heads/")), time.monotonic())
        return self._default_branch[0]

    def default_branch(self, access: RemoteAccess, stored: str = "") -> str:
        """Return the default branch. The remote is asked only if its HEAD no longer matches the known one."""
        name, asked_at = self._default_branch or (stored, -DEFAULT_BRANCH_SECONDS)
        branches = self.current.branches
        switched = name not in branches or self._remote_head not in (None, branches[name])
        if branches and (switched or (not self._remote_head and time.monotonic() - asked_at > DEFAULT_BRANCH_SECONDS)):
            name = self.probe(access)
        # A remote whose HEAD is unborn names no branch.
        return name or next((usual for usual in ("main", "master") if usual in branches), min(branches, default="main"))

    def remote_tag_names(self, access: RemoteAccess) -> set[str]:
        return set(parse_refs(self._ask(access, "ls-remote", "--tags", "--refs", "--", access.url, inside=False)).tags)

    def entry(self, commit: str, path: str) -> tuple[str, str] | None:
        """The type and id of what is at a path, if the mirror has the commit and there is anything."""
        fields = self.attempt("--literal-pathspecs", "ls-tree", commit, "--", path).stdout.split(None, 3)
        return (fields[1].decode(), fields[2].decode()) if fields else None

    def read(self, commit: str, path: str) -> bytes | None:
        with suppress(InputError):
            return self.read_manifest(commit, path)
        return None

    def read_manifest(self, commit: str, path: str) -> bytes | None:
        """Return a file's contents, or None if it does not exist.

        A missing blob is fetched with the last update's credentials.
        """
        if (entry := self.entry(commit, path.removeprefix("./"))) is None:
            return None
        assert self._access
        kind, blob_id = entry
        if kind != "blob" or int(self._ask(self._access, "cat-file", "-s", blob_id)) > MAX_FILE_BYTES:
            raise InputError(f"{path} is not a file, or is larger than 1 MB.")
        return self.run("cat-file", "blob", blob_id)

    def fetch_blobs(self, object_ids: bytes) -> bool:
        """Fetch files with the last update's credentials."""
        if self._access is None:
            return False
        command = ["git", f"--git-dir={self.path}", *FETCH_BLOBS, "origin"]
        try:
            output = self._processes.run(command, remote_environment(self._access), self._access.timeout, object_ids)
        except GitTimeout as error:
            problem = str(error)
        else:
            if output.status == 0:
                return True
            problem = _explain(output, self._access)
        log.warning("cannot fetch files to compare", mirror=self.path.name, error=problem)
        return False

    def merge_base(self, one: str, other: str) -> str | None:
        return self.attempt("merge-base", one, other).stdout.decode().strip() or None

    def write_tag(self, tag_object: str) -> str:
        """Store a tag object under no ref, and return its id."""
        return self.run("mktag", stdin=tag_object.encode()).decode().strip()

    def push_tag(self, access: RemoteAccess, name: str, tag_id: str, dry_run: bool = False) -> None:
        """Create the tag. With no force and no `+`, git refuses to replace one."""
        flags = ["--porcelain", "--no-verify"]
        if dry_run:
            flags.append("--dry-run")
        push = ["push", *flags, "--", access.url, f"{tag_id}:refs/tags/{name}"]
        output = self._remote(access, "-c", f"remote.origin.vcs={_NO_DOWNLOADS}", *push)
        if output.status != 0 and _NO_DOWNLOADS.encode() in output.stderr:
            # The branch has moved since the fetch, so git does not see that the remote has the commit, and tried to
            # send it with its files. Negotiation finds that out, but costs another connection.
            output = self._remote(access, "-c", "push.negotiate=true", *push)
        if output.status != 0:
            lines = output.stdout.decode(errors="replace").splitlines()
            verdicts = [line.rpartition("\t")[2] for line in lines if line.startswith("!")]
            raise GitError(one_line(" ".join([*verdicts, _explain(output, access)]), 700))

    @property
    def needs_tidying(self) -> bool:
        return self._changes >= CHANGES_PER_TIDY

    def tidy(self) -> None:
        """Pack what fetches have left loose."""
        self._changes = 0
        self.attempt("pack-refs", "--all")
        self.attempt("-c", "gc.autoDetach=false", "gc", "--auto", "--quiet")


def _explain(output: Output, access: RemoteAccess) -> str:
    complaint = redact(output.complaint)
    if "could not read Username" in complaint or "could not read Password" in complaint:
        return "the remote needs a token, and the token is missing or was refused"
    if access.proxy and re.search(r"\b407\b|CONNECT|[Pp]roxy|Failed to connect", complaint):
        return f"the proxy {access.proxy.rpartition('://')[2].rpartition('@')[2]} did not let git through: {complaint}"
    return complaint.partition("error: failed to push")[0].strip()
