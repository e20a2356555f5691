"""An HTTP client for one forge API. It sends the token to no other host, and respects rate limits."""

import json
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple

import aiohttp
from yarl import URL

from bot.basics.call_failures import Blocked, CallFailed, Throttled
from bot.basics.logs import redact
from bot.basics.text import one_line
from bot.config.http import unreachable_error
from bot.forges.response_cache import CachedResponse, ResponseCache

MAX_REDIRECTS = 3
MAX_PAGES = 100
# GitHub asks for a minute where a reply names no time.
DEFAULT_WAIT_SECONDS = 60
MAX_WAIT_SECONDS = 3600


class Refused(Blocked):
    """The forge answered with an error status that a retry will not fix."""

    def __init__(self, text: str, status: int) -> None:
        super().__init__(text)
        self.status = status


@dataclass
class RateLimit:
    """The state of one token's rate limit on one API. All clients with that token share it."""

    exhausted_until: float = 0


class Page(NamedTuple):
    url: URL
    body: Any
    next_link: URL | None  # The next page, according to the Link header.


NextPage = Callable[[Page], URL | None]


def _linked_page(page: Page) -> URL | None:
    return page.next_link


class Api:
    """Calls a forge's JSON API. With a `cache`, GET requests are conditional.

    `counted_calls` is the number of calls that counted against the rate limit.
    """

    def __init__(
        self,
        http: aiohttp.ClientSession,
        title: str,
        base: str,
        authorization: str,
        rate_limit: RateLimit,
        cache: ResponseCache | None = None,
    ) -> None:
        self._http, self._title, self.base, self._rate_limit, self._cache = http, title, base, rate_limit, cache
        self._headers = {"Authorization": authorization, "Accept": "application/json", "User-Agent": "scalver-bot"}
        self.counted_calls = 0

    async def get(self, path: str, **query: str | int) -> Any:
        return (await self._call("GET", self._url(path, query))).body

    async def post(self, path: str, body: Mapping[str, object]) -> Any:
        return (await self._call("POST", self._url(path, {}), body)).body

    async def patch(self, path: str, body: Mapping[str, object]) -> Any:
        return (await self._call("PATCH", self._url(path, {}), body)).body

    async def get_all(
        self, path: str, key: str | None = None, next_page: NextPage = _linked_page, /, **query: str | int
    ) -> list[Any]:
        """Return every entry of every page."""
        return [item async for item in self.items(path, key, next_page, **query)]

    async def items(
        self,
        path: str,
        key: str | None = None,
        next_page: NextPage = _linked_page,
        /,
        **query: str | int,
    ) -> AsyncIterator[Any]:
        """Yield every entry of every page. If a page is a JSON object, `key` names the list in it."""
        url: URL | None = self._url(path, query)
        for _ in range(MAX_PAGES):
            if url is None:
                return
            page = await self._call("GET", url)
            for item in (page.body[key] if key else page.body) or ():
                yield item
            url = next_page(page)
            if url and url.query_string and not _same_origin(url, page.url):
                # A forge links to its public address, which need not be the one that the bot calls.
                url = URL(f"{page.url.with_query(None)}?{url.raw_query_string}", encoded=True)
        raise CallFailed(f"{self._title} returned more than {MAX_PAGES} pages")

    def _url(self, path: str, query: Mapping[str, str | int]) -> URL:
        return URL(self.base + path, encoded=True).with_query(query)  # GitLab's %2F must stay as it is

    async def _call(self, method: str, url: URL, body: object = None) -> Page:
        if (wait := self._rate_limit.exhausted_until - time.time()) > 0:
            raise Throttled(self._title, round(wait + 0.5))
        for _ in range(MAX_REDIRECTS + 1):
            if not _same_origin(url, URL(self.base)):
                raise Blocked(
                    f"{self._title} pointed to {url.host}, and the bot does not send its token there. Check `api_url`"
                )
            cached = self._cache.get(url) if self._cache and method == "GET" else None
            headers = {**self._headers, "If-None-Match": cached.etag} if cached else self._headers
            try:
                async with self._http.request(
                    method, url, json=body, headers=headers, allow_redirects=False
                ) as response:
                    data = await response.read()
                    if cached and response.status == 304:
                        return Page(url, json.loads(cached.data), cached.next_page)
                    self.counted_calls += 1
                    if response.status in (301, 302, 307, 308):
                        url = url.join(URL(response.headers["Location"], encoded=True))
                        continue
                    self._check_response(response, data)
                    page = Page(url, json.loads(data or b"null"), _next_link(response))
                    if self._cache and method == "GET" and data and (etag := response.headers.get("ETag")):
                        self._cache.put(url, CachedResponse(etag, data, page.next_link))
                    return page
            except (aiohttp.ClientError, TimeoutError) as error:
                raise unreachable_error(self._title, error) from None
        raise Blocked(f"{self._title} redirected too many times")

    def _check_response(self, response: aiohttp.ClientResponse, data: bytes) -> None:
        """Record any wait that the forge asks for, and raise the matching exception for an error status."""
        status, wait = response.status, _requested_wait(response.headers)
        error = f"{self._title} answered {status}: {_error_message(data) or response.reason}" if status >= 300 else ""
        if status == 429 or (status == 403 and "rate limit" in error.lower()):
            wait = wait or DEFAULT_WAIT_SECONDS
        if wait:
            self._rate_limit.exhausted_until = time.time() + wait
        if error and wait:
            raise Throttled(self._title, round(wait))
        if error:
            raise CallFailed(error) if status >= 500 or status == 408 else Refused(error, status)


def _next_link(response: aiohttp.ClientResponse) -> URL | None:
    return URL(str(response.links["next"]["url"]), encoded=True) if "next" in response.links else None


def _same_origin(one: URL, other: URL) -> bool:
    return (one.scheme, one.host, one.port) == (other.scheme, other.host, other.port)


def _requested_wait(headers: Mapping[str, str]) -> float:
    """Return the seconds to wait according to the rate limit headers, or 0 if they ask for no wait."""
    until = 0.0
    with suppress(ValueError):
        if after := headers.get("Retry-After"):
            until = time.time() + int(after) if after.isdecimal() else parsedate_to_datetime(after).timestamp()
        for name in ("X-RateLimit", "RateLimit"):
            if not until and headers.get(f"{name}-Remaining") == "0":
                reset = float(headers.get(f"{name}-Reset", DEFAULT_WAIT_SECONDS))
                until = reset if reset > 10**9 else time.time() + reset  # It is a Unix time or a duration.
    return max(0, min(until - time.time(), MAX_WAIT_SECONDS))


def _error_message(data: bytes) -> str:
    """Return the error text in a response body, without secrets. Each forge uses different keys for it."""

    def texts(value: object) -> list[str]:
        if isinstance(value, dict):
            return texts([value.get(key) for key in ("message", "error", "errors", "code")])
        return [text for each in value for text in texts(each)] if isinstance(value, list) else [str(value or "")]

    with suppress(ValueError, RecursionError):
        return redact(one_line(" ".join(filter(None, texts(json.loads(data))))))
    return ""
