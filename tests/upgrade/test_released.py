"""What the released version stored, posted, installed and offered still works. record.py made the files in 0001/."""

import asyncio
import json
import shlex
import sqlite3
import sys
import time
import tomllib
from datetime import datetime
from functools import cache
from pathlib import Path

import asyncpg
import pytest

from bot.store import outbox, schema
from bot.store.backends import connect
from handlers.sandbox.slack_api import Posted
from tests.support.marks import on_both, on_postgresql
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, MEMBER, REQUESTER, SECOND, eventually
from tests.upgrade.surface import leading_to, surface

RECORDED = Path(__file__).with_name("0001")
# The fixture moves the deadlines, and `assert_the_trail_is_whole` checks the requests that tags have been tied to.
CHANGED_ON_PURPOSE = {("requests", "expires_at"), ("events", "request")}
UNSENT = [
    ("api: `v1.2025.2` was deleted", "Builds that pin it will break"),
    ("api: `v1.2024.0` goes back in time", "Pushed by dev"),
    ("api: `1.2023.0` in `VERSION` on `topic` goes back in time", "Use `1.2026.0` instead."),
    ("Now watching web", "`web/v1.2025` is not a valid version (`malformed`)"),
    ("api: the repository cannot be reached", "does not appear to be a git repository"),
    ("web: the repository cannot be reached", "does not appear to be a git repository"),
    ("api: the repository is back", "up to date again"),
    ("web: the repository is back", "up to date again"),
]


def recorded(name):
    return (RECORDED / name).read_text()


def trail():
    return [json.loads(line) for line in recorded("trail.jsonl").splitlines()]


@cache
def as_if_just_now():
    """SQL that gives the open requests the age and the time left that they had, so that no reminder is due."""
    age = int(time.time() - datetime.fromisoformat(trail()[0]["at"]).timestamp())
    moved = f"created_at = created_at + {age}, expires_at = expires_at + {age}"
    return f"UPDATE requests SET {moved} WHERE state != 'expired';"


def write_sqlite(path):
    path.parent.mkdir(exist_ok=True)
    connection = sqlite3.connect(path)
    connection.executescript(recorded("sqlite.sql") + as_if_just_now())
    connection.close()
    return path


@pytest.fixture
def team(world, github, monkeypatch):
    """The recorded configuration, repository and Slack messages, with no database yet."""
    for name, value in leading_to(world.remote).items():
        monkeypatch.setenv(name, value)
    world.remote.git("fast-import", "--quiet", stdin=recorded("repository.txt").encode())
    world.top = tomllib.loads(recorded("scalver.toml"))
    world.projects = world.top.pop("project")
    world.project = world.projects[0]
    world.write_config()
    world.slack.messages = [Posted(**each) for each in json.loads(recorded("messages.json"))]
    world.mark_read()
    return world


@pytest.fixture
async def upgraded(team, database):
    """The database as the released version left it."""
    if database is None:
        write_sqlite(team.folder / "data" / "scalver.db")
    else:
        connection = await asyncpg.connect(database)
        await connection.execute(recorded("postgresql.sql") + "SET search_path = public;" + as_if_just_now())
        await connection.close()
    return team


def card_of(world, tag):
    return next(each for each in reversed(world.slack.messages) if tag in each.text and "Requested by" in words(each))


async def assert_the_trail_is_whole(world):
    made_by = {each["tag"]: each["request"] for each in trail() if each["action"] == "tagged"}
    for was, now in zip(trail(), await world.exported_trail(), strict=False):
        tie = {"request": made_by.get(was["tag"])} if was["action"] == "tag-added" else {}
        assert now | was | tie == now
    assert len(await world.exported_trail()) >= len(trail())


async def assert_it_says_what_was_unsent_and_no_more(world, github, unsent=UNSENT):
    await world.restart()
    await world.settle()
    assert [each.text for each in world.unread()] == [headline for headline, _ in unsent]
    for message, (_, detail) in zip(world.unread(), unsent, strict=True):
        assert detail in words(message)
    world.mark_read()
    assert "Needs 1 more approval" in words(card_of(world, "v1.2025.7"))
    assert [each["tag_name"] for each in github.releases] == ["v1.2025.1"]
    assert "feat: export orders" in github.releases[0]["body"]
    assert github.statuses[world.remote.git("rev-parse", "topic")]["scalver/api"]["state"] == "failure"
    assert github.statuses[world.remote.git("rev-parse", "main")]["scalver/api"]["state"] == "success"
    assert await world.query(outbox.stuck) == []


