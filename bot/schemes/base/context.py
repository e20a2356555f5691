"""The facts that a verdict on a version depends on."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, Protocol

from bot.basics.text import code
from bot.model.shipped import ChangeSummary, DifferenceSummary
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Tag

# A tag this near is a time zone or an early release; one further ahead is a typo.
DAYS_AHEAD_FOLLOWED = 31


class Commit(Protocol):
    """The commit being judged, and all that a scheme may ask about its ancestry."""

    @property
    def sha(self) -> str: ...

    def contains(self, other: str) -> bool:
        """Return whether `other` is this commit or one of its ancestors."""

    def difference_summary(self, release: str) -> DifferenceSummary:
        """Summarize the changes that this commit adds to, and lacks from, the release's commit."""

    def is_reached_through(self, release: str, other: str) -> bool:
        """Return whether this commit contains `other`, which has all the work of `release` and is not part of it."""

    def returning_changes(self, release: str, withdrawn: Sequence[str]) -> ChangeSummary:
        """Summarize the changes that this commit adds to `release`, and that one of the `withdrawn` commits had."""

    def line_of(self, path: str, start: str) -> str | None:
        """Return the first line of the file at `path` that begins with `start`."""


class VersionContext(NamedTuple):
    """The history, commit and date against which a version is checked or proposed."""

    history: History
    commit: Commit
    today: date
    other_prefix_tags: Sequence[str] = ()  # version tags that seem to be the project's, under another prefix

    def breaking_reason(self, line: int) -> str | None:
        """Return a sentence that names a breaking commit since the line's last final release, or None."""
        last = self.history.last_final(line) if self.history.settings.conventional_commits else None
        change = self.commit.difference_summary(last.tag.commit).breaking if last else None
        return change and f"Commit {code(change.commit[:7])} is a breaking change: {code(change.subject)}."

    def check_future_date(
        self,
        newest: Tag,
        begins: date,
        other_fixes: str = "or add it to `ignore`",
    ) -> Finding | None:
        """Return a warning if the newest tag's date is a little ahead of today, and an error if it is far ahead."""
        days, name = (begins - self.today).days, code(newest.name)
        if days <= 0:
            return None
        message = f"{name} is dated {begins}, but today is {self.today} ({self.history.settings.zone})."
        if days > max(DAYS_AHEAD_FOLLOWED, self.history.settings.future_days):
            return finding("future-date", message, f"Delete {name}, {other_fixes}.")
        return Finding(None, "future-date", "warning", f"{message} This version uses the same date.")
