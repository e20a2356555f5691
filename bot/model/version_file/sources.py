"""Files in which the version is one assignment, or all that there is."""

import re

from bot.basics.errors import InputError
from bot.basics.text import code, decode

_QUOTED = r"""["']([^"'\n]+)["']"""


def text_of(path: str, data: bytes) -> str:
    """Decode a file. A version is ASCII, so the encoding of the comments around it does not matter."""
    try:
        return decode(data, path)
    except InputError:
        return data.decode("latin-1").replace("\r\n", "\n")


def in_plain_text(path: str, data: bytes) -> str | None:
    lines = (line.strip() for line in decode(data, path).splitlines())
    first = next((line for line in lines if line and not line.startswith("#")), None)
    if first and not re.match(r"[vV]?[0-9]", first):
        raise InputError(f"{path} starts with {code(first)}, which is not a version. Set `version_pattern` to find it.")
    return first


def in_properties(path: str, data: bytes) -> str | None:
    return _first(
        text_of(path, data),
        *(
            rf"^[ \t]*{name}[ \t]*[=: ][ \t]*(\S+)"
            for name in ("version", "VERSION_NAME", "(?i:(?:project|app)[._]?version)")
        ),
    )


def in_gradle(path: str, data: bytes) -> str | None:
    text = re.sub(r"(?ms)^\s*/\*.*?\*/", "", text_of(path, data))
    text = re.sub(
        r"\b(?!allprojects|subprojects|defaultConfig)\w+\s*\{(?:[^{}]|\$\{[^{}]*\})*\}", "", text
    )  # a tool's block has a `version` too
    assignment = rf"[ \t]*(?:=[ \t]*|\()?{_QUOTED}"
    return _first(
        text,
        rf"^(?:project\.)?version{assignment}",
        rf"^[ \t]*versionName{assignment}",
        rf"^[ \t]+(?:project\.)?version[ \t]*=[ \t]*{_QUOTED}",
        rf"^[ \t]+version[ \t]+{_QUOTED}",
    )


def in_mix(path: str, data: bytes) -> str | None:
    """Return the `version:` of `def project`. Dependencies, releases and tools have keys of that name too."""
    text = re.sub(r'(?s)""".*?"""|("(?:[^"\\\n]|\\.)*")|#[^\n]*', lambda match: match[1] or "", text_of(path, data))
    body = re.split(r"\bdef\s+project\b", text, maxsplit=1)[-1]
    body = re.split(r"(?m)^[ \t]*defp?\s", body, maxsplit=1)[0]
    depth = 0
    for token in re.finditer(r'"[^"\n]*"|[\[\]{}]|\bversion:\s*(?P<value>"[^"\n]*"|@?\w+)(?=\s*[,\]])', body):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth == 1 and (value := token["value"]):
            if value.startswith('"'):
                return _first(value, _QUOTED)
            return _first(text, rf"^[ \t]*{value}[ \t(=]+{_QUOTED}[ \t)]*$")
    return None


def in_ruby(path: str, data: bytes) -> str | None:
    version = _first(
        text_of(path, data), rf"^[^#\n]*(?:\bVERSION|\bSTRING|\.version)[ \t]*=[ \t]*(?:Gem::Version\.new\()?{_QUOTED}"
    )
    # RubyGems writes `1.2026.0-rc.1` as `1.2026.0.rc1` or `1.2026.0.pre.rc.1`.
    return version and re.sub(
        r"(?<=[0-9])\.(?:pre\.(?=[a-z]))?([a-z]+)\.?([0-9]+)?$",
        lambda stage: "-" + ".".join(filter(None, stage.groups())),
        version,
    )


def _first(text: str, *patterns: str) -> str | None:
    """Return the first match, or None if there is none or the version is computed, as in `"${base}.1"`."""
    found = next(filter(None, (re.search(pattern, text, re.MULTILINE) for pattern in patterns)), None)
    return found[1] if found and not re.search(r"\$|#\{", found[1]) else None
