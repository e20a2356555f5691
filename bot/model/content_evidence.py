"""What file contents say about two diverged histories: which commits of one side the other side has too.

Object ids settle most commits. Files are read only for the rest, and only up to a limit.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from bot.model.commits import Message, without_reverted
from bot.model.patches import SUBMODULE, FileEdit, Patch, Text, are_similar
from bot.model.release_files import (
    is_changelog_or_ci,
    is_documentation,
    is_superseded_upgrade,
    is_test,
    is_version_bump,
    version_numbers,
)
from bot.model.subjects import is_release_chore

# For each file of a commit in doubt, this many of the other side's edits are read: those nearest in time.
NEAREST_EDITS = 8


class Diffs(NamedTuple):
    """The object ids that a comparison starts from, and the way to read the files behind them."""

    by_commit: Mapping[str, Sequence[FileEdit]]
    between_tips: Sequence[FileEdit]  # From the release to the commit.
    released_tags: Sequence[str]  # The tags that only the release contains.
    read_blobs: Callable[[Collection[str]], Mapping[str, bytes]]  # It leaves out the files that cannot be had.


class _Side:
    """The commits that only one side has, newest first, with an index of their edits."""

    def __init__(self, messages: Sequence[Message], diffs: Diffs, tip: dict[str, str]) -> None:
        self.tip = tip  # The object ids of the files that differ from the other side's.
        self.base: dict[str, str] = {}  # The object ids of the files before this side's first edit.
        self._messages, self._diffs = messages, diffs
        for message in messages:
            self.base |= {edit.path: edit.old for edit in diffs.by_commit.get(message.commit, ())}

    @cached_property
    def edits_by_name(self) -> dict[str, list[tuple[Message, FileEdit]]]:
        """The edits that were not reverted, by file name, so that they are also found in a folder that has moved."""
        found = defaultdict(list)
        for message in without_reverted(self._messages):
            for edit in self._diffs.by_commit.get(message.commit, ()):
                found[edit.name].append((message, edit))
        return dict(found)

    def edits_of(self, edit: FileEdit) -> list[tuple[Message, FileEdit]]:
        """Return this side's edits of the same file: at the same path, or at the path that the file was moved to."""
        named = self.edits_by_name.get(edit.name, [])
        is_gone = self.tip.get(edit.path) == ""
        moved_to = {each.path for _, each in named if not each.old} if is_gone and edit.old else set()
        if is_gone and (renamed_to := self.renames.get(edit.path)):
            moved_to.add(renamed_to)
            if (new_name := renamed_to.rpartition("/")[2]) != edit.name:
                named = [*named, *self.edits_by_name.get(new_name, [])]
        return [(message, each) for message, each in named if each.path == edit.path or each.path in moved_to]

    @cached_property
    def renames(self) -> dict[str, str]:
        """The new path of each file that a commit has moved, if either its contents or its name stayed the same."""
        found: dict[str, str] = {}
        for message in self._messages:
            edits = self._diffs.by_commit.get(message.commit, ())
            by_contents = {edit.new: edit.path for edit in edits if not edit.old}
            by_name = {edit.name: edit.path for edit in edits if not edit.old}
            for deleted in (edit for edit in edits if not edit.new):
                if new_path := by_contents.get(deleted.old) or by_name.get(deleted.name):
                    found[deleted.path] = new_path
        return found


