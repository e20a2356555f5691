"""Cargo takes strict SemVer."""

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.semver_syntax import SEMVER
from bot.schemes.base.values import Version
from bot.versioning.ecosystems import SEMVER_FIX, Ecosystem, Objection


def _find_objection(name: str, version: Version, context: VersionContext) -> Objection | None:
    if SEMVER.fullmatch(version.text):
        return None
    return Objection(f"cargo refuses {code(version.text)}: it is not SemVer.", SEMVER_FIX)


ECOSYSTEM = Ecosystem(manifests=("Cargo.toml",), find_objection=_find_objection)
