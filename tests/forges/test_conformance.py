"""One set of promises, held against a stand-in for each forge."""

import time
from contextlib import asynccontextmanager
from pathlib import Path

import aiohttp
import pytest
from aiohttp import web

from bot.basics.call_failures import Blocked, CallFailed, Rejected, Throttled
from bot.config.environment import Settings
from bot.config.scalver_toml import make_config
from bot.forges.bitbucket import build_runs
from bot.forges.clients import FORGES, Forges
from bot.forges.protocol import Release, Status
from bot.model.ci import commit_verdict
from bot.model.tag_pipeline import pipeline_verdict, runs_of_tag
from handlers.http.listener import bind, listening
from tests.support.forge_apis import COMMIT, STAND_INS, TOKEN, DataCenterApi, GiteaApi, GitLabApi, Job, Pipeline

MANY = [Job(f"unit {number}", "passed") for number in range(230)]
TAG = "api/v1.2026.0"


@asynccontextmanager
async def hosted(routes):
    listener = bind("127.0.0.1", 0)
    async with listening(routes, listener):
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"


@pytest.fixture(params=STAND_INS, ids=lambda each: each.__name__)
async def server(request, monkeypatch):
    monkeypatch.setattr("bot.forges.gitea.TAG_QUEUE_SECONDS", 0)
    server = request.param()
    async with hosted(server.routes()) as url, aiohttp.ClientSession() as http:
        project = {"name": "api", "url": f"{url}/acme/api.git", "channel": "C01", "approvers": ["U01"]}
        config = make_config({"project": [project | {"forge": server.forge, "api_url": url + server.base}]}, Path("x"))
        forges = Forges(http)

        async def call(method, *arguments):
            async with forges.of(Settings(config, {"SCALVER_GIT_TOKEN": TOKEN}), config.projects[0]) as forge:
                return await getattr(forge, method)(*arguments)

        server.call, server.features = call, FORGES[server.forge].features
        yield server


async def checks(server, *required):
    return commit_verdict(await server.call("commit_runs", COMMIT), "main", required)


async def test_checks(server):
    for jobs, progress in (
        ([], "none"),
        ([Job("unit", "passed"), Job("e2e", "running")], "running"),
        ([Job("unit", "failed"), Job("e2e", "passed")], "failed"),
        ([Job("e2e", "failed"), Job("e2e", "passed")], "passed"),
        ([Job("e2e", "passed"), Job("e2e", "failed")], "failed"),
        ([Job("unit", "passed"), Job("flaky", "allowed")], "passed"),
        ([Job("e2e", "failed"), *MANY], "failed"),
        ([*MANY, Job("e2e", "running")], "running"),
    ):
        server.jobs = jobs
        ci = await checks(server)
        assert ci.progress == progress, jobs[:2]
        assert progress in ("none", "passed") or ci.text.endswith(("`e2e`.", "`unit`."))
    assert [(await checks(server, name)).progress for name in ("unit 7", "absent")] == ["passed", "running"]


async def test_a_tags_pipeline_is_its_own_and_the_newest(server):
    if "pipelines" not in server.features:
        with pytest.raises(Rejected, match="no pipelines"):
            await server.call("tag_runs", TAG, COMMIT)
        return
    others = [Pipeline(f"{TAG}-rc.1", "passed"), Pipeline(TAG, "passed", "f" * 40), *[Pipeline("main", "passed")] * 120]
    for own, progress in (
        ([], "none"),
        (["running"], "running"),
        (["failed"], "failed"),
        (["failed", "passed"], "passed"),
    ):
        server.pipelines = [*(Pipeline(TAG, state) for state in own), *others]
        runs = runs_of_tag(await server.call("tag_runs", TAG, COMMIT), TAG, not_before=0)
        assert pipeline_verdict(runs, None, tagged_at=0, now=0, limit=60).progress == progress
        assert all(each.url.startswith("https://") and each.created_at for each in runs)


async def test_statuses_keep_to_the_limits(server):
    server.jobs, name = [Job("unit", "passed")], "scalver/" + "long-name-" * 6
    for passed in (False, True):
        await server.call("set_status", Status(COMMIT, "main", name, passed, "words " * 99, "https://forge.test"))
    assert server.statuses == [(name, False), (name, True)]
    assert await server.call("current_name") == "acme/api"


