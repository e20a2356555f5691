"""Decoding, cleaning and formatting text."""

import codecs
import re
from collections.abc import Iterable

from bot.basics.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, source: str) -> str:
    """Read UTF-8, UTF-16 or UTF-32 with any line ending, and refuse to guess at a code page."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line}: this is not {encoding.upper()}. Save it as UTF-8.") from None
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def one_line(text: str, limit: int = 200) -> str:
    """Make someone else's text safe to print and store: short, with no control characters."""
    if not text.isprintable():
        unsafe = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+"
        text = re.sub(unsafe, " ", text[: limit * 2])
    return shorten(text.strip(), limit)


def shorten(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def code(text: object) -> str:
    """Quote a name in backticks, which every output shows as code."""
    return "`" + (one_line(str(text), 140).replace("`", "ˋ") or " ") + "`"


def count(number: int, noun: str) -> str:
    """Return the number with its noun, such as `1 tag` or `2,000 tags`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that is most like `word`, or None if none is close."""
    import difflib  # Imported here to keep the command line's start fast.

    by_lowercase = {name.lower(): name for name in known}
    cutoff = 0.66 if len(word) <= 3 else 0.75  # One wrong letter in three is still close.
    matches = difflib.get_close_matches(word.lower(), by_lowercase, n=1, cutoff=cutoff)
    return by_lowercase[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest known word, or lists the choices if none is close."""
    choices = list(known)
    if match := nearest(word, choices):
        return f"Did you mean {code(match)}?"
    return f"Choose from {', '.join(map(code, choices[:30]))}."
