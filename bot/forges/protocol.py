"""The interface that each forge's module implements, and helpers for reading their responses."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import datetime
from typing import Any, ClassVar, Literal, NamedTuple

from bot.basics.call_failures import Rejected
from bot.forges.api import Api
from bot.model.ci_runs import Result, Run

Feature = Literal["releases", "drafts", "pipelines"]


class Status(NamedTuple):
    """A commit status to set. `name` is what most forges call its context."""

    commit: str
    branch: str
    name: str
    passed: bool
    description: str
    url: str


class Release(NamedTuple):
    """A Release to create for an existing tag."""

    tag: str
    body: str
    prerelease: bool
    latest: bool
    draft: bool


class Forge(ABC):
    """A client for one repository. Every forge has checks and statuses, and `features` lists what else it has."""

    title: ClassVar[str]
    features: ClassVar[tuple[Feature, ...]] = ()
    token_scheme: ClassVar[str] = "Bearer"
    # Whether a conditional request that gets 304 is free of the rate limit.
    has_free_revalidation: ClassVar[bool] = False
    # What the token needs, for `doctor`.
    permissions: ClassVar[str]

    def __init__(self, api: Api, repository: str) -> None:
        self.api, self.repository, self.path = api, repository, self.path_of(repository)

    @abstractmethod
    def path_of(self, repository: str) -> str:
        """Return the repository's path under the API's base URL."""

    async def current_name(self) -> str:
        """Return the repository's name, which differs from the configured one after a rename."""
        return str((await self.api.get(self.path))["full_name"])

    async def denies_push(self) -> bool:
        """Return whether the token is read-only, on a forge that accepts a dry-run push from such a token."""
        return False

    async def missing_ci_permission(self, commit: str) -> str | None:
        """Return a sentence for `doctor` if the token can read only a part of the facts about CI."""
        return None

    @abstractmethod
    async def commit_runs(self, commit: str) -> list[Run]:
        """Return the runs and statuses on a commit, with their jobs. The caller decides which of them count."""

    @abstractmethod
    async def set_status(self, status: Status) -> None: ...

    async def tag_runs(self, tag: str, commit: str) -> list[Run]:
        """Return the runs for this tag on this commit. Other runs on the commit may be among them."""
        raise Rejected(f"{self.title} has no pipelines of its own")

    async def create_release(self, release: Release) -> None:
        """Create a Release. An existing one is not an error, because CI or an earlier attempt may have made it."""
        raise Rejected(f"{self.title} has no Releases")


def read_result(word: str | None, results: Mapping[str, Result]) -> Result:
    """Convert a forge's status to a Result. An unknown one counts as running, so it neither passes nor fails."""
    return results.get(word or "", Result.RUNNING)


def newest(items: Iterable[Any], key: Callable[[Any], Hashable], order: str = "id") -> list[Any]:
    """Return one item for each key: the one with the highest value in the field that `order` names."""
    return list({key(each): each for each in sorted(items, key=lambda each: each.get(order) or 0)}.values())


def moment(text: str | None) -> float | None:
    """Convert an ISO timestamp to Unix time. Return None for the zero date that Gitea gives a run before it starts."""
    return datetime.fromisoformat(text).timestamp() if text and text > "2000" else None
