"""Requests from CI. They go through the request service, with what a caller that retries and repeats itself needs."""

import hashlib
import secrets
from functools import partial

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.config.project import Project
from bot.model.actor import CI
from bot.model.release_spec import ReleaseSpec
from bot.model.request import Request, State
from bot.model.transitions import lifecycle
from bot.model.transitions.outcome import Outcome, Transition
from bot.releases import service, waiting_runs
from bot.releases.apply_transition import apply, apply_in_transaction
from bot.runtime import Bot
from bot.store import requests
from bot.store.database import Transaction, take_turns


class KeyReused(InputError):
    """An idempotency key came again, for another release."""


async def submit(
    bot: Bot, project: Project, spec: ReleaseSpec, idempotency_key: str | None, confirmed: bool, caller_waits: bool
) -> service.Opened | service.NotOpened:
    """Open a request, or return the one that this key, or this version and commit, already has."""
    key = _request_key(project, idempotency_key)
    request = await bot.db.read(requests.by_key_or_alias, key)
    if request is None:
        service.refuse_if_watch_only(project)
        await service.require_enough_approvers(bot, project, CI)
        prepared = await service.prepare(bot, project, service.Submission(spec, CI, key, confirmed))
        if not isinstance(prepared, Request):
            return prepared
        request = prepared
    elif request.key == key and not _asks_the_same(spec, request.asked.spec):
        raise KeyReused(f"This key has already opened request {request.id}, for {code(request.tag)}.")
    waiting_run = None
    if caller_waits and request.state.is_open:
        waiting_run = await waiting_runs.refuse_deadlock(bot, project, request, spec.run_url)
    newer_commits = await _commits_ahead_of(bot, project, request) if request.id == 0 else set()
    return await bot.db.write(_open, project, request, idempotency_key is not None, waiting_run, newer_commits)


async def _commits_ahead_of(bot: Bot, project: Project, request: Request) -> set[str]:
    """Return the commits of open requests that are newer than this one's. A slow pipeline must not replace those."""
    mirror = bot.mirrors[project.repository_key]
    others = {each.commit for each in await bot.db.read(requests.in_states, projects=[project.name])} - {request.commit}
    known = [each for each in others if await bot.mirrors.call(mirror.resolve, each)]
    return {each for each in known if await bot.mirrors.call(mirror.is_ancestor, request.commit, each)}


async def cancel(bot: Bot, request: Request) -> Outcome:
    """Cancel one of CI's own requests. Doing it twice is no error, because the caller may not have got the answer."""
    if request.state == State.CANCELLED:
        return Transition(request)
    return await apply(bot, request, partial(lifecycle.withdraw, actor=CI, is_rejection=False))


def _request_key(project: Project, idempotency_key: str | None) -> str:
    """Return a key that cannot clash with another project's, or with a Slack command's."""
    text = f"ci {project.name} {idempotency_key or secrets.token_hex(16)}"
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:32]


def _asks_the_same(spec: ReleaseSpec, stored: ReleaseSpec) -> bool:
    """The stored tag is in the project's spelling, and a branch that was given as the tag has become the `ref`."""
    if spec.options != stored.options:
        return False
    if spec.tag and stored.tag:
        return spec.ref == stored.ref and stored.tag.endswith(spec.tag.removeprefix("refs/tags/").lstrip("vV"))
    return stored.tag is None and (spec.tag or spec.ref) == stored.ref


def _open(
    transaction: Transaction,
    project: Project,
    request: Request,
    has_key: bool,
    waiting_run: str | None,
    newer_commits: set[str],
) -> service.Opened:
    take_turns(transaction, f"requests from CI for {project.name}")
    open_requests = requests.in_states(transaction, projects=[project.name])
    same = (each for each in open_requests if (each.tag, each.commit) == (request.tag, request.commit))
    if existing := requests.by_key_or_alias(transaction, request.key) or next(same, None):
        if has_key and existing.key != request.key:
            requests.add_alias(transaction, request.key, existing)
        opened = service.Opened(existing, is_new=False)
    else:
        opened = service.open_request(transaction, request)
        for older in open_requests:
            is_same_kind = (older.branch, older.asked.spec.options.pre) == (
                request.branch,
                request.asked.spec.options.pre,
            )
            if older.requester == CI and is_same_kind and older.commit not in newer_commits:
                replace = partial(lifecycle.replace_if_unanswered, newer=opened.request)
                apply_in_transaction(transaction, older.key, replace, project)
    if waiting_run and opened.request.state.is_open:
        waiting_runs.register(transaction, project, opened.request, waiting_run)
    return opened
