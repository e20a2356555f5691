"""The values that every scheme works with."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, Self

from bot.schemes.base.findings import Finding

CADENCES = ("yearly", "monthly", "daily")
Key = tuple[Any, ...]


class Tag(NamedTuple):
    name: str
    commit: str  # empty for a tag on a tree or a blob
    created: int = 0  # tagger time, else commit time; 0 where there is neither
    object: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Version:
    """A parsed version, ordered by `key`. Each scheme adds its own fields in a subclass."""

    text: str
    key: Key
    line: int | None = None
    prerelease: bool = False
    cadence: str = ""
    format: str = ""
    kind: str = "release"
    # The error of a version that can be sorted, but would be refused as a new tag.
    validation_error: Finding | None = None
    # If only the spelling is wrong: the correct spelling, or "" if the scheme cannot express this version.
    respelled: str | None = None
    begins: date | None = None
    pre: str | None = None

    @property
    def identity(self) -> Key:
        """Equal for two spellings of one version."""
        return self.key

    @classmethod
    def of(cls, version: "Version") -> Self:
        """Return the version as this scheme's own type. A history holds only versions that its scheme has parsed."""
        assert isinstance(version, cls)
        return version


class Release(NamedTuple):
    """A tag and its parsed version."""

    tag: Tag
    version: Version


class Candidate(NamedTuple):
    """A version that a scheme proposes, before it has been checked. `caveat` is a warning to show with it."""

    text: str
    reason: str
    caveat: Finding | None = None
