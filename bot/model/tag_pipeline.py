"""The verdict on the CI runs that a new tag starts."""

from collections.abc import Sequence

from bot.basics.text import count
from bot.model.ci import CiVerdict, Progress, deciding_jobs, latest_runs, list_names, replacement_of
from bot.model.ci_runs import Result, Run, Trigger

NOT_STARTED = CiVerdict(Progress.NONE, "Waiting for its pipeline to start.")
# GitHub does not say which run has started another. It can only be one that ended this close to the other's start.
FOLLOW_UP_SECONDS = 60


def runs_of_tag(runs: Sequence[Run], tag: str, not_before: float) -> list[Run]:
    """Return the newest of the commit's runs for this tag, and the runs that those have started.

    Runs from before `not_before` are for an earlier tag of the same name, which has been deleted.
    """
    runs = [run for run in runs if run.result != Result.SKIPPED and (run.created_at or not_before) >= not_before]
    for_tag = [run for run in runs if run.ref == tag]
    found = list(dict.fromkeys(replacement_of(run, for_tag) for run in latest_runs(for_tag)))
    for run in sorted(runs, key=lambda run: run.number):
        if run.trigger == Trigger.WORKFLOW_RUN and run not in found and _likely_cause(run, runs) in found:
            found.append(run)
    return found


def _likely_cause(follow_up: Run, runs: Sequence[Run]) -> Run | None:
    """Return the earlier run that ended closest to the start of this one. In a tie, it is the later run."""
    distances = {
        run: abs(follow_up.created_at - run.finished_at)
        for run in runs
        if follow_up.created_at and run.finished_at and run.number < follow_up.number
        if run.workflow != follow_up.workflow
    }
    close = [run for run, distance in distances.items() if distance <= FOLLOW_UP_SECONDS]
    return min(close, key=lambda run: (distances[run], -run.number), default=None)


def pipeline_verdict(
    runs: Sequence[Run], previous: CiVerdict | None, tagged_at: float, now: float, limit: float
) -> CiVerdict:
    """Return the verdict on a tag's runs, which must each end within `limit` seconds of their start."""
    if failed := [run for run in runs if run.result.is_failure]:
        return CiVerdict(Progress.FAILED, f"Its pipeline failed: {list_names(failed)}.", failed[0].url)
    if running := [run for run in runs if run.result in (Result.RUNNING, Result.QUEUED)]:
        started_at = max(_running_since(previous, tagged_at, now), *map(_start, running))
        if now - started_at > limit:
            late = f"Its pipeline has not ended in {_minutes(limit)}: {list_names(running)}."
            return CiVerdict(Progress.OVERDUE, late, running[0].url, started_at)
        return CiVerdict(
            Progress.RUNNING, f"Its pipeline is running: {list_names(running)}.", running[0].url, started_at
        )
    if paused := [job for run in runs if run.result == Result.NEEDS_PERSON for job in deciding_jobs(run)]:
        text = f"Its pipeline is paused. A person must start or approve {list_names(paused)}."
        return CiVerdict(Progress.NEEDS_PERSON, text, paused[0].url)
    if runs:
        return CiVerdict(Progress.PASSED, f"Its pipeline passed: {list_names(runs)}.", runs[0].url)
    if now - tagged_at > start_limit(limit):
        return CiVerdict(Progress.NEVER_STARTED, f"No pipeline started for it in {_minutes(start_limit(limit))}.")
    return NOT_STARTED


def _start(run: Run) -> float:
    return run.started_at or run.created_at or 0


def _running_since(previous: CiVerdict | None, tagged_at: float, now: float) -> float:
    """Not every forge says when a pipeline was retried or resumed, so the moment when the bot saw that counts too."""
    if previous and previous.progress in (Progress.RUNNING, Progress.OVERDUE):
        return max(previous.since, tagged_at)
    has_stopped_before = previous and previous.progress in (Progress.FAILED, Progress.NEEDS_PERSON, Progress.PASSED)
    return now if has_stopped_before else tagged_at


def start_limit(limit: float) -> float:
    """Return how many seconds a pipeline has to start, given those that it has to end."""
    return min(600, limit / 2)


def _minutes(seconds: float) -> str:
    return count(max(1, round(seconds / 60)), "minute")
