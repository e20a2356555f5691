"""`scalver log --releases`."""

import csv
import io
import json

import pytest

from bot.model.actor import SCHEDULE, Actor
from bot.model.release_report import ReleaseRecords, TagEvent, TaggedRequest, release_rows
from bot.store import schema
from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.world import APPROVER, SECOND
from tests.upgrade import test_format_0001, test_format_0005

V0, V1, V2 = (f"v1.{YEAR}.{patch}" for patch in range(3))


async def report(world, *options):
    done = await world.command_line("log", "--releases", *options)
    assert done.returncode == 0, done.stderr
    if "--csv" in options:
        return list(csv.DictReader(io.StringIO(done.stdout.removeprefix("\ufeff"))))
    return [json.loads(line) for line in done.stdout.splitlines()]


@on_both
async def test_each_tag_has_one_row_that_says_how_it_was_made(world):
    world.slack.add_user(APPROVER, "=1+1")
    await world.start(V0)
    await world.say('freeze 1h "sale"', APPROVER)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Release despite the freeze")
    await world.click(card, "Release despite the freeze", SECOND)
    await world.shows(card, "is tagged")
    await world.push_tag(V2)
    await world.settle()

    old, own, manual = await report(world)
    assert [each["version"] for each in (old, own, manual)] == [V0, V1, V2]
    assert [each["bypassed"] for each in (old, own, manual)] == ["unknown", "no", "yes"]
    assert own["requester"] == "Requester"
    assert own["approver_ids"] == [APPROVER]
    assert own["ci_result"] == "unknown"
    assert own["freeze_override"] == "yes"
    assert own["freeze_override_by"] == "Second"
    assert own["confirmed_warnings"] == []
    assert (await report(world, "--csv", "--project", "API"))[1]["approvers"] == "'=1+1"
    assert await report(world, "--project", "web") == []
    assert await report(world, "--since", "2999-01-01") == []
    assert await report(world, "--until", "2001-01-01") == []


async def test_a_tag_whose_request_was_lost_in_a_restore_has_not_bypassed_the_bot(world):
    await world.start(V0)
    backup = world.folder / "backup.db"
    assert (await world.command_line("db", "backup", str(backup))).returncode == 0
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")
    await world.stop()
    database = world.settings().database
    for file in database.parent.glob(f"{database.name}*"):
        file.unlink()
    assert (await world.command_line("db", "restore", str(backup))).returncode == 0
    await world.restart()
    await world.settle()
    assert {each["version"]: each["bypassed"] for each in await report(world)} == {V0: "unknown", V1: "unknown"}


async def test_a_moved_tag_loses_its_approvals_and_a_deleted_tag_stays(world):
    await world.start(V0)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")
    world.commit()
    world.push(f"+HEAD:refs/tags/{V1}", f":refs/tags/{V0}")
    await world.settle()
    rows = [(each["version"], each["status"], each["bypassed"], each["approvers"]) for each in await report(world)]
    assert rows == [(V0, "deleted", "unknown", None), (V1, "moved", "no", ["Approver"]), (V1, "present", "yes", None)]


@pytest.mark.parametrize(("is_restored", "expected"), [(False, "no"), (True, "unknown")])
def test_an_override_that_has_ended_is_not_reported(is_restored, expected):
    request = TaggedRequest(SCHEDULE, [Actor("U1", "Ann")], None, None, False, [], is_restored, None)
    events = [TagEvent(1, "api", action, V1, "abc", 7, None, "Bo") for action in ("overrode", "tagged")]
    (row,) = release_rows(ReleaseRecords([], events, {7: request}))
    assert row.requester == "the schedule"
    assert row.freeze_override == expected
    assert row.freeze_override_by is None


@on_both
@pytest.mark.parametrize("recording", [test_format_0001.RECORDED, test_format_0005.RECORDED], ids=["0001", "0005"])
async def test_earlier_data_gives_the_same_rows_before_and_after_the_upgrade(
    world, github, monkeypatch, database, empty_database, recording
):
    recording.load_team(world, monkeypatch)
    await recording.load_database(world, database)
    before = await report(world)
    by_version = {each["version"]: each for each in before}
    assert by_version["v1.2025.0"]["bypassed"] == "unknown"
    assert by_version["v1.2025.1"]["bypassed"] == "no"
    assert by_version["v1.2025.1"]["approvers"]
    assert by_version["v1.2024.0"]["bypassed"] == "yes"
    async with world.database() as db:
        await db.write(schema.migrate)
    assert await report(world) == before


async def test_a_request_from_ci_has_its_link_and_its_confirmed_warnings(world):
    world.environment["API_CI_TOKEN"] = token = "5d1c" * 8
    await world.start(V0, ci_token_env="API_CI_TOKEN")
    link = "https://ci.example/runs/7"
    body = {"run_url": link, "wait": False, "ref": world.remote.tags()[V0], "anyway": True}
    url, headers = f"{world.url}/api/v1/projects/api/requests", {"Authorization": f"Bearer {token}"}
    async with world.http.post(url, json=body, headers=headers) as response:
        assert response.status == 201, await response.text()
    await world.click(card := await world.hears("Requested by"), "Approve")
    await world.shows(card, "is tagged")
    row = (await report(world))[-1]
    assert row["requester"] == "CI"
    assert row["run_url"] == link
    assert row["confirmed_warnings"] == ["no-changes"]
