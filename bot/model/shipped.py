"""Comparing a commit with a release. Copies of a change are matched by their patches and their messages."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from bot.basics.caching import lazy_pattern
from bot.basics.text import count
from bot.model.commits import Change, MergeIndex, Message, changes, without_reverted
from bot.model.pull_requests import without_number
from bot.model.subjects import fingerprint, header, is_breaking, is_release_chore, labels_clash

if TYPE_CHECKING:
    from bot.model.content_evidence import ContentEvidence

MISSING_KEPT = 5
_PICKED_FROM = lazy_pattern(r"cherry[- ]picked[- ]from:?(?: commit)? ([0-9a-f]{7})", re.IGNORECASE)


class MovedPath(NamedTuple):
    """One of a project's `paths` that has moved to a place that they do not include."""

    old: str
    new: str


class DifferenceSummary(NamedTuple):
    """A summary of a `Difference`. It is stored as JSON by field name."""

    added: int = 0
    breaking: Change | None = None
    lacking: int = 0
    missing: tuple[Change, ...] = ()  # the newest few of the lacking changes
    unknown: bool = False  # the repository does not have the release's commit
    feature: Change | None = None
    unread: int = 0  # released commits that were compared by subject, because their files could not be read
    is_sampled: bool = False  # only the release's newest commits were compared, so `lacking` is a minimum
    commits_behind: int = 0  # how many commits only the release has
    moved_paths: tuple[MovedPath, ...] = ()

    @property
    def lacking_text(self) -> str:
        """The number of lacking changes, such as `3 changes` or `at least 90 changes`."""
        return ("at least " if self.is_sampled else "") + count(self.lacking, "change")


class ChangeSummary(NamedTuple):
    """A number of changes and the newest few. It is stored as JSON by field name."""

    total: int = 0
    newest: tuple[Change, ...] = ()


class Difference(NamedTuple):
    """The changes that a commit adds to a release, and those that it lacks."""

    added: list[Change]
    missing: list[Change]  # the release has them, and the commit has not
    unread_commits: Collection[str] = ()  # released ones whose files could not be read, so subjects were compared
    new_commits: Collection[str] = ()  # every commit that the release does not contain
    is_sampled: bool = False
    commits_behind: int = 0
    moved_paths: tuple[MovedPath, ...] = ()

    @property
    def gap(self) -> DifferenceSummary:
        breaking = next((each for each in self.added if each.breaking), None)
        feature = next((each for each in self.added if each.feature), None)
        missing = tuple(self.missing[:MISSING_KEPT])
        return DifferenceSummary(
            len(self.added),
            breaking,
            len(self.missing),
            missing,
            feature=feature,
            unread=len(self.unread_commits),
            is_sampled=self.is_sampled,
            commits_behind=self.commits_behind,
            moved_paths=self.moved_paths,
        )


class _Matches(NamedTuple):
    """The commits of each side that the other side has too, under another hash."""

    ours: set[str]
    theirs: set[str]


def difference(
    ours: Sequence[Message],
    theirs: Sequence[Message],
    shared: Sequence[Message],
    outside_paths: Collection[str],
    evidence: "ContentEvidence | None" = None,
) -> Difference:
    """Return the changes that a commit adds to a release, and those that it lacks.

    `ours` are only in the commit, `theirs` are only in the release, and `shared` are recent commits that both have.
    `evidence` is needed only if there are `theirs`.
    """
    shipped, present = _match_with_release(ours, theirs, evidence) if evidence else _Matches(set(), set())
    if shared:
        # A release branch that was merged back brings its copy of a commit that was already here.
        shipped |= _copies_of_shared(ours, shared)
        ours = [_without_repeats(each, shared) if may_repeat_released_changes(each) else each for each in ours]
    added, missing = changes(ours, outside_paths, shipped), changes(theirs, outside_paths, present)
    if evidence is None:
        return Difference(added, missing)
    missing += _work_titled_as_chore(theirs, {*present, *outside_paths}, missing)
    return Difference(added, missing, evidence.unread.intersection(each.commit for each in theirs))


def _copies_of_shared(ours: Sequence[Message], shared: Sequence[Message]) -> set[str]:
    """Return our commits that copy a shared one, by their trailers or by their author, time and subject."""
    shared = without_reverted(shared)
    authors, picked = set(map(_author_key, shared)), _matched_by_trailer(ours, shared)
    candidates = [each for each in ours if each.commit in picked or _author_key(each) in authors]
    return _match_commits(candidates, shared, (_author_and_subject_key,)).ours


def _match_with_release(ours: Sequence[Message], theirs: Sequence[Message], evidence: "ContentEvidence") -> _Matches:
    """Return our commits that the release has, and the release's commits that we have or do not need."""
    released = without_reverted(theirs)
    certain = _match_commits(ours, released, (_author_and_subject_key,))
    evidence.read_pairs(_pairs_with_one_subject(ours, released, certain))
    shipped, present = _match_commits(ours, released, _KEYS, evidence.may_be_copies)
    present -= _reverted_on_our_side(ours, released, shipped)
    present |= {each.commit for each in theirs} - {each.commit for each in released}  # the release has reverted these
    present |= evidence.not_lost([each for each in released if each.commit not in present])
    shipped |= evidence.already_released([each for each in without_reverted(ours) if each.commit not in shipped])
    shipped |= _matched_by_squash(ours, released, evidence)
    present |= _matched_by_squash(released, without_reverted(ours), evidence)
    present |= {each.commit for each in theirs if _is_chore(each) and not evidence.can_judge(each)}
    return _Matches(shipped, present)