class ContentEvidence:
    """Answers questions about the commits that only we have (`ours`) and that only the release has (`theirs`)."""

    def __init__(self, ours: Sequence[Message], theirs: Sequence[Message], diffs: Diffs, max_files: int) -> None:
        self.unread: set[str] = set()  # The commits in doubt whose files could not be read.
        self._diffs, self._max_files = diffs, max_files
        self._ours = _Side(ours, diffs, {edit.path: edit.new for edit in diffs.between_tips})
        self._theirs = _Side(theirs, diffs, {edit.path: edit.old for edit in diffs.between_tips})
        _compare_moved_files(self._ours, self._theirs)
        self._released = {number for tag in diffs.released_tags for number in version_numbers(tag)}
        self._texts = {"": Text(b"")}
        self._requested = {""}
        self._patches: dict[FileEdit, Patch] = {}

    def can_judge(self, message: Message) -> bool:
        """Return whether the commit has a diff, and its files could be read as far as they were needed."""
        return bool(self._diffs.by_commit.get(message.commit)) and message.commit not in self.unread

    def not_lost(self, theirs: Sequence[Message]) -> set[str]:
        """Return the released commits whose patch we have, or that hold no work that users could lose."""
        work = {each: self._work(each) for each in theirs if self.can_judge(each)}
        return self._found(work, self._theirs, self._ours)

    def already_released(self, ours: Sequence[Message]) -> set[str]:
        """Return our commits whose patch the release has."""
        work = {each: self._main_edits(each) for each in ours if self.can_judge(each)}
        possible = {each: edits for each, edits in work.items() if all(map(self._theirs.edits_of, edits))}
        return self._found(possible, self._ours, self._theirs)

    def read_pairs(self, pairs: Iterable[tuple[Message, Message]]) -> None:
        """Read in one go the files that `may_be_copies` needs for these pairs."""
        self._read(_blobs(self._edits_to_compare(*pair)) for pair in pairs)

    def may_be_copies(self, one: Message, other: Message) -> bool:
        """Return whether two commits with one subject can be the same change. Without evidence, they can."""
        these, those = self._main_edits(one), self._main_edits(other)
        if not these or not those or set(these) == set(those):
            return True
        if not (edits := self._edits_to_compare(one, other)):
            return False
        if not _blobs(edits) <= self._texts.keys():
            self.unread |= {one.commit, other.commit}
            return True
        return are_similar(*([self._patch(edit) for edit in side if edit in edits] for side in (these, those)))

    def _edits_to_compare(self, one: Message, other: Message) -> set[FileEdit]:
        """Return both commits' edits of the files that both change, if they differ.

        If one side no longer has a file, its code may be in any other file, so then all edits are returned.
        """
        these, those = self._main_edits(one), self._main_edits(other)
        edits = set() if set(these) == set(those) else {*these, *those}
        if any(edit.old and self._ours.tip.get(edit.path) == "" for edit in edits):
            return edits
        names = {edit.name for edit in these} & {edit.name for edit in those}
        return {edit for edit in edits if edit.name in names}

    def _work(self, message: Message) -> list[FileEdit]:
        """Return a commit's edits outside changelogs, CI and tests. A release commit may also regenerate docs."""
        every_edit = self._diffs.by_commit.get(message.commit, ())
        edits = [edit for edit in every_edit if not is_changelog_or_ci(edit.path) and not is_test(edit.path)]
        if is_release_chore(message.title):
            return [edit for edit in edits if not is_documentation(edit.path)]
        return edits

    def _main_edits(self, message: Message) -> list[FileEdit]:
        return self._work(message) or list(self._diffs.by_commit.get(message.commit, ()))

    def _found(self, work: Mapping[Message, list[FileEdit]], own: _Side, other: _Side) -> set[str]:
        """Return the commits all of whose edits the other side has. Each step reads more files for fewer commits."""
        doubts = {
            message: [edit for edit in edits if not _has_same_blob(edit, own, other)] for message, edits in work.items()
        }
        for nearest in (0, NEAREST_EDITS):
            comparisons = {
                message: {edit: _comparisons(message, edit, own, other, nearest) for edit in edits}
                for message, edits in doubts.items()
            }
            needed = {
                message: _blobs([*by_edit, *(each for pairs in by_edit.values() for pair in pairs for each in pair)])
                for message, by_edit in comparisons.items()
            }
            self._read(needed.values())
            doubts = {
                message: [edit for edit, pairs in by_edit.items() if not self._is_settled(edit, pairs, own)]
                for message, by_edit in comparisons.items()
            }
        self.unread |= {each.commit for each in doubts if doubts[each] and not needed[each] <= self._texts.keys()}
        return {message.commit for message, edits in doubts.items() if not edits}

    def _is_settled(self, edit: FileEdit, comparisons: list[tuple[FileEdit, FileEdit]], own: _Side) -> bool:
        """Return whether the other side has the edit, or it is a version change of the release that we do not need."""
        is_readable = _blobs([edit]) <= self._texts.keys()
        if own is self._theirs and is_readable and is_version_bump(edit.name, self._patch(edit), self._released):
            return True
        readable = [pair for pair in comparisons if _blobs(pair) <= self._texts.keys()]
        our_file = self._texts.get(self._ours.tip[edit.path])
        if own is self._theirs and is_readable and our_file and is_superseded_upgrade(self._patch(edit), our_file):
            return True
        return any(self._patch(part).is_part_of(self._patch(whole)) for part, whole in readable)

    def _patch(self, edit: FileEdit) -> Patch:
        if edit not in self._patches:
            self._patches[edit] = Patch(self._texts[edit.old], self._texts[edit.new])
        return self._patches[edit]

    def _read(self, groups: Iterable[set[str]]) -> None:
        """Read as many whole groups of files as the limit allows, the smallest first."""
        wanted: set[str] = set()
        for group in sorted(groups, key=len):
            new = group - self._requested - wanted
            if len(self._requested) + len(wanted) + len(new) <= self._max_files:
                wanted |= new
        self._requested |= wanted
        self._texts |= {each: Text(each.encode()) for each in wanted if each.startswith(SUBMODULE)}
        if blobs := wanted - self._texts.keys():
            self._texts |= {blob: Text(data) for blob, data in self._diffs.read_blobs(blobs).items()}


