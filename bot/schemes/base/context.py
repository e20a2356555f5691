"""The facts that a verdict on a version depends on."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, Protocol

from bot.basics.text import code
from bot.model.shipped import Gap
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Tag

# A tag this near is a time zone or an early release; one further ahead is a typo.
DAYS_AHEAD_FOLLOWED = 31


class Commit(Protocol):
    """The commit being judged, and all that a scheme may ask about its ancestry."""

    @property
    def sha(self) -> str: ...

    def contains(self, other: str) -> bool: ...

    def gap_to(self, release: str) -> Gap: ...

    def line_of(self, path: str, start: str) -> str | None:
        """The first line of one of its files that starts so."""


class VersionContext(NamedTuple):
    """Everything that a verdict depends on."""

    history: History
    commit: Commit
    today: date
    strays: Sequence[str] = ()  # version tags that seem to be the project's, under another prefix

    def breaking_reason(self, line: int) -> str | None:
        """Names a breaking commit since the line's last final release, if there is one."""
        last = self.history.last_final(line) if self.history.settings.conventional_commits else None
        change = self.commit.gap_to(last.tag.commit).breaking if last else None
        return change and f"Commit {code(change.commit[:7])} is a breaking change: {code(change.subject)}."

    def ahead(self, newest: Tag, begins: date, ways_out: str = "or add it to `ignore`") -> Finding | None:
        """A warning if the newest tag is a little ahead of today, and an error if it is far ahead."""
        days, name = (begins - self.today).days, code(newest.name)
        if days <= 0:
            return None
        message = f"{name} is dated {begins}, and today is {self.today} ({self.history.settings.zone})."
        if days > max(DAYS_AHEAD_FOLLOWED, self.history.settings.future_days):
            return finding("future-date", message, f"Delete {name}, {ways_out}.")
        return Finding(None, "future-date", "warning", f"{message} This version keeps to that date.")
