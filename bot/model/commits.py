"""The changes in a range of commits. A pull request counts as one change, and reverted commits are left out."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bot.basics.caching import cached_property, lazy_pattern
from bot.basics.text import one_line
from bot.model.footers import breaking_note
from bot.model.pull_requests import PullRequest, bors_batch, bors_heading, pull_request, without_number
from bot.model.subjects import (
    fingerprint,
    header,
    is_breaking,
    is_feature,
    is_release_chore,
    mentions_backport,
    reverted_subject,
    without_backport_marks,
)

_BULLET = lazy_pattern(r"[*-] +(\S.*)")
_REVERTS = lazy_pattern(r"^This reverts commit ([0-9a-f]{7,64})\b", re.MULTILINE)
_REFERS = lazy_pattern(r"^Refs: (.*)", re.MULTILINE)
_SQUASH_HEADING = "Squashed commit of the following:"
_FEATURE_PARAGRAPH = lazy_pattern(r"(?:\n\n|BEGIN_NESTED_COMMIT\n)(?:[a-z]+(?:\([^()\n]*\))?!?: .*\n)*?(feat.*)")
_RELEASE_TITLE = lazy_pattern(r"(?i)release\b|v?\d")
_BRANCH_MERGE_TITLE = lazy_pattern(
    r"(?i)(?:merge|release|sync|promote|deploy|sprint|week)\b"
    r"|(?:develop(?:ment)?|dev|next|staging)(?:$| (?:to|into|\W))"
)
_BATCH_SUBJECT = lazy_pattern(r"Merge #\d+ #")
_TWO_NUMBERS = lazy_pattern(r"\(#\d+\) \(#\d+\)$", re.MULTILINE)


@dataclass(eq=False)  # A frozen class would take three times as long to create.
class Message:
    """A commit's message and metadata. Treat it as read-only, because its properties are cached."""

    commit: str
    text: str
    parents: tuple[str, ...] = ()
    author: str = ""
    email: str = ""
    authored_at: int = 0
    committed_at: int = 0
    already_released: frozenset[str] = frozenset()  # listed subjects that an earlier squash has released
    is_from_topic_branch: bool = False  # its branch has a name such as `develop`, but holds one change

    @cached_property
    def pull(self) -> PullRequest | None:
        return pull_request(self.text.strip().replace("\r\n", "\n"))

    @property
    def batch(self) -> list[PullRequest]:
        """The pull requests of a bors merge that holds more than one."""
        if not _BATCH_SUBJECT.match(self.text):
            return []
        found = bors_batch(self.text.replace("\r\n", "\n"))
        return found if len(found) > 1 and all(each.title for each in found) else []

    @property
    def is_backport(self) -> bool:
        """Whether the message says that it copies a change from another branch."""
        return (
            mentions_backport(self.title) or "cherry picked from" in self.text or bool(_TWO_NUMBERS.search(self.text))
        )

    @cached_property
    def title(self) -> str:
        return one_line((self.pull and self.pull.title) or self.text.strip().partition("\n")[0])

    @cached_property
    def unquoted_lines(self) -> list[str]:
        """The body, without what it quotes from elsewhere, such as a dependency's changelog."""
        lines, depth, fenced = [], 0, False
        for line in self.text.strip().splitlines()[1:]:
            start = line.lstrip()
            if depth or start.startswith(("<details", "<blockquote")):
                opened, closed = (len(re.findall(f"<{end}(?:details|blockquote)", line)) for end in ("", "/"))
                depth = max(0, depth + opened - closed)
            elif start.startswith("```") and start.count("```") == 1:
                fenced = not fenced
            elif not fenced and not start.startswith(">"):
                lines.append(line)
        return lines

    def listed_subject(self, line: str) -> str:
        """Return the subject of the squashed commit that this line lists, or an empty string."""
        if bullet := _BULLET.match(line):
            return one_line(bullet[1])
        return one_line(line) if line.startswith("    ") and _SQUASH_HEADING in self.text else ""

    @property
    def may_have_list(self) -> bool:
        """Whether any line can have a `listed_subject`."""
        return "* " in self.text or "- " in self.text or _SQUASH_HEADING in self.text

    @cached_property
    def squashed_subjects(self) -> frozenset[str]:
        return frozenset(filter(None, map(self.listed_subject, self.unquoted_lines)) if self.may_have_list else ())

    @property
    def is_merge(self) -> bool:
        return len(self.parents) > 1

    @cached_property
    def is_single_change(self) -> bool:
        """Whether its title describes everything that it merges or squashes."""
        if self.pull:
            if self.is_from_topic_branch or self.batch:
                return True
            # A fork's `dev` branch may hold one feature. Its title then starts with `feat` or `fix`.
            kind = (found := header(self.title)) and found.type
            has_many_changes = self.pull.is_from_long_lived_branch and kind not in ("feat", "fix")
            return bool(self.pull.title) and not has_many_changes and not is_release_chore(self.title)
        return self.is_merge and header(self.title) is not None and not is_release_chore(self.title)


