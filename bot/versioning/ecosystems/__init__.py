"""How each package manager reads a version. A new one is a module here and an entry in `registry.py`."""

from collections.abc import Callable
from typing import NamedTuple

from bot.schemes.base.context import VersionContext
from bot.schemes.base.values import Version

SEMVER_FIX = "Use three numbers without leading zeros, as in ScalVer or the CalVer format `YYYY.M.N0`."


class Objection(NamedTuple):
    """Why a package manager would refuse or misread a version, and what to do about it."""

    message: str
    fix: str


class Ecosystem(NamedTuple):
    """A package manager's rules."""

    manifests: tuple[str, ...]  # the file names that show that a project uses it
    find_objection: Callable[[str, Version, VersionContext], Objection | None]  # takes the tag's name first
