"""Python's files, whose versions are spelled by PEP 440."""

import re

from bot.basics.errors import InputError
from bot.basics.text import decode, one_line
from bot.model.version_file.documents import in_toml
from bot.model.version_file.sources import text_of

_NAMES = ("__version__", "VERSION", "version")
_PEP_440 = (
    r"(?i)v?(?:[0-9]+!)?(?P<release>[0-9]+(?:\.[0-9]+)*)"
    r"(?:[-_.]?(?P<label>alpha|beta|preview|pre|rc|a|b|c)[-_.]?(?P<stage>[0-9]*))?"
    r"(?:-(?P<bare_post>[0-9]+)|[-_.]?(?:post|rev|r)[-_.]?(?P<post>[0-9]*))?"
    r"(?:[-_.]?dev[-_.]?(?P<dev>[0-9]*))?(?:\+[a-z0-9]+(?:[-_.][a-z0-9]+)*)?"
)
_STAGES = {"a": "alpha", "alpha": "alpha", "b": "beta", "beta": "beta"}


def in_pyproject(path: str, data: bytes) -> str | None:
    return _as_in_a_tag(in_toml(path, data))


def in_setup_cfg(path: str, data: bytes) -> str | None:
    import configparser

    parser = configparser.ConfigParser(interpolation=None, strict=False, inline_comment_prefixes="#")
    try:
        parser.read_string(decode(data, path), path)
    except configparser.Error as error:
        raise InputError(f"{path} cannot be read: {one_line(str(error))}") from None
    version = parser.get("metadata", "version", fallback="")
    return None if version.startswith(("attr:", "file:")) else _as_in_a_tag(version.strip("\"'"))


def in_module(path: str, data: bytes) -> str | None:
    """Find the version in Python source, including `setup(version=…)`.

    It searches the text, because the file may need a newer Python to parse.
    """
    text = re.sub(r"(?s)(\"\"\"|\'\'\').*?\1", '""', text_of(path, data))
    text = re.sub(r"\bdef \w+\((?:[^()]|\([^()]*\))*+\)", "", text)  # a parameter's default is no declaration
    if re.search(r"\bsetup\(", text):  # nor is the argument of another call
        text = re.sub(r"\b(?!setup\()\w+\([^()]*\)", "None", text)
    for name in _NAMES:
        start = r"(?:^(?:\w+\s*=\s*)?|^[^#\n]*?[(,]\s*|^\s+)" if name == "version" else r"^(?:\w+\s*=\s*)?"
        if found := re.search(
            rf"(?m){start}{name}\s*(?::[^=\n]+)?=\s*(?:\w+\s*=\s*)?\(?\s*[\"']([^\"'\n]+)[\"']\s*(?:[,)#]|$)", text
        ):
            return _as_in_a_tag(found[1])
    return None


def _as_in_a_tag(version: str | None) -> str | None:
    """`1.2026.0rc1` is tagged `1.2026.0-rc.1`. No tag carries an epoch or a local version."""
    match = re.fullmatch(_PEP_440, (version or "").strip(), re.ASCII)
    if match is None:
        return version
    post, stages = match["bare_post"] or match["post"], []
    if match["label"]:
        stages.append(f"{_STAGES.get(match['label'].lower(), 'rc')}.{int(match['stage'] or 0)}")
    elif post is not None:
        return f"{match['release']}.post{int(post or 0)}"
    if match["dev"] is not None and post is None:
        stages.append(f"dev.{int(match['dev'] or 0)}")
    return match["release"] + (f"-{'.'.join(stages)}" if stages else "")
