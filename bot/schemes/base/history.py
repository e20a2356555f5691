"""A project's tags, indexed so that a verdict costs a few binary searches at any size."""

from __future__ import annotations

import copy
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import islice
from typing import Protocol

from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Key, Release, Tag, Version

MAX_VERSION_LENGTH = 128
# How many tags are read to tell a format or a scheme.
NEWEST = 60
# How many of the highest tags show whether a project writes a `v`.
_SPELLING_SAMPLE_SIZE = 5


def _key(release: Release) -> Key:
    key: Key = release.version.key
    return key


class VersionParser(Protocol):
    """The part of a scheme that a history needs."""

    def infer_format(self, newest: Sequence[Tag], settings: VersionSettings) -> str | None:
        """Return the format that the newest tags show together, for a scheme in which one tag is ambiguous."""
        return None

    def parse(self, text: str, history: History, commit: str = "") -> Version | Finding:
        """Parse a version, or return why it is invalid. The history supplies the format if the text is ambiguous."""


class History:
    """A project's tags in order of arrival. Never change a shared history: add to an `extended` copy."""

    def __init__(
        self,
        settings: VersionSettings,
        parser: VersionParser,
        tags: Iterable[Tag] = (),
        deleted: Iterable[Tag] = (),
        like: Sequence[Tag] = (),
    ) -> None:
        """Index the tags. To add tags later, pass them as `like`, so that their format is known from the start."""
        tags = list(tags)
        self.settings = settings
        self._parser = parser
        self._fixed_format = self._configured_or_inferred_format(like or tags)
        self.format = self._last_format = self._fixed_format
        self._bad_tag_by_commit: dict[str, str] = {}
        self.tags: dict[str, Tag] = {}
        self.by_identity: dict[Key, Release] = {}
        self.by_commit: dict[str, Release] = {}
        self._by_kind: dict[str, list[Release]] = {}
        self.deleted_tags = [tag for tag in deleted if settings.owns(tag.name)]
        self.deleted: dict[Key, list[Release]] = {}
        # How a name is read can depend on the names around it, so the deleted ones are read twice.
        self._index_deleted()
        for tag in tags:
            self.add(tag)
        self._index_deleted()

    def _configured_or_inferred_format(self, tags: Sequence[Tag]) -> str | None:
        return self.settings.format or self._parser.infer_format(tags[-NEWEST:], self.settings)

    def newest_tags(self) -> list[Tag]:
        """Return the most recently added tags, oldest first."""
        return list(reversed(list(islice(reversed(self.tags.values()), NEWEST))))

    def with_current_format(self) -> History:
        """Return this history, or a rebuilt one if the added tags show that the format has changed."""
        same = self._configured_or_inferred_format(self.newest_tags()) == self._fixed_format
        return self if same else History(self.settings, self._parser, self.tags.values(), self.deleted_tags)

    def bad_tag_on(self, commit: str) -> str | None:
        """Return the name of the commit's latest tag if that tag is invalid or came out of order."""
        return self._bad_tag_by_commit.get(commit)

    def _index_deleted(self) -> None:
        index: dict[Key, list[Release]] = {}
        for tag in self.deleted_tags:
            if not isinstance(version := self.parse(tag.name, tag.commit), Finding):
                index.setdefault(version.identity, []).append(Release(tag, version))
        self.deleted = index

    def extended(self, tags: Iterable[Tag] = ()) -> History:
        """Return a copy with these tags added."""
        other = copy.copy(self)
        other.tags, other.by_identity = self.tags.copy(), self.by_identity.copy()
        other.by_commit, other._bad_tag_by_commit = self.by_commit.copy(), self._bad_tag_by_commit.copy()
        other._by_kind = {kind: releases.copy() for kind, releases in self._by_kind.items()}
        for tag in tags:
            other.add(tag)
        return other.with_current_format()

    def parse(self, name: str, commit: str = "") -> Version | Finding:
        """Parse a tag name, including its prefix, or return why it is invalid."""
        text = self.settings.version_text(name)
        if text is None:
            start = f"`{self.settings.prefix}` and a digit" if self.settings.prefix else "a digit"
            also = ", or `v` and a digit" if self.settings.prefix is None else ""
            return finding("malformed", f"This project's tags start with {start}{also}.")
        if len(text) > MAX_VERSION_LENGTH:
            return finding("malformed", f"A version has at most {MAX_VERSION_LENGTH} characters.")
        return self._parser.parse(text, self, commit)

    def add(self, tag: Tag, parsed: Version | Finding | None = None) -> None:
        """Add a tag in place. Pass `parsed` to avoid parsing its name again."""
        version = parsed or self.parse(tag.name, tag.commit)
        self.tags[tag.name] = tag
        self._bad_tag_by_commit[tag.commit] = tag.name
        if isinstance(version, Finding):
            return
        release = Release(tag, version)
        self.by_identity.setdefault(version.identity, release)
        self.by_commit[tag.commit] = release
        # One stray tag does not change an established format, but two in a row do.
        if not self._fixed_format and (version.format == self._last_format or len(self.by_identity) <= 2):
            self.format = version.format
        self._last_format = version.format
        releases = self._by_kind.setdefault(version.kind, [])
        if releases and version.key < releases[-1].version.key:
            insort(releases, release, key=_key)
        else:
            releases.append(release)
            if not version.validation_error and self.by_identity[version.identity] is release:
                del self._bad_tag_by_commit[tag.commit]

    def highest(self, *start: int, kind: str | None = None) -> Release | None:
        """The highest release whose sort key begins with `start`."""
        found = None
        for releases in self._releases_of_kind(kind):
            end = _end(releases, start)
            if end and (top := releases[end - 1]).version.key[: len(start)] == start:
                found = top if found is None or top.version.key > found.version.key else found
        return found

    def descending(self, *start: int, kind: str | None = None) -> Iterator[Release]:
        """The releases whose sort key begins with `start`, highest first."""
        walks = (
            _downward(each, bisect_left(each, start, key=_key), _end(each, start))
            for each in self._releases_of_kind(kind)
        )
        return merge(*walks, key=_key, reverse=True)

    def above(self, key: Key) -> Iterator[Release]:
        """The versions of kind `release` that sort above `key`, lowest first."""
        releases = self._by_kind.get("release", [])
        return (releases[index] for index in range(bisect_right(releases, key, key=_key), len(releases)))

    def last_final(self, *start: int) -> Release | None:
        """Return the highest final release whose sort key begins with `start`."""
        finals = (each for each in self.descending(*start) if not each.version.prerelease)
        return next((each for each in finals if each.version.kind != "eol" and each.tag.commit), None)

    def previous_final(self, name: str) -> Release | None:
        """The release that a tag follows: the nearest final one below it."""
        version = self.parse(name)
        if isinstance(version, Finding):
            return None
        release_lists = (self._by_kind.get(kind, []) for kind in ("release", "legacy"))
        end = (version.key[0] + 1,) if version.kind == "eol" else version.key
        below = (_downward(each, 0, bisect_left(each, end, key=_key)) for each in release_lists)
        finals = (each for each in merge(*below, key=_key, reverse=True) if not each.version.prerelease)
        return next((each for each in finals if each.tag.commit and each.tag.name != name), None)

    def spell(self, text: str) -> str:
        """Return the tag name for a version. Without a `prefix`, it has a `v` if the highest tag has one."""
        if self.settings.prefix is not None:
            return self.settings.prefix + text
        top = self.highest()
        return "v" + text if top is None or top.tag.name.startswith("v") else text

    def is_spelled_as_usual(self, name: str) -> bool:
        """Return whether the name agrees with most of the highest final releases about a leading `v`.

        In a tie, the older spelling counts.
        """
        finals = (each for each in self.descending() if not each.version.prerelease)
        highest = list(islice(finals, _SPELLING_SAMPLE_SIZE)) or islice(self.descending(), _SPELLING_SAMPLE_SIZE)
        has_v = [each.tag.name.startswith("v") for each in highest]
        return bool(has_v) and name.startswith("v") == max(reversed(has_v), key=has_v.count)

    def _releases_of_kind(self, kind: str | None) -> Iterable[list[Release]]:
        return self._by_kind.values() if kind is None else (self._by_kind.get(kind, []),)


def _downward(releases: list[Release], first: int, end: int) -> Iterator[Release]:
    return (releases[index] for index in range(end - 1, first - 1, -1))


def _end(releases: list[Release], start: tuple[int, ...]) -> int:
    if not releases or releases[-1].version.key[: len(start)] <= start:
        return len(releases)
    return bisect_left(releases, (*start[:-1], start[-1] + 1), key=_key)
