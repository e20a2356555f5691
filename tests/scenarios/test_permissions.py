"""Every permission check uses the settings in force, also on a replica that has older ones."""

from handlers.sandbox import senders
from tests.support.marks import on_postgresql
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, ELSEWHERE, MEMBER, REQUESTER, SECOND

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
GUEST = "U0GUEST"


async def start_update(world, **new_settings):
    """Start a replica with newer settings. Commands and clicks still go to the old one."""
    old_url = world.url
    world.project |= new_settings
    world.write_config()
    await world.spawn()
    world.url = old_url


@on_postgresql
async def test_a_removed_approver_can_do_nothing_through_the_old_replica(world):
    await world.start_process(FIRST, "v1.2020.0")
    await world.say('freeze 1h "sale"', APPROVER)
    card = await world.request()
    home_before = await world.open_home(SECOND)
    approve = senders.buttons_of(world.slack.homes[SECOND])[0]
    await start_update(world, approvers=[APPROVER, MEMBER])

    for command in (
        "unfreeze",
        "unfreeze all",
        'freeze 2h "x"',
        'freeze all 2h "x"',
        'accept v1.2020.0 "x"',
        "cancel 1",
    ):
        assert "not an approver" in (await world.say(command, SECOND)).text, command
    assert "Nothing needs your approval" not in home_before
    assert "Nothing needs your approval" in await world.open_home(SECOND)
    await world.deliver(senders.home_click_payload(world.slack, SECOND, approve))
    await world.settle()
    assert "Approved by" not in words(card)


@on_postgresql
async def test_a_new_approver_can_act_through_the_old_replica(world):
    await world.start_process(FIRST, "v1.2020.0", approvers=[REQUESTER])
    await start_update(world, approvers=[APPROVER, MEMBER], approvals=2)

    assert "Froze api" in (await world.say('freeze 1h "sale"', MEMBER)).text
    assert "Lifted" in (await world.say("unfreeze", MEMBER)).text
    assert "Accepted" in (await world.say('accept v1.2020.0 "old"', MEMBER)).text
    assert "Needs 2 approvals" in words(await world.request())
    assert "Nothing needs your approval" not in await world.open_home(MEMBER)


@on_postgresql
async def test_a_guest_who_is_no_longer_listed_cannot_request_through_the_old_replica(world):
    world.slack.add_user(GUEST, "Guest", is_restricted=True)
    await world.start_process(FIRST, approvers=[APPROVER, GUEST])
    offer = await world.say("next", GUEST)
    await start_update(world, approvers=[APPROVER])

    assert "Your account is a guest" in (await world.say("release", GUEST)).text
    assert senders.buttons_of(await world.say("next", GUEST)) == []
    await world.click(offer, "Request release", GUEST)
    await world.hears("Your account is a guest", private_to=GUEST)


@on_postgresql
async def test_a_guest_gets_answers_only_in_the_channel_that_is_in_force(world):
    world.slack.add_user(GUEST, "Guest", is_restricted=True)
    await world.start_process(FIRST)
    await start_update(world, channel=ELSEWHERE)

    assert "only full members" in (await world.say("next api", GUEST, CHANNEL)).text
    assert NEXT in (await world.say("next api", GUEST, ELSEWHERE)).text


@on_postgresql
async def test_the_old_replica_decides_clicks_for_a_new_project_and_forgets_a_removed_one(world):
    old = await world.start_process(FIRST)
    world.project["name"] = "renamed"
    world.write_config()
    await world.spawn()
    card = await world.request()
    world.url = old.url

    assert "Froze" not in (await world.say('freeze all 1h "sale"', APPROVER)).text
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
