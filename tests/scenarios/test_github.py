"""Credentials, checks, statuses and Releases, against a git server over HTTP and a stand-in for GitHub's API."""

from pathlib import Path

import psutil
import pytest

from tests.support.forges import sign
from tests.support.github import APP_ID, APP_KEY
from tests.support.repos import YEAR
from tests.support.world import REQUESTER, SIGNING_SECRET, WEBHOOK_SECRET, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


async def approved(world, options=""):
    card = await world.request(options)
    await world.click(card, "Approve")
    await eventually(lambda: "?" not in card.text)
    return card


async def checks_changed(world):
    await world.send(sign("github", "check_suite", {"repository": {"full_name": "acme/api"}}, WEBHOOK_SECRET))


async def test_the_token_reaches_the_remote_and_no_log_argument_list_or_file(world, unforked, github, monkeypatch):
    # A helper that saves credentials, as many people have configured.
    saved = world.folder / "saved-credentials"
    for name, value in {"COUNT": "1", "KEY_0": "credential.helper", "VALUE_0": f"store --file={saved}"}.items():
        monkeypatch.setenv(f"GIT_CONFIG_{name}", value)
    world.environment["PGPASSWORD"] = "a-database-password"
    server = await world.start_process(FIRST)
    arguments, environments = [], []

    async def look_at_git():
        for child in psutil.Process(server.popen.pid).children(recursive=True):
            try:
                arguments.extend(child.cmdline())
                environments.extend(child.environ().values())
            except psutil.Error:
                continue

    github.during_git = look_at_git
    await world.shows(await approved(world), "is tagged")
    assert await server.terminate() == 0

    assert NEXT in world.remote.tags()
    assert {"fetch", "push"} <= set(arguments)
    others = [world.slack.token, SIGNING_SECRET, WEBHOOK_SECRET, "a-database-password"]
    written = b"".join(path.read_bytes() for path in Path(world.folder).rglob("*") if path.is_file())
    for secret in (github.personal_token, *others):
        assert secret not in " ".join(arguments)
        assert secret.encode() not in written
    assert github.personal_token in environments
    assert not set(others) & set(environments)


@pytest.mark.parametrize(
    ("forge", "user"),
    [
        ("github", "x-access-token"),
        ("gitlab", "oauth2"),
        ("gitea", "x-access-token"),
        ("bitbucket", "x-token-auth"),
        ("bitbucket-dc", "Bearer"),
    ],
)
async def test_each_forge_gets_its_token_in_its_own_way(world, github, forge, user):
    world.environment |= {"API_TOKEN": github.personal_token, "SCALVER_GIT_TOKEN": "not-this-one"}
    await world.start(FIRST, forge=forge, token_env="API_TOKEN")
    await world.shows(await approved(world), "is tagged")
    assert github.git_users == {user}


async def test_a_wrong_token_is_named_as_the_cause(world, github):
    world.environment["SCALVER_GIT_TOKEN"] = "a-wrong-token"
    await world.restart()
    await world.hears("Authentication failed")


async def test_an_app_token_is_kept_while_fresh_and_renewed_when_not(world, github):
    del world.environment["SCALVER_GIT_TOKEN"], github.tokens[github.personal_token]
    world.environment |= {"GITHUB_APP_ID": APP_ID, "GITHUB_APP_PRIVATE_KEY": APP_KEY.replace("\n", "\\n")}
    await world.start(FIRST)
    await world.shows(await approved(world), "is tagged")
    assert len(github.tokens) == 1

    github.token_seconds = 200  # inside the margin, so each use renews it
    await world.restart()
    await world.settle()
    github.tokens.clear()
    await world.shows(await approved(world, "major anyway"), "is tagged")


