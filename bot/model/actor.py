"""Who did something: a person in Slack, a schedule, or a CI job."""

from enum import Enum, auto
from typing import NamedTuple


class ActorKind(Enum):
    PERSON = auto()
    SCHEDULE = auto()
    CI = auto()


class Actor(NamedTuple):
    id: str  # a Slack user id, or the fixed id of an automatic actor
    name: str

    @property
    def kind(self) -> ActorKind:
        """The kind follows from the id, because the audit log and queued messages store only that."""
        return _KIND_BY_ID.get(self.id, ActorKind.PERSON)

    @property
    def is_person(self) -> bool:
        return self.kind == ActorKind.PERSON


SCHEDULE = Actor("schedule", "the schedule")
CI = Actor("ci", "CI")
_KIND_BY_ID = {SCHEDULE.id: ActorKind.SCHEDULE, CI.id: ActorKind.CI}
# The actors that are not people, by id.
AUTOMATIC_ACTORS = {each.id: each for each in (SCHEDULE, CI)}
