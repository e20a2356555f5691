"""Which runs decide whether a commit may be tagged, for the pipelines that teams really have."""

from typing import NamedTuple

import pytest
from aiohttp import web

from tests.support.forge_apis import TOKEN, GiteaApi
from tests.support.github_ci import state, timestamp
from tests.support.gitlab import GitLab
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import REQUESTER, eventually

pytestmark = pytest.mark.usefixtures("local_git")

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
TAGGED, FAILED, WAITING = "is tagged", "failed", "is approved"
TEST_PASSED, TEST_FAILED = [("test", "success")], [("test", "failure")]


class Run(NamedTuple):
    state: str | None
    jobs: list = ()
    event: str = "push"
    ref: str = "main"
    workflow: int = 1


class Case(NamedTuple):
    runs: list[Run]
    outcome: str
    says: str = ""
    required: bool | list[str] = True


def cases(table):
    return pytest.mark.parametrize("case", table.values(), ids=table.keys())


def head(world):
    return world.work.git("rev-parse", "HEAD")


async def approve_and_expect(world, outcome, says=""):
    card = await world.request()
    await world.click(card, "Approve")
    await eventually(
        lambda: not card.text.count("?") and "Pushing the tag" not in words(card), describe=lambda: words(card)
    )
    assert card.text.endswith(outcome), words(card)
    assert says in words(card)
    assert (NEXT in world.remote.tags()) == (outcome == TAGGED)
    return card


def add_to_github(github, commit, runs):
    return [github.run_for(run.ref, commit, run.state, run.workflow, event=run.event, jobs=run.jobs) for run in runs]


def deny_actions(github):
    github.refuse = lambda request: web.Response(status=403) if "/actions/" in request.path else None


