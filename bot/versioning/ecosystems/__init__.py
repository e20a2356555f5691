"""What each package manager makes of a version. A new one is a module here, and its name in `rules.ECOSYSTEMS`."""

from typing import NamedTuple

SEMVER_REMEDY = "Keep to three numbers without leading zeros, such as ScalVer's, or CalVer's `YYYY.M.N0`."


class Objection(NamedTuple):
    message: str
    remedy: str
