"""Freezes, and what several of them mean together."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from bot.basics.text import shorten
from bot.model.actor import Actor
from bot.model.release_spec import MAX_NOTE_LENGTH


class Freeze(NamedTuple):
    key: str  # of the command that made it. An override names the one freeze that it is for
    project: str
    owner: Actor
    reason: str
    starts_at: float
    ends_at: float

    @property
    def notice(self) -> str:
        return f"{self.owner.name} has frozen releases: {self.reason}"

    def covers(self, moment: float) -> bool:
        """Return whether the freeze has not yet ended. The caller must know that it has started."""
        return moment < self.ends_at


class Booking(NamedTuple):
    """A freeze that was set in advance. The projects that one command booked share the number."""

    number: int
    freeze: Freeze


def joined_reasons(reasons: Sequence[str]) -> str:
    """Return the first reason, followed by the others in brackets."""
    first, *others = reasons
    return shorten(f"{first} (also: {'; '.join(others)})", 2 * MAX_NOTE_LENGTH) if others else first


def combined(freezes: Sequence[Freeze]) -> Freeze:
    """Return one freeze that stands for these overlapping ones.

    Its key depends on all of them, so an override stops counting when another freeze starts.
    """
    if len(freezes) == 1:
        return freezes[0]
    longest_first = sorted(freezes, key=lambda each: (-each.ends_at, each.key))
    keys = " ".join(sorted(each.key for each in freezes))
    return longest_first[0]._replace(
        key=hashlib.sha256(keys.encode()).hexdigest()[:32],
        reason=joined_reasons([each.reason for each in longest_first]),
        starts_at=min(each.starts_at for each in freezes),
    )


def last_unbroken_period(freezes: Sequence[Freeze]) -> Freeze | None:
    """Return the last freeze, combined with the earlier ones that lead up to it without a gap."""
    period: list[Freeze] = []
    for freeze in sorted(freezes, key=lambda each: each.starts_at):
        if all(each.ends_at < freeze.starts_at for each in period):
            period = []
        period.append(freeze)
    return combined(period) if period else None