async def pass_checks(world, github):
    for commit in world.remote.git("rev-list", "main").split():
        github.check_runs[commit] = {"build": "success"}
    await world.settle()


@on_both
async def test_every_row_survives_the_migrations(upgraded, tmp_path):
    released = sqlite3.connect(write_sqlite(tmp_path / "released.db"))
    released.row_factory = sqlite3.Row
    db = connect(upgraded.settings().database)
    await db.write(schema.migrate)
    for (table,) in released.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        was = released.execute(f"SELECT * FROM {table}").fetchall()
        if table != "alembic_version" and was:
            columns = [name for name in dict(was[0]) if (table, name) not in CHANGED_ON_PURPOSE]
            query = f"SELECT {', '.join(map(json.dumps, columns))} FROM {table}"
            now = await db.read(lambda connection, query=query: connection.exec_driver_sql(query).all())
            assert sorted(map(plain, now)) == sorted(plain(row[name] for name in columns) for row in was), table
    await db.close()
    await assert_the_trail_is_whole(upgraded)


@on_both
async def test_before_the_upgrade_a_backup_is_one_that_the_released_version_can_open(upgraded, tmp_path):
    done = await upgraded.command_line("db", "backup", tmp_path / "backup.db")
    assert done.returncode == 0, done.stderr
    released, backup = sqlite3.connect(write_sqlite(tmp_path / "released.db")), sqlite3.connect(tmp_path / "backup.db")
    tables = "SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name"
    assert backup.execute(tables).fetchall() == released.execute(tables).fetchall()
    for (table,) in released.execute(tables).fetchall():
        names = [column[0] for column in released.execute(f"SELECT * FROM {table}").description]
        query = f"SELECT {', '.join(json.dumps(name) for name in names if name != 'expires_at')} FROM {table}"
        assert sorted(map(plain, backup.execute(query))) == sorted(map(plain, released.execute(query))), table
    assert await upgraded.query(schema.revision) == "0001"
    assert "name no request" in (await upgraded.command_line("log")).stderr
    assert "will upgrade it" in (await upgraded.command_line("doctor")).stdout


def plain(row):
    """Alike on both databases, which differ in how they give JSON, booleans and the last digits of a time."""
    return [
        f"{value:.3f}" if isinstance(value, int | float) else value if isinstance(value, str) else json.dumps(value)
        for value in row
    ]


@on_both
async def test_unsent_messages_go_out_and_no_project_is_greeted_again(upgraded, github):
    world = upgraded
    await assert_it_says_what_was_unsent_and_no_more(world, github)
    assert len(await world.exported_trail()) == len(trail())
    audit = words(await world.say("audit api"))
    assert "`v1.2024.0` goes back in time" in audit
    assert "never offered again: `v1.2025.2`" in audit
    assert "reuses a deleted version" in words(await world.say("check api v1.2025.2"))
    assert "3 open requests" in words(await world.say("pending"))


@on_both
async def test_the_buttons_of_posted_cards_work(upgraded, github):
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
    done = await team.command_line("db", "restore", write_sqlite(team.folder / "backup.db"))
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
    clone = team.remote.clone(team.folder / "clone")
    hook = clone.hook("pre-push", "")
    hook.write_text(recorded("pre-push").replace("@PYTHON@", shlex.quote(sys.executable)))
    clone.release("v1.2023.0", "v1.2023.0-old", "v1.2025.9")
    refused = await asyncio.to_thread(clone.attempt, "push", "origin", "v1.2023.0")
    assert (refused.returncode, "date-regressed" in refused.stderr) == (1, True)
    clone.git("push", "origin", "v1.2023.0-old", "v1.2025.9")
    assert {"v1.2023.0-old", "v1.2025.9"} <= team.remote.tags().keys()


async def test_no_released_name_has_disappeared(world):
    released = recorded("surface.txt").splitlines()
    offered = await surface(world)
    assert len(released) > 300
    assert [name for name in released if name not in offered] == []
