"""GitHub Actions as its REST API describes it: workflow runs, their check suites, and their jobs as check runs."""

import time
from datetime import UTC, datetime


def timestamp(at=None):
    return f"{datetime.fromtimestamp(at or time.time(), UTC):%Y-%m-%dT%H:%M:%SZ}"


def state(word):
    """`word` is a conclusion, a status of something unfinished, or None for "in_progress"."""
    if word in (None, "queued", "in_progress", "waiting"):
        return {"status": word or "in_progress", "conclusion": None}
    return {"status": "completed", "conclusion": word}


class Actions:
    def __init__(self):
        self.workflow_runs = []
        self.attempts = {}  # by commit, check runs in full
        self.pending_deployments = {}  # by run id

    def run_for(self, ref, commit, conclusion, workflow=1, at=None, event="push", jobs=()):
        """Add a workflow run, and return it. `jobs` are pairs of a name and a conclusion."""
        number = len(self.workflow_runs) + 1
        run = {
            "id": number,
            "name": f"workflow {workflow}",
            "workflow_id": workflow,
            "check_suite_id": number,
            "event": event,
            "head_branch": ref,
            "head_sha": commit,
            "html_url": f"https://github.test/runs/{number}",
            **dict.fromkeys(("created_at", "run_started_at", "updated_at"), timestamp(at)),
            **state(conclusion),
        }
        self.workflow_runs.append(run)
        for name, word in jobs:
            self.job_in(run, name, word)
        return run

    def job_in(self, run, name, conclusion):
        check_runs = self.attempts.setdefault(run["head_sha"], [])
        job = {
            "id": len(check_runs) + 1,
            "name": name,
            "app": {"slug": "github-actions"},
            "check_suite": {"id": run["check_suite_id"]},
            "html_url": f"{run['html_url']}/job/{len(check_runs) + 1}",
            **state(conclusion),
        }
        job["completed_at"] = job["conclusion"] and run["updated_at"]
        check_runs.append(job)
        return job

    def check_suites(self, commit):
        """One for each workflow run, and one that stays queued, as GitHub makes for each installed app."""
        actions = [
            {"id": run["check_suite_id"], "app": {"slug": "github-actions"}}
            | {key: run[key] for key in ("head_branch", "status", "conclusion")}
            for run in self.workflow_runs
            if run["head_sha"] == commit
        ]
        return [*actions, {"id": 9999, "app": {"slug": "renovate"}, "head_branch": "main", **state("queued")}]
