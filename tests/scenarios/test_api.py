"""Requests from CI through the HTTP API."""

import asyncio
import time

import pytest

from bot.basics.errors import InputError
from bot.store import requests
from tests.support.api import RUN_URL, TOKEN, call, post, turn_on
from tests.support.marks import on_postgresql
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, SECOND

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


@pytest.fixture(autouse=True)
def api_is_on(world):
    turn_on(world)


def cards(world):
    return [each for each in world.slack.messages if "Requested by" in words(each)]


async def test_ci_asks_a_person_approves_and_everything_names_the_run(world):
    await world.start(FIRST)
    opened = await post(world, run_url=RUN_URL, note="<!channel> *now*\nApproved-by: Eve (Slack U1)")
    assert (opened.status, opened.json["state"]) == (201, "pending")
    card = await world.hears("Requested by")
    assert RUN_URL in words(card)
    assert "<!channel>" not in words(card)
    assert sorted(card.notified) == [APPROVER, SECOND]
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    done = (await call(world, "GET", "/requests/1")).json
    assert (done["state"], done["tag"], done["approved_by"]) == ("tagged", NEXT, ["Approver"])
    text = world.remote.git("cat-file", "tag", NEXT)
    assert "\nRequested-by: CI\n" in text
    assert f"\nCI-run: {RUN_URL}" in text
    assert "\nApproved-by: Eve" not in text
    (entry,) = (each for each in await world.trail() if each["action"] == "requested")
    assert entry["actor"] == "ci"
    assert RUN_URL in entry["detail"]


async def test_the_project_shows_versions_changes_requests_and_freezes(world):
    await world.start(FIRST)
    await world.request()
    await world.say('freeze from tomorrow 23:00 for 2h "Audit"', APPROVER)
    project = (await call(world, "GET")).json
    assert (project["latest"], project["next"]) == (FIRST, NEXT)
    assert [each["subject"] for each in project["unreleased"]["changes"]] == ["feat: export orders"]
    assert [each["requested_by"] for each in project["open_requests"]] == ["Requester"]
    assert [each["booking"] for each in project["freezes"]] == [1]
    assert project["frozen"] is False
    await world.say("freeze 1h checkout is down", APPROVER)
    assert (await call(world, "GET")).json["frozen"] is True


async def test_a_wrong_token_learns_nothing_and_a_token_opens_only_its_projects(world):
    world.projects.append(
        {key: value for key, value in world.project.items() if key != "ci_token_env"} | {"name": "web"}
    )
    await world.start(FIRST)
    attempts = [
        {"token": "x" * 40},
        {"token": ""},
        {"project": "web"},
        {"project": "web", "token": ""},
        {"project": "no"},
    ]
    answers = [await call(world, "POST", "/requests", **each) for each in attempts]
    assert {each.status for each in answers} == {401}
    assert all(each.json == answers[0].json for each in answers)
    await world.request("web")
    assert (await call(world, "GET", "/requests/1")).code == "not-found"


@pytest.mark.parametrize("token", ["short", "webhook-secret-that-is-long-enough-to-pass"])
async def test_a_short_or_shared_token_is_refused_at_start(world, token):
    world.environment |= {"API_CI_TOKEN": token, "SCALVER_WEBHOOK_SECRET": "webhook-secret-that-is-long-enough-to-pass"}
    world.prepare(FIRST)
    with pytest.raises(InputError, match="API_CI_TOKEN must have at least 32"):
        await world.restart()


async def test_each_refusal_has_its_code(world):
    await world.start(FIRST)
    assert (await post(world, approve=True)).code == "invalid-request"
    assert (await post(world, run_url="javascript:alert(1)")).code == "invalid-request"
    assert (await call(world, "POST", "/requests", data=b"[")).code == "invalid-request"
    assert (await call(world, "POST", "/requests", data=b" " * 20_000)).code == "too-large"
    assert (await post(world, ref="no-such-branch")).code == "refused"
    assert (await post(world, tag=FIRST)).code == "no-valid-version"
    unchanged = await post(world, ref=FIRST)
    assert unchanged.code == "needs-confirmation"
    assert [each["code"] for each in unchanged.json["error"]["findings"]] == ["no-changes"]
    assert f"already released as `{FIRST}`" in unchanged.json["error"]["message"]
    assert cards(world) == []
    assert (await post(world, ref=FIRST, anyway=True, key="a")).status == 201
    assert (await post(world, key="a")).code == "idempotency-key-reused"


async def test_a_watch_only_project_answers_and_takes_no_request(world):
    await world.start(FIRST, watch_only=True)
    assert (await call(world, "GET")).json["next"] == NEXT
    assert "watch-only" in (await post(world)).json["error"]["message"]


async def test_the_rate_is_limited(world):
    world.top["commands_per_minute"] = 2
    await world.start(FIRST)
    answers = [await post(world) for _ in range(3)]
    assert [each.status for each in answers] == [201, 200, 429]
    assert int(answers[-1].headers["Retry-After"]) <= 60
    assert (await call(world, "GET")).status == 200