class Change(NamedTuple):
    """One line of the release notes. It is stored as JSON by field name."""

    commit: str
    subject: str
    breaking: bool
    number: str | None = None  # of its pull request
    author: str = ""
    feature: bool = False  # it is a `feat:` change, or a pull request that holds one
    breaking_note: str = ""  # the text of its `BREAKING CHANGE:` footer


class _Entry(NamedTuple):
    """A possible change: a commit's title, or one item that a squash lists."""

    message: Message
    subject: str
    breaking: bool
    reverted_hashes: list[str]
    is_title: bool  # it stands for its whole commit
    is_repeat: bool  # its commit's title or list describes the same work, and is shown in its place
    breaking_note: str
    feature: bool
    batched: PullRequest | None  # its own pull request, if its commit merges several

    @property
    def is_hidden(self) -> bool:
        """Whether it is listed only if it is breaking: a repeat, a plain merge or a release chore."""
        if self.is_title and self.message.is_single_change:
            return False
        return self.is_repeat or (self.is_title and self.message.is_merge) or is_release_chore(self.subject)


class _Section(NamedTuple):
    """A subject in a commit message, and the lines under it."""

    subject: str
    lines: list[str]
    batched: PullRequest | None = None


def changes(
    messages: Sequence[Message], outside_paths: Collection[str] = (), shipped: Collection[str] = ()
) -> list[Change]:
    """Return the changes that these commits make. `messages` and the result are newest first.

    The commits in `outside_paths` touch none of the project's paths. Those in `shipped` are already released under
    other hashes. Neither kind counts, and nor does a reverted commit.
    """
    merges = MergeIndex(messages)
    if topics := {each.commit for each in messages if _merges_topic_branch(each, merges)}:
        messages = [replace(each, is_from_topic_branch=True) if each.commit in topics else each for each in messages]
        merges = MergeIndex(messages)
    shipped = {*shipped, *(inner.commit for commit in shipped for inner in merges.commits_merged_by(commit))}
    counted = [each for each in messages if each.commit not in outside_paths and each.commit not in shipped]
    entries = _unreverted_entries(counted, merges)
    remaining = {entry.message.commit for entry in entries}
    features = _commits_with_features(entries, merges)

    found: dict[tuple[str, str], Change] = {}
    for entry in entries:
        message = entry.message
        summary = merges.summarizing_merge(message)
        if not _is_listed(entry, summary, outside_paths):
            continue
        author = message.author
        if message.is_merge:
            merged = _merged_work(message, merges, outside_paths)
            if not any(each.commit in remaining or each.commit in outside_paths for each in merged):
                continue  # everything that it merged is released or reverted
            if not entry.breaking and _only_collects_backports(message, merged):
                continue
            author = merged[-1].author
        pull = entry.batched or message.pull or merges.enclosing_pull(message)
        feature = entry.feature or (entry.is_title and message.commit in features)
        if entry.batched:
            author = one_line(entry.batched.author, 80)
        elif summary and summary.batch and not message.pull:
            pull = next((each for each in summary.batch if each.title == entry.subject), None)
        number = pull and pull.number
        change = Change(message.commit, entry.subject, entry.breaking, number, author, feature, entry.breaking_note)
        # A pull request with one commit often has that commit's subject as its title. List it once.
        subject = summary.title if summary and _repeats_title(entry, summary) else entry.subject
        key = ((summary or message).commit, subject)
        found[key] = _combined(found[key], change) if key in found else change
    return _without_repeated_backports(list(found.values()), messages)


