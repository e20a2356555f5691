"""A GitHub App's tokens, each for one repository."""

import time
from datetime import datetime
from typing import NamedTuple
from urllib.parse import quote

from bot.basics.logs import register_secrets
from bot.forges.api import Api

RENEW_MARGIN_SECONDS = 300


class AppToken(NamedTuple):
    token: str = ""
    expires_at: float = 0

    @property
    def is_fresh(self) -> bool:
        return time.time() < self.expires_at - RENEW_MARGIN_SECONDS


async def request_app_token(app_api: Api, repository: str) -> AppToken:
    """Return a new installation token for this repository only. `app_api` must authenticate as the App."""
    installation = await app_api.get(f"/repos/{quote(repository)}/installation")
    scope = {"repositories": [repository.rpartition("/")[2]]}
    grant = await app_api.post(f"/app/installations/{installation['id']}/access_tokens", scope)
    register_secrets([grant["token"]])
    return AppToken(grant["token"], datetime.fromisoformat(grant["expires_at"]).timestamp())
