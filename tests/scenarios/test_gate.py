"""Between a vote and its push, the settings, the team or the database change."""

import shutil
from dataclasses import replace

import pytest

from bot.model.request import State
from bot.model.transitions.outcome import Transition
from bot.releases.apply_transition import apply_in_transaction
from bot.store import requests
from handlers.sandbox.senders import buttons_of
from tests.support.marks import on_both
from tests.support.repos import YEAR, Repo
from tests.support.slack import outage_of, words
from tests.support.world import APPROVER, MEMBER, REQUESTER, SECOND

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
LEADS = "S0LEADS"


async def assert_pending_again(world, card, reason):
    await world.shows(card, reason)
    await world.settle()
    assert [each["text"]["text"] for each in buttons_of(card)] == ["Approve", "Reject"]
    assert NEXT not in world.remote.tags()
    assert any(reason in (each["detail"] or "") for each in await world.trail())


async def failed_push(world, voter=APPROVER):
    hook = world.remote.hook("pre-receive", "exit 1")
    card = await world.request()
    await world.click(card, "Approve", voter)
    await world.shows(card, "hook declined")
    hook.unlink()
    return card


async def waiting_for_checks(world, voter=APPROVER):
    card = await world.request()
    await world.click(card, "Approve", voter)
    await world.shows(card, "Waiting for the first check")
    return card


async def pass_checks(world, github):
    github.check_runs[world.work.git("rev-parse", "HEAD")] = {"build": "success"}
    await world.webhook()


async def a_minute_passes(world):
    def age(request):
        known = request.approval.eligibility
        aged = replace(request.approval, eligibility=known._replace(at=known.at - 61))
        return Transition(replace(request, approval=aged))

    for request in await world.query(requests.in_states, [State.APPROVED]):
        await world.bot.db.write(apply_in_transaction, request.key, age, None)


async def remove_from_the_list(world, card):
    await world.reload(approvers=[SECOND, MEMBER])
    await world.shows(card, "Needs 2 approvals")


async def remove_from_the_group(world, card):
    world.slack.groups = {LEADS: [SECOND]}


async def deactivate_the_account(world, card):
    world.slack.users[APPROVER]["deleted"] = True


async def delete_the_group(world, card):
    world.slack.groups = {}


@pytest.mark.parametrize(
    ("listed_as", "remove_voter", "database"),
    [
        (APPROVER, remove_from_the_list, "sqlite"),
        (APPROVER, remove_from_the_list, "postgresql"),
        (LEADS, remove_from_the_group, "sqlite"),
        (LEADS, remove_from_the_group, "postgresql"),
        (APPROVER, deactivate_the_account, "sqlite"),
        (LEADS, delete_the_group, "sqlite"),
    ],
    indirect=["database"],
)
async def test_the_vote_of_someone_who_has_left_is_struck(world, listed_as, remove_voter):
    world.slack.groups[LEADS] = [APPROVER, SECOND, MEMBER]
    await world.start(FIRST, approvals=2, approvers=[listed_as, SECOND, MEMBER])
    card = await world.request()
    await world.click(card, "Approve")
    await remove_voter(world, card)
    await world.click(card, "Approve", SECOND)
    await assert_pending_again(world, card, "Approver's approval no longer counts")

    await world.click(card, "Approve", MEMBER)
    await world.shows(card, "is tagged")
    notes = world.remote.git("cat-file", "tag", NEXT)
    assert APPROVER not in notes
    assert SECOND in notes
    assert MEMBER in notes


async def reload_before_a_retry(world, github, rule, change):
    await world.start(FIRST, require_checks=False, **rule)
    card = await failed_push(world, REQUESTER)
    await world.reload(**change)
    await world.click(card, "Retry", REQUESTER)
    return card


async def reload_while_waiting_for_checks(world, github, rule, change):
    await world.start(FIRST, require_checks=True, **rule)
    card = await waiting_for_checks(world, REQUESTER)
    await world.reload(**change)
    await pass_checks(world, github)
    return card


@pytest.mark.parametrize("approve_and_reload", [reload_before_a_retry, reload_while_waiting_for_checks])
@pytest.mark.parametrize(
    ("change", "reason", "database"),
    [
        ({"approvals": 2, "approvers": [APPROVER, SECOND]}, "they are no longer an approver", "sqlite"),
        ({"approvals": 2, "approvers": [APPROVER, SECOND]}, "they are no longer an approver", "postgresql"),
        ({"approvals": 2}, "now needs 2 approvals", "sqlite"),
        ({"allow_self_approval": False}, "self-approval is no longer allowed", "sqlite"),
    ],
    indirect=["database"],
)
async def test_a_self_approval_is_held_to_the_reloaded_rule(
    world, github, local_git, approve_and_reload, change, reason
):
    rule = {"approvers": [REQUESTER, SECOND], "allow_self_approval": True}
    card = await approve_and_reload(world, github, rule, change)
    await assert_pending_again(world, card, reason)


async def test_a_retry_asks_slack_afresh(world):
    world.slack.groups[LEADS] = [APPROVER]
    await world.start(FIRST, approvers=[LEADS])
    card = await failed_push(world)
    world.slack.groups[LEADS] = [SECOND]
    await world.click(card, "Retry", REQUESTER)
    await assert_pending_again(world, card, "no longer an approver")