# These hold also for a GitHub App that may not read workflow runs.
ON_GITHUB_WITH_ANY_TOKEN = {
    "a named job is skipped because one that it needs has failed": Case(
        [Run("failure", [("build", "failure"), ("test", "skipped")])], FAILED, "`build`. Skipped: `test`", ["test"]
    ),
    "the workflow failed although its jobs passed": Case([Run("failure", TEST_PASSED)], FAILED),
    "the workflow failed although the named job passed": Case([Run("failure", TEST_PASSED)], FAILED, "", ["test"]),
    "the workflow is between two jobs": Case([Run(None, [("build", "success")])], WAITING),
    "two jobs share a name": Case([Run("failure", TEST_FAILED + TEST_PASSED)], FAILED, "`test`"),
    "two jobs share the required name": Case([Run("failure", TEST_FAILED + TEST_PASSED)], FAILED, "`test`", ["test"]),
    "a later run on another branch passed": Case(
        [Run("failure", TEST_FAILED), Run("success", TEST_PASSED, ref="topic")], FAILED, "`test`"
    ),
    "the only run was skipped": Case([Run("skipped", [("test", "skipped")])], WAITING, "do not count"),
    "the only run with the named job was skipped": Case([Run("skipped", [("test", "skipped")])], WAITING, "", ["test"]),
    "a job with continue-on-error failed": Case([Run("success", [("flaky", "failure"), *TEST_PASSED])], TAGGED),
    "a cancelled run's replacement is running": Case(
        [Run("cancelled", [("test", "cancelled")]), Run("queued")], WAITING
    ),
    "a cancelled run's replacement has not reached the cancelled job": Case(
        [Run("cancelled", [("build", "success"), ("test", "cancelled")]), Run(None, [("build", None)])], WAITING
    ),
    "a cancelled run's replacement passed": Case(
        [Run("cancelled", [("test", "cancelled")]), Run("success", TEST_PASSED)], TAGGED
    ),
    "a cancelled run has no replacement": Case([Run("cancelled", [("test", "cancelled")])], FAILED, "were cancelled"),
    "a named job is skipped in a run that passed": Case(
        [Run("success", [("docs", "success"), ("test", "skipped")])], TAGGED, "Skipped: `test`", ["test"]
    ),
    "another job than the named one failed": Case(
        [Run("failure", [("lint", "failure"), *TEST_PASSED])], TAGGED, "", ["test"]
    ),
}
ON_GITHUB = {
    **ON_GITHUB_WITH_ANY_TOKEN,
    "the only run is a scheduled one": Case([Run("success", TEST_PASSED, "schedule")], WAITING, "do not count"),
    "Dependabot's run failed": Case(
        [Run("success", TEST_PASSED), Run("failure", [("Dependabot", "failure")], "dynamic", workflow=2)], TAGGED
    ),
    "a nightly job of the required name failed": Case(
        [Run("success", TEST_PASSED), Run("failure", TEST_FAILED, "schedule", workflow=2)], TAGGED, "", ["test"]
    ),
    "a nightly job of the required name passed before the commit's own has started": Case(
        [Run("success", TEST_PASSED, "schedule", workflow=2), Run(None, [("build", None)])], WAITING, "", ["test"]
    ),
    "only a follow-up workflow has the named job": Case(
        [Run("success", [("build", "success")]), Run("success", TEST_PASSED, "workflow_run", workflow=2)],
        TAGGED,
        required=["test"],
    ),
    "a cancelled run's job is named, and its replacement is running": Case(
        [Run("cancelled", [("test", "cancelled")]), Run(None, event="workflow_dispatch")], WAITING, "", ["test"]
    ),
    "a pull request's run passed after the push's failed": Case(
        [Run("failure", TEST_FAILED), Run("success", TEST_PASSED, "pull_request", "topic")], FAILED
    ),
    "a pull request's run was cancelled": Case(
        [Run("cancelled", [("test", "cancelled")], "pull_request", "topic"), Run("success", TEST_PASSED)], TAGGED
    ),
    "the tests run only in pull requests, and failed": Case(
        [Run("failure", TEST_FAILED, "pull_request", "topic"), Run("success", [("docs", "success")], workflow=2)],
        FAILED,
    ),
    "the tests run only in the merge queue": Case([Run("success", TEST_PASSED, "merge_group", "queue")], TAGGED),
    "a run by hand repeats one that could not start": Case(
        [Run("startup_failure"), Run("success", TEST_PASSED, "workflow_dispatch")], TAGGED
    ),
    "a run by hand leaves out the job that failed": Case(
        [Run("failure", TEST_FAILED), Run("success", [("test", "skipped"), ("ship", "success")], "workflow_dispatch")],
        FAILED,
    ),
    "a run by hand repeats the job that failed, and needs no notice of failure": Case(
        [
            Run("failure", [*TEST_FAILED, ("notify", "success")]),
            Run("success", [*TEST_PASSED, ("notify", "skipped")], "workflow_dispatch"),
        ],
        TAGGED,
    ),
    "a run that was cancelled while queued is followed by one that only deploys": Case(
        [Run("cancelled"), Run("success", [("test", "skipped"), ("ship", "success")], "workflow_dispatch")], FAILED
    ),
    "a job had failed before its run was cancelled": Case(
        [Run("cancelled", TEST_FAILED), Run("success", TEST_PASSED, ref="topic")], FAILED
    ),
    "a nightly run has the named job, and the push's run could not start": Case(
        [Run("startup_failure"), Run("success", TEST_PASSED, "schedule", workflow=2)], WAITING, "did not pass", ["test"]
    ),
    "the tests failed on the branch that was fast-forwarded": Case(
        [Run("failure", TEST_FAILED, ref="topic"), Run("success", [("docs", "success")], workflow=2)], FAILED
    ),
    "a preview failed on a branch that was made later": Case(
        [Run("success", TEST_PASSED), Run("failure", [("preview", "failure")], ref="topic", workflow=2)], TAGGED
    ),
    "the named job failed in the pull request, and the push skips it": Case(
        [Run("failure", TEST_FAILED, "pull_request", "topic"), Run("success", [("test", "skipped")])],
        FAILED,
        required=["test"],
    ),
    "only another tag's workflow has run": Case([Run("success", [("publish", "success")], ref=FIRST)], WAITING),
    "no job has the required name": Case(
        [Run("success", [("test (3.12)", "success")])], WAITING, "The finished jobs are `test (3.12)`", ["test"]
    ),
    "a comment's run was cancelled": Case([Run("success", TEST_PASSED), Run("cancelled", (), "issue_comment")], TAGGED),
    "an environment waits for approval": Case(
        [Run("waiting", [*TEST_PASSED, ("deploy", "waiting")])],
        WAITING,
        "A person must start or approve `deploy`. <https://github.test/runs/1/job/2|Open>",
    ),
}
ON_GITLAB = {
    "a named job is skipped because one that it needs has failed": Case(
        [Run("failed", [("build", "failed"), ("test", "skipped")])], FAILED, "`build`", ["test"]
    ),
    "a named manual job was never started": Case(
        [Run("success", [("build", "success"), ("test", "manual", True)])],
        WAITING,
        "A person must start or approve `test`. <https://gitlab.test/jobs/1001|Open>",
        ["test"],
    ),
    "a manual job comes before the named one": Case(
        [Run("manual", [("deploy", "manual"), ("test", "created")])], WAITING, "approve `deploy`", ["test"]
    ),
    "an optional manual job was never started": Case(
        [Run("success", [*TEST_PASSED, ("ship", "manual", True)])], TAGGED
    ),
    "a later triggered pipeline passed": Case(
        [Run("failed", [("test", "failed")]), Run("success", TEST_PASSED, "trigger")], FAILED, "`test`"
    ),
    "a later nightly pipeline passed": Case(
        [Run("failed", [("test", "failed")]), Run("success", TEST_PASSED, "schedule")], FAILED
    ),
    "a person ran the pipeline again": Case(
        [Run("failed", [("test", "failed")]), Run("success", TEST_PASSED, "web")], TAGGED
    ),
    "the merge request's tests failed, and the branch only deploys": Case(
        [
            Run("failed", [("test", "failed")], "merge_request_event", "refs/merge-requests/7/head"),
            Run("success", [("ship", "success")]),
        ],
        FAILED,
    ),
    "a person ran it again, and later ran a deployment": Case(
        [
            Run("failed", [("test", "failed")]),
            Run("success", TEST_PASSED, "web"),
            Run("success", [("ship", "success")], "web"),
        ],
        TAGGED,
    ),
    "a security policy's scan came later": Case(
        [Run("success", TEST_PASSED), Run("success", [("scan", "success")], "security_orchestration_policy")], TAGGED
    ),
    "the bot's status has the branch's only pipeline": Case(
        [
            Run("success", TEST_PASSED, "merge_request_event", "refs/merge-requests/7/head"),
            Run("success", [("scalver/api", "success")], "external"),
        ],
        TAGGED,
    ),
    "the bot's status has failed the pipeline": Case(
        [Run("failed", [*TEST_PASSED, ("scalver/api", "failed")])], TAGGED
    ),
    "the bot's status has passed a pipeline with invalid YAML": Case(
        [Run("success", [("scalver/api", "success")])], FAILED
    ),
}


