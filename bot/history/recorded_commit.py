"""What git said about the head of the release branch, kept so that `next` needs no mirror."""

from collections.abc import Callable, Sequence
from typing import Any

from bot.model.shipped import Gap
from bot.schemes.base.context import Commit
from bot.store.json_form import from_json, to_json

# Stored beside the answers: the tags under another prefix.
STRAYS = "strays"


class Unrecorded(Exception):
    """The question needs git."""


class RecordedCommit:
    """Answers from `known`, else from `source`. `asked` collects the answers that were needed."""

    def __init__(self, sha: str, paths: Sequence[str], known: dict[str, Any], source: Commit | None = None) -> None:
        self.sha = sha
        self.asked: dict[str, Any] = {}
        self._paths, self._known, self._source = paths, known, source

    def contains(self, other: str) -> bool:
        return bool(self._answer(f"contains {other}", lambda source: source.contains(other)))

    def gap_to(self, release: str) -> Gap:
        question = " ".join(["gap", release, *self._paths])
        return from_json(Gap, self._answer(question, lambda source: to_json(source.gap_to(release))))

    def line_of(self, path: str, start: str) -> str | None:
        line: str | None = self._answer(f"line {path} {start}", lambda source: source.line_of(path, start))
        return line

    def _answer(self, question: str, ask: Callable[[Commit], Any]) -> Any:
        if question in self._known:
            self.asked[question] = self._known[question]
        elif self._source is None:
            raise Unrecorded(question)
        elif question not in self.asked:
            self.asked[question] = ask(self._source)
        return self.asked[question]
