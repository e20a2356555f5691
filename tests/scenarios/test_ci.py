"""Releases follow CI: before the tag, and after it."""

import asyncio
import json
import os
import re
import time
from pathlib import Path

import jsonschema
import pytest
from aiohttp import web

from bot.releases import ci_polling
from tests.support.forge_apis import TOKEN, BitbucketApi, ForgejoApi, GiteaApi, GitLabApi, Job, Pipeline
from tests.support.forges import sign
from tests.support.github import APP_ID, APP_KEY
from tests.support.github_ci import state, timestamp
from tests.support.gitlab import GitLab
from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import REQUESTER, WEBHOOK_SECRET, eventually

pytestmark = pytest.mark.usefixtures("local_git")

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
REPOSITORY = {"repository": {"full_name": "acme/api"}}
OPENAPI = Path(__file__).parents[2] / ".venv" / "github-openapi.json"


async def tagged(world, options=""):
    card = await world.request(options)
    await world.click(card, "Approve")
    await world.thread(card, "🏷️")
    return card


async def ci_reports(world):
    assert (await world.send(sign("github", "workflow_run", REPOSITORY, WEBHOOK_SECRET)))[0] == 202


def head(world):
    return world.work.git("rev-parse", "HEAD")


def attempt(run, name="build"):
    return {**run, "name": name, "app": {"slug": "github-actions"}, "check_suite": {"id": run["id"]}}


@pytest.mark.parametrize(
    ("stand_in", "event", "payload"),
    [
        (GitLabApi, "Pipeline Hook", {"object_kind": "pipeline", "project": {"path_with_namespace": "acme/api"}}),
        (GiteaApi, "status", REPOSITORY),
        (ForgejoApi, "action_run_success", {"run": REPOSITORY}),
        (BitbucketApi, "repo:commit_status_updated", REPOSITORY),
    ],
)
async def test_each_forges_ci_shows_on_the_card_gates_the_tag_and_ends_the_wait(
    world, monkeypatch, stand_in, event, payload
):
    monkeypatch.setattr("bot.releases.ci_polling.SHORTEST_POLL_SECONDS", 3600)
    server = stand_in()
    url, server.jobs = await world.host(server.routes()), [Job("unit", "running")]
    world.environment["SCALVER_GIT_TOKEN"] = TOKEN
    world.prepare(FIRST, forge=server.forge, api_url=url + server.base, require_checks=True)
    await world.restart()
    card = await world.request()
    await world.shows(card, "CI: Waiting for `unit`")
    await world.click(card, "Approve")
    await eventually(lambda: "is approved" in card.text and "Waiting for `unit`" in words(card))
    server.jobs = [Job("unit", "passed")]
    assert (await world.send(sign(server.forge, event, payload, WEBHOOK_SECRET)))[0] == 202
    await world.shows(card, "is tagged")


def refuse_nothing(request):
    return None


def refuse_actions(request):
    return web.Response(status=403) if "actions" in request.path else None


@pytest.mark.parametrize("refuse", [refuse_nothing, refuse_actions])
async def test_a_rerun_replaces_a_cancelled_run_and_not_another_workflows_failure(world, github, refuse):
    await world.start(FIRST, require_checks=True)
    github.refuse = refuse
    runs = [github.run_for("main", head(world), *each) for each in (("failure", 2), ("cancelled", 1), ("success", 1))]
    github.attempts[head(world)] = [attempt(each) for each in runs]
    await world.click(card := await world.request(), "Approve")
    await world.thread(card, "These checks failed: `build`.")
    github.attempts[head(world)][0]["conclusion"] = runs[0]["conclusion"] = "success"
    await world.click(card, "Retry")
    await world.shows(card, "is tagged")


@on_both
async def test_the_card_follows_the_tags_own_pipeline_through_a_restart_and_a_rerun(world, github):
    await world.start(FIRST, follow_pipeline=True)
    github.run_for("main", head(world), "success")
    github.run_for(NEXT, head(world), "success", workflow=9, at=time.time() - 3600)  # of a tag since deleted
    card = await tagged(world)
    await ci_reports(world)
    await world.settle()
    assert "Waiting for its pipeline to start" in words(card)
    run = github.run_for(NEXT, head(world), None)
    await ci_reports(world)
    await world.shows(card, "Its pipeline is running")
    await world.restart()
    run |= {"status": "completed", "conclusion": "failure"}
    await ci_reports(world)
    failure = await world.thread(card, "Its pipeline failed")
    assert failure.notified == [REQUESTER]
    assert run["html_url"] in words(failure)
    run["conclusion"] = "success"
    await ci_reports(world)
    await world.shows(card, "Its pipeline passed")
    assert (await world.thread(card, "has now passed")).notified == []
    assert world.unread() == []


