"""The rule that decides whether CI has passed on a commit. It is the same for every forge."""

from collections.abc import Collection, Container, Iterable, Sequence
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


class CiVerdict(NamedTuple):
    """A verdict on a commit's checks or on a tag's pipeline, as a card shows it."""

    progress: Progress
    text: str
    url: str | None = None
    since: float = 0  # when `progress` began


def commit_verdict(
    runs: Sequence[Run], branch: str, required: Collection[str] = (), tags: Container[str] = ()
) -> CiVerdict:
    """Return the verdict on a commit that is to be released from `branch`. `tags` are the repository's tags.

    With no `required` names, the states of the runs that test the commit decide. With names, only those jobs do.
    """
    counted = counted_runs(runs, branch, tags)
    if required:
        return _of_named_checks(required, counted, runs)
    if counted:
        return _verdict([job for run in counted for job in deciding_jobs(run)])
    has_other_runs = any(not _is_our_status(run) for run in runs)
    hint = " Scheduled, skipped and other unrelated runs do not count." if has_other_runs else ""
    return CiVerdict(Progress.NONE, f"Waiting for the first check to be reported.{hint}")


def counted_runs(runs: Sequence[Run], branch: str, tags: Container[str] = ()) -> list[Run]:
    """Return the runs that test the commit, leaving out those that a later run has replaced."""
    runs = [run for run in runs if run.result != Result.SKIPPED and not _is_our_status(run)]
    runs = [run for run in runs if run.ref in (branch, None) or run.ref not in tags]  # a tag's runs publish it
    latest = latest_runs(runs)
    pushes = [run for run in latest if run.trigger == Trigger.PUSH and run.ref in (branch, None)]
    elsewhere = [run for run in latest if run not in pushes and _tests_more_than(pushes, run)]
    external = [run for run in latest if run.trigger == Trigger.EXTERNAL]
    manual = [run for run in runs if run.trigger == Trigger.MANUAL and run.ref == branch]
    return list(dict.fromkeys(replacement_of(run, runs) for run in [*pushes, *elsewhere, *external] or manual))


def _tests_more_than(pushes: Sequence[Run], run: Run) -> bool:
    """Return whether a run for a pull request or another branch has tested something that the pushes have not.

    After a fast-forward or a merge queue, some jobs have tested this very commit only before it was merged.
    """
    is_earlier_push = run.trigger == Trigger.PUSH and all(run.number < push.number for push in pushes)
    if not (is_earlier_push or run.trigger == Trigger.PULL_REQUEST):
        return False
    same_workflow = [push for push in pushes if push.workflow == run.workflow]
    if not same_workflow:
        return True
    failed = {job.name for job in run.jobs if job.result == Result.FAILED and not job.may_fail}
    is_covered = any(push.result.is_unfinished or failed <= _jobs_that_ran(push) for push in same_workflow)
    return run.result == Result.FAILED and not is_covered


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
            if _repeats(later, run):
                return later
            if later.result.is_unfinished:  # it may still come to those jobs, so none of its results counts yet
                return replace(later, jobs=tuple(job for job in later.jobs if job.result.is_unfinished))
    return run


def _may_replace(later: Run, run: Run) -> bool:
    """Any later test can replace a run that was only cancelled. A failure needs a manual run on the same ref."""
    if run.result == Result.CANCELLED and not any(job.result == Result.FAILED for job in run.jobs):
        return later.trigger not in (Trigger.OTHER, Trigger.WORKFLOW_RUN)
    return run.result.is_failure and later.trigger == Trigger.MANUAL and later.ref == run.ref


def _repeats(later: Run, run: Run) -> bool:
    """Return whether `later` has run every job that did not pass in `run`. Triggers can select different jobs."""
    if not run.jobs:  # it never started, so any job may be one that it would have run
        return run.workflow is not None and 0 < len(_jobs_that_ran(later)) == len(later.jobs)
    # After a failure, a skipped job may be one that needed the failed one.
    done = (Result.PASSED,) if run.result == Result.FAILED else (Result.PASSED, Result.SKIPPED)
    missing = {job.name for job in run.jobs if job.result not in done} or {job.name for job in run.jobs}
    return missing <= _jobs_that_ran(later)


def _jobs_that_ran(run: Run) -> set[str]:
    return {job.name for job in run.jobs if job.result != Result.SKIPPED}


def _is_our_status(run: Run) -> bool:
    return run.trigger == Trigger.EXTERNAL and run.name.lower().startswith(STATUS_PREFIX)


def deciding_jobs(run: Run) -> list[Job]:
    """Return the jobs that have the run's own state, or the run itself as one job if none has."""
    if run.result.is_failure:
        jobs = [job for job in run.jobs if job.result.is_failure and not job.may_fail]
    elif run.result in (Result.RUNNING, Result.QUEUED):
        jobs = [job for job in run.jobs if job.result in (Result.RUNNING, Result.QUEUED)]
    else:
        jobs = [job for job in run.jobs if job.result == run.result]
        jobs = [job for job in jobs if job.result == Result.PASSED or not job.may_fail]
    return [replace(job, url=job.url or run.url) for job in jobs] or [Job(run.name, run.result, run.url)]


