"""What a range of commits changes, as people merged it: a pull request is one change, and reverts are taken out."""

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
    commit: str
    text: str
    parents: tuple[str, ...] = ()
    author: str = ""
    email: str = ""
    authored_at: int = 0
    committed_at: int = 0
    repeats: frozenset[str] = frozenset()  # what it lists that an earlier squash of the same branch has released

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

    def listed(self, line: str) -> str:
        """The subject of a squashed commit, if this line of the body is one."""
        if bullet := _BULLET.match(line):
            return one_line(bullet[1])
        return one_line(line) if line.startswith("    ") and _SQUASH_HEADING in self.text else ""

    @cached_property
    def squashed(self) -> frozenset[str]:
        return frozenset(filter(None, map(self.listed, self.unquoted_lines)))

    @property
    def is_merge(self) -> bool:
        return len(self.parents) > 1

    @cached_property
    def is_single_change(self) -> bool:
        """Its title speaks for all that it merges or squashes."""
        if self.pull:
            kind = (found := header(self.title)) and found.type  # a fork's `dev` brings one feature, and says so
            is_from_long_lived_branch = self.pull.is_from_long_lived_branch and kind not in ("feat", "fix")
            return bool(self.pull.title) and not is_from_long_lived_branch and not is_release_chore(self.title)
        return self.is_merge and header(self.title) is not None and not is_release_chore(self.title)


class Change(NamedTuple):
    commit: str
    subject: str
    breaking: bool
    number: str | None = None  # of its pull request
    author: str = ""


class _Entry(NamedTuple):
    message: Message
    subject: str
    breaking: bool
    undoes: list[str]
    is_title: bool  # it stands for its whole commit
    is_silent: bool  # a plain merge, a release chore, or what a title or a list says too


def changes(
    messages: Sequence[Message], elsewhere: Collection[str] = (), shipped: Collection[str] = ()
) -> list[Change]:
    """The changes that stand. `messages` and the result are newest first.

    The commits `elsewhere` touch none of the project's paths, and the `shipped` ones are released under other hashes.
    """
    merges = Merges(messages)
    shipped = {*shipped, *(inner.commit for commit in shipped for inner in merges.brought_by(commit))}
    counted = [each for each in messages if each.commit not in elsewhere and each.commit not in shipped]
    restriction = _standing(counted, merges)
    alive = {entry.message.commit for entry in restriction}
    found: dict[tuple[str, str], Change] = {}
    for message, subject, breaking, _, _, is_silent in restriction:
        around = merges.around(message)
        unit = next((merge for merge in around if merge.is_single_change), None)
        if (unit and unit.commit in elsewhere) or (not breaking and (is_silent or (unit and not message.pull))):
            continue
        author = message.author
        if message.is_merge:
            inner = [each for each in merges.brought_by(message.commit) if not each.is_merge]
            own = [each for each in inner if each.commit not in elsewhere] or inner
            if not any(each.commit in alive or each.commit in elsewhere for each in own):
                continue  # all that it brought has shipped, or was taken back
            author = own[-1].author
        pull = next((each.pull for each in [message, *around] if each.pull), None)
        change = Change(message.commit, subject, breaking, pull and pull.number, author)
        key = ((unit or message).commit, subject)  # a pull request of one commit often has that commit's subject
        if key not in found or (breaking and not found[key].breaking):
            found[key] = change
    return list(found.values())


def without_reverted(messages: Sequence[Message]) -> list[Message]:
    """Those that no other of them takes back."""
    alive = {entry.message.commit for entry in _standing(messages, Merges(messages))}
    return [each for each in messages if each.commit in alive]


