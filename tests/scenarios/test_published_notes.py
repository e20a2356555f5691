"""The notes on the card and in the forge's Release."""

import json

from tests.scenarios.test_github import FIRST, approved


async def test_a_side_package_does_not_take_latest(world, github):
    await world.start(FIRST, create_release=True, mark_latest=False)
    await world.shows(await approved(world), "is tagged")
    await world.settle()
    assert [each["make_latest"] for each in github.releases] == ["false"]


async def test_the_card_and_the_release_say_what_breaks(world, github):
    world.work.release(FIRST)
    world.work.commit("fix: rename\n\nBREAKING CHANGE: use `_load` and not <!here>")
    await world.start(create_release=True)
    card = await approved(world)
    await world.shows(card, "is tagged")
    await world.settle()
    assert "> use `_load` and not &lt;!here&gt;" in json.dumps(card.blocks)
    assert "\n  - use `_load` and not \\<!here\\>\n" in github.releases[-1]["body"]
