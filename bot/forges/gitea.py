"""Gitea and Forgejo. They differ only in how they describe an Actions run."""

import asyncio
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import quote, urljoin

from yarl import URL

from bot.basics.call_failures import CallFailed, Rejected
from bot.basics.text import shorten
from bot.forges.api import Page, Refused
from bot.forges.protocol import Forge, Release, Status, moment, newest, read_result
from bot.model.ci_runs import Job, Result, Run, Trigger, result_of_jobs, single_check

# The server handles a pushed tag from a queue, and then publishes any draft that exists for it.
TAG_QUEUE_SECONDS = 5
_CONFIRMATION_ATTEMPTS = 4
_RESULTS = {
    **dict.fromkeys(("success", "warning"), Result.PASSED),
    **dict.fromkeys(("failure", "error"), Result.FAILED),
    "cancelled": Result.CANCELLED,
    "skipped": Result.SKIPPED,
}
# Some versions report these jobs as passed and as failed, and only the description tells.
_DESCRIBED_RESULTS = {"Has been skipped": Result.SKIPPED, "Has been cancelled": Result.CANCELLED}
_TRIGGERS = {"push": Trigger.PUSH, "pull_request": Trigger.PULL_REQUEST, "workflow_dispatch": Trigger.MANUAL}
_RUN_PAGE = re.compile(r".*/actions/runs/([0-9]+)")
_ACTIONS_CONTEXT = re.compile(r"(?P<workflow>.*?) / .* \((?P<event>\w+)\)")


