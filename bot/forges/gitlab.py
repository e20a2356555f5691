"""GitLab."""

from dataclasses import replace
from typing import Any
from urllib.parse import quote

from bot.basics.call_failures import CallFailed, Rejected
from bot.basics.text import code, shorten
from bot.forges.api import Refused
from bot.forges.protocol import Forge, Release, Status, moment, newest, read_result
from bot.model.ci_runs import STATUS_PREFIX, Job, Result, Run, Trigger, most_important, result_of_jobs, single_check

_RESULTS = {
    "success": Result.PASSED,
    "failed": Result.FAILED,
    "canceled": Result.CANCELLED,
    "skipped": Result.SKIPPED,
    "manual": Result.NEEDS_PERSON,
    "created": Result.QUEUED,
}
_TRIGGERS = {
    "push": Trigger.PUSH,
    "external": Trigger.PUSH,  # GitLab makes it to hold statuses from outside, where a ref has no pipeline
    "merge_request_event": Trigger.PULL_REQUEST,
    "external_pull_request_event": Trigger.PULL_REQUEST,
    "web": Trigger.MANUAL,
}
# Pipelines from any other source, such as security scans and child pipelines, can hold no commit statuses.
_SOURCES_WITH_STATUSES = (*_TRIGGERS, "schedule", "api", "trigger", "pipeline", "chat")
# GitLab allows a child pipeline to have children, and those to have none.
_MAX_CHILD_DEPTH = 2


class GitLab(Forge):
    title = "GitLab"
    features = ("releases", "pipelines")
    permissions = "The token needs the `api` scope and the Developer role or higher."

    def path_of(self, repository: str) -> str:
        return f"/projects/{quote(repository, safe='')}"

    async def current_name(self) -> str:
        return str((await self.api.get(self.path))["path_with_namespace"])

    async def commit_runs(self, commit: str) -> list[Run]:
        return await self._runs(await self._pipelines(commit))

    async def tag_runs(self, tag: str, commit: str) -> list[Run]:
        pipelines = await self._pipelines(commit, ref=tag)
        return await self._runs([each for each in pipelines if _source(each) in _SOURCES_WITH_STATUSES])

    async def _pipelines(self, commit: str, **query: str) -> list[Any]:
        return await self.api.get_all(f"{self.path}/pipelines", sha=commit, per_page=100, **query)

    async def _runs(self, pipelines: list[Any]) -> list[Run]:
        """Read the pipelines that can matter. The bot's own statuses come out as separate runs."""
        runs, our_statuses = [], dict[str, Run]()
        for pipeline in sorted(newest(pipelines, _grouping_key), key=_number):
            entries = await self._job_entries(pipeline)
            our_jobs = [_read_job(each) for each in entries if _is_our_status(each)]
            run = await self._with_children(pipeline, [each for each in entries if not _is_our_status(each)], our_jobs)
            runs.append(run)
            our_statuses |= {job.name: single_check(job) for job in our_jobs}
        return [*runs, *our_statuses.values()]

    async def _job_entries(self, pipeline: Any) -> list[Any]:
        """Return the latest attempt of each job. Only the statuses route also lists what other systems have posted."""
        number = pipeline["id"]
        if _source(pipeline) in _SOURCES_WITH_STATUSES:
            path = f"{self.path}/repository/commits/{pipeline['sha']}/statuses"
            entries = await self.api.get_all(path, pipeline_id=number, per_page=100)
        else:
            entries = await self.api.get_all(f"{self.path}/pipelines/{number}/jobs", per_page=100)
        return newest((each for each in entries if each.get("pipeline_id", number) == number), _name)

    async def _with_children(self, pipeline: Any, entries: list[Any], our_jobs: list[Job], depth: int = 0) -> Run:
        """Convert a pipeline and its child pipelines to one run.

        The children must be read, because a pipeline's own state covers them only with `strategy: depend`.
        """
        jobs = {each["name"]: _read_job(each) for each in entries}
        child_jobs: list[Job] = []
        child_results: list[Result] = []
        for bridge in await self._bridges(pipeline) if depth < _MAX_CHILD_DEPTH else ():
            job = jobs[bridge["name"]] = _read_job(bridge)
            downstream = bridge.get("downstream_pipeline")
            if downstream and downstream.get("sha") == pipeline["sha"]:  # else it is in another project
                downstream = {**downstream, "source": "parent_pipeline"}
                child = await self._with_children(downstream, await self._job_entries(downstream), [], depth + 1)
                result = most_important([job.result, child.result])
                is_group = result == Result.RUNNING and any(each.result == Result.RUNNING for each in child.jobs)
                jobs[job.name] = replace(job, result=result, url=child.url, is_group=is_group)
                child_jobs += [replace(each, may_fail=each.may_fail or job.may_fail) for each in child.jobs]
                child_results += [] if job.may_fail else [child.result]
        result = _result_without_our_statuses(pipeline, list(jobs.values()), our_jobs)
        return Run(
            name=f"pipeline {pipeline['id']}",
            result=most_important([result, *child_results]),
            trigger=_TRIGGERS.get(_source(pipeline), Trigger.OTHER),
            ref=pipeline.get("ref") or "",
            workflow="external" if _source(pipeline) == "external" else "pipeline",
            number=pipeline["id"],
            jobs=(*jobs.values(), *child_jobs),
            url=pipeline.get("web_url"),
            created_at=moment(pipeline.get("created_at")),
        )

    async def _bridges(self, pipeline: Any) -> list[Any]:
        """Return the jobs that start other pipelines."""
        if _source(pipeline) == "external":
            return []
        return newest(await self.api.get_all(f"{self.path}/pipelines/{pipeline['id']}/bridges", per_page=100), _name)

    async def set_status(self, status: Status) -> None:
        body: dict[str, object] = {
            "state": "success" if status.passed else "failed",
            "name": status.name,
            "ref": status.branch,
            "description": shorten(status.description, 255),
        }
        if pipeline := await self._pipeline_to_join(status):
            if status.passed and await self._never_started(pipeline):
                return  # as its only job, the status would make it pass, and the merge request could be merged
            body |= {"pipeline_id": pipeline["id"], "ref": pipeline["ref"]}
        try:
            await self.api.post(f"{self.path}/statuses/{status.commit}", body)
        except Refused as refusal:
            if refusal.status == 409:  # the pipeline is being updated
                raise CallFailed(str(refusal)) from None
            if refusal.status == 404:  # the project has just been read, so it is the commit or the branch that is gone
                raise Rejected(str(refusal)) from None
            if refusal.status == 403 and "scope" not in str(refusal):
                fix = "On a protected branch, the token's role must be allowed to push or merge"
                raise Rejected(f"GitLab refused a commit status on {code(status.branch)}. {fix}") from None
            if "Cannot transition status" not in str(refusal):
                raise

    async def _pipeline_to_join(self, status: Status) -> Any:
        """Return the pipeline that the status should be added to, or None.

        If none is named, GitLab creates a new pipeline, which replaces the real one on the merge request.
        """
        pipelines = [each for each in await self._pipelines(status.commit) if _source(each) in _SOURCES_WITH_STATUSES]
        on_branch = [each for each in pipelines if each["ref"] == status.branch]
        for_merge_request = [each for each in pipelines if _source(each) == "merge_request_event"]
        return max(on_branch or for_merge_request, key=_number, default=None)

    async def _never_started(self, pipeline: Any) -> bool:
        """Return whether the pipeline has no jobs, as after invalid YAML or `[skip ci]`."""
        if pipeline["status"] not in ("failed", "skipped") or _source(pipeline) == "external":
            return False
        return all(map(_is_our_status, await self._job_entries(pipeline))) and not await self._bridges(pipeline)

    async def create_release(self, release: Release) -> None:
        if release.draft:
            raise Rejected("GitLab has no draft Releases")
        try:  # with no `ref`, a missing tag is not created
            body = {"tag_name": release.tag, "name": release.tag, "description": release.body}
            await self.api.post(f"{self.path}/releases", body)
        except Refused as refusal:
            if refusal.status != 409:
                raise


