"""What all forges' webhooks have in common."""

import hmac
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

import orjson

from bot.forges import Forge
from bot.text import one_line

_WEB_PAGE = re.compile(r"https?://[!#-;=?A-{}~]{1,300}")  # visible ASCII, without " < > @ |


class Unreadable(Exception):
    """The body is not what its headers say."""


class RefChange(NamedTuple):
    ref: str  # in full
    target: str  # empty for a deletion, or where the forge does not say


class Event(NamedTuple):
    """With no changes, it is authentic but of no interest."""

    repository: str
    actor: str = ""
    changes: tuple[RefChange, ...] = ()
    web_url: str | None = None


class Webhook(ABC):
    forge: Forge
    id_headers: tuple[str, ...]

    def __init__(self, headers: Mapping[str, str], body: bytes) -> None:
        self.headers, self.body = headers, body

    @abstractmethod
    def signed_with(self, secret: str) -> bool: ...

    @abstractmethod
    def event(self) -> Event:
        """Raises Unreadable."""

    @property
    def delivery(self) -> str:
        return one_line(self.header(*self.id_headers), 100)

    def header(self, *names: str) -> str:
        """The first of these that is present."""
        for name in names:
            if name in self.headers:
                return self.headers[name]
        return ""

    @property
    def json_bytes(self) -> bytes:
        """The body, or the `payload` field of a form."""
        if self.body.startswith(b"payload=") or "form-urlencoded" in self.header("Content-Type"):
            field = re.search(rb"(?:^|&)payload=([^&]*)", self.body)
            if field and not self.body.startswith(b"{"):
                return unquote_to_bytes(field[1].replace(b"+", b" "))
        return self.body

    @cached_property
    def payload(self) -> dict[str, Any]:
        try:
            payload = orjson.loads(self.json_bytes)  # refuses more than 1,024 levels of nesting
        except orjson.JSONDecodeError as error:
            raise Unreadable(f"The body is not JSON: {error.msg}.") from None
        if not isinstance(payload, dict):
            raise Unreadable("The body is not a JSON object.")
        return payload

    def text(self, path: str, *, required: bool = False) -> str:
        return text_at(self.payload, path, required=required)

    def web_url(self, path: str) -> str | None:
        url = self.text(path)
        return url if _WEB_PAGE.fullmatch(url) else None

    def listed(self, path: str) -> list[Any]:
        items = _at(self.payload, path)
        if not isinstance(items, list):
            raise Unreadable(f"The body has no list `{path}`.")
        return items


def _at(value: Any, path: str) -> Any:
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def text_at(value: Any, path: str, *, required: bool = False) -> str:
    found = _at(value, path)
    if isinstance(found, str) and found:
        return one_line(found, 300)
    if required:
        raise Unreadable(f"The body has no `{path}`.")
    return ""


def change(ref: str, target: str) -> RefChange:
    return RefChange(ref, target if target.strip("0") else "")


def same(given: str, expected: str) -> bool:
    """In constant time, and for any text."""
    return hmac.compare_digest(given.encode(errors="backslashreplace"), expected.encode(errors="backslashreplace"))


def digest(secret: str, data: bytes) -> str:
    return hmac.digest(secret.encode(), data, "sha256").hex()
