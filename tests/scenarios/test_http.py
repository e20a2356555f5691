"""What the two public routes accept and refuse."""

import asyncio
import email.utils
import json
import random
import time
from urllib.parse import urlencode

import pytest

from bot.history.webhook_intake import WebhookIntake
from bot.store import repositories
from bot.store.repositories import Site
from handlers.sandbox import senders
from handlers.sandbox.senders import Signed
from tests.support.forges import SIGNING_TOKEN, sign, tag_push
from tests.support.marks import on_both
from tests.support.repos import Repo
from tests.support.slack import words
from tests.support.world import CHANNEL, MEMBER, REQUESTER, SIGNING_SECRET, WEBHOOK_SECRET

TAG_PAGES = {
    "github": "/releases/tag/",
    "gitlab": "/-/tags/",
    "gitea": "/src/tag/",
    "forgejo": "/src/tag/",
    "bitbucket": "/src/",
    "bitbucket-dc": "/browse?at=refs/tags/",
}
HOME = "https://forge.example/acme/api"
# The forge, its secret, whether the body is a form, and the project's settings.
DELIVERIES = [
    *((forge, WEBHOOK_SECRET, False, {}) for forge in ("github", "gitlab", "gitea", "forgejo", "bitbucket")),
    *((forge, WEBHOOK_SECRET, True, {}) for forge in ("github", "gitea", "forgejo")),
    ("gitlab", SIGNING_TOKEN, False, {}),
    ("bitbucket-dc", WEBHOOK_SECRET, False, {"web_url": HOME}),  # Its webhooks name no web address.
]


async def hints(world):
    stored = await world.bot.db.read(repositories.everything)
    return {project.name: stored[project.repository_key].hints for project in world.bot.config.projects}


@pytest.mark.parametrize(("forge", "secret", "form", "settings"), DELIVERIES)
async def test_each_forge_leads_to_a_message_with_its_own_links(world, forge, secret, form, settings):
    world.environment["SCALVER_WEBHOOK_SECRET"] = secret
    await world.start("v1.2025.0", **settings)
    world.work.release("v1.2025.1")
    world.push()
    event, payload = tag_push(forge, "v1.2025.1", world.remote.tags()["v1.2025.1"])
    wrong = secret[:6] + "d3Jvbmch"
    assert (await world.send(sign(forge, event, payload, wrong, form)))[0] == 401
    assert await hints(world) == {"api": 0}
    assert (await world.send(sign(forge, event, payload, secret, form)))[0] == 202
    message = words(await world.hears("is out"))
    assert f"<{HOME}{TAG_PAGES[forge]}v1.2025.1|" in message
    assert "Pushed by dev" in message
    assert "compare" in message


async def test_an_event_that_names_no_address_leaves_the_links_alone(world):
    await world.start("v1.2025.0")
    event, push = tag_push("gitlab", "v1.2025.0", world.remote.tags()["v1.2025.0"])
    pipeline = {"object_kind": "pipeline", "project": {"path_with_namespace": "acme/api"}}
    for each in ((event, push), ("Pipeline Hook", pipeline)):
        assert (await world.send(sign("gitlab", *each, WEBHOOK_SECRET)))[0] == 202
        assert "<https://forge.example/acme/api/" in words(await world.say("history"))


async def test_an_address_is_learned_also_when_an_event_without_one_shares_its_commit(world):
    await world.start("v1.2025.0")
    intake, key = WebhookIntake(world.bot), world.bot.project("api").repository_key
    sites = Site("gitlab", "https://forge.example/acme/api"), Site("gitlab", None)
    assert all(await asyncio.gather(*(intake.store([key], [], {key: site}) for site in sites)))
    assert "<https://forge.example/acme/api/" in words(await world.say("history"))


