"""npm takes SemVer, and quietly rewrites what comes near it."""

import re

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.semver_syntax import SEMVER
from bot.schemes.base.values import Version
from bot.versioning.ecosystems import SEMVER_FIX, Ecosystem, Objection

# npm's loose reading, in which the dash before a pre-release may be missing.
_LOOSE = r"([0-9]+)\.([0-9]+)\.([0-9]+)(?:-?([0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*))?(?:\+[0-9A-Za-z.-]+)?"


def _find_objection(name: str, version: Version, context: VersionContext) -> Objection | None:
    match = re.fullmatch(_LOOSE, version.text)
    if match is None:
        return Objection(f"npm refuses {code(version.text)}: it is not SemVer.", SEMVER_FIX)
    stage = ".".join(str(int(part)) if part.isdigit() else part for part in (match[4] or "").split("."))
    published = f"{int(match[1])}.{int(match[2])}.{int(match[3])}" + (f"-{stage}" if stage else "")
    if published == version.text:
        return None
    fix = "Leave out the `+` part." if SEMVER.fullmatch(version.text) else SEMVER_FIX
    return Objection(f"npm rewrites {code(version.text)} to {code(published)}.", fix)


ECOSYSTEM = Ecosystem(manifests=("package.json",), find_objection=_find_objection)
