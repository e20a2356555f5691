"""A release request and its states. `bot.model.transitions` has the ways in which it can change."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from bot.model.actor import Actor
from bot.model.approval_policy import EligibilitySnapshot
from bot.model.ci import CiVerdict
from bot.model.commits import Change
from bot.model.release_spec import ReleaseKind, ReleaseSpec
from bot.model.waiting_jobs import WaitingRun

# A request that was approved in time may be pushed for this long after it would have expired.
PUSH_GRACE_SECONDS = 3600
# A request with one of these warnings needs the word `anyway`, and its approvers are asked to confirm.
NEEDS_CONFIRMATION = (
    "lacks-release",
    "no-changes",
    "version-mismatch",
    "adopts-scalver",
    "undoes-rollback",
    "path-moved",
)
EXPECTED_OF_ROLLBACK = ("lacks-release", "no-changes")
# How `lacks-release` and `undoes-rollback` begin. Earlier versions of the bot stored these facts only as text.
_RELEASE_AND_COUNT = re.compile(r"`(?P<release>[^`]+)`[^`]*? (?P<is_minimum>at least )?(?P<count>[0-9][0-9,]*) change")
_LISTED_COMMIT = re.compile(r"` \(([0-9a-f]{7})\)")


class State(StrEnum):
    """A request's state, with all the properties that depend on nothing else."""

    is_open: bool  # it can still be tagged, and expires at its deadline
    needs_retry: bool  # it has its approvals, and goes on only when someone clicks
    blocks_duplicate: bool  # the same person's request for the same tag and commit finds this one

    def __new__(
        cls, value: str, is_open: bool = False, needs_retry: bool = False, blocks_duplicate: bool = False
    ) -> "State":
        state = str.__new__(cls, value)
        state._value_ = value
        state.is_open, state.needs_retry, state.blocks_duplicate = is_open, needs_retry, blocks_duplicate
        return state

    # value, is_open, needs_retry, blocks_duplicate
    PENDING = "pending", True, False, True
    APPROVED = "approved", True, False, True
    HELD = "held", True, True, True  # by a freeze
    FAILED = "failed", True, True, False
    TAGGED = "tagged"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    SUPERSEDED = "superseded"


OPEN = tuple(state for state in State if state.is_open)


class WaitingFor(StrEnum):
    """What keeps an approved request from being pushed."""

    CHECKS = "checks"
    SLACK = "slack"  # to confirm that the voters are still approvers


class RequestWarning(NamedTuple):
    """A warning as the approvers see it."""

    code: str
    message: str
    fix: str | None = None

    def covers(self, code: str, message: str) -> bool:
        """Return whether a person who confirmed this warning has also accepted the given one.

        That is so if both name the same release, and no change has been added. The rest of the text can differ after
        an upgrade of the bot, or when files could not be read.
        """
        if code != self.code:
            return False
        confirmed, current = _RELEASE_AND_COUNT.search(self.message), _RELEASE_AND_COUNT.search(message)
        if not confirmed or not current:
            return message == self.message
        confirmed_count, current_count = (int(each["count"].replace(",", "")) for each in (confirmed, current))
        if confirmed["release"] != current["release"]:
            return False
        confirmed_commits, current_commits = (_LISTED_COMMIT.findall(each) for each in (self.message, message))
        # A long list is cut, so then only the newest lost commit is sure to have been shown.
        is_fully_listed = len(confirmed_commits) == confirmed_count and not confirmed["is_minimum"]
        must_be_shown = current_commits if is_fully_listed else current_commits[:1]
        if confirmed_commits and not set(must_be_shown) <= set(confirmed_commits):
            return False
        return current_count <= confirmed_count or bool(confirmed["is_minimum"])


