"""A watch-only project gets warnings and answers, and the bot never writes to its repository."""

import pytest

from bot.releases import gate
from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER

FIRST, NEXT = f"v1.{YEAR}01.0", f"v1.{YEAR}.0"


def has_button(message):
    return any(block["type"] == "actions" for block in message.blocks)


async def test_a_bad_tag_gets_a_warning_without_a_request_button(world):
    await world.start(FIRST, watch_only=True, approvers=[])
    await world.push_tag(NEXT)
    assert not has_button(await world.hears(NEXT))


@pytest.mark.parametrize("approvers", [[], [APPROVER]])
async def test_it_answers_questions_and_refuses_requests(world, approvers):
    await world.start(FIRST, watch_only=True, approvers=approvers)
    answer = await world.say("next")
    assert f"v1.{YEAR}" in words(answer)
    assert not has_button(answer)
    assert FIRST in words(await world.say("status"))
    assert "api is watch-only" in words(await world.say("release"))


async def test_a_bad_version_file_gets_a_warning_and_no_commit_status(world, github):
    await world.start(FIRST, watch_only=True, approvers=[], version_file="VERSION")
    world.work.commit("chore: bump", {"VERSION": NEXT[1:]})
    world.push()
    await world.webhook()
    await world.hears("on `main`")
    await world.settle()
    assert not any(github.statuses.values())


@on_both
async def test_a_reload_ends_an_open_request(world):
    await world.start(FIRST)
    card = await world.request()
    await world.reload(watch_only=True)
    await world.shows(card, "now watch-only")
    await world.settle()
    assert world.remote.git("tag").split() == [FIRST]


async def test_a_reload_just_before_the_push_stops_it(world, monkeypatch):
    authorize_push = gate.authorize_push

    async def reload_first(*arguments):
        await world.reload(watch_only=True)
        return await authorize_push(*arguments)

    monkeypatch.setattr(gate, "authorize_push", reload_first)
    await world.start(FIRST)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "now watch-only")
    await world.settle()
    assert world.remote.git("tag").split() == [FIRST]


async def test_doctor_passes_without_write_access(world):
    world.prepare(FIRST)
    push_nowhere = {"KEY_0": f"url.{world.folder}/missing.pushInsteadOf", "VALUE_0": world.remote.url, "COUNT": "1"}
    world.environment |= {f"GIT_CONFIG_{name}": value for name, value in push_nowhere.items()}
    assert "cannot push" in (await world.command_line("doctor")).stdout
    world.project |= {"watch_only": True, "approvers": []}
    assert (await world.command_line("doctor")).returncode == 0
