"""Comparing a commit with a release. Cherry-picked, rebased and amended copies are matched without reading files."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.model.commits import Change, Message, changes, without_reverted
from bot.model.pull_requests import without_number
from bot.model.subjects import fingerprint, header, is_breaking, is_release_chore, labels_clash

MISSING_KEPT = 5
_PICKED_FROM = re.compile(r"cherry[- ]picked[- ]from:?(?: commit)? ([0-9a-f]{7})", re.IGNORECASE)


class DifferenceSummary(NamedTuple):
    """A summary of a `Difference`. It is stored as JSON by field name."""

    added: int = 0
    breaking: Change | None = None
    lacking: int = 0
    missing: tuple[Change, ...] = ()  # the newest few of the lacking changes
    unknown: bool = False  # the repository does not have the release's commit
    feature: Change | None = None


class Difference(NamedTuple):
    """The changes that a commit adds to a release, and those that it lacks."""

    added: list[Change]
    missing: list[Change]  # the release has them, and the commit has not

    @property
    def gap(self) -> DifferenceSummary:
        breaking = next((each for each in self.added if each.breaking), None)
        feature = next((each for each in self.added if each.feature), None)
        missing = tuple(self.missing[:MISSING_KEPT])
        return DifferenceSummary(len(self.added), breaking, len(self.missing), missing, feature=feature)


class _Matches(NamedTuple):
    """The commits of each side that the other side has too, under another hash."""

    ours: set[str]
    theirs: set[str]


def difference(
    ours: Sequence[Message], theirs: Sequence[Message], shared: Sequence[Message], outside_paths: Collection[str]
) -> Difference:
    """Return the changes that a commit adds to a release, and those that it lacks.

    `ours` are only in the commit, `theirs` are only in the release, and `shared` are recent commits that both have.
    """
    shipped, present = _match_with_release(ours, theirs) if theirs else _Matches(set(), set())
    if shared:
        # A release branch that was merged back brings its copy of a commit that was already here.
        shipped |= _match_commits(ours, without_reverted(shared), (_author_and_subject_key,)).ours
        ours = [_without_repeats(each, shared) if may_repeat_released_changes(each) else each for each in ours]
    return Difference(changes(ours, outside_paths, shipped), changes(theirs, outside_paths, present))


def _match_with_release(ours: Sequence[Message], theirs: Sequence[Message]) -> _Matches:
    """Return our commits that the release has, and the release's commits that we have or do not need."""
    released = without_reverted(theirs)
    shipped, present = _match_commits(ours, released, _KEYS)
    shipped |= _matched_by_squash(ours, released)
    present |= _matched_by_squash(released, ours)
    present -= _reverted_on_our_side(ours, released, shipped)
    present |= {each.commit for each in theirs if _is_chore(each)}
    return _Matches(shipped, present)


def _reverted_on_our_side(ours: Sequence[Message], released: Sequence[Message], shipped: set[str]) -> set[str]:
    """Return the released commits whose copy we have reverted and not applied again."""
    remaining = {each.commit for each in without_reverted(ours)}
    reverted = [each for each in ours if each.commit in shipped and each.commit not in remaining]
    if not reverted:
        return set()
    kept = [each for each in ours if each.commit in remaining]
    return _match_commits(reverted, released, _KEYS).theirs - _match_commits(kept, released, _KEYS).theirs


def may_repeat_released_changes(message: Message) -> bool:
    """Return whether it is a squash whose list may include released changes.

    Each squash of a long-lived branch lists all the earlier commits again.
    """
    if message.is_single_change:  # without a number, what it lists may only sound like an earlier change
        return not message.is_merge and any(
            is_breaking(each) and each != without_number(each) for each in message.squashed_subjects
        )
    return not message.is_merge and any(message.pull or header(each) for each in message.squashed_subjects)


def _without_repeats(squash: Message, released: Sequence[Message]) -> Message:
    earlier = (each.squashed_subjects for each in released if each.squashed_subjects <= squash.squashed_subjects)
    return replace(squash, already_released=frozenset().union(*earlier))


def _is_chore(message: Message) -> bool:
    return not message.is_merge and is_release_chore(message.title) and not _squashed_fingerprints(message)


def _author_and_subject_key(message: Message) -> Hashable:
    return message.email, message.authored_at, fingerprint(message.title) or message.title


def _subject_key(message: Message) -> Hashable:
    return fingerprint(message.title) if message.is_single_change or not message.is_merge else None


def _author_key(message: Message) -> Hashable:
    return message.email, message.authored_at


_KEYS = (_author_and_subject_key, _subject_key, _author_key)


def _match_commits(
    ours: Sequence[Message], theirs: Sequence[Message], keys: Sequence[Callable[[Message], Hashable]]
) -> _Matches:
    """Pair commits by cherry-pick trailer, and then by each key in turn. A key matches a commit at most once."""
    found = _Matches(_matched_by_trailer(ours, theirs), _matched_by_trailer(theirs, ours))
    for key_of in keys:
        unmatched: dict[Hashable, list[Message]] = defaultdict(list)
        for each in theirs:
            if each.commit not in found.theirs:
                unmatched[key_of(each)].append(each)
        unmatched.pop(None, None)
        for each in ours:
            candidates = unmatched.get(key_of(each), []) if each.commit not in found.ours else []
            match = next((other for other in reversed(candidates) if not labels_clash(each.title, other.title)), None)
            # A script makes many commits in one second. A real copy was committed later than it was authored.
            if match and (key_of is not _author_key or _was_rewritten(each) or _was_rewritten(match)):
                found.ours.add(each.commit)
                found.theirs.add(match.commit)
                candidates.remove(match)
    return found


def _was_rewritten(message: Message) -> bool:
    return message.committed_at != message.authored_at


def _matched_by_trailer(these: Sequence[Message], those: Sequence[Message]) -> set[str]:
    """The commits of `these` that a trailer ties to one of `those`."""
    sources = {source for each in those for source in _PICKED_FROM.findall(each.text)}
    known = sources | {each.commit[:7] for each in those}
    return {
        each.commit
        for each in these
        if each.commit[:7] in sources or not known.isdisjoint(_PICKED_FROM.findall(each.text))
    }


def _squashed_fingerprints(message: Message) -> set[str | None]:
    return {fingerprint(each) for each in message.squashed_subjects if not is_release_chore(each)} - {None}


def _matched_by_squash(these: Sequence[Message], those: Sequence[Message]) -> set[str]:
    """Return the commits of `these` that a squash in `those` lists, and the squashes whose items `those` all have."""
    listed = {subject for each in those if not each.is_merge for subject in _squashed_fingerprints(each)}
    known = listed | set(map(_subject_key, those))
    matched = set()
    for each in these:
        items = set() if each.is_merge else _squashed_fingerprints(each)
        if _subject_key(each) in listed or (items and items <= known):
            matched.add(each.commit)
    return matched