def _result_without_our_statuses(pipeline: Any, jobs: list[Job], our_jobs: list[Job]) -> Result:
    """Return the result that the pipeline would have without the bot's statuses, which GitLab counts as jobs."""
    result = read_result(pipeline["status"], _RESULTS)
    if our_jobs and not jobs:
        return Result.SKIPPED if _source(pipeline) == "external" else Result.FAILED
    failed_by_us = result == Result.FAILED and any(job.result == Result.FAILED for job in our_jobs)
    passed_by_us = result == Result.PASSED and bool(our_jobs) and result_of_jobs(jobs) == Result.SKIPPED
    return result_of_jobs(jobs) if failed_by_us or passed_by_us else result


def _read_job(entry: Any) -> Job:
    url = entry.get("target_url") or entry.get("web_url")
    return Job(
        entry["name"],
        read_result(entry["status"], _RESULTS),
        url,
        bool(entry.get("allow_failure")),
        is_blocked=entry["status"] == "created",
        started_at=moment(entry.get("started_at")),
        finished_at=moment(entry.get("finished_at")),
    )


def _is_our_status(entry: Any) -> bool:
    return _name(entry).lower().startswith(STATUS_PREFIX)


def _source(pipeline: Any) -> str:
    return str(pipeline.get("source") or "push")


def _grouping_key(pipeline: Any) -> tuple[object, ...]:
    """Return a key for pipelines of which only the newest matters. Each manual pipeline has its own key."""
    return _source(pipeline), pipeline["ref"], pipeline["id"] if _source(pipeline) == "web" else None


def _name(entry: Any) -> str:
    return str(entry["name"])


def _number(entry: Any) -> int:
    return int(entry["id"])
