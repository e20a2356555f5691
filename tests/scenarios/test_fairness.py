"""An approval goes ahead of other work, and no work starves."""

import asyncio

import pytest
from aiohttp import web

from bot.store import outbox, repositories
from bot.store.payloads import CommitStatus
from handlers.sandbox.senders import command_payload
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import CHANNEL, ELSEWHERE, MEMBER, eventually

FIRST = f"v1.{YEAR}.0"


async def test_an_approval_does_not_wait_for_a_host_that_hangs(world):
    release, waiting = asyncio.Event(), []

    async def hang(request):
        waiting.append(request)
        await release.wait()
        return web.Response(status=500)

    url = await world.host([web.get("/{path:.*}", hang)])
    await world.start(FIRST)
    card = await world.request()
    hung = {**world.project, "channel": ELSEWHERE, "repository": "acme/hung"}
    world.projects += [{**hung, "name": f"hung{n}", "url": f"{url}/{n}/x.git"} for n in range(70)]
    world.top["git_timeout_seconds"] = 600
    world.top["connections_per_host"] = 64
    await world.restart()
    try:
        await world.webhook(repository="acme/hung")
        await eventually(lambda: len(waiting) >= 54)
        await world.click(card, "Approve")
        await world.shows(card, "is tagged")
        assert len(waiting) < world.bot.config.connections_per_host
    finally:
        release.set()


async def test_questions_share_a_fetch_and_an_approval_waits_for_one_at_most(world, github):
    await world.start(FIRST)
    card = await world.request()
    await world.settle()

    async def ask():
        await world.deliver(command_payload(world.slack, MEMBER, CHANNEL, "next ref main"))

    go_on = await github.hold_git(ask())
    await asyncio.gather(*(ask() for _ in range(19)))
    await world.click(card, "Approve")
    github.conversations.clear()
    go_on.set()
    await world.shows(card, "is tagged")
    assert github.conversations.index("git-receive-pack") == 1  # after the approval's own fetch
    await eventually(lambda: sum(each.only_for == MEMBER and "next is" in each.text for each in world.unread()) == 20)


@pytest.mark.parametrize("name", ["v1.2025.{}b", "v1.2023.{}"])
async def test_a_burst_of_bad_tags_costs_a_few_git_calls(world, monkeypatch, name):
    await world.start("v1.2023.0", FIRST)
    clock, trace = world.work.clock, world.folder / "trace"
    world.work.load([("fix: a bug", clock + n, name.format(n), False) for n in range(1, 301)])
    world.push()
    monkeypatch.setenv("GIT_TRACE", str(trace))
    await world.settle()
    assert f"Tag `v1.{YEAR}.1` instead" in words(await world.hears("300 tags added"))
    assert trace.read_text().count("built-in: git") < 60


async def test_a_failed_poll_keeps_its_place_in_the_queue(world):
    await world.start(FIRST)

    def order(connection):
        repositories.add(connection, ["failed", "sound"])
        for key, due_at, error in (("failed", 1, "no answer"), ("sound", 2, None)):
            repositories.finish(connection, repositories.get(connection, key), due_at, error, 0)
        return [each.key for each in repositories.due(connection, 3) if not each.asked]

    assert await world.bot.db.write(order) == ["failed", "sound"]


async def test_a_forge_that_hangs_holds_up_no_other_forges_statuses(world, github):
    release, waiting = asyncio.Event(), []

    async def hang(request):
        waiting.append(request)
        await release.wait()
        return web.Response(status=503)

    url = await world.host([web.route("*", "/{path:.*}", hang)])
    world.projects += [{**world.project, "name": f"hung{n}", "api_url": url} for n in range(3)]
    world.top["connections_per_host"] = 4
    await world.start(FIRST)
    status = CommitStatus("main", world.work.git("rev-parse", "HEAD"), "VERSION", FIRST, None)
    try:
        await world.bot.db.write(outbox.add, [outbox.for_forge(f"hung{n}", status) for n in range(3)])
        await eventually(lambda: len(waiting) == 3)
        await world.bot.db.write(outbox.add, [outbox.for_forge("api", status)])
        await eventually(lambda: github.statuses)
        assert await world.metric('scalver_messages_total{outcome="failed"}') == 0  # none of the three has timed out
    finally:
        release.set()
