"""pip and PyPI read versions by PEP 440."""

import re

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.values import Version
from bot.versioning.ecosystems import SEMVER_FIX, Ecosystem, Objection

_PEP_440 = (
    r"(?i)[0-9]+(?:\.[0-9]+)*(?P<pre>[-_.]?(?:alpha|beta|preview|pre|rc|a|b|c)[-_.]?[0-9]*)?"
    r"(?:-[0-9]+|[-_.]?(?:post|rev|r)[-_.]?[0-9]*)?(?P<dev>[-_.]?dev[-_.]?[0-9]*)?"
    r"(?P<local>\+[a-z0-9]+(?:[-_.][a-z0-9]+)*)?"
)
_LABELS = "Call the pre-release `dev`, `alpha`, `beta` or `rc`, with one number."


def _find_objection(name: str, version: Version, context: VersionContext) -> Objection | None:
    text, match = code(version.text), re.fullmatch(_PEP_440, version.text, re.ASCII)
    if match is None:
        return Objection(
            f"pip refuses {text}: it is not a PEP 440 version.", _LABELS if version.prerelease else SEMVER_FIX
        )
    if version.prerelease and not (match["pre"] or match["dev"]):
        return Objection(f"pip treats {text} as a post-release, and installs it as stable.", _LABELS)
    if match["local"]:
        return Objection(
            f"PyPI refuses {text}: Python treats the part after `+` as a local version.", "Leave that part out."
        )
    return None


ECOSYSTEM = Ecosystem(manifests=("pyproject.toml", "setup.py", "setup.cfg"), find_objection=_find_objection)
