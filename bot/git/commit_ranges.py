"""Reading the commits that differ between a commit and a release, and comparing them."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bot.basics.text import one_line
from bot.git.blobs import BlobReader
from bot.git.diffs import RunGit, file_edits, with_first_parent
from bot.git.scope import MAX_MOVES_FOLLOWED, find_scope, moved_away
from bot.model.commits import Message
from bot.model.shipped import Difference, difference, may_repeat_released_changes

if TYPE_CHECKING:
    from bot.model.content_evidence import ContentEvidence

MAX_SHARED_COMMITS = 2000
MAX_SQUASHES_READ = 200
MAX_FILES_READ = 1000
# If a release is more than MANY_COMMITS ahead of one of its own commits, its newest commits are compared first.
# If that sample has ENOUGH_MISSING_CHANGES, comparing the rest would only raise the number in the warning.
MANY_COMMITS = 2000
SAMPLE_COMMITS = 300
MAX_SAMPLE_FILES_READ = 200
ENOUGH_MISSING_CHANGES = 10


class _Sides(NamedTuple):
    """The commits of a range `left...right`. Without such a range, git puts every commit on the right."""

    left: list[Message]
    right: list[Message]


class CommitRange:
    """The commits that only `commit` has (ours), and those that only the release has (theirs), newest first."""

    def __init__(self, run: RunGit, fetch_blobs: Callable[[bytes], bool], release: str | None, commit: str) -> None:
        self._run, self._fetch_blobs, self._release, self._commit = run, fetch_blobs, release, commit
        self._theirs, self._ours = self._log(f"{release}...{commit}" if release else commit)
        self._only_ours = {each.commit for each in self._ours}

    def difference(self, paths: Sequence[str]) -> Difference:
        """Return what the commit adds to the release and what it lacks, counting only commits that touch `paths`."""
        found = self._compare_sample(paths) or self._compare(self._theirs, paths, MAX_FILES_READ)
        return found._replace(new_commits=self._only_ours, commits_behind=len(self._theirs))

    def _compare_sample(self, paths: Sequence[str]) -> Difference | None:
        """Return a quick result if the commit is clearly far behind the release.

        A commit with work of its own is always compared in full, because any released commit may be a copy of that
        work, and the next version depends on it.
        """
        if self._ours or len(self._theirs) <= MANY_COMMITS:
            return None
        sample = self._theirs[:SAMPLE_COMMITS]
        found = self._compare(sample, paths, MAX_SAMPLE_FILES_READ)
        # A revert may cancel a commit outside the sample, and then neither of them is missing.
        in_doubt = {*found.unread_commits, *(each.commit for each in sample if "revert" in each.text.lower())}
        certain = [each for each in found.missing if each.commit not in in_doubt]
        if len(certain) < ENOUGH_MISSING_CHANGES:
            return None
        return Difference([], certain, is_sampled=True)

    def _compare(self, theirs: list[Message], paths: Sequence[str], max_files: int) -> Difference:
        scope = find_scope(self._run, [*self._ours, *theirs], paths, MAX_MOVES_FOLLOWED if self._release else 0)
        evidence = self._content_evidence(theirs, scope.paths, max_files) if theirs else None
        found = difference(self._ours, theirs, self._shared(), scope.outside, evidence)
        return found._replace(moved_paths=tuple(moved_away(self._run, self._ours, scope.edits, paths)))

    def _shared(self) -> list[Message]:
        """Return recent commits that both sides have, if one of ours may repeat them."""
        release, ours = self._release, self._ours
        if not release:
            return []
        shared = []
        if any(parent != release and parent not in self._only_ours for each in ours for parent in each.parents):
            oldest = min(each.authored_at for each in ours)
            shared = self._log(f"--max-age={oldest}", f"--max-count={MAX_SHARED_COMMITS}", release).right
        if not shared and any(map(may_repeat_released_changes, ours)):
            shared = self._log(f"--max-count={MAX_SQUASHES_READ}", release).right
        return shared

    def _content_evidence(self, theirs: list[Message], paths: Sequence[str], max_files: int) -> "ContentEvidence":
        """Return the diffs of both sides."""
        from bot.model.content_evidence import ContentEvidence, Diffs  # imported late, to keep start-up fast

        ours = self._ours
        single_changes = (each for each in [*ours, *theirs] if each.is_single_change or not each.is_merge)
        # The release and the commit may be given by name, and `file_edits` needs hashes.
        our_tip = ours[0].commit if ours else self._run("rev-parse", f"{self._commit}^{{commit}}").decode().strip()
        diffs = Diffs(
            by_commit=file_edits(self._run, with_first_parent(single_changes), paths),
            between_tips=file_edits(self._run, [(our_tip, theirs[0].commit)], paths).get(our_tip, []),
            released_tags=self._tags_on({each.commit for each in self._theirs}),
            read_blobs=BlobReader(self._run, self._fetch_blobs).read,
        )
        return ContentEvidence(ours, theirs, diffs, max_files)

    def _tags_on(self, commits: Collection[str]) -> list[str]:
        """Return the names of the tags on these commits. `for-each-ref --merged` would walk the history again."""
        listing = self._run("for-each-ref", "--format=%(refname:strip=2) %(objectname) %(*objectname)", "refs/tags")
        rows = (line.split() for line in listing.splitlines())
        return [row[0].decode(errors="replace") for row in rows if row[-1].decode() in commits]

    def _log(self, *revisions: str) -> _Sides:
        options = ("--topo-order", "--left-right", "--parents", "--encoding=UTF-8")
        data = self._run("rev-list", *options, "--format=%at %ct%n%ae%n%an%n%B%x00", *revisions, "--")
        sides = _Sides([], [])
        for record in data.split(b"\0\n")[:-1]:
            ids, times, email, author, text = record.decode(errors="replace").split("\n", 4)
            _, sha, *parents = ids.split()
            authored, _, committed = times.partition(" ")
            message = Message(
                sha.lstrip("<>"),
                text,
                tuple(parents),
                one_line(author, 80),
                email,
                int(authored or 0),
                int(committed or 0),
            )
            (sides.left if sha.startswith("<") else sides.right).append(message)
        return sides
