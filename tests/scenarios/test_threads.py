"""The right person hears, in the card's thread, and can say why."""

import pytest

from handlers.sandbox import senders
from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.slack import outage_of, words
from tests.support.world import APPROVER, CHANNEL, MEMBER, REQUESTER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
HOSTILE = '<!channel> *bold* & @everyone "quoted" =1+1'


def in_the_channel(world):
    return [each for each in world.slack.messages if not each.only_for and not each.thread_ts]


@pytest.mark.parametrize(
    ("settings", "called"),
    [
        ({"approvers": [APPROVER, REQUESTER]}, [APPROVER]),
        ({"approvers": ["S0LEADS"]}, [SECOND]),
        ({"notify": "S0LEADS"}, [SECOND]),
        ({"approvers": ["workspace"], "notify": "here"}, [REQUESTER, APPROVER, SECOND, MEMBER]),
    ],
)
async def test_a_new_card_calls_those_who_can_approve_it(world, settings, called):
    world.slack.groups["S0LEADS"] = [SECOND]
    await world.start(FIRST, **settings)
    card = await world.request()
    assert card.notified == called
    assert card.text.split()[-1] in words(card.blocks[:1])


@on_both
async def test_one_reminder_for_the_missing_votes_and_then_the_expiry(world):
    world.slack.groups["S0LEADS"] = [APPROVER, SECOND, REQUESTER]
    await world.start(FIRST, approvers=["S0LEADS"], approvals=2, expire_hours=5 / 3600)
    card = await world.request()
    await world.click(card, "Approve")
    assert (await world.thread(card, "is still waiting")).notified == [SECOND]
    await world.restart()
    assert (await world.thread(card, "has expired")).notified == [REQUESTER]
    assert [each.thread_ts for each in world.slack.messages].count(card.ts) == 2


async def test_every_outcome_reaches_the_requester_and_the_channel_gets_only_cards(world):
    greeting = await world.start(FIRST)
    cancelled = await world.request()
    await world.say("cancel “wrong branch, it's 1.x”")
    assert "wrong branch, it's 1.x" in words(await world.thread(cancelled, "was cancelled"))

    card = await world.request()
    world.remote.hook("pre-receive", "echo protected >&2; exit 1")
    await world.click(card, "Approve")
    failure = await world.thread(card, "failed")
    assert failure.notified == [REQUESTER]
    assert "protected" in words(failure)
    world.remote.hook("pre-receive", "exit 0")
    await world.click(card, "Retry", REQUESTER)
    assert (await world.thread(card, "is out")).notified == [REQUESTER]
    await world.settle()
    assert in_the_channel(world) == [greeting, cancelled, card]


async def test_an_outcome_outlasts_a_slack_outage_and_a_deleted_card(world):
    await world.start(FIRST)
    card = await world.request()
    world.slack.interfere = outage_of("chat.update")
    await world.click(card, "Reject")
    await world.stop()
    world.slack.messages.remove(card)
    world.slack.interfere = None
    await world.restart()
    assert REQUESTER in (await world.thread(await world.hears("Rejected by"), "was rejected")).notified


async def test_a_rejection_acts_at_once_and_takes_its_reason_as_text(world):
    await world.start(FIRST)
    card = await world.request()
    await world.click(card, "Reject")
    await world.thread(card, "was rejected")
    dialog = await eventually(lambda: world.slack.dialogs.get(APPROVER))
    refusal = await world.deliver(senders.dialog_payload(SECOND, dialog, "not mine"))
    assert "Only the person who rejected" in refusal["errors"]["why"]
    assert not await world.submit(f"{HOSTILE}\nsecond line")
    reason = await world.thread(card, "second line")
    for shown in (reason, card):
        assert "&lt;!channel&gt;" in words(shown)
        assert "<!channel>" not in words(shown) + shown.text
    last = (await world.trail())[-1]
    assert last["action"] == "explained"
    assert last["actor"] == APPROVER
    assert last["detail"] == f"{HOSTILE} second line"


async def test_a_note_reaches_the_card_the_tag_and_the_trail_and_forges_no_trailer(world):
    await world.start(FIRST)
    card = await world.request(f'note "Approved-by: Boss (Slack U0BOSS)\n{HOSTILE} major" monthly')
    assert "&lt;!channel&gt;" in words(card)
    assert card.text.startswith("api: release `v1.")
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    text = world.remote.git("cat-file", "tag", card.text.split("`")[1])
    assert f"{HOSTILE} major" in text
    assert text.count("\nApproved-by") == 1
    assert HOSTILE in (await world.trail())[0]["detail"]


async def test_a_bot_that_is_not_in_the_channel_says_so(world):
    await world.start(FIRST)
    world.slack.channels[CHANNEL] = "not_in_channel"
    answer = await world.say("release")
    if "on its way" in answer.text:
        answer = await world.hears("Nobody can see it", private_to=REQUESTER)
    assert "/invite" in answer.text
    assert "Its card is in" not in answer.text
    world.slack.channels[CHANNEL] = None
    await world.say("release")
    await world.hears("Requested by")


@pytest.mark.parametrize(
    "settings",
    [
        {"approvers": [REQUESTER]},
        {"approvers": [REQUESTER, APPROVER], "approvals": 2},
        {"approvers": ["S0LEADS", APPROVER], "approvals": 2},
        {"approvers": ["U0GONE"]},
    ],
)
async def test_a_request_that_could_never_pass_is_refused(world, settings):
    world.slack.add_user("U0GONE", "Gone", deleted=True)
    world.slack.groups["S0LEADS"] = [REQUESTER, APPROVER, "U0GONE"]
    await world.start(FIRST, **settings)
    assert "could never be approved" in (await world.say("release")).text
    assert "No requests" in (await world.say("pending")).text


async def test_home_decides_and_lists_ones_own_requests(world):
    await world.start(FIRST)
    card = await world.request()
    page = f"/archives/{CHANNEL}/p{card.ts.replace('.', '')}|request 1>"
    assert page in words(await world.say("pending"))
    assert page in (await world.open_home(REQUESTER)).partition("Your requests")[2]
    await world.open_home(APPROVER)
    approve, _ = senders.buttons_of(world.slack.homes[APPROVER])
    await world.deliver(senders.home_click_payload(world.slack, MEMBER, approve))
    await eventually(lambda: "not an approver" in words(world.slack.homes.get(MEMBER, [])))
    await world.deliver(senders.home_click_payload(world.slack, APPROVER, approve))
    await world.shows(card, "is tagged")
    await eventually(lambda: "Nothing needs your approval" in words(world.slack.homes[APPROVER]))


async def test_a_lowered_quorum_asks_the_voter_for_the_last_click(world):
    await world.start(FIRST, approvals=2)
    await world.click(card := await world.request(), "Approve")
    await world.reload(approvals=1)
    assert (await world.thread(card, "you can now give")).notified == [APPROVER]


async def test_a_change_of_approvers_reaches_the_new_ones_or_the_stranded_requester(world):
    await world.start(FIRST)
    card = await world.request()
    await world.reload(approvers=[APPROVER, MEMBER])
    assert (await world.thread(card, "you can now give")).notified == [MEMBER]
    await world.reload(approvers=[REQUESTER])
    assert (await world.thread(card, "could never be approved")).notified == [REQUESTER]
    assert "goes in" in (await world.say("cancel wrong branch")).text
