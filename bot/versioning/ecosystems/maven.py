"""Maven sorts a few known qualifiers below the final version, and every other one above it."""

import re

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.values import Version
from bot.versioning.ecosystems import Ecosystem, Objection

_BELOW_FINAL = r"(?i)(?:alpha|beta|milestone|rc|cr|snapshot)(?![a-z])|[abm][0-9]"


def _find_objection(name: str, version: Version, context: VersionContext) -> Objection | None:
    if not version.prerelease or re.match(_BELOW_FINAL, version.pre or ""):
        return None
    return Objection(
        f"Maven does not treat {code(version.text)} as a pre-release, and will not sort it below the final version.",
        "Call the pre-release `alpha`, `beta`, `milestone` or `rc`.",
    )


ECOSYSTEM = Ecosystem(manifests=("pom.xml", "build.gradle", "build.gradle.kts"), find_objection=_find_objection)
