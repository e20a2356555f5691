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
    """The rules of one version scheme.

    Methods receive only versions that this scheme has parsed. Call `of` on the scheme's own version class to reach its
    fields.
    """

    title: str
    formats: tuple[str, ...] = ()
    options: tuple[str, ...]

    def read_format(self, text: str) -> str | None:
        """Return the standard spelling of a configured format, or None if the scheme has no such format."""
        return next((each for each in self.formats if each.lower() == text.lower()), None)

    def parts(self, version: Version) -> Mapping[str, object]:
        """The version's fields, for people and for JSON."""

    def check(self, version: Version, context: VersionContext) -> Iterator[Finding]:
        """Yield the scheme's findings, most severe first. Callers stop at the first error."""

    def next(self, options: Options, context: VersionContext) -> Candidate | Finding:
        """The version to release, or the reason why there is none."""

    def fix_options(self, error: str, version: Version, context: VersionContext) -> Iterator[Options]:
        """Yield options for `next` that may give the version that the author of a bad tag meant, best first."""
        return iter(())

    def maintenance_options(self, release: Version) -> Iterator[Options]:
        """Yield options for `next` that continue from this release instead of the highest one."""
        return iter(())

    def allows_breaking_change(self, version: Version, previous: Version) -> bool:
        """Return whether the step from `previous` may hold a breaking change without a warning."""
        return True

    def series(self, version: Version) -> Key:
        """The start of the sort key, which a pre-release shares with its final version."""
        return version.key[:-1]

    def final(self, candidate: Version, context: VersionContext) -> Candidate | Finding:
        """The final version of a pre-release."""

    def alternative(self, error: str, version: Version) -> tuple[Options, str] | None:
        """Return the options for a second fix of this error, and a phrase that says what that fix is for."""
        return None

    def migrate(self, context: VersionContext) -> Candidate | Finding:
        """Return the highest SemVer tag translated to this scheme."""
        raise InputError(f"{self.title} has no migration from SemVer. Use `next` instead.")

    def end_of_life(self, line: int) -> str:
        """Return the version that marks a line as ended."""
        raise InputError(f"{self.title} has no end-of-life marker.")
