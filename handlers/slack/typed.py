"""Undoing what Slack, keyboards and pasting do to typed text: links, entities, smart quotes and dashes."""

import re
import unicodedata
from urllib.parse import unquote

from bot.basics.text import one_line

_LINK = re.compile(r"<([^<>|\s]+)(?:\|([^<>]*))?>")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
DOUBLE_QUOTES, SINGLE_QUOTES = '"“”„«»', "'‘’"
_WRAPPING = f"`*_~{DOUBLE_QUOTES}{SINGLE_QUOTES}"
# Where each forge puts a tag's name in the address of its page.
_TAG_PAGE = re.compile(
    r"[?&]at=(?:refs/tags/)?([^&#]+)"
    r"|://[^/]+/[^/]+/.+?/(?:releases/tag|-/tags|-/releases|src/tag|commits/tag|tree|src)/([^?#]+)"
)


def as_typed(text: str) -> str:
    text = _LINK.sub(_unlink, text)
    for entity, character in (("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")):
        text = text.replace(entity, character)
    return text


def escape_sparingly(text: str) -> str:
    """Return a text that `as_typed` turns back into this one, and that is at most 2.5 times as long.

    Escaping everything could make it five times as long, which is too much for a button's value.
    """
    text = re.sub("&(?=amp;|lt;|gt;)", "&amp;", text)
    # A link needs both angle brackets, so it is enough to escape the rarer one.
    if text.count("<") <= text.count(">"):
        return text.replace("<", "&lt;")
    return text.replace(">", "&gt;")


def cut_quotation(text: str, start: int) -> tuple[str, str]:
    """Return the quoted text, and the rest. The quote runs to the last mark that could close it."""
    closers = next(marks for marks in (DOUBLE_QUOTES, SINGLE_QUOTES) if text[start] in marks)
    end = max(text.rfind(mark, start + 1) for mark in closers)
    if end < 0 or text[end + 1 : end + 2].isalnum():  # never closed, or an apostrophe
        end = len(text)
    return " ".join(as_typed(text[start + 1 : end]).split()), f"{text[:start]} {text[end + 1 :]}"


def words(text: str) -> list[str]:
    text = _DASHES.sub("-", _INVISIBLE.sub("", unicodedata.normalize("NFKC", as_typed(text))))
    found = (one_line(_tag_in_url(word.rstrip(",.?!").strip(_WRAPPING)), 300) for word in text.split())
    return [word for word in found if word]


def _unlink(link: re.Match[str]) -> str:
    """Slack links anything that looks like a domain or a phone number; its label is what was typed."""
    target, label = link[1], link[2]
    if target.startswith("http") and _TAG_PAGE.search(unquote(target)):
        return target
    return label or (target if target.startswith("http") else link[0])


def _tag_in_url(word: str) -> str:
    page = _TAG_PAGE.search(unquote(word)) if word.startswith(("http://", "https://")) else None
    return (page[1] or page[2]).rstrip("/") if page else word
