"""The rule that decides whether CI has passed on a commit. It is the same for every forge."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from bot.basics.text import code, count
from bot.model.ci_runs import STATUS_PREFIX, Job, Result, Run, Trigger

_NAMES_SHOWN = 8


class Progress(StrEnum):
    NONE = "none"  # nothing is reported, perhaps only not yet
    RUNNING = "running"
    NEEDS_PERSON = "needs-person"
    PASSED = "passed"
    FAILED = "failed"
    NEVER_STARTED = "never-started"
    OVERDUE = "overdue"
    UNREADABLE = "unreadable"

    @property
    def is_waiting(self) -> bool:
        return self in (Progress.NONE, Progress.RUNNING, Progress.NEEDS_PERSON)

    @property
    def is_problem(self) -> bool:
        return not self.is_waiting and self != Progress.PASSED


class Ci(NamedTuple):
    """A verdict on a commit's checks or on a tag's pipeline, as a card shows it."""

    progress: Progress
    text: str
    url: str | None = None
    since: float = 0  # when `progress` began


def of_commit(runs: Sequence[Run], branch: str, required: Collection[str] = ()) -> Ci:
    """Return the verdict on a commit that is to be released from `branch`.

    With no `required` names, the states of the commit's own runs decide. With names, only those jobs do.
    """
    own = own_runs(runs, branch)
    if required:
        return _of_named_checks(required, own, runs)
    if own:
        return _verdict([job for run in own for job in explain(run)])
    has_other_runs = any(not _is_our_status(run) for run in runs)
    hint = " Scheduled, skipped and other unrelated runs do not count." if has_other_runs else ""
    return Ci(Progress.NONE, f"Waiting for the first check to be reported.{hint}")


def own_runs(runs: Sequence[Run], branch: str) -> list[Run]:
    """Return the runs that test the commit, leaving out those that a later run has replaced."""
    runs = [run for run in runs if run.result != Result.SKIPPED and not _is_our_status(run)]
    latest = latest_runs(runs)

    def started_by(trigger: Trigger) -> list[Run]:
        return [run for run in latest if run.trigger == trigger]

    pushes = [run for run in started_by(Trigger.PUSH) if run.ref in (branch, None)]
    # After a fast-forward or a merge queue, some workflows have tested this very commit only in its pull request.
    pushed_workflows = {run.workflow for run in pushes}
    pull_requests = [
        run for run in started_by(Trigger.PULL_REQUEST) if run.ref != branch and run.workflow not in pushed_workflows
    ]
    if not pushes:
        pushes = started_by(Trigger.PUSH)
        pull_requests = started_by(Trigger.PULL_REQUEST)
    own = [*pushes, *pull_requests, *started_by(Trigger.UNKNOWN)]
    own = own or [run for run in started_by(Trigger.MANUAL) if run.ref == branch]
    return list(dict.fromkeys(replacement_of(run, runs) for run in own))


def latest_runs(runs: Iterable[Run]) -> list[Run]:
    """Keep the newest run for each workflow, trigger and ref. Where the forge does not name those, keep all."""
    latest: dict[object, Run] = {}
    for position, run in enumerate(sorted(runs, key=lambda run: run.number)):
        is_identified = run.workflow is not None and run.ref is not None
        latest[(run.workflow, run.trigger, run.ref) if is_identified else position] = run
    return list(latest.values())


def replacement_of(run: Run, runs: Iterable[Run]) -> Run:
    """Return the later run that repeats a failed or cancelled one, or else the run itself."""
    for later in sorted(runs, key=lambda each: each.number, reverse=True):
        if later.number > run.number and later.workflow == run.workflow and _may_replace(later, run):
            if _repeats_every_job(later, run):
                return later
            if later.result.is_unfinished:  # it may still come to those jobs, so none of its results counts yet
                return replace(later, jobs=tuple(job for job in later.jobs if job.result.is_unfinished))
    return run


def _may_replace(later: Run, run: Run) -> bool:
    """A cancelled run has only made way. A failure stands until a person runs it again on the same ref."""
    if run.result == Result.CANCELLED:
        return later.trigger not in (Trigger.OTHER, Trigger.ANOTHER_RUN)
    return run.result == Result.FAILED and later.trigger == Trigger.MANUAL and later.ref == run.ref


def _repeats_every_job(later: Run, run: Run) -> bool:
    """A workflow can run other jobs for another trigger, so its name alone does not show that it repeats a run."""
    if not run.jobs:
        return run.workflow is not None
    return {job.name for job in run.jobs} <= {job.name for job in later.jobs if job.result != Result.SKIPPED}


def _is_our_status(run: Run) -> bool:
    return run.trigger == Trigger.UNKNOWN and run.name.lower().startswith(STATUS_PREFIX)


def explain(run: Run) -> list[Job]:
    """Return the jobs that explain a run's state, or the run itself as one job if none does."""
    if run.result.is_failure:
        jobs = [job for job in run.jobs if job.result.is_failure and not job.may_fail]
    elif run.result in (Result.RUNNING, Result.QUEUED):
        jobs = [job for job in run.jobs if job.result in (Result.RUNNING, Result.QUEUED)]
    else:
        jobs = [job for job in run.jobs if job.result == run.result]
        jobs = [job for job in jobs if job.result == Result.PASSED or not job.may_fail]
    return [replace(job, url=job.url or run.url) for job in jobs] or [Job(run.name, run.result, run.url)]


