"""Bitbucket Cloud."""

import hashlib
from typing import Any
from urllib.parse import quote

from yarl import URL

from bot.basics.text import shorten
from bot.forges.api import Page
from bot.forges.protocol import Forge, Status, moment, newest, read_result
from bot.model.ci_runs import Job, Result, Run, Trigger, single_check

_RESULTS = {
    "SUCCESSFUL": Result.PASSED,
    **dict.fromkeys(("FAILED", "ERROR", "EXPIRED"), Result.FAILED),
    **dict.fromkeys(("STOPPED", "CANCELLED"), Result.CANCELLED),
    "PAUSED": Result.NEEDS_PERSON,
}
_KEY_LENGTH = 40


class BitbucketCloud(Forge):
    title = "Bitbucket Cloud"
    features = ("pipelines",)
    permissions = "The token needs Repositories: write, and Pipelines: read for `follow_pipeline`."

    def path_of(self, repository: str) -> str:
        return f"/repositories/{quote(repository)}"

    async def commit_runs(self, commit: str) -> list[Run]:
        statuses = await self.api.get_all(f"{self.path}/commit/{commit}/statuses", "values", _next_page, pagelen=100)
        return build_runs(statuses, "updated_on")

    async def tag_runs(self, tag: str, commit: str) -> list[Run]:
        # By name, since an annotated tag has a `ref_type` of its own.
        query = {"target.ref_name": tag, "target.commit.hash": commit, "sort": "-created_on"}
        async for pipeline in self.api.items(f"{self.path}/pipelines/", "values", _next_page, **query):
            target = pipeline["target"]
            is_tag = str(target.get("ref_type")).lower().endswith("tag") and target["ref_name"] == tag
            if is_tag and commit.startswith(target["commit"]["hash"]):
                return [self._run(pipeline, tag)]
        return []

    def _run(self, pipeline: Any, tag: str) -> Run:
        number, state = pipeline["build_number"], pipeline["state"]
        return Run(
            name=f"pipeline {number}",
            result=read_result((state.get("result") or state.get("stage") or {}).get("name"), _RESULTS),
            trigger=Trigger.PUSH,
            ref=tag,
            url=f"https://bitbucket.org{self.path.removeprefix('/repositories')}/pipelines/results/{number}",
            created_at=moment(pipeline["created_on"]),
            started_at=moment(pipeline.get("run_creation_date")),
        )

    async def set_status(self, status: Status) -> None:
        await self.api.post(f"{self.path}/commit/{status.commit}/statuses/build", build_status(status))


def build_runs(statuses: list[Any], order: str) -> list[Run]:
    """Return the newest status for each key, by the field that `order` names."""
    jobs = (
        Job(each.get("name") or each["key"], read_result(each["state"], _RESULTS), each.get("url"), key=each["key"])
        for each in newest(statuses, lambda each: each["key"], order)
    )
    return list(map(single_check, jobs))


def build_status(status: Status) -> dict[str, str]:
    """Return the request body for a build status. A name that is too long for a key is hashed."""
    fits = len(status.name) <= _KEY_LENGTH
    return {
        "key": status.name if fits else hashlib.sha256(status.name.encode()).hexdigest()[:_KEY_LENGTH],
        "name": status.name,
        "state": "SUCCESSFUL" if status.passed else "FAILED",
        "description": shorten(status.description, 255),
        "url": status.url,
    }


def _next_page(page: Page) -> URL | None:
    return URL(page.body["next"], encoded=True) if page.body.get("next") else None
