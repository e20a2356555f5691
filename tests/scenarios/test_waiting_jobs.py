"""A CI job that waits for a request is left out of that request's checks, and nothing else is."""

import time

import pytest

from bot.releases.waiting_runs import WouldDeadlock, refuse_deadlock, register
from bot.store import requests
from tests.support.github_ci import timestamp
from tests.support.gitlab import GitLab
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import eventually

pytestmark = pytest.mark.usefixtures("local_git")

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
TAGGED, FAILED, WAITING = "is tagged", "failed", "is approved"
RUN, PIPELINE = "https://github.test/runs/1", "https://gitlab.test/-/pipelines/1"
TESTED = [("test", "success"), ("release", None)]


def head(world):
    return world.work.git("rev-parse", "HEAD")


async def open_request(world):
    card = await world.request()
    [request] = await world.bot.db.read(requests.in_states)
    return card, world.bot.project(request.project), request


async def outcome_with(world, *links):
    card, project, request = await open_request(world)
    for link in links:
        await world.bot.db.write(register, project, request, link)
    await world.click(card, "Approve")
    await eventually(lambda: "?" not in card.text and "Pushing the tag" not in words(card))
    assert (NEXT in world.remote.tags()) == card.text.endswith(TAGGED)
    return next(each for each in (TAGGED, FAILED, WAITING) if card.text.endswith(each))


ON_GITHUB = {
    "the tests passed": (TESTED, [RUN], TAGGED),
    "a link to an attempt": (TESTED, [f"{RUN}/attempts/2?pr=1"], TAGGED),
    "two jobs wait": ([*TESTED, ("other", None)], [f"{RUN}/job/2", f"{RUN}/job/3"], TAGGED),
    "a link to another run": (TESTED, [f"{RUN}1"], WAITING),
    "a test failed": ([("lint", "failure"), *TESTED], [RUN], FAILED),
    "a test is running": ([*TESTED, ("slow", None)], [RUN], WAITING),
    "a test waits for a runner": ([*TESTED, ("slow", "queued")], [RUN], WAITING),
    "the linked job has ended": ([("release", "success"), ("slow", None)], [f"{RUN}/job/1"], WAITING),
    "nothing has passed": ([("release", None)], [RUN], WAITING),
}


@pytest.mark.parametrize(("jobs", "links", "outcome"), ON_GITHUB.values(), ids=ON_GITHUB)
async def test_on_github(world, github, jobs, links, outcome):
    await world.start(FIRST, require_checks=True)
    github.run_for("main", head(world), None, at=time.time() - 600, jobs=jobs)
    assert await outcome_with(world, *links) == outcome


async def test_a_job_that_has_just_ended_may_have_successors_that_are_not_listed_yet(world, github):
    await world.start(FIRST, require_checks=True)
    github.run_for("main", head(world), None, at=time.time() + 600, jobs=TESTED)
    assert await outcome_with(world, RUN) == WAITING


async def test_a_job_that_started_after_the_call_is_not_the_caller(world, github):
    await world.start(FIRST, require_checks=True)
    run = github.run_for("main", head(world), None, at=time.time() - 600, jobs=[("release", "success")])
    github.job_in(run, "slow", None)["started_at"] = timestamp(time.time() + 600)
    assert await outcome_with(world, RUN) == WAITING


async def test_a_named_check_is_never_left_out(world, github):
    await world.start(FIRST, require_checks=["test", "release"])
    github.run_for("main", head(world), None, at=time.time() - 600, jobs=TESTED)
    assert await outcome_with(world, RUN) == WAITING


@pytest.mark.parametrize(
    ("other", "link", "outcome"),
    [
        ("created", PIPELINE, TAGGED),
        ("created", "https://gitlab.test/-/jobs/1001", TAGGED),
        ("pending", PIPELINE, WAITING),
        ("manual", PIPELINE, WAITING),
        ("failed", PIPELINE, FAILED),
    ],
)
async def test_on_gitlab(world, other, link, outcome):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, require_checks=True)
    jobs = [("test", "success"), ("release", "running"), ("other", other)]
    gitlab.pipeline("main", head(world), "running", jobs=jobs)
    assert await outcome_with(world, link) == outcome


async def test_the_job_may_wait_in_a_child_pipeline(world):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, require_checks=True)
    parent = gitlab.pipeline("main", head(world), "success", jobs=[("test", "success")])
    child = gitlab.child(parent, "running", [("release", "running")])
    assert await outcome_with(world, child["web_url"]) == TAGGED


@pytest.mark.parametrize(
    ("jobs", "link", "says"),
    [
        (TESTED, None, "sent no link"),
        (TESTED, f"{RUN}1", "matches no run"),
        ([("release", None)], RUN, "only one"),
        ([*TESTED, ("e2e", None)], RUN, "Several jobs"),
    ],
)
async def test_a_wait_that_may_never_end_is_refused(world, github, jobs, link, says):
    await world.start(FIRST, require_checks=True)
    github.run_for("main", head(world), None, jobs=jobs)
    _, project, request = await open_request(world)
    with pytest.raises(WouldDeadlock, match=says):
        await refuse_deadlock(world.bot, project, request, link)


@pytest.mark.parametrize(
    ("required", "state", "link"), [(True, None, RUN), (True, "success", None), (["test"], None, None)]
)
async def test_a_wait_that_can_end_is_allowed(world, github, required, state, link):
    await world.start(FIRST, require_checks=required)
    github.run_for("main", head(world), state, jobs=[("test", "success"), ("release", state)])
    _, project, request = await open_request(world)
    assert await refuse_deadlock(world.bot, project, request, link) == (link and f"{link}/job/2")
