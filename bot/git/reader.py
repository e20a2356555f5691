"""Read-only questions about a repository, shared by checkouts and mirrors."""

import re
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from bot.basics.errors import GitError
from bot.basics.text import one_line
from bot.git.commit_ranges import MANY_COMMITS, CommitRange
from bot.git.scope import ALL_REFS
from bot.model.shipped import MISSING_KEPT, ChangeSummary, Difference, DifferenceSummary
from bot.schemes.base.values import Tag

# Longer names are cut and given a checksum, so that they fit a database index.
MAX_REF_LENGTH = 255
# Into a pipe, git would otherwise write each commit separately, which is slow for a long history.
BUFFERED_OUTPUT = {"GIT_FLUSH": "0"}
_LINK = re.compile(rb"object (\w+)\ntype (\w+)\n")
_TIME = re.compile(rb"^(?:tagger|committer) .*> (\d{1,11}) [+-]\d+$", re.MULTILINE)


class Output(NamedTuple):
    status: int
    stdout: bytes
    stderr: bytes

    @property
    def complaint(self) -> str:
        """git's error message on one line, without hints."""
        lines = (line.strip() for line in self.stderr.decode(errors="replace").splitlines())
        noise = (
            "hint:",
            "Cloning into",
            "Please make sure",
            "and the repository exists",
            "warning: filtering",
        )
        said = (line.removeprefix("fatal: ") for line in lines if line and not line.startswith(noise))
        return one_line(" ".join(said), 600) or f"git exited with status {self.status}"


class Refs(NamedTuple):
    """Object ids by short name."""

    tags: dict[str, str]
    branches: dict[str, str]


class _Header(NamedTuple):
    kind: bytes
    time: int
    target: str  # of a tag object
    target_kind: bytes


def ref_name(raw: bytes) -> str:
    """Decode a ref's name and limit its length.

    git forbids backslashes in names, so the escapes cannot clash with another ref.
    """
    name = raw.decode(errors="backslashreplace")
    return name if len(name) <= MAX_REF_LENGTH else f"{name[: MAX_REF_LENGTH - 9]}…{zlib.crc32(raw):08x}"


def parse_refs(listing: bytes) -> Refs:
    """Read `<id> <ref>` lines, as for-each-ref and ls-remote print them."""
    refs = Refs({}, {})
    for line in listing.splitlines():
        object_id, ref = line.split(None, 1)
        if ref.startswith(b"refs/tags/"):
            refs.tags[ref_name(ref[10:])] = object_id.decode()
        elif ref.startswith(b"refs/heads/"):
            refs.branches[ref_name(ref[11:])] = object_id.decode()
    return refs


class Reader(ABC):
    @abstractmethod
    def attempt(self, *args: str, stdin: bytes = b"") -> Output:
        """Run git in the repository, whatever its exit status."""

    @abstractmethod
    def fetch_blobs(self, object_ids: bytes) -> bool:
        """Fetch the files with these ids, one on each line, into a partial clone. Return whether that worked."""

    def run(self, *args: str, stdin: bytes = b"") -> bytes:
        output = self.attempt(*args, stdin=stdin)
        if output.status != 0:
            raise GitError(output.complaint)
        return output.stdout

    def list_refs(self, *others: str) -> bytes:
        return self.run("for-each-ref", "--format=%(objectname) %(refname)", "refs/tags", "refs/heads", *others)

    def refs(self) -> Refs:
        return parse_refs(self.list_refs())

    def resolve(self, revision: str) -> str | None:
        """The commit that a revision names, if the repository has it."""
        output = self.attempt("rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")
        found = output.stdout.decode().strip()
        return found if output.status == 0 and found.isalnum() else None

    def describe(self, objects: Mapping[str, str]) -> list[Tag]:
        """Follow each tag, through any depth of tag objects, to its commit and creation time."""
        tags = []
        pending = [(name, object_id, 0) for name, object_id in objects.items()]
        while pending:
            headers, nested = self._headers({target for _, target, _ in pending}), []
            for name, target, created in pending:
                kind, time, inner, inner_kind = headers[target]
                created = created or time
                if kind == b"tag" and not (inner_kind == b"commit" and created):
                    nested.append((name, inner, created))
                else:
                    commit = inner if kind == b"tag" else target if kind == b"commit" else ""
                    tags.append(Tag(name, commit, created, objects[name]))
            pending = nested
        return tags

    def _headers(self, object_ids: Iterable[str]) -> dict[str, _Header]:
        data = self.run("cat-file", "--batch", "--buffer", stdin="".join(f"{each}\n" for each in object_ids).encode())
        headers, position = {}, 0
        while position < len(data):
            start = data.index(b"\n", position) + 1
            object_id, kind, *size = data[position:start].split()
            if not size:
                raise GitError(f"object {object_id.decode()} is missing from the repository")
            position = start + int(size[0]) + 1
            time = _TIME.search(data, start, position) if kind in (b"tag", b"commit") else None
            link = _LINK.match(data, start) if kind == b"tag" else None
            inner = (link[1].decode(), link[2]) if link else ("", b"")
            headers[object_id.decode()] = _Header(kind, int(time[1]) if time else 0, *inner)
        return headers

    def is_ancestor(self, ancestor: str, commit: str) -> bool:
        output = self.attempt("merge-base", "--is-ancestor", ancestor, commit)
        # A commit that was never fetched, or is gone, is no ancestor of one that is here.
        if output.status > 1 and (self.resolve(ancestor) or not self.resolve(commit)):
            raise GitError(output.complaint)
        return output.status == 0

    def difference(self, since: str | None, commit: str, paths: Sequence[str] = ()) -> Difference:
        """What `commit` adds to `since` and what it lacks of it, counting only commits that touch `paths`."""
        return CommitRange(self.run, self.fetch_blobs, since, commit).difference(paths)

    def files_changed(self, since: str, commit: str, paths: Sequence[str]) -> int:
        options = ("-r", "-z", "--no-renames", "--name-only")  # telling a rename would need the files' contents
        return self.run("diff-tree", *options, since, commit, "--", *(f":(top){path}" for path in paths)).count(b"\0")

    def read(self, commit: str, path: str) -> bytes | None:
        """A file's contents at a commit, if it has one there."""
        output = self.attempt("cat-file", "blob", f"{commit}:{path}")
        return output.stdout if output.status == 0 else None

    def names_in(self, commit: str, folder: str = "") -> list[str]:
        """Return the names of the files and folders in a folder at a commit."""
        listing = self.attempt("ls-tree", "-z", "--full-tree", "--name-only", f"{commit}:{folder}").stdout
        return listing.decode(errors="replace").split("\0")[:-1]

    def untouched(self, paths: Sequence[str], commit: str) -> list[str]:
        """The paths that neither `commit` nor any branch or tag has ever had, and so are probably mistyped."""
        search = ("rev-list", "-1", commit, *ALL_REFS, "--")
        return [path for path in paths if commit and not self.run(*search, f":(top){path}")]

    def commit(self, sha: str, paths: Sequence[str] = ()) -> "GitCommit":
        return self.commits(paths)(sha)

    def commits(self, paths: Sequence[str] = ()) -> Callable[[str], "GitCommit"]:
        """Return a function that makes a `GitCommit` from a hash. Its results share one ancestry cache."""
        return partial(GitCommit, self, Ancestry(self), paths)


