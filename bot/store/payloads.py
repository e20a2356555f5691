"""What an outbox entry can hold. These are stored data: never rename a field, and give a new one a default."""

from dataclasses import dataclass, field
from typing import Literal

from bot.model.audit import RequestAction
from bot.schemes.base.findings import Finding


@dataclass(frozen=True)
class Payload:
    pass


@dataclass(frozen=True)
class Card(Payload):
    """Post or update a request's card. It is rendered when it is sent, so it shows the latest state."""

    key: str


@dataclass(frozen=True)
class CardReply(Payload):
    """An audit event, to be posted in the card's thread."""

    key: str
    action: RequestAction
    actor: str | None = None
    detail: str = ""
    people: tuple[str, ...] = ()  # format 0005 had these ids in `detail`


@dataclass(frozen=True)
class TagNotice(Payload):
    change: str
    tag: str
    commit: str
    findings: list[Finding]
    pusher: str | None = None
    approvers: list[str] = field(default_factory=list)
    previous: str | None = None
    offers: list[str] = field(default_factory=list)  # the versions that can be requested on its commit

    @property
    def is_warning(self) -> bool:
        """Whether it has findings that can still be resolved, because its tag exists."""
        return bool(self.findings) and self.change != "deleted"


@dataclass(frozen=True)
class Settled(Payload):
    """A tag's findings are resolved. This is posted in the thread of their warning."""

    tag: str
    commit: str
    how: Literal["replaced", "deleted", "accepted"]
    by: str | None = None  # the later release, the pusher, or the approver's id
    why: str = ""


@dataclass(frozen=True)
class OffersEnded(Payload):
    """Takes the buttons off a tag's warning."""

    tag: str
    commit: str


@dataclass(frozen=True)
class Greeting(Payload):
    tags: int
    latest: str | None
    next: str | None
    problems: int
    findings: list[Finding]  # the newest few of the problems
    advice: list[Finding] = field(default_factory=list)  # on the project's settings


@dataclass(frozen=True)
class VersionNotice(Payload):
    branch: str
    commit: str
    file: str
    version: str
    error: Finding
    pusher: str | None = None


@dataclass(frozen=True)
class FreezeNotice(Payload):
    projects: list[str]
    actor: str | None  # None where it ran out by itself
    reason: str = ""
    until: float | None = None  # None for its end
    booking: int | None = None  # its number, if it was booked
    still_until: float | None = None  # the end of another freeze that lasts longer


@dataclass(frozen=True)
class BookingNotice(Payload):
    """A freeze has been booked, or cancelled before its start."""

    projects: list[str]
    actor: str
    number: int
    starts_at: float
    ends_at: float
    reason: str = ""  # for the booking, or for cancelling it
    is_cancelled: bool = False


@dataclass(frozen=True)
class ScheduleSkipped(Payload):
    why: str
    called: list[str]


@dataclass(frozen=True)
class Outage(Payload):
    error: str


@dataclass(frozen=True)
class Recovery(Payload):
    pass


@dataclass(frozen=True)
class CommitStatus(Payload):
    branch: str
    commit: str
    file: str
    version: str
    error: Finding | None


@dataclass(frozen=True)
class ForgeRelease(Payload):
    key: str


@dataclass(frozen=True)
class Unreadable(Payload):
    """Stands in for a damaged row, so that the entries behind it can still be read."""


KINDS: dict[type[Payload], str] = {
    Card: "card",
    CardReply: "reply",
    TagNotice: "tag",
    Settled: "settled",
    OffersEnded: "offers-ended",
    Greeting: "summary",
    VersionNotice: "version",
    FreezeNotice: "freeze",
    BookingNotice: "booking",
    ScheduleSkipped: "skipped",
    Outage: "outage",
    Recovery: "recovery",
    CommitStatus: "status",
    ForgeRelease: "release",
}
