"""Following CI for a request: the commit's checks until it is tagged, and the tag's pipeline afterwards."""

import time
from collections import ChainMap
from collections.abc import Container
from typing import Any, NamedTuple

from bot.basics.call_failures import Blocked, CallFailed, Rejected, Throttled
from bot.config.project import Project
from bot.forges.clients import forge_class
from bot.model.ci import CiVerdict, Progress, commit_verdict, list_names
from bot.model.request import Request, State
from bot.model.tag_pipeline import pipeline_verdict, runs_of_tag, start_limit
from bot.model.transitions import ci_results
from bot.model.waiting_jobs import jobs_left_out, without_waiting_jobs
from bot.releases.apply_transition import apply
from bot.runtime import Bot

# A CI webhook for the commit makes the next poll happen at once.
SHORTEST_POLL_SECONDS, IDLE_POLL_SECONDS, LONGEST_POLL_SECONDS = 10, 300, 600
# While nothing changes, polls slow down to this many calls an hour that count against the forge's rate limit.
SLOWEST_CALLS_PER_HOUR = 40
RERUN_SECONDS = 3 * 86400
# One workflow can start another, so a pipeline that has passed is followed for this much longer.
AFTER_PASS_SECONDS = 180
CLOCK_SKEW_SECONDS = 60


class PollResult(NamedTuple):
    ci: CiVerdict | None
    next_poll_at: float | None  # None to stop following


async def read_checks(bot: Bot, project: Project, request: Request) -> tuple[CiVerdict, float]:
    """Return the verdict on the request's commit, also if the forge cannot be read, and when to ask again."""
    required = project.require_checks if isinstance(project.require_checks, list) else ()
    calls, not_before, tags = 1, 0.0, await tag_names(bot, project)
    try:
        async with bot.forges.of(bot.settings, project) as forge:
            read_at, runs = time.time(), await forge.commit_runs(request.commit)
            calls = forge.api.counted_calls
        remaining = runs if required else without_waiting_jobs(runs, request.ci.waiting_runs, read_at)
        ci = commit_verdict(remaining, request.branch, required, tags)
        if ci.progress == Progress.PASSED and (ignored := jobs_left_out(runs, remaining)):
            ci = ci._replace(text=f"{ci.text} Not waited for: {list_names(ignored)}.")
    except Blocked as error:
        ci = CiVerdict(Progress.UNREADABLE, f"The checks cannot be read. {error}")
    except Throttled as error:
        title, not_before = forge_class(project).title, time.time() + error.seconds
        ci = CiVerdict(Progress.RUNNING, f"Waiting for {title}. The token has reached its rate limit.")
    except CallFailed as error:
        ci = CiVerdict(Progress.RUNNING, f"Waiting for {forge_class(project).title}. {error}")
    ci = _with_start_time(ci, request.ci.checks)
    return ci, max(not_before, _next_poll(ci, calls))


async def tag_names(bot: Bot, project: Project) -> Container[str]:
    """Return the known tags. The mirror has other projects' too, but is empty until this replica has fetched."""
    history = (await bot.histories.load(project)).history
    return ChainMap[str, Any](bot.mirrors[project.repository_key].current.tags, history.tags if history else {})


async def poll(bot: Bot, request: Request) -> None:
    """Ask the forge, and store the answer with the time of the next poll."""
    project, is_tagged = bot.project(request.project), request.state == State.TAGGED
    result = PollResult(request.ci.pipeline if is_tagged else None, None)
    if project and project.repository_key == request.repository and bot.settings.can_call_forge(project):
        if request.state == State.PENDING:
            result = await _checks_for_card(bot, project, request)
        elif request.is_followed_by_ci_watcher and project.require_checks:
            result = await _checks_for_gate(bot, project, request)
        elif request.ci.tagged_at and project.follow_pipeline:
            result = await _pipeline(bot, project, request, request.ci.tagged_at)
    ci, due_at = result
    if due_at is None and ci and ci.progress.is_waiting:
        ci = None  # it is no longer followed, so the card must not seem to wait
    record = ci_results.record_pipeline if is_tagged else ci_results.record_checks
    await apply(bot, request, lambda current: record(current, request, ci, due_at))


async def _checks_for_card(bot: Bot, project: Project, request: Request) -> PollResult:
    ci, next_poll_at = await read_checks(bot, project, request)
    idle_poll_at = max(next_poll_at, time.time() + IDLE_POLL_SECONDS)
    if ci.progress == Progress.UNREADABLE:
        return PollResult(None, None)
    if ci.progress == Progress.NONE and not project.require_checks:
        return PollResult(None, idle_poll_at)
    return PollResult(ci, next_poll_at if ci.progress.is_waiting else idle_poll_at)


async def _checks_for_gate(bot: Bot, project: Project, request: Request) -> PollResult:
    """Once there is a verdict, the request goes back to the gate, which reads the checks again for itself."""
    ci, next_poll_at = await read_checks(bot, project, request)
    return PollResult(ci, next_poll_at) if ci.progress.is_waiting else PollResult(None, None)


async def _pipeline(bot: Bot, project: Project, request: Request, tagged_at: float) -> PollResult:
    limit, ci, calls = project.pipeline_minutes * 60, request.ci.pipeline, 1
    try:
        async with bot.forges.of(bot.settings, project) as forge:
            runs = await forge.tag_runs(request.tag, request.commit)
            calls = forge.api.counted_calls
        own = runs_of_tag(runs, request.tag, not_before=request.created_at - CLOCK_SKEW_SECONDS)
        ci = pipeline_verdict(own, request.ci.pipeline, tagged_at, time.time(), limit)
    except CallFailed as error:
        is_waiting = not ci or ci.progress in (Progress.NONE, Progress.RUNNING)
        is_overdue = time.time() - max(tagged_at, ci.since if ci else 0) > limit
        if is_waiting and (isinstance(error, Blocked | Rejected) or is_overdue):
            ci = CiVerdict(Progress.UNREADABLE, f"Its pipeline cannot be followed. {error}.")
    now = time.time()
    if ci is None or now - tagged_at > limit + RERUN_SECONDS:
        return PollResult(ci, None)
    ci = _with_start_time(ci, request.ci.pipeline)
    if ci.progress == Progress.PASSED:
        is_done = now > max(ci.since + AFTER_PASS_SECONDS, tagged_at + start_limit(limit))
        return PollResult(ci, None if is_done else now + AFTER_PASS_SECONDS / 3)
    if ci.progress in (Progress.NONE, Progress.RUNNING):
        return PollResult(ci, min(_next_poll(ci, calls), now + limit / 10))
    return PollResult(ci, now + IDLE_POLL_SECONDS)


def _with_start_time(ci: CiVerdict, previous: CiVerdict | None) -> CiVerdict:
    """Return the verdict with the time since which its progress has been the same."""
    unchanged_since = previous.since if previous and previous.progress == ci.progress else 0
    return ci._replace(since=ci.since or unchanged_since or time.time())


def _next_poll(ci: CiVerdict, counted_calls: int) -> float:
    now = time.time()
    return now + poll_pause(now - ci.since, counted_calls)


def poll_pause(unchanged_seconds: float, counted_calls: int) -> float:
    """Return the pause after a poll. It grows with the wait, and with what a poll costs."""
    seconds_per_call = min(3600 / SLOWEST_CALLS_PER_HOUR, unchanged_seconds / 10)
    return max(SHORTEST_POLL_SECONDS, min(LONGEST_POLL_SECONDS, counted_calls * seconds_per_call))