def _combined(first: Change, second: Change) -> Change:
    """Return one change for two that describe the same work, with all that either says about the version."""
    kept = second if second.breaking and not first.breaking else first
    note = first.breaking_note or second.breaking_note
    return kept._replace(feature=first.feature or second.feature, breaking_note=note)


def _merges_topic_branch(message: Message, merges: "MergeIndex") -> bool:
    """Return whether a branch with a name such as `develop` holds one change, as a fork's branch does.

    The message does not say whose branch it is. A project's own `develop` is recognised by what it holds: other pull
    requests, or a series of Conventional Commits.
    """
    if not (message.is_merge and message.pull and message.pull.is_from_long_lived_branch and message.pull.title):
        return False
    if _BRANCH_MERGE_TITLE.match(message.title) or is_release_chore(message.title):
        return False
    merged = merges.commits_merged_by(message.commit)
    is_title_a_name = " " not in message.title  # such as "Spring", which describes no change
    is_series = (len(merged) > 1 or is_title_a_name) and all(header(each.title) for each in merged)
    return not is_series and not any(each.pull for each in merged)


def _repeats_title(entry: _Entry, summary: Message) -> bool:
    """Return whether an entry has the title of the pull request that it is in, apart from a backport's marks."""
    return without_backport_marks(entry.subject) == without_backport_marks(summary.title)


def _only_collects_backports(merge: Message, merged: Sequence[Message]) -> bool:
    """Return whether a merge holds only copies of other pull requests, which are then listed in its place."""
    if merge.batch or not all(each.pull and each.is_single_change for each in merged):
        return False
    if len(merged) == 1 and without_backport_marks(merged[0].title) == without_backport_marks(merge.title):
        return False  # the two are combined under the merge's number
    return merge.is_backport or all(each.is_backport for each in merged)


def _without_repeated_backports(found: list[Change], messages: Sequence[Message]) -> list[Change]:
    """List a change once when the range has both it and its backport, as after a maintenance branch is merged."""
    by_title: dict[str, list[int]] = {}
    for position, change in enumerate(found):
        by_title.setdefault(without_backport_marks(change.subject), []).append(position)
    by_commit = {each.commit: each for each in messages}
    kept = dict(enumerate(found))
    for title, positions in by_title.items():
        if len(positions) == 1 or fingerprint(title) is None:
            continue
        if mentions_backport(title):
            continue  # a title such as "Backport fixes" does not name the change
        copies = [each for each in positions if by_commit[found[each].commit].is_backport]
        original = next((each for each in positions if each not in copies), positions[-1])
        for copy in copies:
            if copy != original:
                kept[original] = _combined(kept[original], kept.pop(copy))
    return list(kept.values())


def _commits_with_features(entries: Sequence[_Entry], merges: "MergeIndex") -> set[str]:
    """Return the merges that brought in a `feat:` commit."""
    features = [entry.message for entry in entries if entry.feature]
    found = {each.commit for message in features for each in merges.enclosing_merges(message)}
    # If a title in a batch says which pull request is the feature, the others are not marked.
    return found - {message.commit for message in features if message.batch}


def _is_listed(entry: _Entry, summary: Message | None, outside_paths: Collection[str]) -> bool:
    """Return whether an entry is a change of its own. `summary` is the merge whose title describes it, if any."""
    if summary and summary.commit in outside_paths:
        return False
    if entry.breaking:
        return True
    is_summarized = summary is not None and entry.message.pull is None
    return not is_summarized and not entry.is_hidden


def _merged_work(merge: Message, merges: "MergeIndex", outside_paths: Collection[str]) -> list[Message]:
    """Return the ordinary commits that a merge brought in: those in the project's paths, or else all of them."""
    merged = [each for each in merges.commits_merged_by(merge.commit) if not each.is_merge]
    return [each for each in merged if each.commit not in outside_paths] or merged


def without_reverted(messages: Sequence[Message]) -> list[Message]:
    """Return the messages without the reverted commits and the commits that revert them."""
    remaining = {entry.message.commit for entry in _unreverted_entries(messages, MergeIndex(messages))}
    return [each for each in messages if each.commit in remaining]