async def test_namesakes_on_two_forges_keep_their_own_links(world):
    homes = {"api": "http://127.0.0.1:9/acme/api", "twin": "http://localhost:9/acme/api"}
    world.projects[:] = [{**world.project, "name": name, "url": f"{home}.git"} for name, home in homes.items()]
    await world.restart()
    event, push = tag_push("gitlab", "v1.2025.0", "a" * 40)
    push["project"]["web_url"] = homes["api"]
    assert (await world.send(sign("gitlab", event, push, WEBHOOK_SECRET)))[0] == 202
    api, twin = [await world.query(repositories.get, each.repository_key) for each in world.bot.config.projects]
    assert api.forge == "gitlab"
    assert api.web_url == homes["api"]
    assert twin.forge is None
    assert twin.web_url is None


CAPTURED = {
    "github-push": "dev/Hello-World",
    "github-": "dev/drone-test-go",
    "gitlab-tag_delete_subgroup": "group1/group2/group3/grp2repo",
    "gitlab-": "gitlab-org/hello-world",
    "gitea-": "gogits/hello-world",
    "bitbucket-dc-": "PRJ/my-repo",
    "bitbucket-": "dev/foo",
}


async def test_captured_bodies_reach_their_own_project(world, corpus):
    world.projects.clear()
    for number, repository in enumerate(CAPTURED.values()):
        url = Repo.create(world.folder / str(number), bare=True).url
        world.projects.append({**world.project, "name": f"p{number}", "url": url, "repository": repository})
    await world.restart()
    files = sorted((corpus / "webhooks").glob("*.json"))
    assert len(files) >= 16
    for file in files:
        forge, _, kind = file.stem.rpartition("-")
        event = {
            "gitlab": "Push Hook" if kind == "push" else "Tag Push Hook",
            "bitbucket": "repo:push",
            "bitbucket-dc": "repo:refs_changed",
        }.get(forge, kind.removeprefix("tag_") if kind.startswith("tag_") else "push")
        owner = f"p{list(CAPTURED).index(file.stem if file.stem in CAPTURED else f'{forge}-')}"
        before = await hints(world)
        assert (await world.send(sign(forge, event, file.read_bytes(), "wrong")))[0] == 401, file.name
        assert (await world.send(sign(forge, event, file.read_bytes(), WEBHOOK_SECRET)))[0] == 202, file.name
        assert await hints(world) == {**before, owner: before[owner] + 1}, file.name


async def test_a_secret_for_one_project_opens_no_other(world):
    other = Repo.create(world.folder / "acme" / "web.git", bare=True)
    world.projects.append({**world.project, "name": "web", "url": other.url, "webhook_secret_env": "WEB_SECRET"})
    world.environment["WEB_SECRET"] = "the-web-secret"
    await world.start()
    for secret, repository, status in (
        ("the-web-secret", "acme/api", 401),
        (WEBHOOK_SECRET, "acme/web", 401),
        ("wrong", "acme/unknown", 401),
        ("the-web-secret", "acme/web", 202),
    ):
        assert (await world.send(senders.from_github(secret, repository, "refs/heads/main", "")))[0] == status
    assert (await world.send(sign("github", "push", b"{", "the-web-secret")))[0] == 400
    assert await hints(world) == {"api": 0, "web": 1}


async def test_a_right_signature_is_never_called_wrong_for_want_of_a_check(world):
    for number in range(40):
        own = {"name": f"p{number}", "prefix": f"p{number}/v", "webhook_secret_env": f"SECRET_{number}"}
        world.projects.append({**world.project, **own})
        world.environment[f"SECRET_{number}"] = f"secret number {number}"
    await world.start()
    # A hook on a whole organisation also reports the repositories that the bot does not watch.
    unwatched = senders.from_github("secret number 39", "acme/unwatched", "refs/heads/main", "")
    answers = await asyncio.gather(*(world.send(unwatched) for _ in range(80)))
    assert set(answers) == {(200, "Ignored: no project has this `repository`.\n")}

    large = unwatched.body.ljust(1024 * 1024)
    assert (await world.send(sign("github", "push", large, WEBHOOK_SECRET)))[0] == 200
    status, reason = await world.send(sign("github", "push", large, "secret number 39"))
    assert status == 401
    assert "too large to try every secret" in reason
    assert (await world.send(sign("gitlab", "Issue Hook", large, "secret number 39")))[0] == 200  # a token is no hash


