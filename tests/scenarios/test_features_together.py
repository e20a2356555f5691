"""Where two features meet: restores and schedules, reloads and open cards, deadlines and failures."""

import asyncio
import shutil
import subprocess
import time

from sqlalchemy import update

from bot.store import tables
from handlers.sandbox.senders import command_payload
from tests.support.marks import on_both
from tests.support.network import Authority
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, ELSEWHERE, REQUESTER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
RARELY = "0 10 29 feb *"


async def set_column(world, table, **values):
    async with world.database() as db:
        await db.write(lambda connection: connection.execute(update(table).values(**values)))


async def back_up(world):
    await world.stop()
    assert (await world.command_line("db", "backup", world.folder / "backup.db")).returncode == 0


async def restore_after_a_breaking_commit(world):
    await world.stop()
    world.commit("feat!: drop the old API")
    shutil.rmtree(world.folder / "data")
    assert (await world.command_line("db", "restore", world.folder / "backup.db")).returncode == 0
    await world.restart()


async def assert_approving_it_tags_nothing(world, old_card):
    await world.click(old_card, "Approve")
    await world.hears("no record of this request", private_to=APPROVER, seconds=5)
    await world.settle()
    assert list(world.remote.tags()) == [FIRST]


async def test_after_a_restore_a_schedules_old_card_does_not_approve_its_new_request(world):
    await world.start(FIRST, schedule=RARELY)
    await world.stop()
    await set_column(world, tables.schedules, next_at=time.time() - 60)
    await back_up(world)
    await world.restart()
    old_card = await world.hears("the schedule")
    await restore_after_a_breaking_commit(world)
    assert f"v2.{YEAR}.0" in (await world.hears("the schedule")).text
    await assert_approving_it_tags_nothing(world, old_card)


async def test_nor_does_the_old_card_of_a_command_that_is_replayed(world):
    await world.start(FIRST)
    await back_up(world)
    await world.restart()
    await world.send(command := world.signed(command_payload(world.slack, REQUESTER, CHANNEL, "release")))
    old_card = await world.hears("Requested by")
    await restore_after_a_breaking_commit(world)
    await world.send(command)
    await world.hears("Requested by")
    await assert_approving_it_tags_nothing(world, old_card)


async def test_a_missed_schedule_waits_for_a_remote_that_is_down_at_start_up(world, github, monkeypatch):
    monkeypatch.setattr("bot.jobs.calendar.SCHEDULE_RETRY_SECONDS", 0.2)
    await world.start(FIRST, schedule=RARELY)
    await world.stop()
    await set_column(world, tables.schedules, next_at=time.time() - 86400)
    github.git_is_down = True
    await world.restart()
    await world.hears("cannot be reached")
    github.git_is_down = False
    assert NEXT in (await world.hears("the schedule", seconds=10)).text


async def failed_request(world):
    world.remote.hook("pre-receive", "grep -q refs/tags/ && exit 1; exit 0")
    await world.click(card := await world.request(), "Approve")
    await world.thread(card, "failed")
    return card


async def test_failed_and_held_cards_follow_a_change_of_channel(world):
    await world.start(FIRST)
    await failed_request(world)
    await world.say('freeze 1h "sale"', SECOND)
    await world.click(held := await world.request("major"), "Approve")
    await world.thread(held, "held by a freeze")
    await world.reload(channel=ELSEWHERE)
    await world.settle()
    moved = [each.text for each in world.slack.messages if each.channel == ELSEWHERE]
    assert moved == [f"api: tagging `{NEXT}` failed", f"api: `v2.{YEAR}.0` is held by a freeze"]


@on_both
async def test_a_failed_request_expires(world):
    await world.start(FIRST, expire_hours=4 / 3600)
    card = await failed_request(world)
    assert (await world.thread(card, "has expired")).notified == [REQUESTER]
    await world.shows(card, "has expired")
    assert "declined" in words(card)


async def test_one_whose_deadline_passed_long_ago_expires_without_a_notification(world):
    await world.start(FIRST)
    card = await failed_request(world)
    await world.stop()
    await set_column(world, tables.requests, expires_at=time.time() - 30 * 86400)
    await world.restart()
    await world.shows(card, "has expired")
    await world.settle()
    assert world.unread() == []


def update_secret(folder, version):
    """As Kubernetes does: write a new folder, point `..data` at it, and remove the old one."""
    (files := folder / f"..{version}").mkdir(parents=True)
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", files / "key"], check=True)
    shutil.copy(Authority(files).file, files / "ca.crt")
    (folder / "..new").symlink_to(files.name)
    (folder / "..new").rename(folder / "..data")
    shutil.rmtree(folder / f"..{version - 1}", ignore_errors=True)
    for name in ("key", "ca.crt") if version == 1 else ():
        (folder / name).symlink_to(f"..data/{name}")


async def test_files_from_a_kubernetes_secret_survive_its_update(world):
    await asyncio.to_thread(update_secret, secret := world.folder / "secret", 1)
    world.environment["SSL_CERT_FILE"] = str(secret / "ca.crt")
    await world.start(FIRST, signing_key="secret/key")
    await asyncio.to_thread(update_secret, secret, 2)
    assert world.settings().config.digest == world.bot.config.digest
    await world.click(await world.request(), "Approve")
    await eventually(lambda: NEXT in world.remote.tags(), 10)
    await world.reload()
