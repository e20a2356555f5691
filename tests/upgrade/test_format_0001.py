"""What 0.2026.0 stored, posted, installed and offered still works. record_0001.py made the files in 0001/."""

import json
import sqlite3

import asyncpg
import pytest

from bot.store import outbox, schema
from tests.support.marks import on_both, on_postgresql
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, MEMBER, REQUESTER, SECOND, eventually
from tests.upgrade.recording import Recording, card_of, plain

# The open requests get the age and the time left that they had, so that no reminder is due.
RECORDED = Recording(
    "0001",
    "UPDATE requests SET created_at = created_at + {age}, expires_at = expires_at + {age} WHERE state != 'expired';",
)
# The fixture moves the deadlines, and `assert_the_trail_is_whole` checks the requests that tags have been tied to.
CHANGED_ON_PURPOSE = {("requests", "expires_at"), ("events", "request")}
UNSENT = [
    ("api: `v1.2025.2` was deleted", "Builds that pin it will break"),
    ("api: `v1.2024.0` goes back in time", "Pushed by dev"),
    ("api: `1.2023.0` in `VERSION` on `topic` goes back in time", "Use `1.2026.0` instead."),
    ("Now watching web", "`web/v1.2025` is not a valid version (`malformed`)"),
    ("api: the repository cannot be reached", "does not appear to be a git repository"),
    ("web: the repository cannot be reached", "does not appear to be a git repository"),
    ("api: the repository can be reached again", "up to date again"),
    ("web: the repository can be reached again", "up to date again"),
]


@pytest.fixture
def team(world, empty_database, github, monkeypatch):
    return RECORDED.load_team(world, monkeypatch)


@pytest.fixture
async def upgraded(team, database):
    return await RECORDED.load_database(team, database)


async def assert_the_trail_is_whole(world):
    made_by = {each["tag"]: each["request"] for each in RECORDED.trail() if each["action"] == "tagged"}
    for was, now in zip(RECORDED.trail(), await world.exported_trail(), strict=False):
        tie = {"request": made_by.get(was["tag"])} if was["action"] == "tag-added" else {}
        assert now | was | tie == now
    assert len(await world.exported_trail()) >= len(RECORDED.trail())


async def assert_it_says_what_was_unsent_and_no_more(world, github, unsent=UNSENT):
    await world.restart()
    await world.settle()
    assert [each.text for each in world.unread()] == [headline for headline, _ in unsent]
    for message, (_, detail) in zip(world.unread(), unsent, strict=True):
        assert detail in words(message)
    world.mark_read()
    assert "Needs 1 more approval" in words(card_of(world, "v1.2025.7"))
    assert [each["tag_name"] for each in github.releases] == ["v1.2025.1"]
    assert "### Features\n\n- export orders" in github.releases[0]["body"]
    assert github.statuses[world.remote.git("rev-parse", "topic")]["scalver/api"]["state"] == "failure"
    assert github.statuses[world.remote.git("rev-parse", "main")]["scalver/api"]["state"] == "success"
    assert await world.query(outbox.stuck) == []


async def pass_checks(world, github):
    for commit in world.remote.git("rev-list", "main").split():
        github.check_runs[commit] = {"build": "success"}
    await world.settle()


@on_both
async def test_every_row_survives_the_migrations(upgraded):
    await RECORDED.assert_every_row_survives_the_migrations(upgraded, CHANGED_ON_PURPOSE)
    await assert_the_trail_is_whole(upgraded)


@on_both
async def test_before_the_upgrade_a_backup_is_one_that_the_released_version_can_open(upgraded, tmp_path):
    done = await upgraded.command_line("db", "backup", tmp_path / "backup.db")
    assert done.returncode == 0, done.stderr
    released, backup = (
        sqlite3.connect(RECORDED.write_sqlite(tmp_path / "released.db")),
        sqlite3.connect(tmp_path / "backup.db"),
    )
    tables = "SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name"
    assert backup.execute(tables).fetchall() == released.execute(tables).fetchall()
    for (table,) in released.execute(tables).fetchall():
        names = [column[0] for column in released.execute(f"SELECT * FROM {table}").description]
        query = f"SELECT {', '.join(json.dumps(name) for name in names if name != 'expires_at')} FROM {table}"
        assert sorted(map(plain, backup.execute(query))) == sorted(map(plain, released.execute(query))), table
    assert await upgraded.query(schema.revision) == "0001"
    assert "name no request" in (await upgraded.command_line("log")).stderr
    assert "will upgrade it" in (await upgraded.command_line("doctor")).stdout