class Merges:
    """Which merge brought each commit of a range in."""

    def __init__(self, messages: Sequence[Message]) -> None:
        by_commit = {each.commit: each for each in messages}
        self._merge_of: dict[str, Message | None] = {}
        self._brought: dict[str, list[Message]] = {}
        # First parents first, and then the oldest merge, since it had its commits before a later one did.
        waiting: list[tuple[str, Message | None]] = [(each.commit, None) for each in reversed(messages)]
        while waiting:
            commit, merge = waiting.pop()
            while commit in by_commit and commit not in self._merge_of:
                message = by_commit[commit]
                self._merge_of[commit] = merge
                if merge:
                    self._brought.setdefault(merge.commit, []).append(message)
                waiting += [(parent, message) for parent in message.parents[1:]]
                commit = message.parents[0] if message.parents else ""

    def around(self, message: Message) -> list[Message]:
        """The merges that it came through, the nearest first."""
        found = []
        while merge := self._merge_of[message.commit]:
            found.append(message := merge)
        return found

    def brought_by(self, commit: str) -> list[Message]:
        found = list(self._brought.get(commit, ()))
        for each in found:
            found += self._brought.get(each.commit, ())
        return found


def _standing(messages: Sequence[Message], merges: Merges) -> list[_Entry]:
    entries = [entry for message in messages for entry in _entries(message)]
    by_commit: dict[str, list[int]] = {}
    by_subject: dict[str, list[int]] = {}
    for index, entry in enumerate(entries):
        by_commit.setdefault(entry.message.commit[:7], []).append(index)
        by_subject.setdefault(without_number(entry.subject), []).append(index)

    undone: set[int] = set()
    restriction = []
    for index, entry in enumerate(entries):
        if index in undone:
            continue
        targets = [
            target
            for commit in entry.undoes
            for target in by_commit.get(commit[:7], ())
            if target > index and entries[target].message.commit.startswith(commit)
        ]
        # A merge's title only names the revert. The commit inside does it.
        if not targets and not entry.message.is_merge and (inner := reverted_subject(entry.subject)):
            # A rebase or a squash leaves the revert naming a commit that no longer exists.
            namesakes = (at for at in by_subject.get(without_number(inner), ()) if at > index and at not in undone)
            if (at := next(namesakes, None)) is not None:
                targets = by_commit[entries[at].message.commit[:7]] if entries[at].is_title else [at]
        for commit in {entries[at].message.commit for at in targets}:
            undone.update(at for each in merges.brought_by(commit) for at in by_commit.get(each.commit[:7], ()))
        undone.update(targets)
        if not targets:
            restriction.append(entry)
    return restriction


def _is_bump(message: Message) -> bool:
    """A release's pull request whose list is its notes, and no squashed commits: those stand a blank line apart."""
    return is_release_chore(message.title) and ("\n\n* " not in message.text or "\n#" in message.text)


def _entries(message: Message) -> Iterator[_Entry]:
    """One entry for a commit, and one more for each change that a squash lists."""
    headings, bodies = [message.title], [list[str]()]
    is_from_long_lived_branch = (
        bool(message.pull) and not message.is_single_change and not message.is_merge and not _is_bump(message)
    )
    for line in message.unquoted_lines:
        listed = message.listed(line)
        if listed and (is_from_long_lived_branch or header(listed) or reverted_subject(listed) is not None):
            headings.append(listed)
            bodies.append([])
        else:
            bodies[-1].append(line)

    # Squashes list their changes oldest first, except for `git merge --squash`.
    squashed = _SQUASH_HEADING in message.text
    listed_order = range(1, len(headings)) if squashed else range(len(headings) - 1, 0, -1)
    title_repeats = message.title == _SQUASH_HEADING or message.title in headings[1:] or is_from_long_lived_branch
    for position in (0, *listed_order):
        heading, text = headings[position], "\n".join(bodies[position])
        if position and heading in message.repeats:
            continue
        breaking = is_breaking(heading) or bool(_FOOTER.search(text))
        undoes = _REVERTS.findall(text)
        if heading.startswith("revert"):
            undoes += re.findall("[0-9a-f]{7,64}", " ".join(_REFERS.findall(text)))
        if message.is_single_change:
            is_silent = position > 0
        else:
            is_silent = (
                message.is_merge or is_release_chore(heading) or (position == 0 and title_repeats and len(headings) > 1)
            )
        yield _Entry(message, heading, breaking, undoes, position == 0, is_silent)
