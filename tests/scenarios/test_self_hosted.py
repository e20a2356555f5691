"""Gitea and GitLab as teams install them: under a sub-path, with protected branches, and with a queue for tags."""

import asyncio

import pytest
from aiohttp import web

from tests.support.forge_apis import TOKEN, GiteaApi
from tests.support.forges import sign, tag_push
from tests.support.gitlab import GitLab
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import WEBHOOK_SECRET, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


async def host_at(world, monkeypatch, server, path):
    """Give the project an http URL on the server's host. git is told that it leads to the local remote."""
    url = f"{await world.host(server.routes())}/{path}"
    for name, value in {"COUNT": "1", "KEY_0": f"url.{world.remote.url}.insteadOf", "VALUE_0": f"{url}.git"}.items():
        monkeypatch.setenv(f"GIT_CONFIG_{name}", value)
    world.project["url"], world.environment["SCALVER_GIT_TOKEN"] = f"{url}.git", TOKEN
    return url


async def assert_the_checks_and_a_webhook_arrive(world, forge, home_page):
    await world.shows(await world.request(), "CI: These checks failed")
    world.work.release("v1.2020.0")
    world.push()
    event, payload = tag_push(forge, "v1.2020.0", world.work.git("rev-parse", "HEAD"))
    payload.get("project", {})["web_url"] = payload.get("repository", {})["html_url"] = home_page
    assert (await world.send(sign(forge, event, payload, WEBHOOK_SECRET)))[0] == 202
    assert f"<{home_page}/" in words(await world.hears("goes back in time"))


async def test_gitea_under_a_sub_path(world, monkeypatch):
    gitea = GiteaApi()
    gitea.base = "/git/api/v1"
    gitea.actions_job(1, "ci / test (push)", "failure")
    home_page = await host_at(world, monkeypatch, gitea, "git/acme/api")
    await world.start(FIRST, forge="gitea", require_checks=True)
    await assert_the_checks_and_a_webhook_arrive(world, "gitea", home_page)


@pytest.mark.parametrize("settings", [{}, {"repository": "acme/api"}])
async def test_gitlab_under_a_sub_path(world, monkeypatch, settings):
    gitlab = GitLab(root="/tools/gitlab")
    home_page = await host_at(world, monkeypatch, gitlab, "tools/gitlab/acme/api")
    await world.start(FIRST, forge="gitlab", require_checks=True, **settings)
    gitlab.pipeline("main", world.work.git("rev-parse", "HEAD"), "failed")
    await assert_the_checks_and_a_webhook_arrive(world, "gitlab", home_page)
    assert (await world.command_line("doctor")).returncode == 0


async def test_a_gitlab_subgroup_is_not_taken_for_a_sub_path(world, monkeypatch):
    gitlab = GitLab(path="shop/acme/api")
    await host_at(world, monkeypatch, gitlab, "shop/acme/api")
    await world.start(FIRST, forge="gitlab", require_checks=True)
    gitlab.pipeline("main", world.work.git("rev-parse", "HEAD"), "failed")
    await world.shows(await world.request(), "CI: These checks failed")
    event, payload = tag_push("gitlab", NEXT, "")
    assert (await world.send(sign("gitlab", event, payload, WEBHOOK_SECRET)))[0] == 200


@pytest.mark.parametrize("settings", [{}, {"forge": "gitea"}])
async def test_doctor_sees_that_a_gitea_user_cannot_push(world, monkeypatch, settings):
    gitea = GiteaApi()
    gitea.may_push = False
    await host_at(world, monkeypatch, gitea, "acme/api")
    world.prepare(FIRST, **settings)
    done = await world.command_line("doctor")
    assert "cannot push" in done.stdout
    assert done.returncode == 1


async def test_doctor_names_the_forge_that_the_configuration_does_not(world, monkeypatch):
    await host_at(world, monkeypatch, GiteaApi(), "acme/api")
    world.prepare(FIRST, require_checks=True)
    done = await world.command_line("doctor")
    assert 'Set `forge = "gitea"`' in done.stdout
    assert "GitHub" not in done.stdout
    assert done.returncode == 1


async def test_a_gitea_draft_stays_a_draft_when_the_queue_is_late(world, monkeypatch):
    monkeypatch.setattr("bot.forges.gitea.TAG_QUEUE_SECONDS", 0.5, raising=False)
    gitea = GiteaApi()
    await host_at(world, monkeypatch, gitea, "acme/api")
    await world.start(FIRST, forge="gitea", create_release="draft")
    await world.click(await world.request(), "Approve")
    (release,) = await eventually(lambda: gitea.releases)
    gitea.handle_pushed_tag()
    outages = [web.Response(status=502)]
    gitea.refuse = lambda request: outages.pop() if outages else None
    await world.settle()
    assert release["draft"]


async def push_branch(world, branch, before_the_bot_hears=lambda commit: None):
    commit = world.work.commit(f"fix: on {branch}")
    before_the_bot_hears(commit)
    world.push(f"HEAD:refs/heads/{branch}")
    await asyncio.wait_for(world.settle(), 20)
    return commit


async def test_a_status_refused_on_a_protected_branch_does_not_block_later_ones(world):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, version_file="VERSION")
    gitlab.protected_branches.add("main")
    await push_branch(world, "main")
    commit = await push_branch(world, "topic")
    assert [(each["sha"], each["status"]) for each in gitlab.pipelines] == [(commit, "success")]
    assert "On a protected branch" in (await world.command_line("doctor")).stdout


@pytest.mark.parametrize(
    ("ref", "source", "jobs"),
    [("topic", "push", []), ("refs/merge-requests/7/head", "merge_request_event", [("test", "failed")])],
    ids=["invalid YAML", "a merge request's pipeline"],
)
async def test_the_bots_status_never_makes_a_failed_pipeline_mergeable(world, ref, source, jobs):
    gitlab = await GitLab.behind(world)
    await world.start(FIRST, version_file="VERSION")
    await push_branch(world, "topic", lambda commit: gitlab.pipeline(ref, commit, "failed", source, jobs))
    assert [each["status"] for each in gitlab.pipelines] == ["failed"]
