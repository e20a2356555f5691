"""Stored git results for the head of the release branch, so that `next` needs no mirror."""

from collections.abc import Callable, Sequence
from typing import Any

from bot.model.shipped import ChangeSummary, DifferenceSummary
from bot.schemes.base.context import Commit
from bot.store.json_form import from_json, to_json

# The key under which the tags with another prefix are stored beside the git results.
OTHER_PREFIX_TAGS_KEY = "strays"


class NotRecorded(Exception):
    """The result was not stored, so the caller must run git."""


class RecordedCommit:
    """A `Commit` that returns stored results from `known`, and falls back to `source`.

    Without a `source`, a missing result raises NotRecorded. `asked` collects every result that was used, for storing.
    """

    def __init__(self, sha: str, paths: Sequence[str], known: dict[str, Any], source: Commit | None = None) -> None:
        self.sha = sha
        self.asked: dict[str, Any] = {}
        self._paths, self._known, self._source = paths, known, source

    def contains(self, other: str) -> bool:
        return bool(self._lookup(f"contains {other}", lambda source: source.contains(other)))

    def difference_summary(self, release: str) -> DifferenceSummary:
        # Earlier releases stored theirs under "gap" and "difference". Those were worked out by other rules.
        key = " ".join(["comparison", release, *self._paths])
        if self._source and self._known.get(key, {}).get("unread"):  # The files may be available by now.
            self._known = {name: result for name, result in self._known.items() if name != key}
        return from_json(
            DifferenceSummary, self._lookup(key, lambda source: to_json(source.difference_summary(release)))
        )

    def is_reached_through(self, release: str, other: str) -> bool:
        return bool(
            self._lookup(f"through {release} {other}", lambda source: source.is_reached_through(release, other))
        )

    def returning_changes(self, release: str, withdrawn: Sequence[str]) -> ChangeSummary:
        key = " ".join(["returning", release, *withdrawn, *self._paths])
        stored = self._lookup(key, lambda source: to_json(source.returning_changes(release, withdrawn)))
        return from_json(ChangeSummary, stored)

    def line_of(self, path: str, start: str) -> str | None:
        line: str | None = self._lookup(f"line {path} {start}", lambda source: source.line_of(path, start))
        return line

    def _lookup(self, key: str, compute: Callable[[Commit], Any]) -> Any:
        if key in self._known:
            self.asked[key] = self._known[key]
        elif self._source is None:
            raise NotRecorded(key)
        elif key not in self.asked:
            self.asked[key] = compute(self._source)
        return self.asked[key]