async def test_require_checks_waits_for_every_page_of_checks_and_statuses(world, github):
    await world.start(FIRST, require_checks=True)
    commit = world.work.git("rev-parse", "HEAD")
    card = await approved(world)
    await world.shows(card, "Waiting for the first check")
    github.check_runs[commit] = {
        **{f"unit {number}": "success" for number in range(130)},
        "lint": "skipped",
        "e2e": None,
    }
    github.statuses[commit] = {str(number): {"context": f"s{number}", "state": "success"} for number in range(110)}
    github.statuses[commit]["last"] = {"context": "deploy", "state": "pending"}
    await checks_changed(world)
    await world.shows(card, "Waiting for `deploy`, `e2e`")
    github.check_runs[commit]["e2e"] = "failure"
    await checks_changed(world)
    await world.shows(card, "These checks failed: `e2e`")
    assert NEXT not in world.remote.tags()

    github.check_runs[commit]["e2e"] = github.statuses[commit]["last"]["state"] = "success"
    await world.click(card, "Retry")
    await world.shows(card, "is tagged")


async def test_named_checks_ignore_the_rest_and_the_wait_can_be_cancelled(world, github):
    await world.start(FIRST, require_checks=["build"])
    runs = github.check_runs[world.work.git("rev-parse", "HEAD")] = {"flaky": "failure"}
    card = await approved(world)
    await world.shows(card, "Waiting for `build`")
    await world.click(card, "Cancel", REQUESTER)
    await world.shows(card, "was cancelled")
    runs["build"] = "success"
    await world.settle()
    assert NEXT not in world.remote.tags()
    await world.shows(await approved(world), "is tagged")


async def test_the_wait_for_checks_ends_at_the_deadline(world, github):
    world.top["poll_seconds"] = 0.5
    await world.start(FIRST, require_checks=True, expire_hours=3 / 3600)
    await world.shows(await approved(world), "has expired")


async def test_releases_are_marked_for_what_they_are(world, github):
    world.work.release("v1.202401.4", "v1.202501.0")
    world.work.git("switch", "--create", "release/old", "v1.202401.4")
    world.work.commit()
    world.work.git("switch", "main")
    world.work.commit("fix: thanks @everyone <b>")
    await world.start(create_release=True, release_branches=["release/*"])
    github.releases.append({"tag_name": "v1.202502.0", "prerelease": None, "make_latest": None})
    for options in ("v1.202502.0", "v1.202503.0-rc.1", "v1.202503.0", "backport 202401 ref release/old"):
        await world.shows(await approved(world, f"{options} anyway"), "is tagged")
        await world.settle()
    assert [(each["tag_name"], each["prerelease"], each["make_latest"]) for each in github.releases[1:]] == [
        ("v1.202503.0-rc.1", True, "false"),
        ("v1.202503.0", False, "true"),
        ("v1.202401.5", False, "false"),
    ]
    assert "Changes since v1.202401.4" in github.releases[-1]["body"]
    assert await world.metric("scalver_outbox_undeliverable") == 0


async def test_every_pushed_head_gets_a_status_that_protection_can_require(world, github):
    world.work.commit("chore: bump", {"VERSION": "1.20250301.4"})
    world.work.git("tag", "v1.20250301.4")
    await world.start(version_file="VERSION")
    for branch in ("topic", "main"):
        world.work.git("switch", "-C", branch, "origin/main")
        for version, state in (
            (None, "success"),
            ("1.2025.0", "failure"),
            (None, "failure"),
            ("1.20250301.5", "success"),
        ):
            commit = world.work.commit(f"on {branch}", version and {"VERSION": version})
            world.push(branch)
            await world.webhook()
            status = (await eventually(lambda commit=commit: github.statuses.get(commit)))["scalver/api"]
            assert status["state"] == state
            assert ("shrinks DATE" in status["description"]) == (state == "failure")
        await world.hears(f"on `{branch}` shrinks DATE")
    await world.settle()
    assert world.unread() == []


async def test_a_wait_for_checks_outlasts_an_outage_and_a_retry_checks_again(world, github):
    await world.start(FIRST, require_checks=["build"])
    world.remote.hook("pre-receive", "exit 1")
    card = await approved(world)
    await world.shows(card, "Waiting for `build`")
    github.git_is_down = True
    await world.settle()
    github.git_is_down = False
    runs = github.check_runs[world.work.git("rev-parse", "HEAD")] = {"build": "success"}
    await checks_changed(world)
    await world.shows(card, "hook declined")
    runs["build"] = "failure"
    await world.click(card, "Retry")
    await world.shows(card, "These checks failed")
