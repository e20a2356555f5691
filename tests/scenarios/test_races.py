"""Things that happen at once, on one process and on replicas."""

import asyncio

import pytest

from bot.store import projects
from handlers.sandbox.senders import buttons_of
from tests.support.marks import on_both, on_postgresql
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, MEMBER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


async def replicas(world, number):
    started = [world.launch() for _ in range(number)]
    await asyncio.gather(*(each.listening() for each in started))
    world.url = started[0].url
    await world.greetings()
    return started


async def ended(*cards):
    await eventually(lambda: all("is approved" not in card.text and "?" not in card.text for card in cards))


@on_both
async def test_twenty_simultaneous_clicks_make_one_tag(world, database, empty_database):
    voters = [f"U0VOTER{number}" for number in range(20)]
    for voter in voters:
        world.slack.add_user(voter, voter)
    world.prepare(FIRST, approvers=["workspace"])
    pushes = world.folder / "pushes"
    world.remote.hook("pre-receive", f"cat >> '{pushes}'")
    servers = await replicas(world, 3 if database else 1)
    assert sum(each["event"] == "database migrated" for server in servers for each in server.events()) == 1
    card = await world.request()

    clicks = [world.click_payload(card, "Approve", voter) for voter in voters]
    await asyncio.gather(
        *(world.deliver(click, servers[index % len(servers)].url) for index, click in enumerate(clicks))
    )

    await world.shows(card, "is tagged")
    await world.hears("is out")
    await eventually(lambda: len(world.unread()) == 19)
    assert all(each.only_for and "Nothing changed" in each.text for each in world.unread())
    assert len(pushes.read_text().splitlines()) == 1
    assert [each["action"] for each in await world.trail()] == ["requested", "approved", "tagged", "tag-added"]
    for server in servers:
        assert f"`v1.{YEAR}.2`" in words(await world.say("next", to=server.url))
        assert f"Same commit as `{NEXT}`" not in words(await world.say("check v1.2001.0", to=server.url))


@on_postgresql
async def test_a_dead_replicas_work_is_picked_up(world, github):
    first = await world.start_process(FIRST)
    card, reached, go_on = await world.request(), asyncio.Event(), asyncio.Event()
    await world.settle()

    async def hold():
        reached.set()
        await go_on.wait()

    github.during_git = hold
    await world.click(card, "Approve")
    await reached.wait()
    github.during_git = None
    await world.spawn()
    assert NEXT not in world.remote.tags()  # the first replica holds the repository's lock
    first.kill()
    go_on.set()
    await world.shows(card, "is tagged")


@on_both
async def test_two_requests_for_one_version_leave_one_tag_and_one_superseded_card(world):
    await world.start(FIRST)
    cards = [await world.request(), await world.request(user=MEMBER)]
    await asyncio.gather(*(world.deliver(click) for click in [world.click_payload(card, "Approve") for card in cards]))
    await ended(*cards)
    assert sorted(card.text.rpartition(" is ")[2] for card in cards) == ["superseded", "tagged"]
    assert sorted(world.remote.tags()) == [FIRST, NEXT]


@on_both
async def test_a_person_who_pushes_the_tag_first_supersedes_the_card(world):
    await world.start(FIRST)
    card = await world.request()
    await world.push_tag(NEXT)
    await world.shows(card, "already exists")
    assert [each["text"]["text"] for each in buttons_of(card)] == ["Request again"]


@on_both
async def test_a_tag_that_lands_during_the_bots_push_is_never_replaced(world):
    await world.start(FIRST)
    card, theirs = await world.request(), world.remote.tags()[FIRST]
    world.remote.hook("pre-receive", f"env -u GIT_QUARANTINE_PATH git update-ref refs/tags/{NEXT} {theirs}")
    await world.click(card, "Approve")
    await world.shows(card, "already exists")
    assert world.remote.git("rev-parse", NEXT) == theirs


async def assert_each_was_tagged_or(world, ending):
    trail = await world.trail()
    for number in range(1, 5):
        actions = [each["action"] for each in trail if each["request"] == number and each["action"] != "reminded"]
        assert actions in (["requested", "approved", "tagged", "tag-added"], ["requested", ending])


@on_both
async def test_approve_racing_reject_has_one_outcome(world):
    await world.start(FIRST, announce=False)
    for turn in range(4):
        before, card = set(world.remote.tags()), await world.request("anyway")
        clicks = [world.click_payload(card, "Approve", APPROVER), world.click_payload(card, "Reject", SECOND)]
        await asyncio.gather(*map(world.deliver, clicks[:: 1 if turn % 2 else -1]))
        await ended(card)
        assert len(set(world.remote.tags()) - before) == ("is tagged" in card.text)
    await assert_each_was_tagged_or(world, "rejected")


@on_both
async def test_approve_racing_expiry_has_one_outcome(world):
    await world.start(FIRST, announce=False, expire_hours=1 / 3600)
    for delay in (0.9, 0.96, 0.98, 1.0):
        before, card = set(world.remote.tags()), await world.request("anyway")
        if click := "?" in card.text and world.click_payload(card, "Approve"):
            await asyncio.sleep(delay)
            await world.deliver(click)
        await ended(card)
        assert len(set(world.remote.tags()) - before) == ("is tagged" in card.text)
    await assert_each_was_tagged_or(world, "expired")


@on_both
async def test_a_sync_that_another_has_overtaken_stores_nothing(world):
    await world.start(FIRST)
    stale = (await world.bot.histories.load(world.bot.project("api"))).summary
    await world.push_tag(NEXT)
    await world.settle()
    for revision in (1, stale.revision + 1):
        with pytest.raises(projects.ConcurrentWrite):
            await world.bot.db.write(projects.save_sync_state, stale._replace(revision=revision))