async def test_a_pipeline_that_does_not_start_is_reported(world, github):
    await world.start(FIRST, follow_pipeline=True, pipeline_minutes=1 / 60)
    reply = await world.thread(await tagged(world), "No pipeline started")
    assert reply.notified == [REQUESTER]


async def test_a_pipeline_that_does_not_end_is_reported(world, github):
    await world.start(FIRST, follow_pipeline=True, pipeline_minutes=1 / 60)
    github.run_for(NEXT, head(world), None)
    reply = await world.thread(await tagged(world), "has not ended")
    assert reply.notified == [REQUESTER]


async def test_a_pipeline_that_cannot_be_read_is_reported(world, github):
    await world.start(FIRST, follow_pipeline=True, pipeline_minutes=1 / 60)
    github.refuse = lambda request: web.Response(status=403)
    reply = await world.thread(await tagged(world), "cannot be followed")
    assert reply.notified == [REQUESTER]


async def test_a_refused_release_is_told_and_stepped_over(world, github):
    await world.start(FIRST, create_release="draft")
    refusal = {"message": "Resource not accessible by integration"}
    github.refuse = lambda request: web.json_response(refusal, status=403) if request.method == "POST" else None
    reply = await world.thread(await tagged(world), "Release page was not created")
    assert reply.notified == [REQUESTER]
    assert refusal["message"] in words(reply)
    github.refuse = None
    await tagged(world, "anyway")
    (release,) = await eventually(lambda: github.releases)
    assert release["tag_name"] == f"v1.{YEAR}.2"
    assert release["draft"] is True


async def test_a_new_branch_keeps_a_failure_and_a_merge_queue_repeats_no_warning(world, github):
    world.work.commit("chore: bump", {"VERSION": "1.20250301.4"})
    await world.start("v1.20250301.4", version_file="VERSION")
    world.work.git("switch", "--create", "topic")
    for branch in ("topic", "gh-readonly-queue/main/pr-7-abc", "main"):
        world.work.commit(f"on {branch}", {"VERSION": "1.2025.0"})
        world.push(f"HEAD:refs/heads/{branch}")
        await world.settle()
        assert github.statuses[head(world)]["scalver/api"]["state"] == "failure"
    world.push("HEAD:refs/heads/fresh")
    await world.settle()
    assert github.statuses[head(world)]["scalver/api"]["state"] == "failure"
    assert [each.text.split("`")[5] for each in world.unread()] == ["topic", "main"]


async def test_doctor_makes_each_read_and_names_a_rename_and_what_a_forge_lacks(world, github):
    lacking = {"name": "web", "forge": "bitbucket-dc", "api_url": f"{world.slack.url}/rest", "create_release": True}
    world.projects.append({**world.project, **lacking, "follow_pipeline": True})
    world.prepare(FIRST, require_checks=True, follow_pipeline=True)
    github.full_name = "acme/orders"
    github.refuse = lambda request: web.Response(status=403) if request.path.endswith("/check-runs") else None
    said = (await world.command_line("doctor")).stdout
    for line in ("checks: cannot be read", "fine-grained", "pipelines: can be read", "now called `acme/orders`"):
        assert line in said
    assert "has no Releases" in said
    assert "has no pipelines of its own" in said


@pytest.mark.skipif(not OPENAPI.exists() and not os.environ.get("CI"), reason="`make test` fetches it, given npm")
async def test_every_request_to_github_fits_its_openapi_description(world, github):
    world.environment |= {"GITHUB_APP_ID": APP_ID, "GITHUB_APP_PRIVATE_KEY": APP_KEY}
    await world.start(FIRST, require_checks=True, follow_pipeline=True, create_release="draft", version_file="VERSION")
    world.commit(files={"VERSION": NEXT})
    github.check_runs[head(world)] = {f"unit {number}": "success" for number in range(101)}
    await tagged(world)
    await world.settle()
    await eventually(lambda: any("actions" in path for _, path, _, _ in github.requests))

    description, used = json.loads(OPENAPI.read_text()), set()
    shared = {f"#/components/parameters/{name}": each for name, each in description["components"]["parameters"].items()}
    for method, path, query, body in github.requests:
        (template,) = (each for each in description["paths"] if re.fullmatch(re.sub(r"\{.*?\}", "[^/]+", each), path))
        operation = description["paths"][template][method]
        used.add(operation["operationId"])
        parameters = (shared.get(each.get("$ref"), each) for each in operation["parameters"])
        assert query.keys() <= {each["name"] for each in parameters if each["in"] == "query"}
        if body is not None:
            schema = operation["requestBody"]["content"]["application/json"]["schema"]
            jsonschema.Draft4Validator({**schema, "additionalProperties": False}).validate(body)
    assert len(used) == 8


