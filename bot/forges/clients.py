"""Creating the client for each project's forge, with its credentials."""

from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import aiohttp

from bot.basics.call_failures import Blocked, CallFailed
from bot.basics.errors import GitError
from bot.basics.logs import forget_secret
from bot.config.environment import Settings
from bot.config.project import Project
from bot.forges.api import Api, RateLimit, Refused
from bot.forges.bitbucket import BitbucketCloud
from bot.forges.bitbucket_dc import BitbucketDataCenter
from bot.forges.gitea import Gitea
from bot.forges.github import GitHub
from bot.forges.github_app import AppToken, request_app_token
from bot.forges.gitlab import GitLab
from bot.forges.protocol import Forge
from bot.forges.response_cache import ResponseCache
from bot.forges.sub_paths import find_installation
from bot.model.forge_addresses import Location, api_address

FORGES: dict[str, type[Forge]] = {
    "github": GitHub,
    "gitlab": GitLab,
    "gitea": Gitea,
    "bitbucket": BitbucketCloud,
    "bitbucket-dc": BitbucketDataCenter,
}
_MALFORMED_RESPONSE_ERRORS = (ValueError, LookupError, TypeError, AttributeError)


def forge_class(project: Project) -> type[Forge]:
    """Return the client class for the project's forge. An unknown forge is assumed to be GitHub."""
    return FORGES[project.known_forge or "github"]


class Forges:
    """Creates forge clients, and keeps what they share: App tokens, rate limits and cached responses."""

    def __init__(self, http: aiohttp.ClientSession) -> None:
        self._http = http
        self._app_tokens: dict[str, AppToken] = {}
        self._rate_limits: dict[tuple[str, str], RateLimit] = defaultdict(RateLimit)
        self._responses = ResponseCache()
        self._installations: dict[str, Location] = {}  # by repository key

    async def token(self, settings: Settings, project: Project) -> str | None:
        """Return the token for git and the API. If the project uses a GitHub App, it is the App's token."""
        try:
            return await self._token(settings, project)
        except (CallFailed, *_MALFORMED_RESPONSE_ERRORS) as error:
            raise GitError(f"the GitHub App could not get a token for {project.location.repository}: {error}") from None

    async def _token(self, settings: Settings, project: Project) -> str | None:
        if not settings.uses_github_app(project):
            return settings.git_token(project)
        app_token = self._app_tokens.get(project.repository_key, AppToken())
        if not app_token.is_fresh:
            old, app_api = app_token, self._api(settings, project, settings.github_app_jwt())
            app_token = self._app_tokens[project.repository_key] = await request_app_token(
                app_api, project.location.repository
            )
            forget_secret(old.token)
        return app_token.token

    def forget_token(self, project: Project) -> None:
        """Make the next call fetch a new App token. Use it after a refusal, as the token may have been revoked."""
        if app_token := self._app_tokens.get(project.repository_key):
            self._app_tokens[project.repository_key] = app_token._replace(expires_at=0)

    @asynccontextmanager
    async def of(self, settings: Settings, project: Project) -> AsyncIterator[Forge]:
        """Yield a client for the project's forge. Errors from a malformed response in the block become CallFailed."""
        kind = forge_class(project)
        try:
            yield await self._connect(settings, project)
        except Refused as refusal:
            if refusal.status == 401 and settings.uses_github_app(project):
                self.forget_token(project)
            if refusal.status == 404 and project.is_forge_assumed:
                raise Refused(f"{refusal}. If the repository is not on GitHub, set `forge`", 404) from None
            raise
        except _MALFORMED_RESPONSE_ERRORS as error:
            raise CallFailed(f"{kind.title} sent an invalid response ({type(error).__name__})") from None

    async def _connect(self, settings: Settings, project: Project) -> Forge:
        kind, token = forge_class(project), await self._token(settings, project)
        if not project.may_be_under_sub_path:
            return kind(self._api(settings, project, token), project.location.repository)

        def connect_at(location: Location) -> Forge:
            return kind(self._api(settings, project, token, api_address(location.site, "gitlab")), location.repository)

        if project.repository_key not in self._installations:
            self._installations[project.repository_key] = await find_installation(project.location, connect_at)
        return connect_at(self._installations[project.repository_key])

    def _api(self, settings: Settings, project: Project, token: str | None, base: str | None = None) -> Api:
        base, kind = base or settings.api_url(project), forge_class(project)
        if not base or not token:
            raise Blocked("The project has no token, or no address for its forge's API")
        # An App's tokens share the limit of its installation, which is the owner's.
        limit_owner = project.location.repository.partition("/")[0] if settings.uses_github_app(project) else token
        cache = self._responses if kind.has_free_revalidation else None
        return Api(
            self._http, kind.title, base, f"{kind.token_scheme} {token}", self._rate_limits[base, limit_owner], cache
        )
