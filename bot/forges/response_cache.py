"""Responses cached with their ETags, so that reading an unchanged one does not count against the rate limit."""

from typing import NamedTuple

from yarl import URL

MAX_BYTES = 16 * 1024 * 1024
_ENTRY_OVERHEAD_BYTES = 1024


class CachedResponse(NamedTuple):
    etag: str
    data: bytes
    next_page: URL | None


class ResponseCache:
    """A least-recently-used cache. Tokens can share it, because the forge checks the token before it answers 304."""

    def __init__(self) -> None:
        self._entries: dict[URL, CachedResponse] = {}
        self._bytes = 0

    def get(self, url: URL) -> CachedResponse | None:
        if entry := self._entries.pop(url, None):
            self._entries[url] = entry
        return entry

    def put(self, url: URL, response: CachedResponse) -> None:
        self._remove(url)
        self._entries[url] = response
        self._bytes += len(response.data) + _ENTRY_OVERHEAD_BYTES
        while self._bytes > MAX_BYTES:
            self._remove(next(iter(self._entries)))

    def _remove(self, url: URL) -> None:
        if entry := self._entries.pop(url, None):
            self._bytes -= len(entry.data) + _ENTRY_OVERHEAD_BYTES
