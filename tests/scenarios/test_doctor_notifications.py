"""`scalver doctor` checks that a card's mentions can reach people."""

from tests.support.repos import YEAR
from tests.support.slack import too_many_requests
from tests.support.world import APPROVER, CHANNEL, ELSEWHERE, MEMBER, SECOND

FIRST = f"v1.{YEAR}.0"


def lines(doctor, label):
    return [line for line in doctor.stdout.splitlines() if line.startswith(label)]


def add_group(world, group, size):
    world.slack.groups[group] = [f"U{group}{number}" for number in range(size)]
    for user in world.slack.groups[group]:
        world.slack.add_user(user, user)


async def test_an_approver_who_is_not_in_the_channel_gets_a_warning(world):
    world.projects.append({**world.project, "name": "web", "channel": ELSEWHERE})
    world.slack.non_members[CHANNEL] = {SECOND}
    world.prepare(FIRST)
    doctor = await world.command_line("doctor")
    (warning,) = lines(doctor, "warning")
    assert CHANNEL in warning
    assert f"Second ({SECOND})" in warning
    assert APPROVER not in warning
    assert doctor.returncode == 0


async def test_members_of_groups_are_checked_once_each_and_in_private(world):
    world.slack.groups |= {"S0LEADS": [APPROVER, SECOND], "S0ONCALL": [MEMBER, APPROVER]}
    world.slack.non_members[CHANNEL] = {SECOND, MEMBER}
    world.prepare(FIRST, approvers=["S0LEADS", APPROVER], notify="S0ONCALL")
    (warning,) = lines(await world.command_line("doctor"), "warning")
    assert SECOND in warning
    assert MEMBER in warning
    assert [each.only_for for each in world.slack.messages] == [None, APPROVER]


async def test_a_large_group_is_not_checked(world):
    add_group(world, "S0ALL", 300)
    world.prepare(FIRST, approvers=["S0ALL", APPROVER])
    doctor = await world.command_line("doctor")
    assert world.slack.calls["chat.postEphemeral"] == 1
    assert "S0ALL is too large to check" in doctor.stdout
    assert lines(doctor, "warning") == []


async def test_many_people_stay_within_the_rate_limit(world):
    groups = [f"S0TEAM{letter}" for letter in "ABCDEF"]
    for group in groups:
        add_group(world, group, 20)
    world.prepare(FIRST, approvers=groups)
    doctor = await world.command_line("doctor")
    assert world.slack.calls["chat.postEphemeral"] == 80
    assert "40 not checked" in doctor.stdout


async def test_the_check_stops_when_slack_limits_the_rate(world):
    async def limit(method):
        return too_many_requests(30) if method == "chat.postEphemeral" else None

    world.slack.interfere = limit
    world.prepare(FIRST)
    doctor = await world.command_line("doctor")
    assert world.slack.calls["chat.postEphemeral"] == 1
    assert "rate limited" in lines(doctor, "warning")[0]
    assert doctor.returncode == 0


async def test_a_notify_group_that_does_not_exist_is_an_error(world):
    world.prepare(FIRST, notify="S0TYPO")
    doctor = await world.command_line("doctor")
    (error,) = lines(doctor, "error")
    assert "notify S0TYPO" in error
    assert "id in `notify`" in doctor.stdout


async def test_an_empty_notify_group_gets_a_warning(world):
    world.slack.groups["S0ONCALL"] = []
    world.prepare(FIRST, notify="S0ONCALL")
    (warning,) = lines(await world.command_line("doctor"), "warning")
    assert "no members" in warning


async def test_without_the_scope_a_notify_group_cannot_be_checked_and_the_set_up_still_passes(world):
    world.slack.scopes.remove("usergroups:read")
    world.prepare(FIRST, notify="S0ONCALL")
    doctor = await world.command_line("doctor")
    (warning,) = lines(doctor, "warning")
    assert "cannot be checked without the `usergroups:read` scope" in warning
    assert doctor.returncode == 0