class Gitea(Forge):
    title = "Gitea or Forgejo"
    features = ("releases", "drafts", "pipelines")
    token_scheme = "token"
    permissions = "The token needs `write:repository`. Following a pipeline needs a server that lists Actions runs."

    def path_of(self, repository: str) -> str:
        return f"/repos/{quote(repository)}"

    async def denies_push(self) -> bool:
        return ((await self.api.get(self.path)).get("permissions") or {}).get("push") is False

    async def commit_runs(self, commit: str) -> list[Run]:
        """Return the commit's runs. Actions reports each job as a status, and its link identifies the run."""
        statuses = await self.api.get_all(f"{self.path}/commits/{commit}/statuses", limit=50)
        latest = {each["context"]: each for each in newest(statuses, _context)}
        other_statuses, by_run = [], defaultdict(list)
        for status in statuses:
            page = _RUN_PAGE.match(status.get("target_url") or "")
            if page and _ACTIONS_CONTEXT.fullmatch(status["context"]):
                by_run[int(page[1])].append(status)
            else:
                other_statuses.append(status)
        # A job posts no status if its context already has that state from another run, so it can seem to be pending.
        for number, own in by_run.items():
            by_run[number] = [
                latest[each["context"]] if each["status"] == "pending" else each for each in newest(own, _context)
            ]
        listed = await self._listed_runs_by_page(commit)
        return [
            *(self._run_from_statuses(number, own, listed.get(number)) for number, own in by_run.items()),
            *(run for number, run in listed.items() if number not in by_run),
            *(single_check(self._read_job(each)) for each in newest(other_statuses, _context)),
        ]

    def _run_from_statuses(self, number: int, statuses: list[Any], listed: Run | None) -> Run:
        jobs = tuple(map(self._read_job, statuses))
        context = _ACTIONS_CONTEXT.fullmatch(statuses[0]["context"])
        assert context
        if listed:
            return replace(listed, jobs=jobs, trigger=_TRIGGERS.get(context["event"], Trigger.OTHER))
        return Run(
            name=context["workflow"],
            result=result_of_jobs(jobs),
            trigger=_TRIGGERS.get(context["event"], Trigger.OTHER),
            workflow=context["workflow"],
            number=number,
            jobs=jobs,
        )

    def _read_job(self, status: Any) -> Job:
        result = _DESCRIBED_RESULTS.get(status.get("description")) or read_result(status["status"], _RESULTS)
        # An Actions job has a relative link. The status's own `url` has the server's public address.
        link = status.get("target_url") and urljoin(status.get("url") or self.api.base, status["target_url"])
        is_blocked = result.is_unfinished and status.get("description") == "Blocked by required conditions"
        finished_at = None if result.is_unfinished else moment(status.get("created_at"))
        return Job(status["context"], result, link or None, is_blocked=is_blocked, finished_at=finished_at)

    async def _listed_runs_by_page(self, commit: str) -> dict[int, Run]:
        """Return runs by the number in their page's address. Older servers list none, or only for the owner."""
        with suppress(Refused):
            runs = await self._listed_runs(commit)
            return {int(page[1]): run for run in runs if (page := _RUN_PAGE.match(run.url or ""))}
        return {}

    async def tag_runs(self, tag: str, commit: str) -> list[Run]:
        return await self._listed_runs(commit)

    async def _listed_runs(self, commit: str) -> list[Run]:
        path = f"{self.path}/actions/runs"
        entries = await self.api.get_all(path, "workflow_runs", _next_page, head_sha=commit, limit=50, page=1)
        return [_read_run(each) for each in entries if commit in (each.get("head_sha"), each.get("commit_sha"))]

    async def set_status(self, status: Status) -> None:
        state = "success" if status.passed else "failure"
        body = {"state": state, "context": status.name, "description": shorten(status.description, 255)}
        await self.api.post(f"{self.path}/statuses/{status.commit}", body)

    async def create_release(self, release: Release) -> None:
        body = {"tag_name": release.tag, "name": release.tag, "body": release.body}
        if release.draft:
            await asyncio.sleep(TAG_QUEUE_SECONDS)
        try:
            created = await self.api.post(
                f"{self.path}/releases", {**body, "draft": release.draft, "prerelease": release.prerelease}
            )
        except Refused as refusal:
            if refusal.status != 409:
                raise
            return
        if release.draft:
            await self._confirm_draft(f"{self.path}/releases/{created['id']}")

    async def _confirm_draft(self, path: str) -> None:
        """Make it a draft again if a slow queue has published it. One that has files was published by CI."""
        for attempts_left in reversed(range(_CONFIRMATION_ATTEMPTS)):
            await asyncio.sleep(TAG_QUEUE_SECONDS)
            try:
                stored = await self.api.get(path)
                if not stored["draft"] and not stored.get("assets"):
                    await self.api.patch(path, {"draft": True})
                return
            except CallFailed as error:
                if not attempts_left:  # A later attempt could undo a person's decision to publish.
                    raise Rejected(f"The Release exists, and may have been published. {error}") from None


def _next_page(page: Page) -> URL | None:
    """Return the next page of runs. This list may have no Link header, and the server may lower `limit`."""
    number, size = int(page.url.query["page"]), len(page.body["workflow_runs"] or ())
    return page.url.update_query(page=number + 1) if size and number * size < page.body["total_count"] else None


def _read_run(entry: Any) -> Run:
    if "prettyref" in entry:  # Forgejo
        workflow, ref = entry["workflow_id"], entry["prettyref"]
    else:  # Gitea leaves `head_branch` empty for a tag, and has the ref at the end of `path`
        workflow, _, full_ref = entry["path"].partition("@")
        ref = re.sub("^refs/(heads|tags)/", "", full_ref)
    return Run(
        name=workflow,
        result=read_result(entry["conclusion"] if entry["status"] == "completed" else entry["status"], _RESULTS),
        trigger=_TRIGGERS.get(entry.get("event") or "push", Trigger.OTHER),
        ref=ref,
        workflow=workflow,
        number=entry["id"],
        url=entry.get("html_url"),
        created_at=moment(entry.get("created") or entry.get("created_at") or entry.get("started_at")),
        started_at=moment(entry.get("started") or entry.get("started_at")),
    )


def _context(status: Any) -> str:
    return str(status["context"])
