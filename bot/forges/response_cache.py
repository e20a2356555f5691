"""Responses kept with their ETags, so that asking again costs nothing while they have not changed."""

from typing import NamedTuple

from yarl import URL

MOST_BYTES = 16 * 1024 * 1024
_BYTES_FOR_EACH_ENTRY = 1024


class CachedResponse(NamedTuple):
    etag: str
    data: bytes
    next_page: URL | None


class ResponseCache:
    """Drops the entries that were used least recently. The forge checks the token before it confirms an entry."""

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
        self._bytes += len(response.data) + _BYTES_FOR_EACH_ENTRY
        while self._bytes > MOST_BYTES:
            self._remove(next(iter(self._entries)))

    def _remove(self, url: URL) -> None:
        if entry := self._entries.pop(url, None):
            self._bytes -= len(entry.data) + _BYTES_FOR_EACH_ENTRY
