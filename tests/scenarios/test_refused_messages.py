"""One message that Slack refuses does not hold up its channel, and is not lost."""

import pytest
from aiohttp import web

from bot.store import outbox
from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.world import CHANNEL, eventually

FIRST, SECOND_TAG, THIRD_TAG = (f"v1.{YEAR}.{patch}" for patch in range(3))
UNKNOWN = "an_error_from_the_future"


@on_both
async def test_a_message_with_an_unknown_error_is_set_aside_reported_and_sent_after_a_reload(world, caplog):
    await world.start(FIRST)
    world.slack.refused_texts[SECOND_TAG] = UNKNOWN
    await world.push_tag(SECOND_TAG)
    await world.push_tag(THIRD_TAG)
    await world.hears(f"`{THIRD_TAG}` is out", seconds=10)
    assert await world.metric("scalver_outbox_undeliverable") == 1
    assert "undeliverable message" in caplog.text
    doctor = await world.command_line("doctor")
    assert f"1 message undeliverable: Slack refused the message: {UNKNOWN}" in doctor.stdout
    assert "SIGHUP" in doctor.stdout

    world.slack.refused_texts.clear()
    await world.reload()
    await world.hears(f"`{SECOND_TAG}` is out")
    await world.settle()
    assert await world.metric("scalver_outbox_undeliverable") == 0


async def test_an_unknown_error_that_passes_keeps_the_order(world):
    await world.start(FIRST)
    errors = [UNKNOWN, UNKNOWN]

    async def refuse_twice(method):
        return web.json_response({"ok": False, "error": errors.pop()}) if errors else None

    world.slack.interfere = refuse_twice
    world.work.release(SECOND_TAG, THIRD_TAG)
    world.push()
    await world.settle()
    assert [each.text for each in world.unread()] == [f"api: `{tag}` is out" for tag in (SECOND_TAG, THIRD_TAG)]


@pytest.mark.parametrize("error", ["is_archived", "restricted_action_of_a_new_kind", "token_revoked"])
async def test_an_error_of_the_channel_or_the_token_keeps_messages_in_their_queue(world, error):
    await world.start(FIRST)
    world.slack.channels[CHANNEL] = error
    await world.push_tag(SECOND_TAG)
    await eventually(lambda: world.metric("scalver_outbox_undeliverable"))
    assert await world.query(outbox.last_failure, CHANNEL) == outbox.Failure(error, blocked=True)


@on_both
async def test_doctor_names_what_blocks_the_channel_before_what_was_set_aside(world):
    await world.start(FIRST)
    world.slack.refused_texts[SECOND_TAG] = UNKNOWN
    await world.push_tag(SECOND_TAG)
    await world.settle()
    world.slack.channels[CHANNEL] = "is_archived"
    await world.push_tag(THIRD_TAG)

    async def is_blocked():
        return await world.query(outbox.stuck) == [outbox.UndeliverableLane(CHANNEL, 2, "is_archived")]

    await eventually(is_blocked)
