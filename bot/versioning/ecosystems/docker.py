"""An image's tag holds letters, digits, dots, dashes and underscores."""

import re

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.values import Version
from bot.versioning.ecosystems import Ecosystem, Objection


def _find_objection(name: str, version: Version, context: VersionContext) -> Objection | None:
    if forbidden := re.search(r"[^\w.-]", version.text, re.ASCII):
        return Objection(
            f"A Docker tag cannot contain {code(forbidden[0])}.", "Leave that part out, or have CI replace it with `_`."
        )
    return None


ECOSYSTEM = Ecosystem(manifests=("Dockerfile", "Containerfile"), find_objection=_find_objection)