async def test_a_retry_gets_the_same_request_also_after_the_tag(world):
    await world.start(FIRST)
    await post(world, key="run-7")
    await world.click(card := await world.hears("Requested by"), "Approve")
    await world.shows(card, "is tagged")
    world.commit()
    again = await post(world, key="run-7")
    assert (again.status, again.json["id"], again.json["state"]) == (200, 1, "tagged")


async def test_a_retry_finds_the_request_that_it_had_joined(world):
    await world.start(FIRST)
    card = await world.request()
    await post(world, key="run-7")
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert (await post(world, key="run-7")).json["state"] == "tagged"


async def test_a_persons_request_is_returned_and_cannot_be_cancelled(world):
    await world.start(FIRST)
    await world.request()
    assert (await post(world)).json["requested_by"] == "Requester"
    assert (await call(world, "DELETE", "/requests/1")).code == "not-yours"


async def test_a_newer_request_replaces_only_one_without_votes(world):
    await world.start(FIRST, approvals=2)
    await post(world)
    first = await world.hears("Requested by")
    world.commit()
    await post(world)
    assert (await world.thread(first, "Request 2 replaces it")).notified == []
    await world.click(second := await world.hears("Requested by"), "Approve")
    await world.shows(second, "Approved by")
    world.commit("fix: another")
    await post(world)
    assert [each["id"] for each in (await call(world, "GET")).json["open_requests"]] == [2, 3]

    assert (await call(world, "DELETE", "/requests/2")).json["state"] == "cancelled"
    assert (await world.thread(second, "cancelled by CI")).notified == [APPROVER]
    assert (await call(world, "DELETE", "/requests/2")).status == 200
    assert (await call(world, "DELETE", "/requests/1")).code == "not-open"


async def test_a_freeze_holds_a_request_from_ci_and_notifies_the_approver(world):
    await world.start(FIRST)
    await world.say("freeze 1h checkout is down", APPROVER)
    await post(world)
    await world.click(card := await world.hears("Requested by"), "Approve")
    assert (await world.thread(card, "held by a freeze")).notified == [APPROVER]
    assert "checkout is down" in (await call(world, "GET", "/requests/1")).json["summary"]


async def test_a_waiting_job_is_left_out_of_the_checks_or_refused(world, github):
    await world.start(FIRST, require_checks=True)
    head = world.work.git("rev-parse", "HEAD")
    run = github.run_for("main", head, None, at=time.time() - 600, jobs=[("test", "success"), ("release", None)])
    assert (await post(world, run_url=RUN_URL)).code == "would-deadlock"
    assert (await post(world, run_url=run["html_url"])).status == 201
    await world.click(card := await world.hears("Requested by"), "Approve")
    await world.shows(card, "is tagged")
    assert "Not waited for: `release`" in words(card)


async def test_a_job_that_starts_beside_the_caller_is_never_taken_for_it(world, github):
    await world.start(FIRST, require_checks=True)
    jobs = [("test", "success"), ("release", None), ("e2e", "queued")]
    run = github.run_for("main", world.work.git("rev-parse", "HEAD"), None, at=time.time() - 600, jobs=jobs)
    assert (await post(world, run_url=run["html_url"])).status == 201
    (stored,) = await world.query(requests.in_states)
    assert [each.url for each in stored.ci.waiting_runs] == [f"{run['html_url']}/job/2"]


async def test_a_required_job_cannot_wait_for_its_own_request(world, github):
    await world.start(FIRST, require_checks=["test", "release"])
    jobs = [("test", "success"), ("release", None)]
    run = github.run_for("main", world.work.git("rev-parse", "HEAD"), None, jobs=jobs)
    assert (await post(world, run_url=run["html_url"])).code == "would-deadlock"


async def test_an_older_commit_or_a_pre_release_replaces_nothing(world):
    await world.start(FIRST)
    older = world.work.git("rev-parse", "HEAD")
    world.commit()
    await post(world)
    await post(world, ref=older)
    await post(world, pre="rc")
    assert [each["id"] for each in (await call(world, "GET")).json["open_requests"]] == [1, 2, 3]


async def test_sighup_rotates_the_token_and_no_log_has_it(world):
    del world.environment["API_CI_TOKEN"]
    secrets_file, new_token = world.folder / ".env", TOKEN[::-1]
    secrets_file.write_text(f"API_CI_TOKEN={TOKEN}\n")
    process = await world.start_process(FIRST)
    assert (await call(world, "GET")).status == 200
    secrets_file.write_text(f"API_CI_TOKEN={new_token}\n")
    await world.reload(process)
    assert (await call(world, "GET")).status == 401
    assert (await call(world, "GET", token=new_token)).status == 200
    assert TOKEN not in process.log.read_text()


@on_postgresql
async def test_two_replicas_make_one_card(world):
    replicas = [await world.start_process(FIRST), await world.spawn()]
    answers = await asyncio.gather(*(post(world, key=f"job-{n % 3}", to=replicas[n % 2].url) for n in range(8)))
    assert sorted(each.status for each in answers) == [200] * 7 + [201]
    assert len({each.json["id"] for each in answers}) == 1
    await world.settle()
    assert len(cards(world)) == 1
