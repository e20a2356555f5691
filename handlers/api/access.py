"""Who may call the API, and how often."""

import hashlib
import hmac
import math
import time
from collections import Counter

from aiohttp import web

from bot.config.environment import Settings
from bot.config.project import Project
from handlers.api.errors import ApiError, ErrorKind

# Waiting jobs poll, so reading gets this many times the limit for changes.
READS_PER_CHANGE = 10


def project_for_token(settings: Settings, request: web.Request) -> Project | None:
    """Return the project in the path, if the caller has its token. An unknown project takes the same steps."""
    project = settings.config.by_name.get(request.match_info["name"].lower())
    expected = settings.ci_token(project) if project else None
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    # Hashes have one length, so the comparison does not reveal the token's.
    is_equal = hmac.compare_digest(_digest(given.strip()), _digest(expected or ""))
    return project if is_equal and expected and scheme.lower() == "bearer" else None


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="surrogatepass")).digest()


class CallLimiter:
    """Counts the calls of the current minute on this replica."""

    def __init__(self) -> None:
        self._calls, self._until = Counter[str](), 0.0

    def count(self, caller: str, per_minute: int) -> None:
        """Raise ApiError if the caller is over the limit."""
        now = time.monotonic()
        if now >= self._until:
            self._calls, self._until = Counter(), now + 60
        self._calls[caller] += 1
        if self._calls[caller] > per_minute:
            headers = {"Retry-After": str(math.ceil(self._until - now))}
            raise ApiError(ErrorKind.RATE_LIMITED, f"The limit is {per_minute} such calls a minute.", headers=headers)