@cases(ON_GITHUB)
async def test_githubs_own_verdict_decides(world, github, case):
    await world.start(FIRST, require_checks=case.required)
    add_to_github(github, head(world), case.runs)
    await approve_and_expect(world, case.outcome, case.says)


@cases(ON_GITHUB_WITH_ANY_TOKEN)
async def test_without_the_actions_permission_check_suites_decide(world, github, case):
    await world.start(FIRST, require_checks=case.required)
    deny_actions(github)
    add_to_github(github, head(world), case.runs)
    await approve_and_expect(world, case.outcome, case.says)


async def test_doctor_warns_of_a_missing_actions_permission(world, github):
    world.prepare(FIRST, require_checks=True)
    deny_actions(github)
    done = await world.command_line("doctor")
    assert "lacks the permission Actions: read" in done.stdout
    assert done.returncode == 0


async def test_the_requester_is_notified_once_when_a_person_must_act(world, github):
    await world.start(FIRST, require_checks=True)
    github.run_for("main", head(world), "waiting", jobs=[("deploy", "waiting")])
    reply = await world.thread(await approve_and_expect(world, WAITING), "waiting for a manual step")
    assert reply.notified == [REQUESTER]
    assert "<https://github.test/runs/1/job/1|Open>" in words(reply)
    await world.restart()
    await world.settle()
    assert world.unread() == []