@on_both
async def test_unsent_messages_go_out_and_no_project_is_greeted_again(upgraded, github):
    world = upgraded
    await assert_it_says_what_was_unsent_and_no_more(world, github)
    assert len(await world.exported_trail()) == len(RECORDED.trail())
    audit = words(await world.say("audit api"))
    assert "`v1.2024.0` goes back in time" in audit
    assert "will not be used again: `v1.2025.2`" in audit
    assert "reuses a deleted version" in words(await world.say("check api v1.2025.2"))
    assert "3 open requests" in words(await world.say("pending"))


@on_both
async def test_the_buttons_of_posted_cards_work(upgraded, github, monkeypatch):
    monkeypatch.setattr("bot.releases.ci_polling.SHORTEST_POLL_SECONDS", 0.5)
    world = upgraded
    failed, waiting, pending, expired = (card_of(world, f"v1.2025.{patch}") for patch in (5, 6, 7, 3))
    (answer,) = (each for each in world.slack.messages if each.only_for)
    # The payloads are taken first, since the bot draws a card anew.
    retry, approve = world.click_payload(failed, "Retry"), world.click_payload(pending, "Approve", SECOND)
    await world.restart()

    await world.click(answer, "Request release", MEMBER)
    await world.hears("Requested api `v1.2025.3`", private_to=MEMBER)
    await world.click(expired, "Request again", REQUESTER)
    await world.hears("Requested api", private_to=REQUESTER)

    github.check_runs[world.remote.git("rev-parse", ":/before v1.2025.5")] = {"build": "success"}
    await world.deliver(retry)
    await world.shows(failed, "is tagged")
    await pass_checks(world, github)
    await world.shows(waiting, "is tagged")
    await world.deliver(approve)
    await world.shows(pending, "is tagged")
    assert world.remote.tags()["v1.2025.7"] == world.remote.git("rev-parse", ":/before v1.2025.7")
    notes = world.remote.git("cat-file", "tag", "v1.2025.7")
    assert all(text in notes for text in (APPROVER, SECOND, REQUESTER, "before v1.2025.7"))


@pytest.mark.parametrize(
    ("tag", "label", "outcome"), [("v1.2025.7", "Reject", "was rejected"), ("v1.2025.6", "Cancel", "was cancelled")]
)
async def test_a_posted_card_can_be_withdrawn(upgraded, tag, label, outcome):
    card = card_of(upgraded, tag)
    click = upgraded.click_payload(card, label)
    await upgraded.restart()
    await upgraded.deliver(click)
    await upgraded.shows(card, outcome)


@on_both
async def test_a_backup_restores(team, github):
    done = await team.command_line("db", "restore", RECORDED.write_sqlite(team.folder / "backup.db"))
    assert done.returncode == 0, done.stderr
    await assert_the_trail_is_whole(team)
    held = (f"<@{REQUESTER}> api: tagging `v1.2025.6` failed", "restored from a backup")
    await assert_it_says_what_was_unsent_and_no_more(team, github, [*UNSENT, held])
    await pass_checks(team, github)
    await team.click(card := card_of(team, "v1.2025.7"), "Approve", SECOND)
    await team.shows(card, "is tagged")
    await eventually(lambda: any(each.channel == CHANNEL and "is out" in each.text for each in team.unread()))


@on_postgresql
async def test_the_released_version_is_never_left_with_rows_that_it_would_misread(upgraded, database):
    replica = await asyncpg.connect(database, server_settings={"application_name": "scalver"})
    assert "Stop all its replicas" in (await upgraded.command_line("serve")).stderr
    assert await upgraded.query(schema.revision) == "0001"
    await replica.close()
    await upgraded.restart()
    assert await upgraded.query(schema.revision) > "0001"  # which it refuses to start on


async def test_an_installed_hook_runs(team):
    await RECORDED.assert_the_installed_hook_runs(team)


async def test_no_released_name_has_disappeared(world):
    await RECORDED.assert_no_name_has_disappeared(world)
