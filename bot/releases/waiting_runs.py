"""CI jobs that wait for a release request, which with `require_checks = true` would wait for them in turn."""

import time
from dataclasses import replace

from bot.basics.call_failures import Blocked
from bot.basics.errors import InputError
from bot.basics.text import code
from bot.config.project import Project
from bot.model.ci import commit_verdict, counted_runs, list_names
from bot.model.ci_runs import Result
from bot.model.request import Request
from bot.model.waiting_jobs import WaitingRun, is_run_of, possible_callers
from bot.releases.ci_polling import tag_names
from bot.runtime import Bot
from bot.store import requests
from bot.store.database import Transaction

_MAX_WAITING_RUNS = 50
_ALTERNATIVES = 'list the checks to wait for, as in `require_checks = ["test"]`, or ask without waiting.'


class WouldDeadlock(InputError):
    """The request would wait for the job that waits for the request."""


async def refuse_deadlock(bot: Bot, project: Project, request: Request, run_url: str | None) -> str | None:
    """Return the link to `register`. Raise WouldDeadlock if the checks could not pass while the caller waits.

    The caller is identified now, while it is certain to be running. Later, another job could be taken for it.
    Raises CallFailed if the forge cannot be read at the moment. The caller should then try again.
    """
    if not project.require_checks or (project.require_checks is not True and run_url is None):
        return run_url
    tags = await tag_names(bot, project)
    try:
        async with bot.forges.of(bot.settings, project) as forge:
            runs = await forge.commit_runs(request.commit)
    except Blocked:
        return None  # the gate fails the request with the reason, and that ends the wait for checks
    callers = possible_callers(run_url, runs) if run_url else []
    if isinstance(project.require_checks, list):
        if len(callers) == 1 and callers[0].name in project.require_checks:
            raise WouldDeadlock(f"`require_checks` names the waiting job, {code(callers[0].name)}. Remove it there.")
        return None
    if len(callers) > 1:
        raise WouldDeadlock(
            f"Several jobs of this run are running ({list_names(callers)}), so the bot cannot tell which one waits. "
            f"Start the waiting job after the others, send the link to the job itself, {_ALTERNATIVES}"
        )
    own = [run for run in runs if run_url and is_run_of(run_url, run)]
    if not own and commit_verdict(runs, request.branch, tags=tags).progress.is_waiting:
        why = "its link matches no run that the bot can read job by job" if run_url else "it sent no link to its run"
        raise WouldDeadlock(
            f"`require_checks = true` waits for all CI on this commit, and that may include the waiting job: {why}. "
            f"Send the link to the job or its run as `run_url`, {_ALTERNATIVES}"
        )
    counted = counted_runs(runs, request.branch, tags)
    jobs = [job for run in own for job in run.jobs if job.result != Result.SKIPPED and not job.is_blocked]
    if own and counted == own and [job.result for job in jobs] == [Result.RUNNING]:
        raise WouldDeadlock(
            "`require_checks = true` needs a check that has passed, and the waiting job is the only one on this "
            f"commit. Run the tests in an earlier job, {_ALTERNATIVES}"
        )
    return (callers[0].url or run_url) if callers else run_url


def register(transaction: Transaction, project: Project, request: Request, run_url: str) -> None:
    """Record that a job waits for the stored request, and have its checks read again at once."""
    before = requests.lock(transaction, request.key)
    if not before.state.is_open:
        return
    earlier = [each for each in before.ci.waiting_runs if each.url != run_url]
    waiting = [*earlier, WaitingRun(run_url, time.time())][-_MAX_WAITING_RUNS:]
    requests.save(transaction, before, replace(before, ci=replace(before.ci, waiting_runs=waiting)))
    requests.poll_ci_now(transaction, project.repository_key, [before.commit])