def _of_named_checks(required: Collection[str], own: Sequence[Run], runs: Sequence[Run]) -> Ci:
    jobs, skipped, missing = [], [], []
    for name in required:
        sources = [run for run in own if _named(name, run)] or _other_runs_with(name, own, runs)
        for run in sources:
            for job in _named(name, run):
                jobs += _explain_named(job, run)
                if job.result == Result.SKIPPED:
                    skipped.append(job)
        if not sources:
            missing.append(Job(name, Result.QUEUED))
    if missing:  # a run that has stopped for a person may be what keeps them from starting
        jobs += [job for run in own if run.result == Result.NEEDS_PERSON for job in explain(run)]
    verdict = _verdict([*jobs, *missing])
    failed_runs = [run for run in own if run.result.is_failure]
    if skipped and not verdict.progress.is_waiting:
        return verdict._replace(text=f"{verdict.text} Skipped: {list_names(skipped)}.")
    if missing and failed_runs and verdict.progress.is_waiting:
        hint = f"It may never be reported, because {list_names(failed_runs)} did not pass."
        return verdict._replace(text=f"{verdict.text} {hint}", url=verdict.url or failed_runs[0].url)
    return verdict


def _named(name: str, run: Run) -> list[Job]:
    return [job for job in run.jobs if name in (job.name, job.key)]


def _other_runs_with(name: str, own: Sequence[Run], runs: Sequence[Run]) -> list[Run]:
    """Return the newest run of each workflow that has this job, once it is clear that no own run will have it."""
    our_statuses = [run for run in runs if _is_our_status(run) and _named(name, run)]
    if our_statuses or any(run.result.is_unfinished and _can_add_jobs(run) for run in own):
        return our_statuses
    failed_workflows = {run.workflow for run in own if run.result.is_failure}
    candidates = [
        run
        for run in sorted(runs, key=lambda run: run.number)
        if _named(name, run) and run.result != Result.SKIPPED and run.workflow not in failed_workflows
    ]
    return list({run.workflow: run for run in candidates}.values())


def _can_add_jobs(run: Run) -> bool:
    return [job.name for job in run.jobs] != [run.name] or run.trigger != Trigger.UNKNOWN


def _explain_named(job: Job, run: Run) -> list[Job]:
    """Return the job, or what explains its run where the job's own state does not settle the question."""
    if job.result == Result.SKIPPED:  # also what happens to a job when one that it needs has failed
        return [replace(job, result=Result.PASSED)] if run.result == Result.PASSED else explain(run)
    if job.result == Result.QUEUED and (run.result == Result.NEEDS_PERSON or run.result.is_failure):
        return explain(run)
    if run.result.is_failure and not any(each.result.is_failure for each in run.jobs):
        return explain(run)  # jobs are missing from it, and one of them may have this name
    return [replace(job, url=job.url or run.url)]


def _verdict(jobs: Sequence[Job]) -> Ci:
    def with_result(*results: Result) -> list[Job]:
        return sorted((job for job in jobs if job.result in results), key=lambda job: job.name)

    if failed := with_result(Result.FAILED):
        return Ci(Progress.FAILED, f"These checks failed: {list_names(failed)}.", failed[0].url)
    if cancelled := with_result(Result.CANCELLED):
        return Ci(Progress.FAILED, f"These checks were cancelled: {list_names(cancelled)}.", cancelled[0].url)
    if blocked := with_result(Result.NEEDS_PERSON):
        return Ci(Progress.NEEDS_PERSON, f"A person must start or approve {list_names(blocked)}.", blocked[0].url)
    if running := with_result(Result.RUNNING, Result.QUEUED):
        return Ci(Progress.RUNNING, f"Waiting for {list_names(running)}.", running[0].url)
    return Ci(Progress.PASSED, f"{count(len(jobs), 'check')} passed.")


def list_names(items: Iterable[Job | Run]) -> str:
    """Return the first few names as code, and a count of the rest."""
    names = sorted({item.name for item in items})
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(code, names[:_NAMES_SHOWN])) + more