def _pairs_with_one_subject(
    ours: Sequence[Message], theirs: Sequence[Message], matched: _Matches
) -> list[tuple[Message, Message]]:
    """Return the unmatched commits that have the same subject on both sides."""
    by_subject = defaultdict(list)
    for each in theirs:
        if each.commit not in matched.theirs and (subject := _subject_key(each)):
            by_subject[subject].append(each)
    unmatched = (each for each in ours if each.commit not in matched.ours)
    return [(each, other) for each in unmatched for other in by_subject.get(_subject_key(each), ())]


def _work_titled_as_chore(theirs: Sequence[Message], settled: set[str], listed: Sequence[Change]) -> list[Change]:
    """Return the lacking commits that `changes` leaves out for a title such as "Bump version", despite their diff."""
    merges = MergeIndex(theirs)
    accounted_for = settled | {each.commit for each in listed}
    return [
        Change(each.commit, each.title, False, each.pull and each.pull.number, each.author)
        for each in without_reverted(theirs)
        if _is_chore(each)
        and accounted_for.isdisjoint(message.commit for message in [each, *merges.enclosing_merges(each)])
    ]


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
    if message.is_merge or not message.may_have_list:
        return False
    if message.is_single_change:  # without a number, what it lists may only sound like an earlier change
        return any(is_breaking(each) and each != without_number(each) for each in message.squashed_subjects)
    return any(message.pull or header(each) for each in message.squashed_subjects)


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
    ours: Sequence[Message],
    theirs: Sequence[Message],
    keys: Sequence[Callable[[Message], Hashable]],
    may_be_copies: Callable[[Message, Message], bool] = lambda one, other: True,
) -> _Matches:
    """Pair commits by cherry-pick trailer, and then by each key in turn. A key matches a commit at most once.

    An equal subject is only a hint, which `may_be_copies` must confirm.
    """
    found = _Matches(_matched_by_trailer(ours, theirs), _matched_by_trailer(theirs, ours))
    for key_of in keys:
        unmatched: dict[Hashable, list[Message]] = defaultdict(list)
        for each in theirs:
            if each.commit not in found.theirs:
                unmatched[key_of(each)].append(each)
        unmatched.pop(None, None)
        for each in ours:
            if each.commit in found.ours or not (candidates := unmatched.get(key_of(each))):
                continue
            fitting = (other for other in reversed(candidates) if not labels_clash(each.title, other.title))
            if key_of is _subject_key:
                fitting = (other for other in fitting if _cite_one_pull(each, other) or may_be_copies(each, other))
            match = next(fitting, None)
            # A script makes many commits in one second. A real copy was committed later than it was authored.
            if match and (key_of is not _author_key or _was_rewritten(each) or _was_rewritten(match)):
                found.ours.add(each.commit)
                found.theirs.add(match.commit)
                candidates.remove(match)
    return found


def _cite_one_pull(one: Message, other: Message) -> bool:
    """Return whether both subjects name the same pull request, as a backport's subject names the original."""
    these, those = (set(re.findall(r"[#!]\d+", each.text.strip().partition("\n")[0])) for each in (one, other))
    return not these.isdisjoint(those)


def _was_rewritten(message: Message) -> bool:
    return message.committed_at != message.authored_at


def _matched_by_trailer(these: Sequence[Message], those: Sequence[Message]) -> set[str]:
    """The commits of `these` that a trailer ties to one of `those`."""
    sources = {source for each in those for source in _picked_from(each)}
    known = sources | {each.commit[:7] for each in those}
    return {each.commit for each in these if each.commit[:7] in sources or not known.isdisjoint(_picked_from(each))}


def _picked_from(message: Message) -> list[str]:
    """Return the short hashes that the message's cherry-pick trailers name."""
    may_have_trailer = "picked" in message.text.lower()  # This is much faster than the pattern.
    return _PICKED_FROM.findall(message.text) if may_have_trailer else []


def _squashed_fingerprints(message: Message) -> set[str | None]:
    return {fingerprint(each) for each in message.squashed_subjects if not is_release_chore(each)} - {None}


def _matched_by_squash(these: Sequence[Message], those: Sequence[Message], evidence: "ContentEvidence") -> set[str]:
    """Return the commits of `these` that a squash in `those` lists, and the squashes whose items `those` all have."""
    squashes: dict[Hashable, list[Message]] = defaultdict(list)
    titled: dict[Hashable, list[Message]] = defaultdict(list)
    for each in those:
        titled[_subject_key(each)].append(each)
        for subject in () if each.is_merge else _squashed_fingerprints(each):
            squashes[subject].append(each)

    def is_copy(message: Message, candidates: list[Message]) -> bool:
        evidence.read_pairs((message, other) for other in candidates)
        return any(evidence.may_be_copies(message, other) for other in candidates)

    matched = set()
    for each in these:
        items = set() if each.is_merge else _squashed_fingerprints(each)
        has_every_item = bool(items) and all(is_copy(each, squashes[item] + titled[item]) for item in items)
        if has_every_item or is_copy(each, squashes[_subject_key(each)]):
            matched.add(each.commit)
    return matched
