"""The changes in a range of commits. A pull request counts as one change, and reverted commits are left out."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from bot.basics.text import one_line
from bot.model.pull_requests import PullRequest, pull_request, without_number
from bot.model.subjects import header, is_breaking, is_release_chore, reverted_subject

_FOOTER = re.compile(r"^(?: {4})?BREAKING[ -]CHANGE:\s", re.MULTILINE)
_BULLET = re.compile(r"[*-] +(\S.*)")
_REVERTS = re.compile(r"^This reverts commit ([0-9a-f]{7,64})\b", re.MULTILINE)
_REFERS = re.compile(r"^Refs: (.*)", re.MULTILINE)
_SQUASH_HEADING = "Squashed commit of the following:"


@dataclass(frozen=True)
class Message:
    """A commit's message and metadata."""

    commit: str
    text: str
    parents: tuple[str, ...] = ()
    author: str = ""
    email: str = ""
    authored_at: int = 0
    committed_at: int = 0
    already_released: frozenset[str] = frozenset()  # listed subjects that an earlier squash has released

    @cached_property
    def pull(self) -> PullRequest | None:
        return pull_request(self.text.strip().replace("\r\n", "\n"))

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

    @cached_property
    def squashed_subjects(self) -> frozenset[str]:
        return frozenset(filter(None, map(self.listed_subject, self.unquoted_lines)))

    @property
    def is_merge(self) -> bool:
        return len(self.parents) > 1

    @cached_property
    def is_single_change(self) -> bool:
        """Whether its title describes everything that it merges or squashes."""
        if self.pull:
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


class _Entry(NamedTuple):
    """A possible change: a commit's title, or one item that a squash lists."""

    message: Message
    subject: str
    breaking: bool
    reverted_hashes: list[str]
    is_title: bool  # it stands for its whole commit
    is_hidden: bool  # listed only if breaking: a plain merge, a release chore, or a repeat of a title or list


class _Section(NamedTuple):
    """A subject in a commit message, and the lines under it."""

    subject: str
    lines: list[str]


def changes(
    messages: Sequence[Message], outside_paths: Collection[str] = (), shipped: Collection[str] = ()
) -> list[Change]:
    """Return the changes that these commits make. `messages` and the result are newest first.

    The commits in `outside_paths` touch none of the project's paths. Those in `shipped` are already released under
    other hashes. Neither kind counts, and nor does a reverted commit.
    """
    merges = MergeIndex(messages)
    shipped = {*shipped, *(inner.commit for commit in shipped for inner in merges.commits_merged_by(commit))}
    counted = [each for each in messages if each.commit not in outside_paths and each.commit not in shipped]
    entries = _unreverted_entries(counted, merges)
    remaining = {entry.message.commit for entry in entries}

    features = _commits_with_features(entries, merges)

    found: dict[tuple[str, str], Change] = {}
    for entry in entries:
        message = entry.message
        enclosing = merges.enclosing_merges(message)
        summary = next((merge for merge in enclosing if merge.is_single_change), None)
        if not _is_listed(entry, summary, outside_paths):
            continue
        author = message.author
        if message.is_merge:
            merged = _merged_work(message, merges, outside_paths)
            if not any(each.commit in remaining or each.commit in outside_paths for each in merged):
                continue  # everything that it merged is released or reverted
            author = merged[-1].author
        pull = next((each.pull for each in [message, *enclosing] if each.pull), None)
        # A pull request with one commit often has that commit's subject as its title. List it once.
        key = ((summary or message).commit, entry.subject)
        if key not in found or (entry.breaking and not found[key].breaking):
            feature = _is_feature(entry) or (entry.is_title and message.commit in features)
            found[key] = Change(message.commit, entry.subject, entry.breaking, pull and pull.number, author, feature)
    return list(found.values())


def _is_feature(entry: _Entry) -> bool:
    found = header(entry.subject)
    return found is not None and found.type in ("feat", "feature")


def _commits_with_features(entries: Sequence[_Entry], merges: "MergeIndex") -> set[str]:
    """Return the `feat:` commits, and the merges that brought them in."""
    titles = [entry.message for entry in entries if entry.is_title and _is_feature(entry)]
    return {each.commit for message in titles for each in [message, *merges.enclosing_merges(message)]}


def _is_listed(entry: _Entry, summary: Message | None, outside_paths: Collection[str]) -> bool:
    """Return whether an entry is a change of its own. `summary` is the merge whose title describes it, if any."""
    if summary and summary.commit in outside_paths:
        return False
    if entry.breaking:
        return True
    is_summarized = summary is not None and entry.message.pull is None
    return not entry.is_hidden and not is_summarized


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
                waiting += [(parent, message) for parent in message.parents[1:]]
                commit = message.parents[0] if message.parents else ""

    def enclosing_merges(self, message: Message) -> list[Message]:
        """Return the merges that brought the commit in, nearest first."""
        found = []
        while merge := self._merge_of[message.commit]:
            found.append(message := merge)
        return found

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
                return self.positions_of(target.message.commit) if target.is_title else [position]
        return []


def _unreverted_entries(messages: Sequence[Message], merges: MergeIndex) -> list[_Entry]:
    """Return the messages' entries without each pair of a revert and what it reverts."""
    entries = [entry for message in messages for entry in _entries(message)]
    index = _EntryIndex(entries)
    reverted: set[int] = set()
    kept = []
    for position, entry in enumerate(entries):
        if position in reverted:
            continue
        targets = index.reverted_by_hash(position) or index.reverted_by_subject(position, reverted)
        if not targets:
            kept.append(entry)
        reverted.update(targets)
        for commit in {entries[target].message.commit for target in targets}:
            for merged in merges.commits_merged_by(commit):
                reverted.update(index.positions_of(merged.commit))
    return kept


def _lists_release_notes(message: Message) -> bool:
    """Return whether it is a release's pull request that lists notes.

    Squashed commits would have blank lines between them.
    """
    return is_release_chore(message.title) and ("\n\n* " not in message.text or "\n#" in message.text)


def _lists_separate_changes(message: Message) -> bool:
    """Return whether it is a squashed pull request whose list, and not its title, says what changed."""
    if message.pull is None or message.is_single_change or message.is_merge:
        return False
    return not _lists_release_notes(message)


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


def _entries(message: Message) -> Iterator[_Entry]:
    """Yield one entry for the commit's title, and one for each change that a squash lists."""
    title, items = _split_message(message)
    list_replaces_title = bool(items) and (
        title.subject == _SQUASH_HEADING
        or any(item.subject == title.subject for item in items)
        or _lists_separate_changes(message)
    )
    hide_title = not message.is_single_change and (
        message.is_merge or is_release_chore(title.subject) or list_replaces_title
    )
    yield _entry(message, title, is_title=True, is_hidden=hide_title)
    for item in items:
        if item.subject not in message.already_released:
            hide_item = message.is_single_change or message.is_merge or is_release_chore(item.subject)
            yield _entry(message, item, is_title=False, is_hidden=hide_item)


def _entry(message: Message, section: _Section, *, is_title: bool, is_hidden: bool) -> _Entry:
    body = "\n".join(section.lines)
    breaking = is_breaking(section.subject) or bool(_FOOTER.search(body))
    reverted_hashes = _REVERTS.findall(body)
    if section.subject.startswith("revert"):  # Conventional Commits names them in a `Refs:` footer
        reverted_hashes += re.findall("[0-9a-f]{7,64}", " ".join(_REFERS.findall(body)))
    return _Entry(message, section.subject, breaking, reverted_hashes, is_title, is_hidden)