@pytest.mark.parametrize(("draft", "feature"), [(False, "releases"), (True, "drafts")])
async def test_a_release_is_made_once_and_never_published_in_place_of_a_draft(server, draft, feature):
    release = Release(TAG, "Notes", prerelease=False, latest=True, draft=draft)
    if feature not in server.features:
        with pytest.raises(Rejected):
            await server.call("create_release", release)
        assert server.releases == []
        return
    await server.call("create_release", release)
    await server.call("create_release", release)
    (made,) = server.releases
    assert made["tag_name"] == TAG
    assert made.get("draft", False) == draft
    assert made.keys() & {"target_commitish", "ref"} == set()


async def test_refusals_need_a_person_and_outages_do_not(server):
    for status in (401, 403, 404, 500, 503):
        server.refuse = lambda request, status=status: web.json_response({"message": "No."}, status=status)
        with pytest.raises(CallFailed, match=f"answered {status}: No.") as raised:
            await checks(server)
        assert isinstance(raised.value, Blocked) == (status < 500)
    server.refuse = lambda request: web.Response(text="<html>Sign in</html>")
    with pytest.raises(CallFailed, match="an invalid response"):
        await checks(server)


async def assert_throttled_with_one_call(server):
    for _ in range(2):
        with pytest.raises(Throttled) as raised:
            await checks(server)
        assert 60 < raised.value.seconds <= 91
        assert server.calls == 1


async def test_a_retry_after_header_is_waited_out_without_another_call(server):
    server.refuse = lambda request: web.Response(status=429, headers={"Retry-After": "90"})
    await assert_throttled_with_one_call(server)


async def test_a_rate_limit_is_waited_out_without_another_call(server):
    exhausted = {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(int(time.time()) + 90)}
    server.refuse = lambda request: web.Response(status=403, headers=exhausted)
    await assert_throttled_with_one_call(server)


async def test_the_token_follows_no_redirect_or_paging_link_to_another_host(server):
    reached = []

    async def elsewhere(request):
        reached.append(request)
        return web.json_response({})

    async with hosted([web.get("/{path:.*}", elsewhere)]) as url:
        server.refuse = lambda request: web.Response(status=302, headers={"Location": url})
        with pytest.raises(Blocked, match="does not send its token"):
            await checks(server)
        if server.forge != "bitbucket-dc":  # it pages by number
            page = [] if server.forge in ("gitlab", "gitea") else {"check_runs": [], "values": [], "next": url}
            server.refuse = lambda request: web.json_response(page, headers={"Link": f'<{url}>; rel="next"'})
            with pytest.raises(Blocked, match="does not send its token"):
                await checks(server)
    assert reached == []


async def test_the_bots_own_status_counts_only_when_it_is_named(server):
    if isinstance(server, GitLabApi):
        pytest.skip("there it joins a pipeline, which test_gitlab.py covers")
    server.jobs = [Job("scalver/api", "failed")]
    if server.forge == "github":  # which keeps statuses apart from check runs
        server.jobs, server.github.statuses[COMMIT] = [], {"ours": {"context": "scalver/api", "state": "failure"}}
    assert (await checks(server)).progress == "none"
    server.jobs.append(Job("unit", "passed"))
    assert (await checks(server)).progress == "passed"
    assert (await checks(server, "scalver/api")).progress == "failed"


@pytest.mark.parametrize("server", [GiteaApi], indirect=True)
async def test_paging_stays_on_the_configured_host_when_links_name_the_public_one(server):
    server.root_url, server.jobs = "http://127.0.0.1:9", [Job("e2e", "failed"), *MANY]
    assert (await checks(server)).text == "These checks failed: `e2e`."


@pytest.mark.parametrize("server", [DataCenterApi], indirect=True)
async def test_data_centers_merge_check_sees_the_status_and_an_older_server_still_gets_it(server):
    status = Status(COMMIT, "main", "scalver/api", True, "It passes.", "https://forge.test")
    await server.call("set_status", status)
    assert server.required_builds == ["scalver/api"]
    server.refuse = lambda request: web.Response(status=404) if request.path.endswith("/builds") else None
    await server.call("set_status", status)
    assert server.statuses == [("scalver/api", True)] * 2


def test_a_build_is_required_by_its_key_too():
    runs = build_runs([{"key": "api-ci", "name": "api » main #412", "state": "SUCCESSFUL"}], "dateAdded")
    assert commit_verdict(runs, "main", ["api-ci"]).progress == "passed"