async def test_authentic_events_of_no_interest_get_a_200(world):
    await world.start()
    for forge, event, payload in (
        ("github", "ping", {"zen": "Keep it simple"}),
        ("github", "issues", {"repository": {"full_name": "acme/api"}}),
        ("github", "push", {"ref": "refs/heads/main", "repository": {"full_name": "acme/unknown"}}),
        ("gitlab", "Issue Hook", {"object_kind": "issue"}),
        ("gitea", "release", {}),
        ("bitbucket", "pullrequest:created", {}),
        ("bitbucket-dc", "diagnostics:ping", {"test": True}),
    ):
        assert (await world.send(sign(forge, event, payload, WEBHOOK_SECRET)))[0] == 200, event
    assert await hints(world) == {"api": 0}


async def test_bad_webhooks_get_a_4xx_and_change_nothing(world):
    await world.start()
    good = world.signed_webhook()
    unsigned = {name: value for name, value in good.headers.items() if "Signature" not in name}
    deep = good.body[:-1] + b', "a": ' + b"[" * 100 + b"]" * 100 + b"}"
    for request, status in (
        (good._replace(headers=unsigned), 401),
        (good._replace(headers={}), 401),
        (good._replace(headers={**unsigned, "X-Hub-Signature-256": "sha256=é"}), 401),
        (good._replace(body=good.body + b" "), 401),
        *((sign("github", "push", body, WEBHOOK_SECRET), 400) for body in (b"", b"{", b"[]", b"{}", b"\xff", deep)),
        (sign("github", "push", b" " * (25 * 1024 * 1024 + 1), WEBHOOK_SECRET), 413),
    ):
        assert (await world.send(request))[0] == status, request.body[:20]
    assert await hints(world) == {"api": 0}
    assert await world.metric('scalver_webhook_deliveries_total{status="401"}') == 4
    brackets_in_text = good.body[:-1] + b', "a": "' + b'[{\\"' * 500 + b'"}'
    assert (await world.send(sign("github", "push", brackets_in_text, WEBHOOK_SECRET)))[0] == 202
    assert (await world.send(good._replace(headers={**good.headers, "Expect": "100-continue"})))[0] == 202
    largest = good.body.ljust(25 * 1024 * 1024)
    assert (await world.send(sign("github", "push", largest, WEBHOOK_SECRET)))[0] == 202


async def test_a_stale_gitlab_signature_is_refused(world):
    world.environment["SCALVER_WEBHOOK_SECRET"] = SIGNING_TOKEN
    await world.start()
    stale = sign("gitlab", *tag_push("gitlab", "v1", "a"), SIGNING_TOKEN, at=time.time() - 400)
    assert (await world.send(stale))[0] == 401


async def test_bad_slack_requests_get_a_4xx_and_change_nothing(world):
    await world.start()
    body = senders.encode(senders.command_payload(world.slack, REQUESTER, CHANNEL, "release"))
    good = senders.from_slack(SIGNING_SECRET, body)
    unreadable = (b"", b"\xff", b"payload={", b"payload=[]", b"payload=" + b"[" * 5000, b"{}", b"command=/scalver")
    for request, status in (
        (senders.from_slack("wrong", body), 401),
        (senders.from_slack(SIGNING_SECRET, body, time.time() - 310), 401),
        (senders.from_slack(SIGNING_SECRET, body, time.time() + 310), 401),
        (good._replace(headers={**good.headers, "X-Slack-Request-Timestamp": "soon"}), 401),
        (Signed("/slack/events", body + b"&ssl_check=1", {}), 401),
        *((senders.from_slack(SIGNING_SECRET, each), 400) for each in unreadable),
        (senders.from_slack(SIGNING_SECRET, b"x" * (1024 * 1024 + 1)), 413),
    ):
        assert (await world.send(request))[0] == status, request.body[:20]
    assert await hints(world) == {"api": 0}
    assert "No requests" in words(await world.say("pending"))


