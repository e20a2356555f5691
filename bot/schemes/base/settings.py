"""A project's version settings: which tags are its own, and by which scheme they are read."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, tzinfo
from fnmatch import fnmatchcase
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.schemes.base.findings import Finding


class VersionSettings(NamedTuple):
    scheme: str = "scalver"
    format: str | None = None
    prefix: str | None = None
    ignore: tuple[str, ...] = ()
    cadence: str | None = None
    future_days: int = 0
    conventional_commits: bool = True
    reset_counter: bool = True
    paths: tuple[str, ...] = ()
    quiet: tuple[str, ...] = ()
    ecosystems: tuple[str, ...] = ()
    timezone: str | None = None
    version_pattern: str | None = None
    scheme_is_chosen: bool = False  # no key: whether `scheme` was set, or is only the default

    @property
    def zone(self) -> str:
        """The time zone that decides the current date. Only CalVer may use another one than UTC."""
        return self.timezone if self.timezone and self.scheme == "calver" else "UTC"

    def day_at(self, time: float) -> date:
        return datetime.fromtimestamp(time, time_zone(self.zone)).date()

    def without_suppressed(self, findings: Iterable[Finding]) -> list[Finding]:
        """Return the findings without the warnings and notes that `quiet` turns off."""
        return [each for each in findings if each.severity == "error" or each.code not in self.quiet]

    def version_text(self, name: str) -> str | None:
        """What follows the prefix, or None if the name is not shaped like this project's tags."""
        prefix = self.prefix if self.prefix is not None else "v" if name.startswith("v") else ""
        text = name[len(prefix) :]
        return text if name.startswith(prefix) and text[:1].isdigit() else None

    def ignores(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.ignore)

    def owns(self, name: str) -> bool:
        """Return whether the tag has the project's prefix and is not ignored."""
        return self.version_text(name) is not None and not (self.ignore and self.ignores(name))


VERSION_KEYS = tuple(name for name in VersionSettings._fields if name != "scheme_is_chosen")


def time_zone(name: str | None) -> tzinfo:
    if name in (None, "UTC"):
        return UTC
    from zoneinfo import ZoneInfo  # imported late, to keep start-up fast

    try:
        return ZoneInfo(str(name))
    except (LookupError, ValueError, OSError):
        raise InputError(f"`timezone` cannot be {code(name)}. Use a name such as `Europe/Berlin`.") from None
