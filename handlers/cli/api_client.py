"""Calls to a running bot's HTTP API, repeated while the bot is unavailable."""

import json
import re
import ssl
import time
import urllib.request
from collections.abc import Mapping
from contextlib import suppress
from http.client import HTTPException
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.parse import quote, urlsplit

import msgspec

from bot import __version__
from bot.basics.errors import InputError
from bot.config.network import CERTIFICATE_FIX, read_network
from handlers.cli.api_answers import ErrorAnswer, Refusal, as_text, say

CALL_SECONDS = 60
LONGEST_PAUSE = 15
LARGEST_ANSWER = 8 * 2**20
T = TypeVar("T")


class Answer(NamedTuple, Generic[T]):
    value: T
    document: dict[str, Any]  # all of the JSON, including keys that this version does not know


class Unavailable(InputError):
    """The bot gave no answer before the deadline."""


class Refused(Exception):
    """The bot understood the call and refused it."""

    def __init__(self, status: int, answer: Answer[ErrorAnswer]) -> None:
        self.status = status
        self.refusal: Refusal = answer.value.error
        self.document: dict[str, Any] = answer.document["error"]


class ApiClient:
    """Calls for one project. No call is repeated after `seconds` have passed."""

    def __init__(self, project: str, environment: Mapping[str, str], seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._server, self._token = _server_url(environment), _token(environment)
        self._url = f"{self._server}/api/v1/projects/{quote(project, safe='', errors='replace')}"
        network = read_network(environment)
        proxy = network.proxy_for(self._url)
        # There is no redirect handler, so the token goes to no other address.
        self._opener = urllib.request.OpenerDirector()
        self._opener.add_handler(urllib.request.ProxyHandler({urlsplit(self._url).scheme: proxy} if proxy else {}))
        self._opener.add_handler(urllib.request.HTTPHandler())
        self._opener.add_handler(urllib.request.HTTPSHandler(context=network.tls()))
        self._opener.add_handler(urllib.request.UnknownHandler())

    def pause(self, seconds: float) -> bool:
        """Sleep, at most until the deadline. Return False if the deadline had already passed."""
        left = self._deadline - time.monotonic()
        time.sleep(max(0, min(seconds, left)))
        return left > 0

    def call(self, path: str, shape: type[T], body: Mapping[str, object] | None = None, key: str = "") -> Answer[T]:
        """GET the path, or POST the body with an idempotency key. Raise Refused, Unavailable or InputError."""
        headers = {"Authorization": f"Bearer {self._token}", "User-Agent": f"scalver/{__version__}"}
        if body is not None:
            headers |= {"Content-Type": "application/json", "Idempotency-Key": key}
        data = None if body is None else json.dumps(body).encode()
        pause, reported = 0.5, ""
        while True:
            retry_after = ""
            try:
                timeout = min(CALL_SECONDS, max(5, self._deadline - time.monotonic()))
                with self._opener.open(urllib.request.Request(self._url + path, data, headers), None, timeout) as reply:
                    status, content = reply.status, reply.read(LARGEST_ANSWER)
                    retry_after = reply.headers.get("Retry-After", "")
                    if reply.length and len(content) < LARGEST_ANSWER:
                        raise ConnectionError("the answer was cut short")
            except (OSError, HTTPException) as error:
                cause = getattr(error, "reason", error)
                problem = as_text(f"Cannot reach the bot at {self._server}: {cause}.".replace(self._token, "***"))
                if isinstance(cause, ssl.SSLCertVerificationError):
                    raise InputError(f"{problem} {CERTIFICATE_FIX}") from None
            else:
                content = content.replace(self._token.encode(), b"***")
                if status not in (408, 429) and status < 500:
                    return self._read(status, content, shape)
                problem = f"The bot at {self._server} answered with HTTP {status}."
                if explained := _decode(content, ErrorAnswer):
                    problem = as_text(f"{problem} {explained.value.error}")
            if problem != reported and time.monotonic() < self._deadline:
                say(f"{problem} Trying again.", label="note")
                reported = problem
            if not self.pause(max(pause, int(retry_after) if re.fullmatch("[0-9]{1,6}", retry_after) else 0)):
                raise Unavailable(problem)
            pause = min(pause * 2, LONGEST_PAUSE)

    def _read(self, status: int, content: bytes, shape: type[T]) -> Answer[T]:
        if 300 <= status < 400:
            raise InputError(
                f"{self._server} answered with a redirect (HTTP {status}). It was not followed, to protect the token. "
                "Set SCALVER_SERVER_URL to the bot's final address."
            )
        if status < 300 and (answer := _decode(content, shape)):
            return answer
        if status >= 400 and (refusal := _decode(content, ErrorAnswer)):
            raise Refused(status, refusal)
        raise InputError(
            f"The answer from {self._server} (HTTP {status}) is not from scalver's API. "
            "Check SCALVER_SERVER_URL, and that your proxy passes /api/v1/ on to the bot."
        )


def _decode(content: bytes, shape: type[T]) -> Answer[T] | None:
    with suppress(ValueError, RecursionError, msgspec.MsgspecError):
        document = json.loads(content)
        return Answer(msgspec.convert(document, shape), document)
    return None


def _server_url(environment: Mapping[str, str]) -> str:
    url = environment.get("SCALVER_SERVER_URL", "").strip().rstrip("/")
    with suppress(ValueError):
        parts = urlsplit(url)
        is_plain = re.fullmatch("[!-~]+", url) and not re.search("[@?#]", url)
        if is_plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            parts.hostname.encode("idna")  # raises for an empty or overlong label
            return url.removesuffix("/api/v1")
    raise InputError(
        "Set SCALVER_SERVER_URL to the bot's address, such as https://scalver.example.com, with no password or query."
    )


def _token(environment: Mapping[str, str]) -> str:
    token = environment.get("SCALVER_CI_TOKEN", "").strip()
    if not token:
        raise InputError("Set SCALVER_CI_TOKEN to the token that the project's `ci_token_env` names on the bot.")
    if not re.fullmatch("[ -~]{32,}", token):
        raise InputError("SCALVER_CI_TOKEN is not a valid token. A token is one line of 32 or more ASCII characters.")
    return token