def _compare_moved_files(ours: _Side, theirs: _Side) -> None:
    """Give a moved file its current contents under the old path too, if neither side has that path.

    An edit from before the move would otherwise seem to be on both sides. That happens if both sides have moved the
    file, or if the release has added and moved a file that we never had.
    """
    for old_path, new_path in theirs.renames.items():  # The newest come first, so a chain of moves is followed.
        if old_path in ours.tip or new_path not in ours.tip:
            continue
        if ours.renames.get(old_path) == new_path or not ours.tip[new_path]:
            ours.tip[old_path], theirs.tip[old_path] = ours.tip[new_path], theirs.tip[new_path]


def _blobs(edits: Iterable[FileEdit]) -> set[str]:
    return {blob for edit in edits for blob in (edit.old, edit.new)}


def _is_undone(edit: FileEdit, other: _Side) -> bool:
    """Return whether the other side's file is exactly what it was before the edit."""
    return other.tip.get(edit.path) == edit.old


def _has_same_blob(edit: FileEdit, own: _Side, other: _Side) -> bool:
    """Return whether the other side has, or has had, the file exactly as this edit or its own side left it."""
    if edit.path not in other.tip:
        return True
    results = {edit.new, own.tip[edit.path]}
    return not _is_undone(edit, other) and any(each.new in results for _, each in other.edits_of(edit))


def _comparisons(
    message: Message, edit: FileEdit, own: _Side, other: _Side, nearest: int
) -> list[tuple[FileEdit, FileEdit]]:
    """Return pairs of edits. The other side has `edit` if the first of any pair is part of the second."""
    if _is_undone(edit, other):
        return []
    # A moved file looks like a deleted one, so a deletion is no proof that some of its lines were removed on purpose.
    candidates = [(commit, each) for commit, each in other.edits_of(edit) if each.new or not edit.new]
    candidates.sort(key=lambda each: abs(each[0].authored_at - message.authored_at))
    pairs = [(edit, each) for _, each in candidates[:nearest]]
    if other.tip[edit.path] and edit.path in other.base:
        # A squash has only the sum of several edits, so the sum of this side's edits is compared too.
        total = FileEdit(edit.path, own.base[edit.path], own.tip[edit.path])
        pairs += [(each, each._replace(new=other.tip[edit.path])) for each in (edit, total)]
    return pairs
