"""Go reads versions from the tags themselves, and wants MAJOR in the module's path from 2 on."""

import re

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.semver_syntax import SEMVER
from bot.schemes.base.values import Version
from bot.versioning.ecosystems import Ecosystem, Objection


def _find_objection(name: str, version: Version, context: VersionContext) -> Objection | None:
    folder, _, last = name.rpartition("/")
    if last != f"v{version.text}":
        prefix = f"{folder}/v" if folder else "v"
        return Objection(
            f"Go skips {code(name)}: it reads only tags that start with {code(prefix)}.",
            f"Set `prefix` to {code(prefix)}.",
        )
    if (match := SEMVER.fullmatch(version.text)) is None:
        return Objection(f"Go skips {code(name)}: it is not SemVer.", "Use ScalVer, which is valid SemVer.")
    if match[5]:
        return Objection(f"Go skips {code(name)}: it does not read tags with `+build`.", "Leave that part out.")
    major = int(match[1])
    # A module may keep each major version in a folder of its own.
    files = ["/".join(filter(None, (folder, inner, "go.mod"))) for inner in ([f"v{major}", ""] if major > 1 else [""])]
    for file in files:
        if words := (context.commit.line_of(file, "module") or "").partition("//")[0].split()[1:]:
            return _wrong_path(name, major, file, words[0].strip('"`'))
    return None


def _wrong_path(name: str, major: int, file: str, path: str) -> Objection | None:
    if path.startswith("gopkg.in/"):
        wanted = re.sub(r"\.v[0-9]+$", f".v{major}", path)
    else:
        wanted = re.sub(r"/v[0-9]+$", "", path) + (f"/v{major}" if major > 1 else "")
    if path == wanted:
        return None
    fix = f"First change the module's path to {code(wanted)}, in {code(file)} and in its imports."
    return Objection(f"Go refuses {code(name)} while the module's path is {code(path)}.", fix)


ECOSYSTEM = Ecosystem(manifests=("go.mod",), find_objection=_find_objection)
