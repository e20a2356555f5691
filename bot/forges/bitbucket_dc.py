"""Bitbucket Data Center. It has builds that other servers report, and no pipelines or Releases."""

from urllib.parse import quote

from yarl import URL

from bot.forges.api import Page, Refused
from bot.forges.bitbucket import build_runs, build_status
from bot.forges.protocol import Forge, Status
from bot.model.ci_runs import Run

# Deprecated, but its successor reads only one build, by a key that must be known.
_BUILDS = "/build-status/1.0/commits"


class BitbucketDataCenter(Forge):
    title = "Bitbucket Data Center"
    permissions = "The HTTP access token needs Repository write."

    def path_of(self, repository: str) -> str:
        key, _, slug = repository.partition("/")
        return f"/api/1.0/projects/{quote(key)}/repos/{quote(slug)}"

    async def current_name(self) -> str:
        repository = await self.api.get(self.path)
        return f"{repository['project']['key']}/{repository['slug']}"

    async def commit_runs(self, commit: str) -> list[Run]:
        return build_runs(await self.api.get_all(f"{_BUILDS}/{commit}", "values", _next_page, limit=100), "dateAdded")

    async def set_status(self, status: Status) -> None:
        """The "Required builds" merge check sees only what is posted to the repository, and matches it by `parent`."""
        build = build_status(status)
        try:
            await self.api.post(f"{self.path}/commits/{status.commit}/builds", {**build, "parent": build["key"]})
        except Refused as refusal:
            if refusal.status not in (404, 405):  # an older server lacks that route
                raise
            await self.api.post(f"{_BUILDS}/{status.commit}", build)


def _next_page(page: Page) -> URL | None:
    return None if page.body["isLastPage"] else page.url.update_query(start=page.body["nextPageStart"])
