"""A project's tags, indexed so that a verdict costs a few binary searches at any size."""

from __future__ import annotations

import copy
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator
from heapq import merge
from typing import Any, Generic

from bot.schemes.findings import Finding, finding
from bot.schemes.model import Commit, Key, Release, Scheme, Tag, V, Version
from bot.schemes.rules import Rules

MAX_VERSION_LENGTH = 128


def _key(release: Release[Any]) -> Key:
    key: Key = release.version.key
    return key


class History(Generic[V]):
    """Tags in the order they came. Once shared, a history is never changed: add to an `extended` copy."""

    def __init__(self, rules: Rules, tags: Iterable[Tag] = (), deleted: Iterable[Tag] = ()) -> None:
        self.rules = rules
        self.scheme: Scheme[V] = rules.load_scheme()
        self.format = self._last_format = rules.format
        self.tags: dict[str, Tag] = {}
        self.by_identity: dict[Key, Release[V]] = {}
        self.by_commit: dict[str, Release[V]] = {}
        self._by_kind: dict[str, list[Release[V]]] = {}
        self.deleted_tags = [tag for tag in deleted if rules.owns(tag.name)]
        self.deleted: dict[Key, list[Release[V]]] = {}
        # How a name is read can depend on the names around it, so the deleted ones are read twice.
        self._index_deleted()
        for tag in tags:
            self.add(tag)
        self._index_deleted()

    def _index_deleted(self) -> None:
        index: dict[Key, list[Release[V]]] = {}
        for tag in self.deleted_tags:
            if not isinstance(version := self.parse(tag.name, tag.commit), Finding):
                index.setdefault(version.identity, []).append(Release(tag, version))
        self.deleted = index

    def extended(self, tags: Iterable[Tag] = ()) -> History[V]:
        other = copy.copy(self)
        other.tags, other.by_identity = self.tags.copy(), self.by_identity.copy()
        other.by_commit = self.by_commit.copy()
        other._by_kind = {kind: releases.copy() for kind, releases in self._by_kind.items()}
        for tag in tags:
            other.add(tag)
        return other

    def parse(self, name: str, commit: str = "") -> V | Finding:
        text = self.rules.version_text(name)
        if text is None:
            start = f"`{self.rules.prefix}` and a digit" if self.rules.prefix else "a digit"
            also = ", or `v` and a digit" if self.rules.prefix is None else ""
            return finding("malformed", f"This project's tags start with {start}{also}.")
        if len(text) > MAX_VERSION_LENGTH:
            return finding("malformed", f"A version has at most {MAX_VERSION_LENGTH} characters.")
        return self.scheme.parse(text, self, commit)

    def add(self, tag: Tag, parsed: V | Finding | None = None) -> None:
        version = parsed or self.parse(tag.name, tag.commit)
        self.tags[tag.name] = tag
        if isinstance(version, Finding):
            return
        release = Release(tag, version)
        self.by_identity.setdefault(version.identity, release)
        self.by_commit[tag.commit] = release
        # One stray tag does not change an established format, but two in a row do.
        if not self.rules.format and (version.format == self._last_format or len(self.by_identity) <= 2):
            self.format = version.format
        self._last_format = version.format
        releases = self._by_kind.setdefault(version.kind, [])
        if releases and version.key < releases[-1].version.key:
            insort(releases, release, key=_key)
        else:
            releases.append(release)

    def highest(self, *start: int, kind: str | None = None) -> Release[V] | None:
        """The highest release whose sort key begins with `start`."""
        found = None
        for releases in self._shelves(kind):
            end = _end(releases, start)
            if end and (top := releases[end - 1]).version.key[: len(start)] == start:
                found = top if found is None or top.version.key > found.version.key else found
        return found

    def descending(self, *start: int, kind: str | None = None) -> Iterator[Release[V]]:
        """The releases whose sort key begins with `start`, highest first."""
        walks = (_downward(each, bisect_left(each, start, key=_key), _end(each, start)) for each in self._shelves(kind))
        return merge(*walks, key=_key, reverse=True)

    def above(self, key: Key, kind: str = "release") -> Iterator[Release[V]]:
        """The releases of one kind that sort above `key`, lowest first."""
        releases = self._by_kind.get(kind, [])
        return (releases[index] for index in range(bisect_right(releases, key, key=_key), len(releases)))

    def last_final(self, *start: int) -> Release[V] | None:
        """The highest release that people would install."""
        finals = (each for each in self.descending(*start) if not each.version.prerelease)
        return next((each for each in finals if each.version.kind != "eol" and each.tag.commit), None)

    def previous_final(self, name: str, commit: Commit | None = None) -> Release[V] | None:
        """The release that a tag follows: the nearest final one below it, that `commit` contains if given."""
        version = self.parse(name)
        if isinstance(version, Finding):
            return None
        shelves = (self._by_kind.get(kind, []) for kind in ("release", "legacy"))
        end = (version.key[0] + 1,) if version.kind == "eol" else version.key
        below = (_downward(each, 0, bisect_left(each, end, key=_key)) for each in shelves)
        finals = (each for each in merge(*below, key=_key, reverse=True) if not each.version.prerelease)
        others = (each for each in finals if each.tag.commit and each.tag.name != name)
        return next((each for each in others if commit is None or commit.contains(each.tag.commit)), None)

    def spell(self, text: str) -> str:
        """The tag name for a version: with the project's prefix, else like its highest tag."""
        if self.rules.prefix is not None:
            return self.rules.prefix + text
        top = self.highest()
        return "v" + text if top is None or top.tag.name.startswith("v") else text

    def _shelves(self, kind: str | None) -> Iterable[list[Release[V]]]:
        return self._by_kind.values() if kind is None else (self._by_kind.get(kind, []),)


