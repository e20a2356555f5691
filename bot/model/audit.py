"""The actions in the audit log. Their values are stored and exported, so never change one."""

from enum import StrEnum
from typing import NamedTuple

from bot.model.actor import Actor


class RequestAction(StrEnum):
    """Something that has happened to a request. `bot.messages.threads` says how each is worded."""

    REQUESTED = "requested"
    APPROVED = "approved"
    VOTE_REMOVED = "struck"
    REOPENED = "reopened"
    REMINDED = "reminded"
    APPROVERS_CHANGED = "reassigned"
    UNAPPROVABLE = "stranded"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    REASON_ADDED = "explained"
    EXPIRED = "expired"
    SUPERSEDED = "superseded"
    HELD = "held"
    FREEZE_OVERRIDDEN = "overrode"
    FREEZE_ENDED = "thawed"
    CHECKS_BLOCKED = "checks-blocked"
    FAILED = "failed"
    RETRIED = "retried"
    TAGGED = "tagged"
    RELEASE_REFUSED = "release-refused"
    PIPELINE_PASSED = "pipeline-passed"
    PIPELINE_FAILED = "pipeline-failed"
    PIPELINE_RECOVERED = "pipeline-mended"


class ProjectAction(StrEnum):
    """Something that has happened to a project or to one of its tags."""

    TAG_ADDED = "tag-added"
    TAG_MOVED = "tag-moved"
    TAG_DELETED = "tag-deleted"
    FINDINGS_ACCEPTED = "accepted"
    FINDINGS_RESOLVED = "settled"
    FROZEN = "frozen"
    UNFROZEN = "unfrozen"
    FREEZE_BOOKED = "freeze-booked"
    BOOKING_CANCELLED = "booking-cancelled"
    SCHEDULE_SKIPPED = "schedule-skipped"
    RESTORED = "restored"  # from a backup, so entries may be missing after this one


class AuditEvent(NamedTuple):
    """An entry about a request for the audit log."""

    action: RequestAction
    actor: Actor | None = None
    detail: str = ""
    people: tuple[str, ...] = ()  # the ids of those whom the event is about, other than the actor
