"""Answering from stored history, with the mirror only for what the last sync did not record."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeVar

from bot.basics.errors import GitError, InputError
from bot.basics.text import code, did_you_mean
from bot.config.scalver_toml import Project
from bot.git.mirror import Mirror
from bot.history.recorded_commit import STRAYS, RecordedCommit, Unrecorded
from bot.runtime import Bot
from bot.schemes.base.context import Commit, VersionContext
from bot.schemes.base.history import History
from bot.store.history_cache import StoredProject
from bot.store.projects import SyncState
from bot.store.repositories import Repository

T = TypeVar("T")
BEING_UPDATED = "The bot's settings are being updated. Try again in a minute."
# The replica with newer settings may not have the repository at all.
_OUTDATED_PATIENCE_SECONDS = 30


class ProjectView(NamedTuple):
    """A project as its last sync left it."""

    project: Project
    repository: Repository
    summary: SyncState
    history: History
    asked_at: float | None = None  # when that sync was asked for, by the monotonic clock, if it was

    def case(self, commit: Commit) -> VersionContext:
        return VersionContext(
            self.history, commit, self.project.versioning.day_at(time.time()), self.summary.facts.get(STRAYS, ())
        )

    @property
    def synced_at(self) -> float:
        return max(self.repository.synced_at or 0, self.summary.saved_at)


class Target(NamedTuple):
    commit: str
    branch: str | None  # None for a commit that is on no release branch


async def load(bot: Bot, project: Project) -> StoredProject:
    """A replica with outdated settings reads a history by the newer ones that it was made with."""
    stored = await bot.histories.load(project)
    if stored.summary and stored.history is None and not bot.is_current:
        return await bot.histories.load(project.as_stored(stored.summary.fingerprint))
    return stored


async def view(bot: Bot, project: Project) -> ProjectView:
    """From storage alone, unless the project has never been synced."""
    stored = await load(bot, project)
    return _view(stored) if stored.history else await fresh_view(bot, project)


async def fresh_view(bot: Bot, project: Project) -> ProjectView:
    """After a sync that began since this call. Raises GitError if it failed."""
    asked_at = time.monotonic()
    try:
        async with asyncio.timeout(None if bot.is_current else _OUTDATED_PATIENCE_SECONDS):
            stored = await bot.histories.refresh(project)
    except TimeoutError:
        raise InputError(BEING_UPDATED) from None
    if stored.repository.error:
        raise GitError(stored.repository.error)
    return _view(stored if stored.history else await load(bot, project))._replace(asked_at=asked_at)


def _view(stored: StoredProject) -> ProjectView:
    if stored.summary is None or stored.history is None:
        raise InputError(BEING_UPDATED)
    return ProjectView(stored.project, stored.repository, stored.summary, stored.history)


async def ask(
    bot: Bot, seen: ProjectView, ref: str | None, question: Callable[[VersionContext], T], slow: bool = False
) -> tuple[T, Target]:
    """Put a question about a commit: `ref`, else the head of the release branch. A `slow` one gets a thread."""
    paths, summary = seen.project.versioning.paths, seen.summary
    if ref is None:
        case = seen.case(RecordedCommit(summary.head, paths, summary.facts))
        with suppress(Unrecorded):
            answer = await asyncio.to_thread(question, case) if slow else question(case)
            return answer, Target(summary.head, summary.branch)
    mirror = await mirror_for(bot, seen, whole=ref is not None)
    target = await bot.mirrors.call(locate, seen, mirror, ref)
    return await bot.mirrors.call(question, seen.case(mirror.commit(target.commit, paths))), target


async def mirror_for(bot: Bot, seen: ProjectView, whole: bool = False) -> Mirror:
    """This replica's mirror, as new as the stored history. A `whole` one is as new in its other branches too."""
    key = seen.project.repository_key
    mirror = bot.mirrors[key]
    if whole or not mirror.agrees_with(seen.project.name, seen.summary.revision) or not mirror.path.exists():
        await bot.mirrors.update(key, await bot.access(seen.project), since=seen.asked_at)
    return mirror


def locate(seen: ProjectView, mirror: Mirror, ref: str | None) -> Target:
    """The commit that a branch, tag or hash names, and a branch that holds it. Blocks on git."""
    summary, branches = seen.summary, mirror.current.branches
    if ref is None:
        return Target(summary.head, summary.branch)
    if not ref.startswith("refs/tags/") and (name := ref.removeprefix("refs/heads/")) in branches:
        return Target(branches[name], name)
    is_hash = 7 <= len(ref) <= 64 and not ref.lower().strip("0123456789abcdef")
    revision = mirror.current.tags.get(ref.removeprefix("refs/tags/"), ref if is_hash else None)
    commit = revision and mirror.resolve(revision)
    if not commit:
        hint = did_you_mean(ref, sorted(branches)[:1000]) if branches else ""
        raise InputError(f"No branch, tag or commit is called {code(ref)}. {hint}")
    allowed = [name for name in branches if seen.project.releases_from(name, summary.branch)]
    allowed.sort(key=lambda name: name != summary.branch)
    return Target(commit, next((name for name in allowed if mirror.is_ancestor(commit, branches[name])), None))
