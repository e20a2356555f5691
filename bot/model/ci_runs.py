"""The facts that a forge reports about CI. `bot.model.ci` decides what they mean for a release."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

# The bot's own commit statuses start with this. They are about a branch's version file, and say nothing about CI.
STATUS_PREFIX = "scalver/"


class Result(Enum):
    """The state of a job or a run, listed from the most to the least important."""

    FAILED = auto()
    CANCELLED = auto()
    RUNNING = auto()
    NEEDS_PERSON = auto()  # a manual job, or an approval in the forge
    QUEUED = auto()
    PASSED = auto()
    SKIPPED = auto()

    @property
    def is_failure(self) -> bool:
        return self in (Result.FAILED, Result.CANCELLED)

    @property
    def is_unfinished(self) -> bool:
        return self in (Result.RUNNING, Result.NEEDS_PERSON, Result.QUEUED)


class Trigger(Enum):
    """What started a run."""

    PUSH = auto()
    PULL_REQUEST = auto()  # also a merge queue
    MANUAL = auto()
    WORKFLOW_RUN = auto()  # the end of another run
    OTHER = auto()  # a schedule, Dependabot, a security scan, a trigger token, a comment, a Release
    EXTERNAL = auto()  # a status or check from another CI system


@dataclass(frozen=True)
class Job:
    name: str
    result: Result
    url: str | None = None
    may_fail: bool = False
    key: str | None = None  # a second name, for systems that change the first with each build
    is_blocked: bool = False  # it cannot start until other jobs of its run have ended
    is_group: bool = False  # it only stands for a running child pipeline, whose jobs are listed too
    started_at: float | None = None
    finished_at: float | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """A workflow run, a pipeline, or one status from another CI system."""

    name: str
    result: Result
    trigger: Trigger = Trigger.EXTERNAL
    ref: str | None = None  # the branch or tag, if the forge says
    workflow: str | None = None  # equal for the runs of one workflow, if the forge says
    number: int = 0  # higher for a later run
    jobs: tuple[Job, ...] = ()
    url: str | None = None
    created_at: float | None = None
    started_at: float | None = None  # of the latest attempt
    finished_at: float | None = None


def single_check(job: Job) -> Run:
    """Return a run for a status that belongs to no workflow or pipeline."""
    return Run(name=job.name, result=job.result, workflow=job.key or job.name, jobs=(job,), url=job.url)


def most_important(results: Iterable[Result]) -> Result:
    return min(results, key=lambda result: result.value, default=Result.SKIPPED)


def result_of_jobs(jobs: Iterable[Job]) -> Result:
    """Return the state of a run for which the forge gives none that can be used."""
    return most_important(_without_allowed_failure(job) for job in jobs)


def _without_allowed_failure(job: Job) -> Result:
    if job.may_fail and job.result.is_failure:
        return Result.PASSED
    if job.may_fail and job.result == Result.NEEDS_PERSON:
        return Result.SKIPPED
    return job.result
