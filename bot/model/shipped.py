"""Telling that two commits are one change, after a cherry-pick, a rebase or an amendment. It needs no file contents."""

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


class Gap(NamedTuple):
    """How a commit stands to a release, in short."""

    added: int = 0
    breaking: Change | None = None
    lacking: int = 0
    missing: tuple[Change, ...] = ()  # the newest few of those
    unknown: bool = False  # the repository does not have the release's commit


class Difference(NamedTuple):
    added: list[Change]
    missing: list[Change]  # the release has them, and the commit has not

    @property
    def gap(self) -> Gap:
        breaking = next((each for each in self.added if each.breaking), None)
        return Gap(len(self.added), breaking, len(self.missing), tuple(self.missing[:MISSING_KEPT]))


def difference(
    ours: Sequence[Message], theirs: Sequence[Message], shared: Sequence[Message], elsewhere: Collection[str]
) -> Difference:
    """`ours` are only in the commit, `theirs` only in the release, and `shared` are recent ones that both have."""
    shipped, present = set[str](), set[str]()
    if theirs:
        released = without_reverted(theirs)
        shipped, present = _twins(ours, released, _KEYS)
        _match_squashes(ours, released, shipped, present)
        restriction = {each.commit for each in without_reverted(ours)}
        if taken_back := [each for each in ours if each.commit in shipped and each.commit not in restriction]:
            kept = [each for each in ours if each.commit in restriction]
            present -= _twins(taken_back, released, _KEYS).theirs - _twins(kept, released, _KEYS).theirs
        present |= {each.commit for each in theirs if _is_chore(each)}
    if shared:  # a release branch that was merged back, with its copy of a commit that was already here
        shipped |= _twins(ours, without_reverted(shared), (_same_commit,))[0]
        ours = [_without_repeats(each, shared) if may_repeat_released_changes(each) else each for each in ours]
    return Difference(changes(ours, elsewhere, shipped), changes(theirs, elsewhere, present))


def may_repeat_released_changes(message: Message) -> bool:
    """Whether it is a squash whose list counts. Each squash of a long-lived branch lists all the earlier ones again."""
    if message.is_single_change:  # without a number, what it lists may only sound like an earlier change
        return not message.is_merge and any(
            is_breaking(each) and each != without_number(each) for each in message.squashed
        )
    return not message.is_merge and any(message.pull or header(each) for each in message.squashed)


def _without_repeats(squash: Message, released: Sequence[Message]) -> Message:
    earlier = (each.squashed for each in released if each.squashed <= squash.squashed)
    return replace(squash, repeats=frozenset().union(*earlier))


def _is_chore(message: Message) -> bool:
    return not message.is_merge and is_release_chore(message.title) and not _squashed(message)


def _same_commit(message: Message) -> Hashable:
    return message.email, message.authored_at, fingerprint(message.title) or message.title


def _same_subject(message: Message) -> Hashable:
    return fingerprint(message.title) if message.is_single_change or not message.is_merge else None


def _same_authoring(message: Message) -> Hashable:
    return message.email, message.authored_at


_KEYS = (_same_commit, _same_subject, _same_authoring)


class _Twins(NamedTuple):
    ours: set[str]
    theirs: set[str]


def _twins(ours: Sequence[Message], theirs: Sequence[Message], keys: Sequence[Callable[[Message], Hashable]]) -> _Twins:
    """By trailer, and then by each key in turn. Under a key, a commit has one twin at most."""
    found = _Twins(_picked(ours, theirs), _picked(theirs, ours))
    for key_of in keys:
        free: dict[Hashable, list[Message]] = defaultdict(list)
        for each in theirs:
            if each.commit not in found.theirs:
                free[key_of(each)].append(each)
        free.pop(None, None)
        for each in ours:
            namesakes = free.get(key_of(each), []) if each.commit not in found.ours else []
            twin = next((other for other in reversed(namesakes) if not labels_clash(each.title, other.title)), None)
            # A script makes many commits in one second. Of two twins, one at least was committed later.
            if twin and (key_of is not _same_authoring or _rewritten(each) or _rewritten(twin)):
                found.ours.add(each.commit)
                found.theirs.add(twin.commit)
                namesakes.remove(twin)
    return found


def _rewritten(message: Message) -> bool:
    return message.committed_at != message.authored_at


def _picked(these: Sequence[Message], those: Sequence[Message]) -> set[str]:
    """The commits of `these` that a trailer ties to one of `those`."""
    sources = {source for each in those for source in _PICKED_FROM.findall(each.text)}
    known = sources | {each.commit[:7] for each in those}
    return {
        each.commit
        for each in these
        if each.commit[:7] in sources or not known.isdisjoint(_PICKED_FROM.findall(each.text))
    }


def _squashed(message: Message) -> set[str | None]:
    return {fingerprint(each) for each in message.squashed if not is_release_chore(each)} - {None}


def _match_squashes(ours: Sequence[Message], theirs: Sequence[Message], shipped: set[str], present: set[str]) -> None:
    """A commit is on the other side if a squash there lists it, and a squash is if all that it lists is."""
    for these, those, matched in ((ours, theirs, shipped), (theirs, ours, present)):
        listed = {subject for each in those if not each.is_merge for subject in _squashed(each)}
        known = listed | set(map(_same_subject, those))
        for each in these:
            inside = set() if each.is_merge else _squashed(each)
            if _same_subject(each) in listed or (inside and inside <= known):
                matched.add(each.commit)
