"""What a commit does to a file, and whether another version of the file has the same edit."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

# The share of the smaller patch's words that two patches must have in common to be one fix, adapted to each branch.
SIMILAR_WORDS = 0.6
# An edit of this few lines may well be made twice in one file, for different reasons.
SHORT_EDIT_LINES = 3
# A submodule has no file to read. Its id is this prefix and its commit, and stands for its contents too.
SUBMODULE = "submodule "


class FileEdit(NamedTuple):
    """One file in a commit's diff. `old` and `new` are object ids, and empty where there is no file."""

    path: str
    old: str
    new: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class Text:
    """A file's lines, without indentation and blank lines, which often differ between branches."""

    def __init__(self, data: bytes) -> None:
        self.lines = [line for line in map(str.strip, data.decode(errors="surrogateescape").splitlines()) if line]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.lines)

    @cached_property
    def pairs(self) -> Counter[tuple[str, str]]:
        """Each two adjacent lines. An empty string stands for the start and the end of the file."""
        return Counter(pairwise(["", *self.lines, ""]))


class Patch:
    """The lines that an edit adds and removes, wherever in the file they are."""

    def __init__(self, old: Text, new: Text) -> None:
        self.old, self.new = old, new

    @cached_property
    def added(self) -> Counter[str]:
        return _increase(self.old.counts, self.new.counts)

    @cached_property
    def removed(self) -> Counter[str]:
        return _increase(self.new.counts, self.old.counts)

    def is_part_of(self, other: "Patch") -> bool:
        """Return whether `other` makes every change that this patch makes."""
        if not self.added and not self.removed:  # It only moves or indents lines.
            moved = self.new.pairs - self.old.pairs
            return bool(moved) and moved <= other.new.pairs - other.old.pairs
        if self.added.total() + self.removed.total() <= SHORT_EDIT_LINES and self._place_is_unchanged_in(other.new):
            return False
        return self._additions_are_in(other) and self._reversed()._additions_are_in(other._reversed())

    def _place_is_unchanged_in(self, text: Text) -> bool:
        """Return whether the lines around this patch are in `text` as they were before it.

        The start and the end of a file are no place, because imports and new functions can go anywhere.
        """
        separated = [pair for pair in self.old.pairs - self.new.pairs if all(pair)]
        return bool(separated) and all(text.pairs[pair] >= self.old.pairs[pair] for pair in separated)

    def _reversed(self) -> "Patch":
        return Patch(self.new, self.old)

    def _additions_are_in(self, other: "Patch") -> bool:
        if any(other.new.counts[line] <= other.old.counts[line] for line in self.added):
            return False
        # A common line, such as `return None`, must also have been added next to the same neighbour.
        common = {line for line in self.added if line in self.old.counts}
        if not common:
            return True
        shared_pairs = (self.new.pairs - self.old.pairs) & (other.new.pairs - other.old.pairs)
        return common <= {line for pair in shared_pairs for line in pair}


def _increase(old: Counter[str], new: Counter[str]) -> Counter[str]:
    """Return `new - old`. For two versions of a long file, comparing them as sets first is several times faster."""
    return Counter({line: number - old[line] for line, number in new.items() - old.items() if number > old[line]})


def are_similar(these: Iterable[Patch], those: Iterable[Patch]) -> bool:
    """Return whether two commits' patches add and remove mostly the same words."""
    ours, theirs = _changed_words(these), _changed_words(those)
    return len(ours & theirs) >= SIMILAR_WORDS * min(len(ours), len(theirs)) and bool(ours) == bool(theirs)


def _changed_words(patches: Iterable[Patch]) -> set[str]:
    words: set[str] = set()
    for patch in patches:
        added, removed = (
            Counter(re.findall(r"\w+|[-+*/<>=!&|]+", " ".join(lines.elements())))
            for lines in (patch.added, patch.removed)
        )
        # Words that are only removed count when nothing replaces them: two different fixes may remove the same word.
        words |= {f"+{word}" for word in added - removed} or {f"-{word}" for word in removed - added}
    return words