@dataclass(frozen=True, kw_only=True)
class ReleaseDetails:
    """What was asked for, and what the release would contain. This never changes."""

    spec: ReleaseSpec = field(default_factory=ReleaseSpec)
    reason: str = ""  # why the version is what it is
    previous: str | None = None  # the release that the changes are counted from
    changes: list[Change] = field(default_factory=list)  # the most important ones; a rollback takes them out
    change_count: int = 0
    files_changed: int | None = None
    warnings: list[RequestWarning] = field(default_factory=list)

    @property
    def is_rollback(self) -> bool:
        return self.spec.kind == ReleaseKind.ROLLBACK

    @property
    def shown_warnings(self) -> list[RequestWarning]:
        """The warnings, without those that only describe what a rollback is meant to do."""
        return [each for each in self.warnings if not (self.is_rollback and each.code in EXPECTED_OF_ROLLBACK)]

    @property
    def warnings_to_confirm(self) -> list[RequestWarning]:
        return [each for each in self.shown_warnings if each.code in NEEDS_CONFIRMATION]

    @property
    def needs_anyway(self) -> bool:
        """Whether the requester must confirm. Only approvers confirm a rollback's outdated version file."""
        codes = {each.code for each in self.warnings_to_confirm}
        return bool(codes - {"version-mismatch"} if self.is_rollback else codes)


@dataclass(frozen=True, kw_only=True)
class Approval:
    needed: int
    votes: list[Actor] = field(default_factory=list)
    notified_approvers: list[str] = field(default_factory=list)
    eligibility: EligibilitySnapshot | None = None
    remind_at: float | None = None
    overridden_freeze: str | None = None  # the key of the freeze that an approver has overridden

    @property
    def voters(self) -> list[str]:
        return [each.id for each in self.votes]


@dataclass(frozen=True, kw_only=True)
class PushAttempt:
    number: int = 0  # Retry buttons carry it, so that a double click retries only once
    tag_object: str | None = None  # stored before the push, so that a restart pushes the same object
    tag_ids: list[str] = field(default_factory=list)  # of every attempt, because an earlier push may land late


@dataclass(frozen=True, kw_only=True)
class CiStatus:
    checks: CiVerdict | None = None  # the latest verdict on the commit
    pipeline: CiVerdict | None = None  # the latest verdict on the runs that the tag has started
    pipeline_failed: bool = False  # from its first problem until it passes, also while a rerun is under way
    tagged_at: float | None = None  # set only if the pipeline is followed
    poll_at: float | None = None
    waiting_runs: list[WaitingRun] = field(default_factory=list)  # CI runs with a job that waits for the outcome


class CardLocation(NamedTuple):
    channel: str
    ts: str | None = None  # None until the card is posted


@dataclass(frozen=True, kw_only=True)
class Request:
    """One version on one commit, on its way to a tag."""

    id: int = 0
    key: str  # identifies the request on buttons. A replayed command has the same key
    project: str
    repository: str  # its key. If the project's `url` changes, the request can no longer be tagged
    tag: str
    commit: str
    branch: str
    requester: Actor
    created_at: float
    expires_at: float

    asked: ReleaseDetails
    approval: Approval
    push: PushAttempt = field(default_factory=PushAttempt)
    ci: CiStatus = field(default_factory=CiStatus)
    card: CardLocation

    state: State = State.PENDING
    waiting_for: WaitingFor | None = None  # set only while it is approved
    detail: str = ""  # explains the state to people. No decision depends on it
    closed_by: str | None = None
    restored: bool = False  # it was open in a backup, so it may have been decided or tagged since

    @property
    def is_being_pushed(self) -> bool:
        return self.state == State.APPROVED and self.waiting_for is None

    @property
    def is_followed_by_ci_watcher(self) -> bool:
        """Whether it waits for checks, and the CI watcher will send it back to the gate once there is a verdict."""
        return self.waiting_for == WaitingFor.CHECKS and self.ci.poll_at is not None

    @property
    def deadline(self) -> float:
        """When it expires."""
        return self.expires_at + (PUSH_GRACE_SECONDS if self.is_being_pushed else 0)
