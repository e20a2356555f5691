"""What all forges' webhooks have in common."""

import hmac
import io
import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Mapping
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple, TypeVar
from urllib.parse import unquote_to_bytes

import msgspec

from bot.basics.text import one_line
from bot.model.forge_addresses import Forge

T = TypeVar("T")
MAX_NESTING = 100
# The sync finds every change anyway. The refs are kept only to name who pushed them.
REFS_KEPT = 100
_PIECE_BYTES = 16 * 1024
_LONGEST_NAME_BYTES = 2000
_WEB_PAGE = re.compile(r"https?://[!#-;=?A-{}~]{1,300}")  # visible ASCII, without " < > @ |
_NOT_BRACKETS = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)
_DEPTH_CHANGES = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


class Unreadable(Exception):
    """The body is not what its headers say."""


class Event(NamedTuple):
    """What a webhook reports. An event with no `changes` is ignored."""

    repository: str
    actor: str
    changes: list[tuple[str, str]]  # each ref in full, and its target; that is empty for a deletion
    web_url: str | None


def make_event(repository: str, actor: str | None, changes: list[tuple[str, str]], web_url: str | None = None) -> Event:
    """Build an Event, with the forge's text made safe to store and to link to."""
    if changes and not repository:
        raise Unreadable("The body names no repository.")
    kept = [(one_line(ref, 300), one_line(target) if target.strip("0") else "") for ref, target in changes[:REFS_KEPT]]
    page = web_url if web_url and _WEB_PAGE.fullmatch(web_url) else None
    return Event(one_line(repository, 300), one_line(actor or ""), kept, page)


def ci_change(commit: str | None) -> list[tuple[str, str]]:
    """Return the `changes` of a CI event: no ref, and the commit that it is about if it names one."""
    return [("", commit or "")]


class Webhook(ABC):
    """A received webhook. Each forge has a subclass that checks its signature and parses its body."""

    forge: Forge
    id_headers: tuple[str, ...]

    def __init__(self, headers: Mapping[str, str], body: bytes) -> None:
        self.headers, self.body = headers, body
        self._json: bytes | None = None

    @abstractmethod
    def signed_with(self, secret: str) -> bool: ...

    @abstractmethod
    def event(self) -> Event:
        """Parse the body, or raise Unreadable. Call this only after `signed_with` has returned True."""

    @property
    def hashed_bytes(self) -> int:
        """The number of bytes that `signed_with` hashes for each secret."""
        return len(self.body)

    @property
    def delivery(self) -> str:
        """The forge's id for this delivery."""
        return one_line(self.header(*self.id_headers), 100)

    def header(self, *names: str) -> str:
        """Return the first of these headers that is present, or ""."""
        for name in names:
            if name in self.headers:
                return self.headers[name]
        return ""

    @property
    def json_bytes(self) -> bytes:
        """The body, or the `payload` field of a form."""
        # No `cached_property`: before Python 3.12 all instances share its lock, so a thread could stop the loop.
        if self._json is None:
            self._json = self.body if self.body.startswith(b"{") else _form_payload(self.body)
        return self._json

    @abstractmethod
    def claimed_repository(self) -> str:
        """Return the repository that the unverified body names, or "". Use `peek` for this, never `read`."""

    def peek(self, *path: str) -> str:
        """Return the short string at a path of keys, or "". Nothing else is decoded, so this needs little memory."""
        try:
            found: Any = msgspec.json.decode(self.json_bytes, type=_struct_for_path(path))
            for key in path:
                found = getattr(found, key)
            return msgspec.json.decode(found, type=str) if len(found) < _LONGEST_NAME_BYTES else ""
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            return ""

    def read(self, shape: type[T]) -> T:
        """Decode the fields that `shape` names, and skip the rest. Raise Unreadable if the body does not fit."""
        data = self.json_bytes
        if data.count(b"{") + data.count(b"[") > MAX_NESTING and _nesting_depth(data) > MAX_NESTING:
            raise Unreadable(f"The body is nested more than {MAX_NESTING} levels deep.")
        try:
            return msgspec.json.decode(data, type=shape)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise Unreadable(f"The body is not this event's JSON: {error}.") from None


@cache
def _struct_for_path(path: tuple[str, ...]) -> Any:
    """Return a msgspec type that has only this path of keys, and leaves the value at its end undecoded."""
    return msgspec.defstruct("Only", [(path[0], _struct_for_path(path[1:]))]) if path else msgspec.Raw


def _form_payload(body: bytes) -> bytes:
    """Return the decoded `payload` field of a form, or the body itself if it is not such a form."""
    start = 0 if body.startswith(b"payload=") else body.find(b"&payload=")
    if start < 0 or body.find(b"{", 0, start) >= 0:
        return body
    start, end = body.index(b"=", start) + 1, body.find(b"&", start + 1)
    return _unquote(body, start, len(body) if end < 0 else end)


def _unquote(form: bytes, start: int, end: int) -> bytes:
    """Percent-decode a part of a form in pieces, since `unquote_to_bytes` needs about 80 bytes for each escape."""
    decoded = io.BytesIO()
    while start < end:
        stop = min(start + _PIECE_BYTES, end)
        if stop < end and (escape := form.find(b"%", stop - 2, stop)) >= 0:
            stop = escape
        decoded.write(unquote_to_bytes(form[start:stop].replace(b"+", b" ")))
        start = stop
    return decoded.getvalue()


def _nesting_depth(data: bytes) -> int:
    """Return how deeply the JSON is nested, by adding 1 or -1 for each bracket outside a string."""
    return max(accumulate(array("b", _NOT_BRACKETS.sub(b"", data).translate(_DEPTH_CHANGES))), default=0)


def constant_time_equal(given: str, expected: str) -> bool:
    """Compare in constant time. Unlike `hmac.compare_digest`, this accepts text that is not ASCII."""
    return hmac.compare_digest(given.encode(errors="backslashreplace"), expected.encode(errors="backslashreplace"))


def hmac_sha256(secret: str, data: bytes) -> str:
    return hmac.digest(secret.encode(), data, "sha256").hex()