async def test_an_environments_timer_needs_no_person(world, github):
    await world.start(FIRST, require_checks=True)
    run = github.run_for("main", head(world), "waiting", jobs=[("deploy", "waiting")])
    github.pending_deployments[run["id"]] = [{"wait_timer": 30, "reviewers": []}]
    await approve_and_expect(world, WAITING, "Waiting for")


async def test_a_named_jobs_old_failure_does_not_count_during_a_rerun(world, github):
    await world.start(FIRST, require_checks=["test"])
    run = github.run_for("main", head(world), "failure", at=1_700_000_000, jobs=TEST_FAILED)
    run |= {"run_started_at": timestamp(), **state("queued")}
    card = await approve_and_expect(world, WAITING, "Waiting for `test`")
    run |= {"updated_at": timestamp(), **state("success")}
    github.job_in(run, "test", "success")
    await world.ci_event(head(world))
    await world.shows(card, TAGGED)


@cases(ON_GITLAB)
async def test_gitlabs_own_verdict_decides(world, case):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, require_checks=case.required)
    for run in case.runs:
        gitlab.pipeline(run.ref, head(world), run.state, run.event, run.jobs)
    await approve_and_expect(world, case.outcome, case.says)


@pytest.mark.parametrize(
    ("status", "allow_failure", "required", "outcome"),
    [
        ("failed", False, True, FAILED),
        ("running", False, True, WAITING),
        ("failed", True, True, TAGGED),
        ("failed", False, ["test"], FAILED),
        ("success", False, ["test"], TAGGED),
    ],
)
async def test_a_child_pipeline_counts_at_any_depth(world, status, allow_failure, required, outcome):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, require_checks=required)
    parent = gitlab.pipeline("main", head(world), "success", jobs=[("build", "success")])
    gitlab.child(gitlab.child(parent, "success"), status, [("test", status)], allow_failure)
    await approve_and_expect(world, outcome)


async def test_gitea_reports_a_skipped_job_as_passed_and_links_to_it_relatively(world):
    gitea = GiteaApi()
    world.environment["SCALVER_GIT_TOKEN"] = TOKEN
    api_url = await world.host(gitea.routes()) + gitea.base
    gitea.actions_job(7, "ci / build (push)", "failure")
    gitea.actions_job(7, "ci / test (push)", "success", "Has been skipped")
    await world.start(FIRST, forge="gitea", api_url=api_url, require_checks=["ci / test (push)"])
    await approve_and_expect(world, FAILED, "<https://gitea.test/acme/api/actions/runs/7/jobs/0|Open>")


async def test_gitea_posts_no_status_for_a_state_that_its_context_already_has(world):
    gitea = GiteaApi()
    world.environment["SCALVER_GIT_TOKEN"] = TOKEN
    api_url = await world.host(gitea.routes()) + gitea.base
    gitea.actions_job(7, "ci / test (push)", "pending")
    gitea.actions_job(8, "ci / test (push)", "success")
    await world.start(FIRST, forge="gitea", api_url=api_url, require_checks=True)
    await approve_and_expect(world, TAGGED)