def _of_named_checks(required: Collection[str], counted: Sequence[Run], runs: Sequence[Run]) -> CiVerdict:
    jobs, skipped, missing = [], [], []
    for name in required:
        sources = [run for run in counted if _named(name, run)] or _other_runs_with(name, counted, runs)
        for run in sources:
            for job in _named(name, run):
                jobs += _deciding_for_named(job, run)
                if job.result == Result.SKIPPED:
                    skipped.append(job)
        if not sources:
            missing.append(Job(name, Result.QUEUED))
    if missing:  # a run that has stopped for a person may be what keeps them from starting
        jobs += [job for run in counted if run.result == Result.NEEDS_PERSON for job in deciding_jobs(run)]
    verdict = _verdict([*jobs, *missing])
    if skipped and not verdict.progress.is_waiting:
        return verdict._replace(text=f"{verdict.text} Skipped: {list_names(skipped)}.")
    if missing and verdict.progress == Progress.RUNNING:
        return verdict._replace(text=f"{verdict.text} {_why_missing(counted)}".strip())
    return verdict


def _why_missing(counted: Sequence[Run]) -> str:
    if failed := [run for run in counted if run.result.is_failure]:
        return f"It may never be reported, because {list_names(failed)} did not pass."
    jobs = [job for run in counted for job in run.jobs]
    if jobs and not any(run.result.is_unfinished for run in counted):
        return f"No job has that name so far. The finished jobs are {list_names(jobs)}."
    return ""


def _named(name: str, run: Run) -> list[Job]:
    return [job for job in run.jobs if name in (job.name, job.key)]


def _other_runs_with(name: str, counted: Sequence[Run], runs: Sequence[Run]) -> list[Run]:
    """Return the newest run of each workflow that has this job, once it is clear that no counted run will have it."""
    our_statuses = [run for run in runs if _is_our_status(run) and _named(name, run)]
    if our_statuses or any(run.result.is_unfinished and not _is_single_status(run) for run in counted):
        return our_statuses
    candidates = [run for run in runs if _named(name, run) and run.result != Result.SKIPPED]
    # A workflow that failed early has not listed all its jobs, so a nightly run must not stand in for it.
    if any(run.result.is_failure and not _is_single_status(run) for run in counted):
        candidates = [run for run in candidates if run.trigger == Trigger.WORKFLOW_RUN]
    return list({run.workflow: run for run in sorted(candidates, key=lambda run: run.number)}.values())


def _is_single_status(run: Run) -> bool:
    return run.trigger == Trigger.EXTERNAL and [job.name for job in run.jobs] == [run.name]


def _deciding_for_named(job: Job, run: Run) -> list[Job]:
    """Return the job itself, or its run's deciding jobs where the job's own state does not settle the question."""
    if job.result == Result.SKIPPED:  # also what happens to a job when one that it needs has failed
        return [job] if run.result == Result.PASSED else deciding_jobs(run)
    if job.result == Result.QUEUED and (run.result == Result.NEEDS_PERSON or run.result.is_failure):
        return deciding_jobs(run)
    if run.result.is_failure and not any(each.result.is_failure for each in run.jobs):
        return deciding_jobs(run)  # what failed is not listed, and could be another job of this name
    return [replace(job, url=job.url or run.url)]


def _verdict(jobs: Sequence[Job]) -> CiVerdict:
    def with_result(*results: Result) -> list[Job]:
        return sorted((job for job in jobs if job.result in results), key=lambda job: job.name)

    if failed := with_result(Result.FAILED):
        return CiVerdict(Progress.FAILED, f"These checks failed: {list_names(failed)}.", failed[0].url)
    if cancelled := with_result(Result.CANCELLED):
        return CiVerdict(Progress.FAILED, f"These checks were cancelled: {list_names(cancelled)}.", cancelled[0].url)
    if blocked := with_result(Result.NEEDS_PERSON):
        return CiVerdict(
            Progress.NEEDS_PERSON, f"A person must start or approve {list_names(blocked)}.", blocked[0].url
        )
    if running := with_result(Result.RUNNING, Result.QUEUED):
        return CiVerdict(Progress.RUNNING, f"Waiting for {list_names(running)}.", running[0].url)
    if passed := with_result(Result.PASSED):
        return CiVerdict(Progress.PASSED, f"{count(len(passed), 'check')} passed: {list_names(passed)}.")
    return CiVerdict(Progress.PASSED, "The run passed.")


def list_names(items: Iterable[Job | Run]) -> str:
    """Return the first few names as code, and a count of the rest."""
    names = sorted({item.name for item in items})
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(code, names[:_NAMES_SHOWN])) + more
