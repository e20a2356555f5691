"""The protocol that each version scheme follows."""

from collections.abc import Iterator, Mapping
from typing import Protocol

from bot.basics.errors import InputError
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import VersionParser
from bot.schemes.base.values import Candidate, Key, Version


class Scheme(VersionParser, Protocol):
    title: str
    formats: tuple[str, ...] = ()
    options: tuple[str, ...]

    def read_format(self, text: str) -> str | None:
        """A format from the settings in its usual spelling, or None if it is none."""
        return next((each for each in self.formats if each.lower() == text.lower()), None)

    def parts(self, version: Version) -> Mapping[str, object]:
        """The version's fields, for people and for JSON."""

    def check(self, version: Version, case: VersionContext) -> Iterator[Finding]:
        """The scheme's own findings, gravest first. Nothing after the first error is read."""

    def next(self, options: Options, case: VersionContext) -> Candidate | Finding:
        """The version to release, or the reason why there is none."""

    def remedies(self, error: str, version: Version, case: VersionContext) -> Iterator[Options]:
        """Ways to ask `next` for what the author of a bad version probably meant."""
        return iter(())

    def maintaining(self, release: Version) -> Iterator[Options]:
        """Ways to ask `next` for a version that follows this release, and not the highest."""
        return iter(())

    def series(self, version: Version) -> Key:
        """The start of the sort key, which a pre-release shares with its final version."""
        return version.key[:-1]

    def final(self, candidate: Version, case: VersionContext) -> Candidate | Finding:
        """The final version of a pre-release."""

    def alternative(self, error: str, version: Version) -> tuple[Options, str] | None:
        """A second way out of an error, and what it is for."""
        return None

    def migrate(self, case: VersionContext) -> Candidate | Finding:
        raise InputError(f"{self.title} has no migration from SemVer. Ask for `next` instead.")

    def end_of_life(self, line: int) -> str:
        raise InputError(f"{self.title} has no end-of-life marker.")
