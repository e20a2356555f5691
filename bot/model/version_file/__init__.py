"""The version that a package manifest or a plain file declares. A new kind is a reader, and a line in `_READERS`."""

import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.basics.text import code, one_line
from bot.model.version_file import documents, python, sources, xml

Reader = Callable[[str, bytes], str | None]
# By the file's name in lower case. The first that fits is used, and None stands for no known kind.
_READERS: dict[str, Reader | None] = {
    "pyproject.toml": python.in_pyproject,
    "setup.cfg": python.in_setup_cfg,
    "*.py": python.in_module,
    "*.toml": documents.in_toml,
    "*.json": documents.in_json,
    "*.y*ml": documents.in_yaml,
    "*pom.xml": xml.in_pom,
    "*.[cfv][sb]proj": xml.in_dotnet,
    "*.props": xml.in_dotnet,
    "*.properties": sources.in_properties,
    "*.gradle": sources.in_gradle,
    "*.gradle.kts": sources.in_gradle,
    "mix.exs": sources.in_mix,
    "*.rb": sources.in_ruby,
    "*.gemspec": sources.in_ruby,
    "cmakelists.txt": None,
    "*.txt": sources.in_plain_text,
    "*.ver*": sources.in_plain_text,
    ".*version": sources.in_plain_text,
    "*.*": None,
    "*file": None,
    "*": sources.in_plain_text,
}
_WITH_OWN_SPELLINGS = (python.in_pyproject, python.in_setup_cfg, python.in_module, sources.in_ruby)


class Declared(NamedTuple):
    text: str
    any_spelling: bool = False  # its language takes `1.2026` and `1.2026.0` for one version


def is_readable(path: str) -> bool:
    """Return whether there is a reader for this kind of file."""
    return _reader(path) is not None


def unknown_kind(path: str) -> str:
    return f"Cannot find a version in {code(path)}: unknown file type. Set `version_pattern`, as in `VERSION = (.+)`."


def declared_version(path: str, data: bytes, pattern: str | None = None) -> Declared | None:
    """None if the file declares no version, as with a dynamic one. Raises InputError if it is unreadable."""
    if pattern:
        match = re.search(pattern, sources.text_of(path, data), re.MULTILINE)
        if not match or not (found := one_line(match.groupdict().get("version") or match[1] or "")):
            raise InputError(f"`version_pattern` finds nothing in {path}.")
        return Declared(found)
    if (reader := _reader(path)) is None:
        raise InputError(unknown_kind(path))
    version = one_line(reader(path, data) or "")
    # A snapshot is the work towards its version, at whatever stage.
    return Declared(version.removesuffix("-SNAPSHOT"), reader in _WITH_OWN_SPELLINGS) if version else None


def _reader(path: str) -> Reader | None:
    name = PurePosixPath(path).name.lower()
    return next(reader for glob, reader in _READERS.items() if fnmatchcase(name, glob))
