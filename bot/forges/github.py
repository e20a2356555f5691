"""GitHub and GitHub Enterprise Server."""

from contextlib import suppress
from typing import Any
from urllib.parse import quote

from bot.basics.text import shorten
from bot.forges.api import Refused
from bot.forges.github_checks import read_runs, read_status
from bot.forges.protocol import Forge, Release, Status
from bot.model.ci_runs import Run


class GitHub(Forge):
    title = "GitHub"
    features = ("releases", "drafts", "pipelines")
    has_free_revalidation = True
    permissions = (
        "Use a GitHub App with Checks, Commit statuses and Actions, or a classic token with `repo`. "
        "A fine-grained token cannot read a private repository's check runs."
    )

    def path_of(self, repository: str) -> str:
        return f"/repos/{quote(repository)}"

    async def commit_runs(self, commit: str) -> list[Run]:
        path = f"{self.path}/commits/{commit}"
        check_runs = await self._check_runs(commit)
        statuses = await self.api.get_all(f"{path}/status", "statuses", per_page=100)
        # The runs are read after their jobs, so that no run's state is older than that of a job in it.
        workflow_runs, suites = await self._workflow_runs_if_allowed(commit), []
        if workflow_runs is None:
            with suppress(Refused):
                suites = await self.api.get_all(f"{path}/check-suites", "check_suites", per_page=100)
        return [*read_runs(workflow_runs or [], suites, check_runs), *map(read_status, statuses)]

    async def missing_ci_permission(self, commit: str) -> str | None:
        if await self._workflow_runs_if_allowed(commit) is not None:
            return None
        return (
            "The token lacks the permission Actions: read, so the bot cannot tell what started a workflow run. "
            "A scheduled or Dependabot run can then block a release, or let one through"
        )

    async def tag_runs(self, tag: str, commit: str) -> list[Run]:
        runs, check_runs = await self._workflow_runs(commit), []
        if any(run["head_branch"] == tag and run.get("event") == "workflow_dispatch" for run in runs):
            with suppress(Refused):  # only the jobs show whether a manual run has repeated a failed one
                check_runs = await self._check_runs(commit)
        return read_runs(runs, [], check_runs)

    async def _check_runs(self, commit: str) -> list[Any]:
        return await self.api.get_all(f"{self.path}/commits/{commit}/check-runs", "check_runs", per_page=100)

    async def _workflow_runs_if_allowed(self, commit: str) -> list[Any] | None:
        try:
            return await self._workflow_runs(commit)
        except Refused as refusal:
            if refusal.status not in (403, 404):
                raise
        return None

    async def _workflow_runs(self, commit: str) -> list[Any]:
        runs = await self.api.get_all(f"{self.path}/actions/runs", "workflow_runs", head_sha=commit, per_page=100)
        for run in runs:
            if run["status"] == "waiting" and await self._waits_only_for_a_timer(run["id"]):
                run["status"] = "in_progress"
        return [run for run in runs if run["head_sha"] == commit]

    async def _waits_only_for_a_timer(self, run_id: int) -> bool:
        """Return whether the run waits for a timer and not for reviewers. Its status is `waiting` in both cases."""
        with suppress(Refused):
            deployments = await self.api.get(f"{self.path}/actions/runs/{run_id}/pending_deployments")
            return bool(deployments) and not any(each["reviewers"] for each in deployments)
        return False

    async def set_status(self, status: Status) -> None:
        state = "success" if status.passed else "failure"
        body = {"state": state, "context": status.name, "description": shorten(status.description, 140)}
        await self.api.post(f"{self.path}/statuses/{status.commit}", body)

    async def create_release(self, release: Release) -> None:
        path = f"{self.path}/releases"
        # GitHub would take a second draft for the same tag.
        if release.draft and any(each["tag_name"] == release.tag for each in await self.api.get(path, per_page=100)):
            return
        # No `target_commitish`: the tag exists, and naming its commit can call for the Workflows permission.
        body = {
            "tag_name": release.tag,
            "name": release.tag,
            "body": shorten(release.body, 120_000),
            "draft": release.draft,
            "prerelease": release.prerelease,
            "make_latest": "true" if release.latest else "false",
        }
        try:
            await self.api.post(path, body)
        except Refused as refusal:
            if "already_exists" not in str(refusal):
                raise
