"""The "Request again" button asks for what the first request asked for."""

import re
from functools import partial
from importlib import import_module

import pytest
from sqlalchemy import update

from bot.model.release_spec import ReleaseSpec
from bot.model.request import State
from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply_in_transaction
from bot.store import requests, tables
from bot.store.json_form import from_json
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import MEMBER

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
on_old_and_new_cards = pytest.mark.parametrize("is_old_card", [False, True], ids=["new card", "old card"])


async def forget_the_name(world):
    """Earlier releases stored a command without the tag's name, and the migration reads the spec from that."""
    migration = import_module("bot.store.migrations.versions.0006_typed_request_fields")
    (request,) = await world.query(requests.in_states, list(State))
    old_reason = re.sub(r", but (\d+) was expected", r" where \1 was next", request.asked.reason)  # as they worded it
    spec = from_json(ReleaseSpec, migration._spec("release api", request.tag, old_reason, ""))
    await world.bot.db.write(lambda db: db.execute(update(tables.requests).values(spec=spec)))


async def expire(world, card):
    (request,) = await world.query(requests.in_states)
    await world.bot.db.write(apply_in_transaction, request.key, partial(lifecycle.expire, now=request.deadline), None)
    await world.shows(card, "has expired")


async def request_again(world, card):
    await world.click(card, "Request again", MEMBER)
    return await world.hears("", private_to=MEMBER)


@on_old_and_new_cards
@pytest.mark.parametrize("tag", [f"{NEXT}-rc.1", f"{NEXT}-beta.3", f"v2.{YEAR}.0", f"v1.{YEAR}.5"])
async def test_a_named_tag_that_is_still_free_is_requested_again(world, tag, is_old_card):
    await world.start(FIRST)
    await expire(world, card := await world.request(tag))
    if is_old_card:
        await forget_the_name(world)

    assert f"Requested api `{tag}`" in (await request_again(world, card)).text


@on_old_and_new_cards
@pytest.mark.parametrize(("tag", "following"), [(f"{NEXT}-beta.1", f"{NEXT}-beta.2"), (NEXT, f"v1.{YEAR}.2")])
async def test_a_named_tag_that_was_taken_gives_the_next_of_its_kind(world, tag, following, is_old_card):
    await world.start(FIRST)
    card = await world.request(tag)
    await world.push_tag(tag)
    await world.shows(card, "is superseded")
    world.commit()
    if is_old_card:
        await forget_the_name(world)

    assert f"Requested api `{following}`" in (await request_again(world, card)).text


@on_old_and_new_cards
async def test_a_pre_release_whose_final_version_is_out_does_not_become_a_final_version(world, is_old_card):
    await world.start(FIRST)
    await expire(world, card := await world.request(f"{NEXT}-rc.1"))
    await world.push_tag(NEXT)
    world.commit()
    if is_old_card:
        await forget_the_name(world)

    assert f"v1.{YEAR}.2-rc.1" in words(await request_again(world, card))


async def test_an_old_pre_release_stays_one_whatever_its_stored_reason_says(world):
    await world.start(FIRST)
    await expire(world, card := await world.request(f"{NEXT}-rc.1"))
    await world.bot.db.write(lambda db: db.execute(update(tables.requests).values(reason="Some other words.")))
    await forget_the_name(world)

    assert f"Requested api `{NEXT}-rc.1`" in (await request_again(world, card)).text


async def test_a_request_without_a_name_asks_for_what_is_next_now(world):
    await world.start(FIRST)
    await expire(world, card := await world.request())
    world.commit("feat!: remove the old export")

    assert f"Requested api `v2.{YEAR}.0`" in (await request_again(world, card)).text
