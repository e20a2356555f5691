"""Calls to one API. Its token goes to no other host, and its rate limits are kept."""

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
from bot.config.http import no_answer
from bot.forges.response_cache import CachedResponse, ResponseCache

MOST_REDIRECTS, MOST_PAGES = 3, 100
# GitHub asks for a minute where a reply names no time.
USUAL_WAIT_SECONDS, LONGEST_WAIT_SECONDS = 60, 3600


class Refused(Blocked):
    def __init__(self, text: str, status: int) -> None:
        super().__init__(text)
        self.status = status


@dataclass
class Allowance:
    """Shared by all who use one token on one API."""

    spent_until: float = 0


class Page(NamedTuple):
    url: URL
    body: Any
    linked: URL | None  # the next page, by the Link header


NextPage = Callable[[Page], URL | None]


def _linked_page(page: Page) -> URL | None:
    return page.linked


class Api:
    """With a `cache`, reads are conditional. `counted_calls` says how many calls have used up the rate limit."""

    def __init__(
        self,
        http: aiohttp.ClientSession,
        title: str,
        base: str,
        authorization: str,
        allowance: Allowance,
        cache: ResponseCache | None = None,
    ) -> None:
        self._http, self._title, self.base, self._allowance, self._cache = http, title, base, allowance, cache
        self._headers = {"Authorization": authorization, "Accept": "application/json", "User-Agent": "scalver-bot"}
        self.counted_calls = 0

    async def get(self, path: str, **query: str | int) -> Any:
        return (await self._call("GET", self._url(path, query))).body

    async def post(self, path: str, body: Mapping[str, object]) -> Any:
        return (await self._call("POST", self._url(path, {}), body)).body

    async def patch(self, path: str, body: Mapping[str, object]) -> Any:
        return (await self._call("PATCH", self._url(path, {}), body)).body

    async def get_all(
        self, path: str, key: str | None = None, following: NextPage = _linked_page, /, **query: str | int
    ) -> list[Any]:
        """Return every entry of every page."""
        return [item async for item in self.items(path, key, following, **query)]

    async def items(
        self,
        path: str,
        key: str | None = None,
        following: NextPage = _linked_page,
        /,
        **query: str | int,
    ) -> AsyncIterator[Any]:
        """Every entry of every page. `key` names the list where a page is an object."""
        url: URL | None = self._url(path, query)
        for _ in range(MOST_PAGES):
            if url is None:
                return
            page = await self._call("GET", url)
            for item in (page.body[key] if key else page.body) or ():
                yield item
            url = following(page)
            if url and url.query_string and not _same_origin(url, page.url):
                # A forge links to its public address, which need not be the one that the bot calls.
                url = URL(f"{page.url.with_query(None)}?{url.raw_query_string}", encoded=True)
        raise CallFailed(f"{self._title} gave more than {MOST_PAGES} pages")

    def _url(self, path: str, query: Mapping[str, str | int]) -> URL:
        return URL(self.base + path, encoded=True).with_query(query)  # GitLab's %2F must stay as it is

    async def _call(self, method: str, url: URL, body: object = None) -> Page:
        if (wait := self._allowance.spent_until - time.time()) > 0:
            raise Throttled(self._title, round(wait + 0.5))
        for _ in range(MOST_REDIRECTS + 1):
            if not _same_origin(url, URL(self.base)):
                raise Blocked(f"{self._title} pointed to {url.host}, which is not given the token. Check `api_url`")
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
                    self._raise_for(response, data)
                    page = Page(url, json.loads(data or b"null"), _next_link(response))
                    if self._cache and method == "GET" and data and (etag := response.headers.get("ETag")):
                        self._cache.put(url, CachedResponse(etag, data, page.linked))
                    return page
            except (aiohttp.ClientError, TimeoutError) as error:
                raise no_answer(self._title, error) from None
        raise Blocked(f"{self._title} redirects without end")

    def _raise_for(self, response: aiohttp.ClientResponse, data: bytes) -> None:
        status, wait = response.status, _asked_to_wait(response.headers)
        said = f"{self._title} answered {status}: {_complaint(data) or response.reason}" if status >= 300 else ""
        if status == 429 or (status == 403 and "rate limit" in said.lower()):
            wait = wait or USUAL_WAIT_SECONDS
        if wait:
            self._allowance.spent_until = time.time() + wait
        if said and wait:
            raise Throttled(self._title, round(wait))
        if said:
            raise CallFailed(said) if status >= 500 or status == 408 else Refused(said, status)


def _next_link(response: aiohttp.ClientResponse) -> URL | None:
    return URL(str(response.links["next"]["url"]), encoded=True) if "next" in response.links else None


def _same_origin(one: URL, other: URL) -> bool:
    return (one.scheme, one.host, one.port) == (other.scheme, other.host, other.port)


def _asked_to_wait(headers: Mapping[str, str]) -> float:
    until = 0.0
    with suppress(ValueError):
        if after := headers.get("Retry-After"):
            until = time.time() + int(after) if after.isdecimal() else parsedate_to_datetime(after).timestamp()
        for name in ("X-RateLimit", "RateLimit"):
            if not until and headers.get(f"{name}-Remaining") == "0":
                reset = float(headers.get(f"{name}-Reset", USUAL_WAIT_SECONDS))
                until = reset if reset > 10**9 else time.time() + reset  # a time, or else seconds from now
    return max(0, min(until - time.time(), LONGEST_WAIT_SECONDS))


def _complaint(data: bytes) -> str:
    """Each forge has its own place for the message and for the details."""

    def texts(value: object) -> list[str]:
        if isinstance(value, dict):
            return texts([value.get(key) for key in ("message", "error", "errors", "code")])
        return [text for each in value for text in texts(each)] if isinstance(value, list) else [str(value or "")]

    with suppress(ValueError, RecursionError):
        return redact(one_line(" ".join(filter(None, texts(json.loads(data))))))
    return ""
