"""Reading TOML, with errors that name the file, the line and the fix."""

import codecs
import re
import tomllib
from typing import Any

from bot.basics.errors import InputError
from bot.basics.text import decode

_LOOK_ALIKES = {
    "“": "curly quotes",
    "”": "curly quotes",
    "‘": "curly quotes",
    "\u00a0": "a non-breaking space",
}
_INVALID_BYTE = re.compile("[\udc80-\udcff]")
_KEY = r"[\w.-]+\s*"
# The first pattern that matches the faulty line gives the fix. No fix repeats the value, which may be a secret.
_FIXES_BY_LINE = (
    (rf"{_KEY}=\s*(?i:true|false|yes|no|on|off)\s*(#.*)?$", "Write `true` or `false`, in lower case."),
    (rf"{_KEY}=\s*(?i:none|null|nil)\s*(#.*)?$", "TOML has no empty value. Remove the line to use the default."),
    (rf"{_KEY}=\s*(#.*)?$", "Add a value after `=`, or remove the line. A value that has `#` needs double quotes."),
    (rf'{_KEY}=.*"[^"]*\\', "Write each backslash twice, or put the value in single quotes."),
    (rf"""{_KEY}=\s*("[^"]*|'[^']*)$""", "Add the closing quote."),
    (rf"""{_KEY}=\s*(\[|["'][^"']*["']\s*,)""", 'Write a list as `["one", "two"]`, with quotes and commas.'),
    (rf"{_KEY}=\s*[0-9]+,[0-9]+\s*(#.*)?$", "Write a number without commas, such as `1000` or `1.5`."),
    (rf"""{_KEY}=\s*[^\s"'{{]""", 'Put text in double quotes, as in `key = "text"`. A number takes no unit.'),
    (rf"{_KEY}:", "Write `key = value`, with `=` in place of `:`."),
    (r"//|;", "Start a comment with `#`."),
)
_FIXES_BY_ERROR = {
    "Cannot overwrite a value": "This key is set twice. Remove one of the two lines.",
    "Cannot declare": "This table appears twice. Merge the two, or use [[double brackets]] for a list of tables.",
    "Unclosed array": 'Write a list as `["one", "two"]`, with commas and a closing `]`.',
}


def decode_keeping_invalid_bytes(data: bytes, source: str) -> str:
    """Decode like `decode`, but keep bytes that are not UTF-8 as surrogate escapes.

    Such a byte is harmless in a comment. The caller must refuse it anywhere else.
    """
    try:
        return decode(data, source)
    except InputError:
        if b"\0" in data or data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise
    text = data.decode("utf-8-sig", "surrogateescape")
    return text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def has_invalid_byte(text: str) -> bool:
    """Return whether text from `decode_keeping_invalid_bytes` has a byte that was not UTF-8."""
    return bool(_INVALID_BYTE.search(text))


def not_utf8(source: str, line_number: int) -> InputError:
    return InputError(f"{source}, line {line_number}: this is not UTF-8. Save it as UTF-8.")


def parse_toml(data: bytes, source: str) -> dict[str, Any]:
    """Return the parsed document, or raise InputError. Comments may be in any code page."""
    lines = decode_keeping_invalid_bytes(data, source).split("\n")
    # Each invalid byte is replaced by a marker with its line number. Markers in comments vanish during parsing.
    marked = "\n".join(_INVALID_BYTE.sub(f"\udc80{number}\udc80", line) for number, line in enumerate(lines, 1))
    try:
        document = tomllib.loads(marked)
        line_number = _first_marked_line(document) if has_invalid_byte(marked) else None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply.") from None
    except ValueError as error:
        raise _syntax_error(str(error), lines, source) from None
    if line_number:
        raise not_utf8(source, line_number)
    return document


def _first_marked_line(value: object) -> int | None:
    """Return the line number in the first marker that a key or a string holds, or None if there is none."""
    if isinstance(value, str):
        marker = re.search("\udc80([0-9]+)\udc80", value)
        return int(marker[1]) if marker else None
    parts = [*value, *value.values()] if isinstance(value, dict) else value if isinstance(value, list) else []
    return min(filter(None, map(_first_marked_line, parts)), default=None)


def _syntax_error(error: str, lines: list[str], source: str) -> InputError:
    position = re.search(r"\(at line ([0-9]+)", error)
    last_line_number = "\n".join(lines).rstrip().count("\n") + 1
    line_number = int(position[1]) if position else last_line_number
    line = lines[line_number - 1].strip(" \t")
    if has_invalid_byte(line.partition("#")[0]):
        return not_utf8(source, line_number)
    return InputError(f"{source} is not valid TOML: {error}. {_fix(error, line)}".rstrip())


def _fix(error: str, line: str) -> str:
    """Return a sentence that says how to correct the line, or an empty string if the mistake is not a known one."""
    fixes = (
        *(
            f"The line has {name}. Retype it in a plain text editor."
            for character, name in _LOOK_ALIKES.items()
            if character in line.partition("#")[0]
        ),
        *(fix for start, fix in _FIXES_BY_ERROR.items() if error.startswith(start)),
        *(fix for pattern, fix in _FIXES_BY_LINE if re.match(pattern, line[:1000])),
    )
    if fixes:
        return fixes[0]
    return "Put text in double quotes, and close each list with `]`." if error.startswith("Invalid value") else ""