class MergeIndex:
    """Which merge brought each commit of a range in."""

    def __init__(self, messages: Sequence[Message]) -> None:
        by_commit = {each.commit: each for each in messages}
        self._merge_of: dict[str, Message | None] = {}
        self._merged_by: dict[str, list[Message]] = {}
        # Follow first parents first. Then take the oldest merge, so that a commit belongs to the first merge of it.
        waiting: list[tuple[str, Message | None]] = [(each.commit, None) for each in reversed(messages)]
        while waiting:
            commit, merge = waiting.pop()
            while commit in by_commit and commit not in self._merge_of:
                message = by_commit[commit]
                self._merge_of[commit] = merge
                if merge:
                    self._merged_by.setdefault(merge.commit, []).append(message)
                for parent in message.parents[1:]:
                    waiting.append((parent, message))
                commit = message.parents[0] if message.parents else ""

    def enclosing_merges(self, message: Message) -> list[Message]:
        """Return the merges that brought the commit in, nearest first."""
        found = []
        while merge := self._merge_of[message.commit]:
            found.append(message := merge)
        return found

    def summarizing_merge(self, message: Message) -> Message | None:
        """Return the nearest merge that brought the commit in, and whose title describes it."""
        merge = self._merge_of[message.commit]
        while merge and not merge.is_single_change:
            merge = self._merge_of[merge.commit]
        return merge

    def enclosing_pull(self, message: Message) -> PullRequest | None:
        """Return the nearest pull request that brought the commit in."""
        return next((each.pull for each in self.enclosing_merges(message) if each.pull), None)

    def commits_merged_by(self, commit: str) -> list[Message]:
        """Return the commits that a merge brought in, including those of nested merges."""
        found = list(self._merged_by.get(commit, ()))
        for each in found:
            found += self._merged_by.get(each.commit, ())
        return found


class _EntryIndex:
    """Finds entries by commit and by subject. A position is an index into `entries`, which are newest first."""

    def __init__(self, entries: Sequence[_Entry]) -> None:
        self._entries = entries
        self._by_commit: dict[str, list[int]] = {}
        self._by_subject: dict[str, list[int]] = {}
        for position, entry in enumerate(entries):
            self._by_commit.setdefault(entry.message.commit[:7], []).append(position)
            self._by_subject.setdefault(without_number(entry.subject), []).append(position)

    def positions_of(self, commit: str) -> list[int]:
        return self._by_commit.get(commit[:7], [])

    def reverted_by_hash(self, revert: int) -> list[int]:
        """Return the positions of the older entries whose commits the entry at `revert` names."""
        return [
            position
            for commit in self._entries[revert].reverted_hashes
            for position in self.positions_of(commit)
            if position > revert and self._entries[position].message.commit.startswith(commit)
        ]

    def reverted_by_subject(self, revert: int, already_reverted: Collection[int]) -> list[int]:
        """Return the positions of the nearest older change whose subject the entry at `revert` quotes.

        After a rebase or a squash, the hash in a revert names a commit that no longer exists.
        """
        entry = self._entries[revert]
        if entry.message.is_merge:  # its title only repeats the revert inside it
            return []
        subject = reverted_subject(entry.subject)
        if not subject:
            return []
        for position in self._by_subject.get(without_number(subject), ()):
            if position > revert and position not in already_reverted:
                target = self._entries[position]
                return (
                    self.positions_of(target.message.commit) if target.is_title and not target.batched else [position]
                )
        return []


def _unreverted_entries(messages: Sequence[Message], merges: MergeIndex) -> list[_Entry]:
    """Return the messages' entries without each pair of a revert and what it reverts."""
    entries = [entry for message in messages for entry in _entries(message)]
    index = _EntryIndex(entries)
    reverted: set[int] = set()
    dropped: set[int] = set()
    for position, entry in enumerate(entries):
        if position in reverted:
            dropped.add(position)
        elif entry.reverted_hashes or reverted_subject(entry.subject):
            targets = index.reverted_by_hash(position) or index.reverted_by_subject(position, reverted)
            if targets:
                dropped.add(position)
            reverted.update(targets)
            for commit in {entries[target].message.commit for target in targets}:
                positions = index.positions_of(commit)
                if entries[positions[0]].batched and not reverted.issuperset(positions):
                    continue  # the other pull requests of the batch remain
                for merged in merges.commits_merged_by(commit):
                    reverted.update(index.positions_of(merged.commit))
    return [entry for position, entry in enumerate(entries) if position not in dropped]


