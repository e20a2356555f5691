"""A slow question is acknowledged first, and answered when it is ready."""

import threading

from bot.git.commit_ranges import CommitRange
from handlers.sandbox.senders import command_payload
from handlers.slack.call import ACK_SECONDS
from tests.support.repos import YEAR
from tests.support.world import CHANNEL, REQUESTER


def test_half_of_slacks_three_seconds_is_left_for_the_network():
    assert ACK_SECONDS <= 3 / 2


async def test_a_question_that_reads_a_long_history_is_answered_later(world, monkeypatch):
    await world.start(f"v1.{YEAR}.0")
    may_finish, compare = threading.Event(), CommitRange.difference

    def slowly(self, paths):
        may_finish.wait()
        return compare(self, paths)

    monkeypatch.setattr(CommitRange, "difference", slowly)
    try:
        ack = await world.deliver(command_payload(world.slack, REQUESTER, CHANNEL, "next ref main"))
        assert ack["text"] == "Working on it. The answer will appear here."
        assert "/scalver next" in str(await world.say("help"))
    finally:
        may_finish.set()
    await world.hears(f"v1.{YEAR}.1", private_to=REQUESTER)
