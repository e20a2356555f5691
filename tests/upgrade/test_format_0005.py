"""What 0.2026.1 stored, posted, installed and offered still works. record_0005.py made the files in 0005/."""

import pytest

from tests.support.marks import on_both
from tests.support.slack import words
from tests.support.world import APPROVER, REQUESTER, SECOND, eventually
from tests.upgrade.recording import Recording, card_of

# The schedule's next time is a week later still, so that it cannot come during a test.
RECORDED = Recording(
    "0005",
    """
    UPDATE requests SET created_at = created_at + {age}, expires_at = expires_at + {age},
        remind_at = remind_at + {age}, ci_since = ci_since + {age} WHERE state != 'expired';
    UPDATE freezes SET starts_at = starts_at + {age}, ends_at = ends_at + {age};
    UPDATE schedules SET next_at = next_at + {age} + 604800;
    """,
)


@pytest.fixture
def team(world, empty_database, github, monkeypatch):
    RECORDED.load_team(world, monkeypatch)
    github.run_for("v1.2025.1", world.remote.tags()["v1.2025.1"], "failure")
    return world


@pytest.fixture
async def upgraded(team, database):
    return await RECORDED.load_database(team, database)


def pass_checks(world, github):
    for commit in world.remote.git("rev-list", "main").split():
        github.check_runs[commit] = {"build": "success"}


async def new_actions(world):
    recorded, exported = RECORDED.trail(), await world.exported_trail()
    assert [now | was for was, now in zip(recorded, exported, strict=False)] == exported[: len(recorded)]
    return [each["action"] for each in exported[len(recorded) :]]


@on_both
async def test_every_row_survives_the_migrations(upgraded):
    await RECORDED.assert_every_row_survives_the_migrations(upgraded)
    assert await new_actions(upgraded) == []


@on_both
async def test_unsent_messages_go_out_and_nothing_is_said_twice(upgraded):
    world = upgraded
    await world.restart()
    await world.settle()
    frozen, card, reply = world.unread()
    assert "The sale goes on" in words(frozen)
    assert "`v1.2025.8` was cancelled" in card.text
    assert reply.thread_ts == card.ts
    assert "Asked twice" in words(reply)
    assert "Needs 1 more approval" in words(card_of(world, "v1.2025.7"))
    assert await new_actions(world) == []


@on_both
async def test_the_freeze_the_schedule_and_the_open_requests_are_still_there(upgraded):
    await upgraded.restart()
    status = words(await upgraded.say("status web"))
    assert "The sale goes on" in status
    assert "next scheduled" in status
    assert "5 open requests" in words(await upgraded.say("pending"))


@on_both
async def test_a_waiting_request_is_tagged_once_its_checks_pass(upgraded, github, monkeypatch):
    monkeypatch.setattr("bot.releases.ci_polling.SHORTEST_POLL_SECONDS", 0.5)
    world = upgraded
    waiting = card_of(world, "v1.2025.6")
    await world.restart()
    await world.settle()
    assert "v1.2025.6" not in world.remote.tags()
    pass_checks(world, github)
    await world.webhook()
    await world.shows(waiting, "is tagged")
    assert world.remote.tags()["v1.2025.6"] == world.remote.git("rev-parse", ":/before v1.2025.6")


@on_both
async def test_a_held_request_waits_for_a_click_and_its_old_button_cannot_override_a_later_freeze(upgraded, github):
    world = upgraded
    held = card_of(world, "web/v1.2025.1")
    override_of_the_first_freeze = world.click_payload(held, "Release despite the freeze")
    pass_checks(world, github)
    await world.restart()
    await world.deliver(override_of_the_first_freeze)
    await world.hears("Another freeze", private_to=APPROVER)
    await world.shows(held, "The sale goes on")
    assert "web/v1.2025.1" not in world.remote.tags()
    await world.click(held, "Release despite the freeze")
    await world.shows(held, "is tagged")


@on_both
async def test_the_buttons_of_posted_cards_work(upgraded, github):
    world = upgraded
    failed, pending, scheduled = (card_of(world, tag) for tag in ("v1.2025.5", "v1.2025.7", "web/v1.2026.0"))
    # The payloads are taken first, since the bot draws a card anew.
    cancel = world.click_payload(card_of(world, "v1.2025.6"), "Cancel", REQUESTER)
    retry, approve = world.click_payload(failed, "Retry"), world.click_payload(pending, "Approve", SECOND)
    reject = world.click_payload(scheduled, "Reject")
    await world.restart()

    await world.deliver(cancel)
    await world.shows(card_of(world, "v1.2025.6"), "was cancelled")
    await world.deliver(reject)
    await world.shows(scheduled, "was rejected")
    assert "the schedule" in words(scheduled)
    pass_checks(world, github)
    await world.deliver(retry)
    await world.shows(failed, "is tagged")
    await world.deliver(approve)
    await world.shows(pending, "is tagged")
    assert world.remote.tags()["v1.2025.7"] == world.remote.git("rev-parse", ":/before v1.2025.7")


async def test_the_buttons_of_answers_and_warnings_work(upgraded):
    world = upgraded
    answer = next(each for each in world.slack.messages if each.only_for)
    warning = next(each for each in world.slack.messages if "goes back in time" in each.text)
    await world.restart()
    await world.click(answer, "Request release", REQUESTER)
    await world.hears("Requested api `v1.2025.2`", private_to=REQUESTER)
    await world.click(warning, "Request v1.2026.0", REQUESTER)
    await world.hears("Requested api `v1.2026.0`", private_to=REQUESTER)


@on_both
async def test_a_rerun_of_a_failed_pipeline_is_still_noticed(upgraded, github):
    world = upgraded
    github.workflow_runs[0]["conclusion"] = "success"
    await world.restart()
    await world.ci_event(github.workflow_runs[0]["head_sha"])

    async def recovered():
        return "pipeline-mended" in [each["action"] for each in await world.trail()]

    await eventually(recovered)
    await world.shows(card_of(world, "v1.2025.1"), "passed")


@on_both
async def test_a_backup_restores(team, github):
    done = await team.command_line("db", "restore", RECORDED.write_sqlite(team.folder / "backup.db", "backup.sql"))
    assert done.returncode == 0, done.stderr
    pass_checks(team, github)
    await team.restart()
    await team.shows(waiting := card_of(team, "v1.2025.6"), "restored from a backup")
    await team.settle()
    assert "v1.2025.6" not in team.remote.tags()
    await team.click(waiting, "Retry")
    await team.shows(waiting, "is tagged")


async def test_an_installed_hook_runs(team):
    await RECORDED.assert_the_installed_hook_runs(team)


async def test_no_released_name_has_disappeared(world):
    await RECORDED.assert_no_name_has_disappeared(world)