async def test_a_push_reuses_the_last_clicks_answers_for_a_minute_and_no_longer(world, github):
    world.slack.groups[LEADS] = [APPROVER]
    await world.start(FIRST, approvers=[LEADS])
    card = await world.request("pre rc")
    world.slack.calls.clear()
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert world.slack.calls["usergroups.users.list"] == 1

    await world.reload(require_checks=True)
    card = await waiting_for_checks(world)
    world.slack.groups[LEADS] = [SECOND]
    await a_minute_passes(world)
    await pass_checks(world, github)
    await assert_pending_again(world, card, "no longer an approver")


async def test_the_push_waits_while_slack_cannot_answer(world):
    world.slack.groups[LEADS] = [APPROVER]
    await world.start(FIRST, approvers=[LEADS, SECOND], approvals=2)
    card = await world.request()
    await world.click(card, "Approve")
    world.slack.interfere = outage_of("usergroups.users.list")
    await world.click(card, "Approve", SECOND)
    await world.shows(card, "Waiting for Slack")
    assert NEXT not in world.remote.tags()
    world.slack.interfere = None
    await world.webhook()
    await world.shows(card, "is tagged")


async def test_a_lowered_quorum_counts_at_the_next_click(world):
    await world.start(FIRST, approvals=2)
    await world.click(card := await world.request(), "Approve")
    await world.reload(approvals=1)
    await world.settle()
    assert NEXT not in world.remote.tags()
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")


@on_both
@pytest.mark.parametrize("other", ["fork.git", "api"])
async def test_a_request_belongs_to_one_repository(world, other):
    await world.start(FIRST)
    card = await failed_push(world)
    retry = world.click_payload(card, "Retry", REQUESTER)
    fork = world.remote.clone(world.remote.path.with_name(other), "--bare")
    await world.reload(url=fork.url, repository="acme/api")
    await world.deliver(retry)
    await world.shows(card, "previous repository")
    await world.settle()
    assert list(fork.tags()) == list(world.remote.tags()) == [FIRST]


async def remove_the_project(world):
    other = Repo.create(world.folder / "web.git", bare=True)
    world.projects[:] = [{**world.project, "name": "web", "url": other.url}]
    await world.reload(approvals=2)


async def raise_the_quorum(world):
    await world.reload(approvals=2)


@on_both
@pytest.mark.parametrize(
    ("reload", "reason"),
    [(remove_the_project, "no longer in the bot's configuration"), (raise_the_quorum, "now needs 2")],
)
async def test_a_reload_during_a_slow_fetch_is_heeded(world, github, reload, reason):
    await world.start(FIRST)
    card = await world.request()
    await world.settle()
    go_on = await github.hold_git(world.click(card, "Approve"))
    await reload(world)
    go_on.set()
    await world.shows(card, reason)
    await world.stop()
    assert NEXT not in world.remote.tags()


async def restore(world, request, backup, by_copying=False):
    await world.stop()
    world.top["data_dir"] = "new-data"
    if "SCALVER_DATABASE_URL" in world.environment:
        world.environment["SCALVER_DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
    if by_copying:
        (world.folder / "new-data").mkdir()
        shutil.copy(backup, world.folder / "new-data" / "scalver.db")
    else:
        assert (await world.command_line("db", "restore", backup)).returncode == 0
    await world.restart()


@pytest.mark.parametrize(
    ("database", "by_copying"), [("sqlite", False), ("sqlite", True), ("postgresql", False)], indirect=["database"]
)
async def test_after_a_restore_nothing_is_tagged_until_a_person_acts(world, github, request, by_copying):
    await world.start(FIRST, require_checks=True)
    card, backup = await waiting_for_checks(world), world.folder / "backup.db"
    await world.command_line("db", "backup", backup)
    await world.click(card, "Cancel", REQUESTER)
    await world.shows(card, "was cancelled")
    await pass_checks(world, github)

    await restore(world, request, backup, by_copying)

    await world.shows(card, "restored from a backup")
    await world.settle()
    assert NEXT not in world.remote.tags()
    await world.click(card, "Retry")
    await world.shows(card, "is tagged")


@on_both
async def test_a_restored_request_knows_the_tag_that_it_made_since(world, request):
    await world.start(FIRST)
    card, twin, backup = await world.request(), await world.request(user=MEMBER), world.folder / "backup.db"
    await world.settle()
    await world.command_line("db", "backup", backup)
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")

    await restore(world, request, backup)

    await world.settle()
    assert [each.state for each in await world.query(requests.in_states, list(State))] == ["tagged", "superseded"]
    assert "is tagged" in card.text
    assert f"<@{APPROVER}>" in words(card)
    assert "is superseded" in twin.text


async def test_a_card_that_was_closed_after_the_backup_has_its_buttons_again(world, request):
    await world.start(FIRST)
    card, backup = await world.request(), world.folder / "backup.db"
    await world.settle()
    await world.command_line("db", "backup", backup)
    await world.click(card, "Reject")
    await world.shows(card, "was rejected")
    await restore(world, request, backup)
    await world.shows(card, "may have been cancelled after the backup")
    assert [each["text"]["text"] for each in buttons_of(card)] == ["Approve", "Reject"]
