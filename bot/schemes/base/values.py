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
    text: str
    key: Key
    line: int | None = None
    prerelease: bool = False
    cadence: str = ""
    format: str = ""
    kind: str = "release"
    # Set where the text has a place in the order but would not pass as a new version.
    flaw: Finding | None = None
    # Set where the flaw is in the spelling alone: the right one, or "" if the scheme has none for it.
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
    tag: Tag
    version: Version


class Candidate(NamedTuple):
    text: str
    reason: str
    caveat: Finding | None = None
