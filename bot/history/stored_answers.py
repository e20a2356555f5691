"""Answering queries from the stored history. The mirror is used only for what the last sync did not record."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeVar

from bot.basics.errors import GitError, InputError
from bot.basics.text import code, did_you_mean
from bot.config.project import Project
from bot.git.mirror import Mirror
from bot.history.recorded_commit import OTHER_PREFIX_TAGS_KEY, NotRecorded, RecordedCommit
from bot.runtime import Bot
from bot.schemes.base.context import Commit, VersionContext
from bot.schemes.base.history import History
from bot.store.history_cache import StoredProject
from bot.store.projects import SyncState
from bot.store.repositories import Repository

T = TypeVar("T")
BEING_UPDATED = "The bot's settings are being updated. Try again in a minute."
# An outdated replica waits only this long for a sync, because the newer settings may not have the repository.
_OUTDATED_SYNC_TIMEOUT_SECONDS = 30


class ProjectView(NamedTuple):
    """The state of a project after its last sync."""

    project: Project
    repository: Repository
    summary: SyncState
    history: History
    asked_at: float | None = None  # The monotonic time at which that sync was requested, if it was requested.

    def context(self, commit: Commit) -> VersionContext:
        """Return the context for choosing or checking a version at this commit today."""
        return VersionContext(
            self.history,
            commit,
            self.project.versioning.day_at(time.time()),
            self.summary.facts.get(OTHER_PREFIX_TAGS_KEY, ()),
        )

    @property
    def synced_at(self) -> float:
        return max(self.repository.synced_at or 0, self.summary.saved_at)


class Target(NamedTuple):
    """The commit that a query is about, and its branch."""

    commit: str
    branch: str | None  # None for a commit that is on no release branch


async def load(bot: Bot, project: Project) -> StoredProject:
    """Load a project. An outdated replica reads the history with the newer settings that it was stored with."""
    stored = await bot.histories.load(project)
    if stored.summary and stored.history is None and not bot.is_current:
        return await bot.histories.load(project.as_stored(stored.summary.fingerprint))
    return stored


async def view(bot: Bot, project: Project) -> ProjectView:
    """Return the stored state. Wait for a sync only if the project has no history yet."""
    stored = await load(bot, project)
    return _to_view(stored) if stored.history else await fresh_view(bot, project)


async def fresh_view(bot: Bot, project: Project) -> ProjectView:
    """Return the state after a sync that started after this call. Raise GitError if that sync failed."""
    asked_at = time.monotonic()
    try:
        async with asyncio.timeout(None if bot.is_current else _OUTDATED_SYNC_TIMEOUT_SECONDS):
            stored = await bot.histories.refresh(project)
    except TimeoutError:
        raise InputError(BEING_UPDATED) from None
    if stored.repository.error:
        raise GitError(stored.repository.error)
    return _to_view(stored if stored.history else await load(bot, project))._replace(asked_at=asked_at)


def _to_view(stored: StoredProject) -> ProjectView:
    if stored.summary is None or stored.history is None:
        raise InputError(BEING_UPDATED)
    return ProjectView(stored.project, stored.repository, stored.summary, stored.history)


async def ask(
    bot: Bot, project_view: ProjectView, ref: str | None, question: Callable[[VersionContext], T], slow: bool = False
) -> tuple[T, Target]:
    """Call `question` for the commit at `ref`, or at the head of the release branch. Return the result and the commit.

    Stored git results are tried before the mirror. With `slow`, the call always runs in a thread.
    """
    paths, summary = project_view.project.versioning.paths, project_view.summary
    if ref is None:
        context = project_view.context(RecordedCommit(summary.head, paths, summary.facts))
        with suppress(NotRecorded):
            answer = await asyncio.to_thread(question, context) if slow else question(context)
            return answer, Target(summary.head, summary.branch)
    mirror = await mirror_for(bot, project_view, whole=ref is not None)
    target = await bot.mirrors.call(locate, project_view, mirror, ref)
    return await bot.mirrors.call(question, project_view.context(mirror.commit(target.commit, paths))), target


async def mirror_for(bot: Bot, project_view: ProjectView, whole: bool = False) -> Mirror:
    """Return this replica's mirror, after a fetch if it is older than the stored history.

    Pass `whole` if branches other than the release branch must be up to date too.
    """
    key = project_view.project.repository_key
    mirror = bot.mirrors[key]
    if (
        whole
        or not mirror.agrees_with(project_view.project.name, project_view.summary.revision)
        or not mirror.path.exists()
    ):
        await bot.mirrors.update(key, await bot.access(project_view.project), since=project_view.asked_at)
    return mirror


def locate(project_view: ProjectView, mirror: Mirror, ref: str | None) -> Target:
    """Return the commit that a branch, tag or hash names, and a branch that contains it. This blocks on git."""
    summary, branches = project_view.summary, mirror.current.branches
    if ref is None:
        return Target(summary.head, summary.branch)
    if not ref.startswith("refs/tags/") and (name := ref.removeprefix("refs/heads/")) in branches:
        return Target(branches[name], name)
    if (name := ref.removeprefix("origin/")) in branches:
        return Target(branches[name], name)
    is_hash = 7 <= len(ref) <= 64 and not ref.lower().strip("0123456789abcdef")
    revision = mirror.current.tags.get(ref.removeprefix("refs/tags/"), ref if is_hash else None)
    commit = revision and mirror.resolve(revision)
    if not commit:
        hint = did_you_mean(ref, sorted(branches)[:1000]) if branches else ""
        raise InputError(f"No branch, tag or commit is called {code(ref)}. {hint}")
    allowed = [name for name in branches if project_view.project.releases_from(name, summary.branch)]
    allowed.sort(key=lambda name: name != summary.branch)
    return Target(commit, next((name for name in allowed if mirror.is_ancestor(commit, branches[name])), None))