async def test_slacks_own_probes(world):
    await world.start()
    assert (await world.send(Signed("/slack/events", b"ssl_check=1&token=abc", {})))[0] == 200
    challenge = json.dumps({"type": "url_verification", "challenge": "c4a11"}).encode()
    assert json.loads((await world.send(senders.from_slack(SIGNING_SECRET, challenge)))[1]) == {"challenge": "c4a11"}


def mutated(value, chance):
    junk = [None, 0, -1.5, True, "", "\x00", "é" * 400, "<!here>", [], [None], {}, {"id": 1}]
    if chance.random() < 0.08:
        return chance.choice(junk)
    if isinstance(value, dict):
        return {key: mutated(inner, chance) for key, inner in value.items() if chance.random() > 0.03}
    return [mutated(inner, chance) for inner in value] if isinstance(value, list) else value


@on_both
async def test_signed_nonsense_never_gets_a_500(world):
    await world.start("v1.2025.0")
    chance, card, seen = random.Random(7), await world.request(), set()
    for _ in range(60):
        for forge in TAG_PAGES:
            event, payload = tag_push(forge, "v1.2025.1", "a" * 40)
            seen.add((await world.send(sign(forge, event, mutated(payload, chance), WEBHOOK_SECRET)))[0])
        click = world.click_payload(card, "Approve", REQUESTER)
        click = mutated({key: value for key, value in click.items() if key != "response_url"}, chance)
        if isinstance(click, dict):
            click["response_url"] = world.slack.response_url(REQUESTER, CHANNEL)
        for body in (
            urlencode({"payload": json.dumps(click)}),
            json.dumps(mutated(senders.home_payload(REQUESTER), chance)),
        ):
            seen.add((await world.send(senders.from_slack(SIGNING_SECRET, body.encode())))[0])
        text = " ".join(
            chance.choices(["next", "check", "cancel", "eol", "ref", "pre", "\x00", "1", "v1.é", "9" * 40], k=3)
        )
        assert "went wrong" not in words(await world.say(text, MEMBER))
    assert {200, 202, 400} <= seen <= {200, 202, 400, 404}


def raw_request(webhook, version, connection):
    headers = {**webhook.headers, "Host": "x", "Connection": connection, "Content-Length": len(webhook.body)}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    return f"POST /webhooks HTTP/{version}\r\n{lines}\r\n".encode() + webhook.body


async def expect_answer(reader, status_line, text):
    first_line, _, lines = (await reader.readuntil(b"\r\n\r\n")).decode().partition("\r\n")
    headers = email.message_from_string(lines)
    assert first_line == status_line
    assert await reader.readexactly(int(headers["Content-Length"])) == text
    assert email.utils.parsedate_to_datetime(headers["Date"]).tzinfo


@pytest.mark.parametrize("version", ["1.1", "1.0"])
async def test_webhooks_on_one_connection_are_answered_in_order(world, version):
    await world.start("v1.2025.0")
    good = world.signed_webhook()
    altered = good._replace(body=good.body + b" ")
    reader, writer = await asyncio.open_connection("127.0.0.1", world.url.rpartition(":")[2])
    writer.write(b"".join(raw_request(each, version, "keep-alive") for each in (good, altered, good)))
    await expect_answer(reader, f"HTTP/{version} 202 Accepted", b"Stored.\n")
    await expect_answer(reader, f"HTTP/{version} 401 Unauthorized", b"The signature is missing or wrong.\n")
    await expect_answer(reader, f"HTTP/{version} 202 Accepted", b"Stored.\n")
    writer.close()


@pytest.mark.parametrize("version", ["1.1", "1.0"])
async def test_the_connection_is_closed_after_the_answer_if_the_sender_asks(world, version):
    await world.start("v1.2025.0")
    reader, writer = await asyncio.open_connection("127.0.0.1", world.url.rpartition(":")[2])
    writer.write(raw_request(world.signed_webhook(), version, "close"))
    await expect_answer(reader, f"HTTP/{version} 202 Accepted", b"Stored.\n")
    assert await reader.read() == b""
    writer.close()