async def test_a_skip_is_no_rerun_and_a_workflow_with_no_jobs_still_counts(world, github):
    await world.start(FIRST, require_checks=True)
    runs = [github.run_for("main", head(world), "failure"), github.run_for("topic", head(world), "skipped")]
    github.attempts[head(world)] = [attempt(each) for each in runs]
    github.run_for("main", head(world), "startup_failure", workflow=2)
    await world.shows(await world.request(), "These checks failed: `build`, `workflow 2`.")


async def test_the_run_for_a_release_does_not_hide_the_tags_own(world, github):
    await world.start(FIRST, follow_pipeline=True)
    github.run_for(NEXT, head(world), "failure")
    github.run_for(NEXT, head(world), "success", event="release")
    await world.thread(await tagged(world), "Its pipeline failed")


async def test_a_failed_workflow_that_the_tags_own_has_started_is_not_hidden(world, github):
    await world.start(FIRST, follow_pipeline=True)
    github.run_for("main", head(world), "failure", workflow=3, event="workflow_run")  # main's CI started it
    github.run_for(NEXT, head(world), "success")
    card = await tagged(world)
    await world.shows(card, "Its pipeline passed: `workflow 1`.")
    github.run_for("main", head(world), "failure", workflow=2, event="workflow_run")
    github.run_for("main", head(world), "success", workflow=2, event="workflow_run")
    await world.ci_event(head(world))
    await world.thread(card, "Its pipeline failed: `workflow 2`.")


@pytest.mark.parametrize(("publish", "verdict"), [("success", "passed"), ("skipped", "failed")])
async def test_a_manual_run_on_the_tag_fixes_a_failure_only_if_it_repeats_the_job(world, github, publish, verdict):
    await world.start(FIRST, follow_pipeline=True)
    github.run_for(NEXT, head(world), "failure", jobs=[("publish", "failure")])
    github.run_for(NEXT, head(world), "success", event="workflow_dispatch", jobs=[("publish", publish)])
    await world.shows(await tagged(world), f"Its pipeline {verdict}")


async def test_a_failed_child_of_the_tags_pipeline_is_reported(world):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, follow_pipeline=True)
    gitlab.child(gitlab.pipeline(NEXT, head(world), "success"), "failed", [("publish", "failed")])
    await world.thread(await tagged(world), "Its pipeline failed")


async def test_a_pipeline_that_is_paused_at_a_manual_step_is_no_failure(world, monkeypatch):
    monkeypatch.setattr("tests.support.forge_apis.NOW", timestamp(time.time() + 60))
    server = BitbucketApi()
    world.environment["SCALVER_GIT_TOKEN"] = TOKEN
    api_url = await world.host(server.routes()) + server.base
    await world.start(FIRST, forge="bitbucket", api_url=api_url, follow_pipeline=True, pipeline_minutes=0.0001)
    server.pipelines = [Pipeline(NEXT, "paused", head(world))]
    await world.shows(await tagged(world), "Its pipeline is paused. A person must start or approve `pipeline 1`.")
    await world.settle()
    assert world.unread() == []


async def test_a_rerun_is_timed_from_its_own_start(world, github):
    await world.start(FIRST, follow_pipeline=True, pipeline_minutes=2 / 60)
    run = github.run_for(NEXT, head(world), "failure")
    card = await tagged(world)
    await world.thread(card, "Its pipeline failed")
    await asyncio.sleep(2)
    run |= {"run_started_at": timestamp(time.time() + 60), **state(None)}
    await world.ci_event(head(world))
    await world.shows(card, "Its pipeline is running")


