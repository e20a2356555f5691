"""Slack, remotes, mirrors, the database and the disk, each failing in turn."""

import asyncio
import resource
import shutil
import sys
import time

import psutil
import pytest
from aiohttp import web

from bot.store import outbox, repositories
from tests.support.marks import on_both, on_postgresql
from tests.support.repos import YEAR, Repo
from tests.support.slack import bad_gateway, too_many_requests, words
from tests.support.world import CHANNEL, ELSEWHERE, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


def mirror_of(world):
    return next((world.folder / "data" / "mirrors" / "0").iterdir())


@on_both
async def test_messages_keep_their_order_through_429s_and_outages(world):
    await world.start(FIRST)
    script, attempts = [too_many_requests(1), bad_gateway(), None, bad_gateway()], []

    async def misbehave(method):
        attempts.append(time.time())
        return script.pop(0) if script else None

    world.slack.interfere = misbehave
    names = [f"v1.{YEAR}.{patch}" for patch in (1, 2, 3)]
    world.work.release(*names)
    world.push()
    await world.settle()
    assert [each.text for each in world.unread()] == [f"api: `{name}` is out" for name in names]
    assert attempts[1] - attempts[0] >= 1


async def test_posts_keep_to_the_channels_rate_without_being_told(world, real_posting_rate):
    await world.start(FIRST)
    world.work.release(*(f"v1.{YEAR}.{patch}" for patch in range(1, 9)))
    world.push()
    await world.settle()
    assert len(world.unread()) == 8
    assert world.slack.calls["chat.postMessage"] == 9


async def test_a_lost_reply_repeats_a_message_rather_than_losing_it(world):
    await world.start(FIRST)
    losses = [True]
    world.slack.lose_reply = lambda method: losses and losses.pop()
    await world.push_tag(NEXT)
    await world.settle()
    assert [each.text for each in world.unread()] == [f"api: `{NEXT}` is out"] * 2


@on_both
async def test_a_dead_channel_holds_up_no_other_and_its_messages_are_kept(world, caplog):
    world.projects.append({**world.project, "name": "twin", "channel": ELSEWHERE})
    await world.start(FIRST)
    world.slack.channels[CHANNEL] = "not_in_channel"
    for patch in (1, 2):
        await world.push_tag(f"v1.{YEAR}.{patch}")
        await world.hears(f"twin: `v1.{YEAR}.{patch}` is out")
    assert await world.metric("scalver_outbox_undeliverable") == 2
    assert "undeliverable message" in caplog.text
    doctor = await world.command_line("doctor")
    assert "2 messages undeliverable: not_in_channel" in doctor.stdout

    world.slack.channels[CHANNEL] = None
    await world.restart()
    assert [(await world.hears("api: ")).text for _ in range(2)] == [
        f"api: `v1.{YEAR}.{patch}` is out" for patch in (1, 2)
    ]


async def test_waiting_messages_follow_a_corrected_channel(world):
    world.prepare(FIRST, channel="C0TYPO")
    await world.restart()
    await eventually(lambda: world.metric("scalver_outbox_undeliverable"))
    world.project["channel"] = CHANNEL
    await world.restart()
    assert (await world.greetings()).channel == CHANNEL


@on_both
async def test_an_unreachable_remote_is_reported_once_and_deletes_nothing(world):
    await world.start(FIRST)
    card = await world.request()
    away = world.remote.path.rename(world.folder / "away")
    for _ in range(3):
        await world.settle()
    await world.hears("cannot be reached")
    assert world.unread() == []
    assert (await world.get("/readyz"))[0] == 200
    assert await world.metric("scalver_sync_failures") >= 3
    assert "cannot be read right now" in words(await world.say("release major"))
    await world.click(card, "Approve")
    await world.shows(card, "could not be read")

    away.rename(world.remote.path)
    await world.click(card, "Retry")
    await world.shows(card, "is tagged")
    await world.hears("can be reached again")


async def test_hung_remotes_delay_only_their_own_projects(world):
    release = asyncio.Event()

    async def hang(request):
        await release.wait()
        return web.Response(status=500)

    url = await world.host([web.get("/{path:.*}", hang)])
    await world.start(FIRST)
    world.projects += [
        {**world.project, "name": f"hung{n}", "url": f"{url}/{n}/x.git", "channel": ELSEWHERE} for n in range(12)
    ]
    world.top["git_timeout_seconds"] = 600
    await world.restart()
    try:
        await world.push_tag(NEXT)
        await world.hears("is out")
        assert (await world.get("/readyz"))[0] == 503
    finally:
        release.set()


async def test_a_hung_fetch_is_stopped_with_its_children_and_reported(world, github):
    world.top["git_timeout_seconds"] = 2
    await world.start(FIRST)
    release = asyncio.Event()
    github.during_git = release.wait
    await world.webhook()
    await world.hears("no answer in 2 seconds")
    release.set()
    await world.hears("can be reached again")
    assert not [each for each in psutil.Process().children(recursive=True) if "remote-http" in each.name()]