def _lists_release_notes(message: Message) -> bool:
    """Return whether it is a release's pull request that lists notes.

    Squashed commits would have blank lines between them.
    """
    return is_release_chore(message.title) and ("\n\n* " not in message.text or "\n#" in message.text)


def _lists_separate_changes(message: Message) -> bool:
    """Return whether it is a squashed pull request whose list, and not its title, says what changed."""
    if message.pull is None or message.is_single_change or message.is_merge:
        return False
    return not _lists_release_notes(message) and not _is_squashed_chore(message)


def _is_squashed_chore(message: Message) -> bool:
    """Return whether it is a pull request such as a version bump, whose list holds only the steps of that chore.

    A squashed release branch is different: its title names the release, or it lists other pull requests.
    """
    if message.pull is None or not is_release_chore(message.title) or _RELEASE_TITLE.match(message.title):
        return False
    return all(each == without_number(each) for each in message.squashed_subjects)


def _split_batch(message: Message, batch: Sequence[PullRequest]) -> list[_Section]:
    """Return a section for each pull request of a bors batch, last first."""
    sections = {each.number: _Section(one_line(each.title or ""), [], each) for each in batch}
    lines: list[str] = []
    for line in message.unquoted_lines:
        if (heading := bors_heading(line)) and heading.number in sections:
            lines = sections[heading.number].lines
        else:
            lines.append(line)
    return list(sections.values())[::-1]


def _split_message(message: Message) -> tuple[_Section, list[_Section]]:
    """Return the title's section, and a section for each change that a squash lists, newest first."""
    sections = [_Section(message.title, [])]
    every_item_counts = _lists_separate_changes(message)
    for line in message.unquoted_lines:
        subject = message.listed_subject(line)
        if subject and (every_item_counts or header(subject) or reverted_subject(subject) is not None):
            sections.append(_Section(subject, []))
        else:
            sections[-1].lines.append(line)
    title, *items = sections
    # Forges list squashed commits oldest first, and `git merge --squash` lists them newest first.
    return title, items if _SQUASH_HEADING in message.text else items[::-1]


def _has_relevant_body(message: Message) -> bool:
    """Return whether the body may have a list, a breaking change or a revert. Most do not, and are not read."""
    return message.may_have_list or "BREAKING" in message.text or "revert" in message.text


def _entries(message: Message) -> list[_Entry]:
    """Return one entry for the commit's title, and one for each change that a squash lists."""
    if batch := message.batch:
        return [_entry(message, each, is_title=True) for each in _split_batch(message, batch)]
    if not _has_relevant_body(message):
        return [_entry(message, _Section(message.title, []), is_title=True)]
    title, items = _split_message(message)
    is_title_redundant = bool(items) and (
        title.subject == _SQUASH_HEADING
        or any(item.subject == title.subject for item in items)
        or _lists_separate_changes(message)
    )
    is_list_redundant = message.is_single_change or message.is_merge or _is_squashed_chore(message)
    unreleased = (item for item in items if item.subject not in message.already_released)
    return [
        _entry(message, title, is_title=True, is_repeat=is_title_redundant),
        *(_entry(message, item, is_title=False, is_repeat=is_list_redundant) for item in unreleased),
    ]


def _entry(message: Message, section: _Section, *, is_title: bool, is_repeat: bool = False) -> _Entry:
    subject, body = section.subject, "\n".join(section.lines)
    note = breaking_note(body)
    breaking = is_breaking(subject) or note is not None
    # A squash's bullet counts only if it is listed as a change. Like release-please, this reads `feat:` paragraphs.
    if is_title or subject == message.title:
        feature = is_feature(subject) or (not section.batched and _has_feature_paragraph(message))
    else:
        feature = is_feature(subject) and not is_repeat and not is_release_chore(subject)
    reverted_hashes = _REVERTS.findall(body) if "This reverts" in body else []
    if subject.startswith("revert"):  # Conventional Commits names them in a `Refs:` footer
        reverted_hashes += re.findall("[0-9a-f]{7,64}", " ".join(_REFERS.findall(body)))
    return _Entry(
        message, subject, breaking, reverted_hashes, is_title, is_repeat, note or "", feature, section.batched
    )


def _has_feature_paragraph(message: Message) -> bool:
    if "\nfeat" not in message.text:
        return False
    return any(map(is_feature, _FEATURE_PARAGRAPH.findall("\n".join(["", *message.unquoted_lines]))))