async def test_a_waiting_request_costs_nothing_while_nothing_changes(world, github, monkeypatch):
    monkeypatch.setattr("bot.releases.ci_polling.SHORTEST_POLL_SECONDS", 3600, raising=False)
    await world.start(FIRST, require_checks=True)
    github.run_for("main", head(world), None, jobs=[("test", None)])
    await world.click(card := await world.request(), "Approve")
    await eventually(lambda: "is approved" in card.text and "Waiting for `test`" in words(card))
    await world.settle()
    calls, counted = len(github.requests), github.counted_calls

    await world.ci_event("f" * 40)
    await world.settle()
    await asyncio.sleep(0.6)
    assert len(github.requests) == calls

    await world.ci_event(head(world))
    await eventually(lambda: len(github.requests) == calls + 3)
    assert github.counted_calls == counted


@pytest.mark.parametrize("calls_per_poll", range(1, 7))
def test_where_every_call_counts_polls_slow_down_to_under_100_calls_an_hour(calls_per_poll):
    elapsed = calls = 0
    while elapsed < 3600:
        calls += calls_per_poll
        elapsed += ci_polling.poll_pause(elapsed, calls_per_poll)
    assert calls <= 100


async def test_ci_webhooks_fold_into_few_syncs_while_an_approval_waits(world, github):
    await world.start(FIRST, require_checks=True)
    github.check_runs[head(world)] = {"unit": None}
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is approved")
    before, began = await world.metric("scalver_syncs_total"), time.monotonic()
    for _ in range(60):
        await world.send(sign("github", "status", REPOSITORY, WEBHOOK_SECRET))
        await asyncio.sleep(0.05)
    assert await world.metric("scalver_syncs_total") - before < 14 + (time.monotonic() - began)


async def test_doctor_reads_the_checks_of_the_default_branch(world, github):
    world.prepare(FIRST, require_checks=True)
    world.work.commit()
    world.push("HEAD:refs/heads/develop")
    world.remote.git("symbolic-ref", "HEAD", "refs/heads/develop")
    asked = []
    github.refuse = lambda request: asked.append(request.path)
    await world.command_line("doctor")
    assert f"/repos/acme/api/commits/{head(world)}/check-runs" in "".join(asked)


async def places_that_show(world, card, text):
    shown = {
        "card": card.text,
        "status": words(await world.say("status")),
        "history": words(await world.say("history")),
        "home": await world.open_home(REQUESTER),
    }
    return [place for place, content in shown.items() if text in content]


async def test_a_release_is_only_tagged_until_its_pipeline_passes(world, github):
    await world.start(FIRST, follow_pipeline=True)
    run = github.run_for(NEXT, head(world), None)
    card = await tagged(world)
    assert "is out" not in words(await world.thread(card, "is tagged"))
    assert "✅" not in words(card)
    run |= {"status": "completed", "conclusion": "success"}
    await ci_reports(world)
    assert (await world.thread(card, "is out")).notified == []
    await world.shows(card, "✅")


async def test_a_tag_pushed_by_hand_is_not_called_out_before_its_pipeline(world, github):
    await world.start(FIRST, follow_pipeline=True)
    await world.push_tag(NEXT)
    assert (await world.hears(NEXT)).text == f"api: `{NEXT}` is tagged"


async def test_a_failed_publish_shows_everywhere_until_a_rerun_passes(world, github):
    await world.start(FIRST, follow_pipeline=True)
    run = github.run_for(NEXT, head(world), "failure")
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Publishing")
    assert card.text == f"api: Publishing `{NEXT}` failed"
    assert await places_that_show(world, card, "Publishing") == ["card", "status", "history", "home"]
    assert "nothing unreleased" not in words(await world.say("status"))
    run["conclusion"] = "success"
    await ci_reports(world)
    await world.shows(card, "Its pipeline passed")
    assert await places_that_show(world, card, "Publishing") == []


async def test_a_later_release_fixes_a_failed_publish_and_a_pre_release_does_not(world, github):
    await world.start(FIRST, follow_pipeline=True)
    github.run_for(NEXT, head(world), "failure")
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Publishing")
    await world.push_tag(f"{NEXT}0-rc.1")
    await world.settle()
    assert "Publishing" in words(await world.say("status"))
    await world.push_tag(f"{NEXT}0")
    await world.shows(card, f"was replaced by `{NEXT}0`")
    assert await places_that_show(world, card, "Publishing") == []
