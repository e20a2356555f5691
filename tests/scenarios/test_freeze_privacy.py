"""`freeze all` and `unfreeze all` tell a guest nothing about the projects of other channels."""

import pytest

from tests.support.repos import YEAR
from tests.support.world import APPROVER, ELSEWHERE, MEMBER, SECOND

GUEST = "U0GUEST"
FREEZE_ALL = 'freeze all 1h "sale"'


async def start(world, api_approvers=(APPROVER,), secret_approvers=(SECOND,)):
    world.slack.add_user(GUEST, "Guest", is_restricted=True)
    secret = {"name": "secret", "prefix": "secret/v", "channel": ELSEWHERE, "approvers": secret_approvers}
    world.projects.insert(0, world.project | secret)
    await world.start(f"v1.{YEAR}.0", approvers=api_approvers)


@pytest.mark.parametrize("api_approvers", [[APPROVER], [APPROVER, GUEST]])
@pytest.mark.parametrize("command", [FREEZE_ALL, "unfreeze all"])
async def test_a_guest_is_not_told_of_another_channels_project(world, api_approvers, command):
    await start(world, api_approvers)
    await world.say(FREEZE_ALL, SECOND)
    await world.say(FREEZE_ALL, APPROVER)

    answer = await world.say(command, GUEST)

    assert "api" in answer.text
    assert "secret" not in answer.text
    assert SECOND not in answer.text


@pytest.mark.parametrize("channel", ["C0RELEASES", "C0NOPROJECT"])
async def test_a_guest_cannot_tell_whether_another_channels_project_is_frozen(world, channel):
    await start(world)
    before = await world.say("unfreeze all", GUEST, channel)
    await world.say(FREEZE_ALL, SECOND)

    after = await world.say("unfreeze all", GUEST, channel)

    assert after.text == before.text


async def test_all_includes_a_project_that_lists_the_guest_as_an_approver(world):
    await start(world, secret_approvers=[GUEST])

    assert "Froze secret" in (await world.say(FREEZE_ALL, GUEST)).text


async def test_a_refusal_names_the_project_of_the_channel(world):
    await start(world)

    assert "not an approver for api" in (await world.say(FREEZE_ALL, MEMBER)).text