def _downward(releases: list[Release[V]], first: int, end: int) -> Iterator[Release[V]]:
    return (releases[index] for index in range(end - 1, first - 1, -1))


def _end(releases: list[Release[V]], start: tuple[int, ...]) -> int:
    if not releases or releases[-1].version.key[: len(start)] <= start:
        return len(releases)
    return bisect_left(releases, (*start[:-1], start[-1] + 1), key=_key)


def in_version_order(rules: Rules, tags: Iterable[Tag]) -> list[Tag]:
    """Lowest first, with names that are no version at the end."""
    blank: History[Version] = History(rules)

    def key(tag: Tag) -> tuple[bool, Key, int, str]:
        version = blank.parse(tag.name, tag.commit)
        unreadable = isinstance(version, Finding)
        return unreadable, () if isinstance(version, Finding) else version.key, tag.created, tag.name

    return sorted(tags, key=key)


def in_creation_order(rules: Rules, tags: Iterable[Tag]) -> list[Tag]:
    """The project's own tags, oldest first, with ties in version order."""
    by_time: dict[int, list[Tag]] = {}
    own = [tag for tag in tags if rules.owns(tag.name)]
    if not all(tag.created for tag in own):
        own = in_version_order(rules, own)
    time, promoted = 0, _promotions(rules, own)
    for tag in own:
        # A tag with no time of its own follows the version below it.
        time = promoted.get(tag.name) or tag.created or time
        by_time.setdefault(time, []).append(tag)
    groups = (by_time[time] for time in sorted(by_time))
    return [tag for tied in groups for tag in (in_version_order(rules, tied) if len(tied) > 1 else tied)]


def _promotions(rules: Rules, tags: list[Tag]) -> dict[str, int]:
    """Times for lightweight tags that promote an annotated pre-release: their commit's would put them first."""
    annotated = {tag.commit for tag in tags if tag.object != tag.commit}
    shared = annotated & {tag.commit for tag in tags if tag.object == tag.commit}
    blank: History[Version] = History(rules)
    candidate_times, times = dict[str, int](), dict[str, int]()
    for tag in in_version_order(rules, (tag for tag in tags if tag.commit in shared)):
        if tag.object == tag.commit:
            times[tag.name] = candidate_times.get(tag.commit, 0)
        elif isinstance(version := blank.parse(tag.name), Version) and version.prerelease:
            candidate_times[tag.commit] = tag.created
    return times
