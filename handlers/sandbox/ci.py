"""A stand-in for the part of GitHub's API that reports on CI, with one switch."""

import asyncio
from typing import Any

from aiohttp import web

from handlers.sandbox.scratch import Scratch

# position: what the commit's checks say, and what a tag's pipeline does
SWITCH = {
    "passes": ("success", "success"),
    "is running": (None, None),
    "fails": ("failure", "failure"),
    "fails after the tag": ("success", "failure"),
}


class Ci:
    """Reports the CI results that the page's switch is set to."""

    def __init__(self, scratch: Scratch) -> None:
        self.position = next(iter(SWITCH))
        self._scratch = scratch

    def routes(self) -> list[web.RouteDef]:
        repository = "/github/repos/{owner}/{name}"
        return [
            web.get(repository + "/commits/{sha}/check-runs", self._check_runs),
            web.get(repository + "/commits/{sha}/status", self._statuses),
            web.get(repository + "/actions/runs", self._workflow_runs),
        ]

    async def _check_runs(self, request: web.Request) -> web.Response:
        return web.json_response({"check_runs": [_run("tests", SWITCH[self.position][0])]})

    async def _statuses(self, request: web.Request) -> web.Response:
        return web.json_response({"statuses": []})

    async def _workflow_runs(self, request: web.Request) -> web.Response:
        run = {**_run("publish", SWITCH[self.position][1]), "workflow_id": 1, "check_suite_id": 2}
        tags = await asyncio.to_thread(self._scratch.tags)
        runs = [{**run, "head_branch": name, "head_sha": commit} for name, commit in tags]
        return web.json_response(
            {"workflow_runs": [each for each in runs if each["head_sha"] == request.query["head_sha"]]}
        )


def _run(name: str, conclusion: str | None) -> dict[str, Any]:
    return {"id": 1, "name": name, "status": "completed" if conclusion else "in_progress", "conclusion": conclusion}
