"""A stand-in for the part of GitHub's API that reports on CI."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from aiohttp import web

from bot.basics.errors import InputError
from handlers.sandbox.scratch import Scratch


class Status(StrEnum):
    RUNNING = "running"
    PASSED = "passed"
    FAILED = "failed"


# For each position of the page's switch, the status that a new run of each workflow gets.
SWITCH = {
    "Everything passes": {"tests": Status.PASSED, "publish": Status.PASSED},
    "Runs wait for you to finish them": {"tests": Status.RUNNING, "publish": Status.RUNNING},
    "Tests fail": {"tests": Status.FAILED, "publish": Status.PASSED},
    "Publishing fails": {"tests": Status.PASSED, "publish": Status.FAILED},
}
_CONCLUSIONS = {Status.RUNNING: None, Status.PASSED: "success", Status.FAILED: "failure"}


@dataclass
class Run:
    """The tests of a commit, or the pipeline that publishes a tag."""

    id: int
    name: Literal["tests", "publish"]
    commit: str
    tag: str | None
    status: Status


class Ci:
    """Keeps the CI runs. The switch decides how a new run ends, and never changes a run that exists."""

    def __init__(self, scratch: Scratch, on_new_run: Callable[[], None]) -> None:
        self.position = next(iter(SWITCH))
        self.runs: list[Run] = []
        self._scratch, self._on_new_run = scratch, on_new_run

    def routes(self) -> list[web.RouteDef]:
        repository = "/github/repos/{owner}/{name}"
        return [
            web.get(repository + "/commits/{sha}/check-runs", self._check_runs),
            web.get(repository + "/commits/{sha}/status", self._statuses),
            web.get(repository + "/actions/runs", self._workflow_runs),
        ]

    async def start_run_for_push(self, ref: str) -> None:
        """Start the pipeline of a pushed tag, or the tests of a pushed branch. A deleted ref starts nothing."""
        commit = await asyncio.to_thread(self._scratch.resolve, ref)
        if commit and ref.startswith("refs/tags/"):
            self._start("publish", commit, ref.removeprefix("refs/tags/"))
        elif commit:
            await self._tests_of(commit)

    def set_status(self, run_id: int, status: Status) -> None:
        """Finish a run, or start it again."""
        run = next((each for each in self.runs if each.id == run_id), None)
        if run is None:
            raise InputError("That CI run does not exist. Reload the page.")
        run.status = status

    def _start(self, name: Literal["tests", "publish"], commit: str, tag: str | None = None) -> Run:
        run = Run(len(self.runs) + 1, name, commit, tag, SWITCH[self.position][name])
        self.runs.append(run)
        self._on_new_run()
        return run

    async def _tests_of(self, commit: str) -> Run:
        """Return the commit's test run, and start it if there is none.

        A commit that is older than the sandbox is tested when the bot first asks. If it has a tag already, it passes.
        """
        is_tagged = await asyncio.to_thread(self._scratch.is_tagged, commit)
        run = next((each for each in self.runs if each.name == "tests" and each.commit == commit), None)
        if run is None:
            run = self._start("tests", commit)
            if is_tagged:
                run.status = Status.PASSED
        return run

    async def _check_runs(self, request: web.Request) -> web.Response:
        return web.json_response({"check_runs": [_as_github_run(await self._tests_of(request.match_info["sha"]))]})

    async def _statuses(self, request: web.Request) -> web.Response:
        return web.json_response({"statuses": []})

    async def _workflow_runs(self, request: web.Request) -> web.Response:
        runs = [
            {
                **_as_github_run(run),
                "workflow_id": 1,
                "check_suite_id": run.id,
                "head_branch": run.tag,
                "head_sha": run.commit,
            }
            for run in self.runs
            if run.name == "publish" and run.commit == request.query["head_sha"]
        ]
        return web.json_response({"workflow_runs": runs})


def _as_github_run(run: Run) -> dict[str, Any]:
    status = "in_progress" if run.status == Status.RUNNING else "completed"
    return {"id": run.id, "name": run.name, "status": status, "conclusion": _CONCLUSIONS[run.status]}
