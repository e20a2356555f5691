"""A command fits on a button, and comes back from it unchanged."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.slack.blocks import escape
from bot.store import requests
from handlers.sandbox import senders
from handlers.slack.parser import Command, parse
from tests.support.repos import YEAR
from tests.support.world import MEMBER, REQUESTER

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


@pytest.mark.parametrize("note", ["&" * 400, "<>" * 200, "&lt;" * 100], ids=["ampersands", "brackets", "entities"])
async def test_the_longest_note_survives_a_button(world, note):
    await world.start(FIRST)
    warning = await world.say(f'release ref {FIRST} note "{escape(note)}"')
    await world.click(warning, f"Request {NEXT} anyway", REQUESTER)
    await world.hears("Requested api", private_to=REQUESTER)

    (request,) = await world.query(requests.in_states)
    assert request.asked.spec.note == note


async def test_a_button_from_an_earlier_release_keeps_its_note(world):
    await world.start(FIRST)
    answer = await world.say("next")
    senders.buttons_of(answer)[0]["value"] = f'{NEXT} release api note "R&amp;D &lt;a|b&gt;"'
    await world.click(answer, "Request release", REQUESTER)
    await world.hears("Requested api", private_to=REQUESTER)

    (request,) = await world.query(requests.in_states)
    assert request.asked.spec.note == "R&D <a|b>"


async def test_a_long_command_that_the_bot_stores_passes_the_length_limit(world):
    prefix, branch = "p" * 62 + "/v", "/".join(["b" * 66] * 3)
    await world.start(f"{prefix}1.{YEAR}.0", name="n" * 64, prefix=prefix, release_branches=[branch], expire_hours=1e-4)
    world.push(f"main:refs/heads/{branch}")
    card = await world.request(f'{prefix}1.{YEAR}.1-{"a" * 117} ref {branch} note "{escape("&" * 400)}"')
    await world.shows(card, "has expired")
    await world.click(card, "Request again", MEMBER)

    assert "Requested" in (await world.hears("", private_to=MEMBER)).text


@given(st.lists(st.sampled_from(["&", "<", ">", "|", "amp;", "lt;", "gt;", "http://a", "a b", '"']), max_size=40))
def test_any_note_parses_back(parts):
    command = Command("release", "api", quoted="".join(parts))

    assert parse(command.text(), ["api"]) == command
