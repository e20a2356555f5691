"""Whether a tag that a person pushed came before a freeze or during it."""

import time

from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


def push_without_webhook(world):
    world.work.release(NEXT)
    world.push("main", NEXT)


async def freeze(world, duration="1h"):
    await world.say(f'freeze {duration} "sale"', APPROVER)


async def notice(world):
    """What the channel is told about the tag."""
    await world.webhook()
    return words(await world.hears(f"`{NEXT}`"))


async def test_a_lightweight_tag_pushed_just_before_a_freeze_is_not_reported(world):
    await world.start(FIRST)
    push_without_webhook(world)
    await freeze(world)

    assert "during-freeze" not in await notice(world)


async def test_a_webhook_from_before_the_freeze_clears_a_tag_that_is_fetched_late(world, github):
    await world.start(FIRST)
    github.git_is_down = True
    await world.push_tag(NEXT)
    await freeze(world)
    github.git_is_down = False

    assert "during-freeze" not in await notice(world)


async def test_a_tag_pushed_right_after_the_freeze_is_confirmed_is_reported(world):
    await world.start(FIRST)
    world.work.release(NEXT)
    await freeze(world)
    world.push("main", NEXT)

    assert "during-freeze" in await notice(world)


async def test_a_tag_pushed_while_the_first_fetch_of_the_freeze_hangs_is_reported(world, github):
    await world.start(FIRST)
    go_on = await github.hold_git(freeze(world))
    await world.push_tag(NEXT)
    go_on.set()

    assert "during-freeze" in await notice(world)


async def test_a_tag_on_a_commit_made_in_the_freeze_is_reported(world, github):
    await world.start(FIRST)
    go_on = await github.hold_git(freeze(world))
    world.work.clock = int(time.time())
    push_without_webhook(world)
    go_on.set()

    assert "during-freeze" in await notice(world)


async def test_a_tag_from_an_outage_is_reported_with_the_doubt(world, github):
    await world.start(FIRST)
    github.git_is_down = True
    await freeze(world)
    await eventually(lambda: world.metric("scalver_sync_failures"))
    push_without_webhook(world)
    github.git_is_down = False

    text = await notice(world)

    assert "during-freeze" in text
    assert "may have been pushed before the freeze" in text


async def test_a_tag_is_reported_when_it_is_fetched_after_the_freeze_was_lifted(world, github):
    await world.start(FIRST)
    await freeze(world)
    await world.settle()
    github.git_is_down = True
    await world.push_tag(NEXT)
    await world.say("unfreeze", APPROVER)
    github.git_is_down = False

    assert "during-freeze" in await notice(world)


async def test_a_second_freeze_does_not_hide_a_tag_pushed_in_the_first(world):
    await world.start(FIRST)
    await freeze(world)
    await world.settle()
    push_without_webhook(world)
    await freeze(world, "2h")

    assert "during-freeze" in await notice(world)
