"""Leaving a job that waits for a release request out of the checks that the request waits for.

Where the facts leave doubt, a job stays in. The request then waits, which is safer than a tag on unfinished CI.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.model.ci_runs import Job, Result, Run, Trigger, result_of_jobs

# After a job ends, the forge needs a moment to queue the jobs that depend on it.
NEXT_JOB_SECONDS = 30
_CLOCK_SKEW_SECONDS = 10
_JOB = re.compile(r"/jobs?/[0-9]+$")
_ATTEMPT = re.compile(r"/attempts/[0-9]+")


class WaitingRun(NamedTuple):
    """The link that a waiting job has sent, to itself or to its run. It is compared as text and never fetched."""

    url: str
    since: float


def is_run_of(link: str, run: Run) -> bool:
    """Return whether the link leads to this run, or to one of its jobs.

    A status from another CI system does not match, because it may stand for other steps besides the waiting one.
    """
    pages = [run.url] if run.trigger != Trigger.EXTERNAL else []
    pages += [job.url for job in run.jobs if job.is_group or _JOB.search(_page(job.url))]
    return _run_page(link) in {_run_page(page) for page in pages if page}


def possible_callers(link: str, runs: Sequence[Run]) -> list[Job]:
    """Return the running job that the link names, or else all running jobs of its run."""
    jobs = (job for run in runs if is_run_of(link, run) for job in run.jobs)
    running = [job for job in jobs if job.result == Result.RUNNING and not (job.is_group or job.is_blocked)]
    return [job for job in running if _page(job.url) == _page(link)] or running


def without_waiting_jobs(runs: Sequence[Run], waiting: Sequence[WaitingRun], now: float) -> list[Run]:
    """Return the runs as they would be without the waiting jobs and the jobs that can start only after those."""
    return [_without_own(run, [each for each in waiting if is_run_of(each.url, run)], now) for run in runs]


def jobs_left_out(runs: Sequence[Run], remaining: Sequence[Run]) -> list[Job]:
    """Return the jobs that `without_waiting_jobs` has removed from `runs`."""
    pairs = ((run, rest) for run, rest in zip(runs, remaining, strict=True) if run is not rest)
    return [job for run, rest in pairs for job in run.jobs if job not in rest.jobs and not job.is_group]


def _without_own(run: Run, waiting: Sequence[WaitingRun], now: float) -> Run:
    waiters = _waiting_jobs(run, waiting) if run.result == Result.RUNNING else []
    if not waiters:
        return run
    others = tuple(job for job in run.jobs if job not in waiters and not job.is_group and not job.is_blocked)
    result = result_of_jobs(others)
    if not result.is_failure and not result.is_unfinished:
        if _may_start_more(others, waiters, now):
            return run
        if not any(job.result == Result.PASSED for job in others):
            result = Result.SKIPPED
    return replace(run, result=result, jobs=others)


def _waiting_jobs(run: Run, waiting: Sequence[WaitingRun]) -> list[Job]:
    """Return the running jobs that the links name. A link to the whole run means its only running job."""
    running = [job for job in run.jobs if job.result == Result.RUNNING and not (job.is_group or job.is_blocked)]
    links = {_page(each.url) for each in waiting}
    if named := [job for job in running if _page(job.url) in links]:
        return named
    job_pages = {_page(job.url) for job in run.jobs if not job.is_group}
    asked_at = [each.since for each in waiting if _page(each.url) not in job_pages]
    if len(running) != 1 or not asked_at:
        return []
    started_later = (running[0].started_at or 0) > max(asked_at) + _CLOCK_SKEW_SECONDS
    return [] if started_later else running


def _may_start_more(others: Sequence[Job], waiters: Sequence[Job], now: float) -> bool:
    """Return whether a job has just ended beside the waiting one, so that its successors may not be queued yet."""
    last_end = max((job.finished_at or 0 for job in others), default=0)
    return last_end > max(now - NEXT_JOB_SECONDS, min(job.started_at or 0 for job in waiters))


def _page(url: str | None) -> str:
    """Return the link without the parts that can differ for one page."""
    address = re.split("[?#]", url or "")[0].lower().rstrip("/")
    return _ATTEMPT.sub("", address).replace("/-/", "/")


def _run_page(url: str) -> str:
    """Return the run's page for a link to an Actions job. A GitLab job's link does not name its pipeline."""
    page = _page(url)
    return _JOB.sub("", page) if "/runs/" in page else page
