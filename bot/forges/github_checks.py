"""Reading GitHub's workflow runs, check suites and check runs as plain facts."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from bot.forges.protocol import moment, read_result
from bot.model.ci_runs import Job, Result, Run, Trigger, result_of_jobs, single_check

_RESULTS = {
    "success": Result.PASSED,
    "neutral": Result.PASSED,
    "skipped": Result.SKIPPED,
    "cancelled": Result.CANCELLED,
    **dict.fromkeys(("failure", "error", "timed_out", "stale", "startup_failure"), Result.FAILED),
    **dict.fromkeys(("waiting", "action_required"), Result.NEEDS_PERSON),
    **dict.fromkeys(("queued", "requested"), Result.QUEUED),
}
_TRIGGERS = {
    "push": Trigger.PUSH,
    "pull_request": Trigger.PULL_REQUEST,
    "merge_group": Trigger.PULL_REQUEST,
    "workflow_dispatch": Trigger.MANUAL,
    "workflow_run": Trigger.WORKFLOW_RUN,
}


def read_runs(workflow_runs: list[Any], suites: list[Any], check_runs: list[Any]) -> list[Run]:
    """Group the check runs into runs.

    A group takes its result from its workflow run, or else from its suite, or else from the check runs themselves.
    """
    by_suite = defaultdict(list)
    for check_run in check_runs:
        by_suite[(check_run.get("check_suite") or {}).get("id")].append(check_run)
    runs = [_read_workflow_run(each, by_suite.pop(each["check_suite_id"], [])) for each in workflow_runs]
    # Other apps get a suite for every commit, which stays queued if they have nothing to check.
    runs += [_read_suite(each, by_suite.pop(each["id"], [])) for each in suites if _app(each) == "github-actions"]
    for number, members in by_suite.items():
        jobs = tuple(map(_read_job, members))
        app = _app(members[0])
        workflow = None if app == "github-actions" else app
        runs.append(Run(name=app, result=result_of_jobs(jobs), workflow=workflow, number=number or 0, jobs=jobs))
    return runs


def _read_workflow_run(entry: Any, check_runs: list[Any]) -> Run:
    result, started_at = _result(entry), moment(entry.get("run_started_at"))
    return Run(
        name=entry["name"] or "",
        result=result,
        trigger=_TRIGGERS.get(entry.get("event") or "push", Trigger.OTHER),
        ref=entry["head_branch"] or "",
        workflow=str(entry["workflow_id"]),
        number=entry["id"],
        jobs=_jobs_of_latest_attempt(check_runs, started_at or 0, result),
        url=entry.get("html_url"),
        created_at=moment(entry.get("created_at")),
        started_at=started_at,
        finished_at=None if result.is_unfinished else moment(entry.get("updated_at") or entry.get("created_at")),
    )


def _jobs_of_latest_attempt(check_runs: list[Any], attempt_started_at: float, result: Result) -> tuple[Job, ...]:
    """Return the jobs of a run's latest attempt.

    During a rerun, GitHub lists a job that did not pass with its old result until it starts again. It counts as queued.
    """

    def is_outdated(check_run: Any) -> bool:
        ended_at = moment(check_run.get("completed_at"))
        return ended_at is not None and ended_at < attempt_started_at and _result(check_run) != Result.PASSED

    jobs = [_read_job(each) for each in check_runs if not is_outdated(each)]
    names = {job.name for job in jobs}
    outdated = [_read_job(each) for each in check_runs if is_outdated(each) and each["name"] not in names]
    if result.is_unfinished:
        # A job that was skipped last time needs another one, and gets a new check run as soon as it can start.
        outdated = [replace(job, result=Result.QUEUED, is_blocked=job.result == Result.SKIPPED) for job in outdated]
    return (*jobs, *outdated)


def _read_suite(suite: Any, check_runs: list[Any]) -> Run:
    """Convert a check suite to a run. A suite names its branch, but not its workflow or its trigger."""
    return Run(
        name="GitHub Actions",
        result=_result(suite),
        trigger=Trigger.PUSH,
        ref=suite.get("head_branch") or "",
        number=suite["id"],
        jobs=tuple(map(_read_job, check_runs)),
    )


def read_status(status: Any) -> Run:
    return single_check(Job(status["context"], read_result(status["state"], _RESULTS), status.get("target_url")))


def _read_job(check_run: Any) -> Job:
    return Job(
        check_run["name"] or "",
        _result(check_run),
        check_run.get("html_url"),
        started_at=moment(check_run.get("started_at")),
        finished_at=moment(check_run.get("completed_at")),
    )


def _result(entry: Any) -> Result:
    return read_result(entry["conclusion"] if entry["status"] == "completed" else entry["status"], _RESULTS)


def _app(entry: Any) -> str:
    return str((entry.get("app") or {}).get("slug") or "checks")
