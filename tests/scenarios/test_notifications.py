"""A message notifies the people who need to know, and nobody else."""

import pytest

from bot.slack import blocks
from tests.support.repos import YEAR
from tests.support.slack import outage_of, words
from tests.support.world import APPROVER, CHANNEL, MEMBER, REQUESTER, SECOND

FIRST = f"v1.{YEAR}.0"


@pytest.mark.parametrize(
    ("block", "notified"),
    [
        (blocks.section(f"<@{APPROVER}>"), [APPROVER]),
        (blocks.context(f"<@{APPROVER}>"), [APPROVER]),
        (blocks.facts({"By": f"<@{APPROVER}>"}), [APPROVER]),
        ({"type": "section", "text": blocks.plain(f"<@{APPROVER}>", 100)}, []),
        (blocks.section(f"<@{SECOND}>"), []),
        (blocks.section("<!subteam^S0LEADS>"), [APPROVER]),
        (blocks.section("<!here>"), [REQUESTER, APPROVER, MEMBER]),
    ],
)
async def test_in_the_stand_in_a_mention_in_a_block_notifies_members_of_the_channel(world, block, notified):
    world.slack.groups["S0LEADS"] = [APPROVER, SECOND]
    world.slack.non_members[CHANNEL] = {SECOND}
    assert world.slack.post(CHANNEL, blocks.message("Hello", block)).notified == notified


@pytest.mark.parametrize(
    ("approvers", "shown"), [([APPROVER, SECOND], "from Approver, Second"), (["S0LEADS"], "from user group `S0LEADS`")]
)
async def test_with_notify_a_card_names_the_approvers_without_notifying_them(world, approvers, shown):
    world.slack.groups |= {"S0LEADS": [APPROVER, SECOND], "S0ONCALL": [MEMBER]}
    await world.start(FIRST, approvers=approvers, notify="S0ONCALL")
    card = await world.request()
    assert card.notified == [MEMBER]
    assert shown in words(card)


@pytest.mark.parametrize(("button", "reply"), [("Approve", "is out"), ("Reject", "was rejected by Approver")])
async def test_an_outcome_does_not_notify_the_approver_who_decided(world, button, reply):
    await world.start(FIRST)
    card = await world.request()
    await world.click(card, button)
    assert (await world.thread(card, reply)).notified == [REQUESTER]


async def test_a_reason_does_not_notify_its_author(world):
    await world.start(FIRST)
    card = await world.request()
    await world.click(card, "Reject")
    await world.submit("Not on a Friday")
    assert (await world.thread(card, "Not on a Friday")).notified == [REQUESTER]


async def test_a_deleted_card_is_posted_again_without_notifying_the_people_it_names(world):
    await world.start(FIRST)
    card = await world.request()
    await world.settle()
    world.slack.messages.remove(card)
    await world.click(card, "Reject")
    new_card = await world.hears("Rejected by")
    assert new_card.notified == []
    assert "Rejected by Approver" in words(new_card)


async def test_a_freeze_does_not_notify_the_person_who_set_or_lifted_it(world):
    await world.start(FIRST)
    await world.say('freeze 2h "stocktaking"', APPROVER)
    assert (await world.hears("Frozen by")).notified == []
    await world.say("unfreeze", APPROVER)
    lifted = await world.hears("was lifted")
    assert lifted.notified == []
    assert "lifted by Approver" in words(lifted)


async def test_accepting_a_warning_does_not_notify_the_person_who_accepted_it(world):
    await world.start(f"v1.{YEAR}.5")
    await world.push_tag(f"v1.{YEAR}.2")
    await world.settle()
    await world.say(f'accept v1.{YEAR}.2 "a backport"', APPROVER)
    assert (await world.hears("Accepted by")).notified == []


async def test_a_name_cannot_mention_anyone(world):
    world.slack.add_user(REQUESTER, f"<!here> <@{MEMBER}>")
    await world.start(FIRST)
    assert (await world.request()).notified == [APPROVER, SECOND]


async def test_a_message_is_sent_with_the_id_when_slack_cannot_give_the_name(world):
    await world.start(FIRST)
    world.slack.channels[CHANNEL] = "not_in_channel"
    await world.say('freeze 2h "stocktaking"', APPROVER)
    await world.stop()
    world.slack.channels[CHANNEL] = None
    world.slack.interfere = outage_of("users.info")
    await world.restart()
    assert f"Frozen by user `{APPROVER}`" in words(await world.hears("Frozen by"))