class Ancestry:
    """Answers whether one commit contains another, and caches what it has read."""

    # Past this many questions, reading the commit graph once is cheaper than a process for each.
    SINGLE_QUESTIONS = 4

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._answers: dict[str, bool] = {}
        self._parents: dict[str, list[str]] = {}
        self._last_ancestors: dict[str, set[str]] = {}

    def contains(self, commit: str, other: str) -> bool:
        question = f"{commit} {other}"
        if question not in self._answers and len(self._answers) < self.SINGLE_QUESTIONS:
            self._answers[question] = self._reader.is_ancestor(other, commit)
        return self._answers[question] if question in self._answers else other in self.ancestors(commit)

    def ancestors(self, commit: str) -> set[str]:
        """Return the commit and every commit that it contains."""
        if commit not in self._last_ancestors:
            # One commit is usually all that is asked about. For more, it is faster to read the whole graph once.
            is_first = not self._last_ancestors
            found = self._ancestors_from_git(commit) if is_first else self._ancestors_from_graph(commit)
            # Questions come commit by commit, and each set is large, so only the last one is kept.
            self._last_ancestors = {commit: found}
        return self._last_ancestors[commit]

    def _ancestors_from_git(self, commit: str) -> set[str]:
        return set(self._reader.run("rev-list", commit, "--").decode().split())

    def _ancestors_from_graph(self, commit: str) -> set[str]:
        if commit not in self._parents:
            lines = self._reader.run("rev-list", "--parents", "--tags", commit, "--").decode().splitlines()
            self._parents |= {sha: parents for sha, *parents in map(str.split, lines)}
        found, waiting = {commit}, [commit]
        while waiting:
            for parent in self._parents[waiting.pop()]:
                if parent not in found:
                    found.add(parent)
                    waiting.append(parent)
        return found


class GitCommit:
    """Answers a scheme's questions from git. `sha` is empty where there is no commit."""

    def __init__(self, reader: Reader, ancestry: Ancestry, paths: Sequence[str], sha: str) -> None:
        self.sha = sha
        self._reader, self._ancestry, self._paths = reader, ancestry, paths
        self._differences: dict[str, Difference | None] = {}

    def contains(self, other: str) -> bool:
        if not self.sha or not other:
            return False
        if any(found and found.commits_behind > MANY_COMMITS for found in self._differences.values()):
            # The commit is very old. Listing its ancestors once is faster than a git call for each newer release.
            return other in self._ancestry.ancestors(self.sha)
        return other == self.sha or self._ancestry.contains(self.sha, other)

    def difference_summary(self, release: str) -> DifferenceSummary:
        found = self._difference(release)
        return found.gap if found else DifferenceSummary(unknown=True)

    def is_reached_through(self, release: str, other: str) -> bool:
        found = self._difference(release)
        if found is None or other not in found.new_commits:
            return False
        return (
            self._reader.is_ancestor(release, other) or not self._reader.difference(release, other, self._paths).missing
        )

    def returning_changes(self, release: str, withdrawn: Sequence[str]) -> ChangeSummary:
        added = found.added if (found := self._difference(release)) else []
        returning = set()
        for commit in withdrawn:
            if not self._reader.is_ancestor(commit, release) and (to_withdrawn := self._difference(commit)):
                returning |= {each.commit for each in added} - {each.commit for each in to_withdrawn.added}
        changes = [each for each in added if each.commit in returning]
        return ChangeSummary(len(changes), tuple(changes[:MISSING_KEPT]))

    def _difference(self, release: str) -> Difference | None:
        """Return None if the repository does not have the release's commit."""
        if self.sha in ("", release):
            return Difference([], [])
        if release not in self._differences:
            try:
                self._differences[release] = self._reader.difference(release, self.sha, self._paths)
            except GitError:
                if self._reader.resolve(release):
                    raise
                self._differences[release] = None
        return self._differences[release]

    def line_of(self, path: str, start: str) -> str | None:
        lines = (self._reader.read(self.sha, path) or b"").decode(errors="replace").splitlines() if self.sha else []
        return next((one_line(line) for line in map(str.strip, lines) if line.startswith(start)), None)
