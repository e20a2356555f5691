"""The dialog for a rejection's reason keeps to Slack's three seconds when Slack or the database is slow."""

import asyncio
import time
from contextlib import contextmanager

import pytest

from handlers.sandbox import senders
from tests.support.repos import YEAR
from tests.support.slack import outage_of
from tests.support.world import APPROVER, MEMBER, eventually

FIRST = f"v1.{YEAR}.0"
on_each_slow_service = pytest.mark.parametrize("service", ["slack", "database"])


@contextmanager
def stalled(world, service):
    """Hold Slack's user lookups, or all database queries, until the block ends."""
    released, db = asyncio.Event(), world.bot.db

    async def hold_lookups(method):
        if method == "users.info":
            await released.wait()

    def held(run):
        async def run_later(query):
            await released.wait()
            return await run(query)

        return run_later

    with pytest.MonkeyPatch.context() as patch:
        if service == "slack":
            patch.setattr(world.slack, "interfere", hold_lookups)
        else:
            patch.setattr(db, "_read", held(db._read))
            patch.setattr(db, "_write", held(db._write))
        try:
            yield
        finally:
            released.set()


async def dialog_of(world, user=APPROVER):
    return await eventually(lambda: world.slack.dialogs.get(user), seconds=3)


@on_each_slow_service
async def test_the_dialog_opens_while_a_slow_rejection_is_under_way(world, service):
    await world.start(FIRST)
    card = await world.request()
    with stalled(world, service):
        await world.click(card, "Reject")
        await dialog_of(world)
    await world.shows(card, "was rejected")

    assert not await world.submit("Not on a Friday")
    await world.thread(card, "Not on a Friday")


@on_each_slow_service
async def test_a_slow_submission_is_acknowledged_in_time_and_its_reason_is_saved(world, service):
    await world.start(FIRST)
    await world.click(card := await world.request(), "Reject")
    submission = senders.dialog_payload(APPROVER, await dialog_of(world), "Not on a Friday")
    await world.restart()  # The bot forgets who the approver is, and must ask Slack again.
    with stalled(world, service):
        started = time.monotonic()
        answer = await world.deliver(submission)
        seconds = time.monotonic() - started

    assert seconds < 3
    assert "still being saved" in answer["errors"]["why"]
    await world.thread(card, "Not on a Friday")
    assert not await world.deliver(submission)
    assert [each["action"] for each in await world.trail()].count("explained") == 1


async def test_an_early_dialog_gives_no_rights_to_someone_who_may_not_reject(world):
    await world.start(FIRST)
    card = await world.request()
    with stalled(world, "slack"):
        await world.click(card, "Reject", MEMBER)
    await world.hears("not an approver", private_to=MEMBER)

    answer = await world.deliver(senders.dialog_payload(MEMBER, await dialog_of(world, MEMBER), "No"))

    assert "is not rejected" in answer["errors"]["why"]


async def test_a_prompt_refusal_opens_no_dialog(world):
    await world.start(FIRST)
    await world.click(await world.request(), "Reject", MEMBER)
    await world.hears("not an approver", private_to=MEMBER)

    assert world.slack.dialogs == {}


async def test_a_dialog_that_cannot_open_leaves_advice(world):
    await world.start(FIRST)
    world.slack.interfere = outage_of("views.open")
    await world.click(await world.request(), "Reject")

    await world.hears("Request 1 is rejected. To say why", private_to=APPROVER)