async def test_a_remote_that_comes_back_empty_has_not_deleted_its_tags(world):
    await world.start(FIRST)
    shutil.rmtree(world.remote.path)
    Repo.create(world.remote.path, bare=True)
    await world.webhook()
    await world.hears("suddenly empty")
    world.push()
    await world.settle()
    await world.hears("can be reached again")
    assert world.unread() == []


def empty_all(paths):
    for path in paths:
        path.unlink()
        path.write_bytes(b"junk")


DAMAGE = {
    "lost": shutil.rmtree,
    "no HEAD": lambda mirror: (mirror / "HEAD").unlink(),
    "corrupt packs": lambda mirror: empty_all((mirror / "objects" / "pack").glob("*.pack")),
    "corrupt refs": lambda mirror: empty_all([mirror / "packed-refs"]),
    "a broken ref": lambda mirror: (mirror / "refs" / "tags" / FIRST).write_text(""),
    "a stale lock": lambda mirror: (mirror / "refs" / "heads" / "main.lock").touch(),
}


@pytest.mark.parametrize("damage", DAMAGE)
async def test_a_damaged_mirror_is_rebuilt_without_a_false_word(world, damage):
    await world.start(FIRST)
    await world.settle()
    DAMAGE[damage](mirror_of(world))
    await world.push_tag(NEXT)
    await world.settle()
    assert [each.text for each in world.unread()] == [f"api: `{NEXT}` is out"]


@on_postgresql
async def test_with_the_database_down_webhooks_get_a_503(world, postgres):
    await world.start(FIRST)
    await asyncio.to_thread(postgres.crash)
    assert (await world.send(world.signed_webhook()))[0] == 503
    assert [(await world.get(path))[0] for path in ("/healthz", "/readyz", "/metrics")] == [200, 503, 200]
    assert "cannot reach its database" in words(await world.say("next"))
    await asyncio.to_thread(postgres.start)
    await eventually(lambda: world.metric("scalver_database_up"))
    world.work.release(NEXT)
    world.push()

    async def accepted():
        return (await world.send(world.signed_webhook()))[0] == 202

    await eventually(accepted)
    await world.hears("is out")


@pytest.mark.skipif(sys.platform != "linux", reason="prlimit is Linux's")
async def test_with_the_disk_full_webhooks_get_a_503(world):
    server = await world.start_process(FIRST)
    await world.settle()
    # No file may grow, which is what a full disk means to SQLite's log.
    size = (world.folder / "data" / "scalver.db-wal").stat().st_size
    _, ceiling = resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (size, ceiling))
    assert (await world.send(world.signed_webhook()))[0] == 503
    resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (ceiling, ceiling))
    await world.push_tag(NEXT)
    await world.hears("is out")


@on_both
async def test_pruning_keeps_the_audit_trail_and_what_is_unsent(world):
    await world.start(FIRST)
    await world.push_tag(NEXT)
    await world.settle()
    world.slack.channels[CHANNEL] = "is_archived"
    await world.say("release major anyway")
    db, week_ago = world.bot.db, time.time() - 7 * 86400
    assert [await db.write(prune, week_ago) for prune in (repositories.prune, outbox.prune)] == [0, 0]
    assert [await db.write(prune, time.time()) for prune in (repositories.prune, outbox.prune)] == [2, 2]
    assert await db.read(outbox.depth) == 1
    assert [each["action"] for each in await world.trail()] == ["tag-added", "requested"]


@on_postgresql
async def test_a_database_restart_while_slack_has_a_message_does_not_repeat_it(world, postgres):
    await world.start_process(FIRST)
    await world.spawn()

    async def answer_slowly(method):
        world.slack.interfere = None
        await asyncio.to_thread(postgres.crash)
        await asyncio.to_thread(postgres.start)
        await asyncio.sleep(5)  # long enough for the other replica to take the channel's lock

    world.slack.interfere = answer_slowly
    await world.push_tag(NEXT)
    await world.hears("is out")
    await world.settle()
    assert world.unread() == []


async def test_an_open_card_follows_its_project_out_of_a_dead_channel(world):
    await world.start(FIRST)
    await world.request()
    world.slack.channels[CHANNEL] = "is_archived"
    await world.say("cancel")
    world.project["channel"] = ELSEWHERE
    await world.restart()
    assert (await world.hears("was cancelled")).channel == ELSEWHERE
    await world.push_tag(NEXT)
    assert (await world.hears("is out")).channel == ELSEWHERE


@on_both
async def test_messages_that_can_never_be_sent_can_be_discarded(world):
    world.prepare(FIRST, channel="C0GONE")
    await world.restart()
    await eventually(lambda: world.metric("scalver_outbox_undeliverable"))
    assert "scalver db discard C0GONE" in (await world.command_line("doctor")).stdout
    assert "Discarded 1 " in (await world.command_line("db", "discard", "C0GONE")).stdout
    assert await world.metric("scalver_outbox_undeliverable") == 0
