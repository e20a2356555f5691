"""Freezes that are booked in advance."""

import asyncio
import time

from sqlalchemy import update

from bot.releases import freezing
from bot.store import freezes, tables
from handlers.sandbox.senders import command_payload
from tests.support.marks import on_both, on_postgresql
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, ELSEWHERE, MEMBER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
BOOK = "freeze from 2d for 3d winter sale"


async def move_bookings(world, **seconds_from_now):
    """Change the stored times, as if time had passed."""
    values = {column: time.time() + seconds for column, seconds in seconds_from_now.items()}
    async with world.database() as db:
        await db.write(lambda connection: connection.execute(update(tables.freeze_bookings).values(values)))
    if world.bot:
        world.bot.db.signals.fire_all()


async def actions(world):
    return [each["action"] for each in await world.trail()]


def add_project(world, name, channel=CHANNEL, **settings):
    world.projects.append(world.project | {"name": name, "prefix": f"{name}/v", "channel": channel} | settings)


@on_both
async def test_a_booking_is_listed_stops_nothing_yet_and_can_be_cancelled(world):
    await world.start(FIRST)
    assert "unfreeze booking 1" in (await world.say(BOOK, APPROVER)).text
    assert "winter sale" in words(await world.hears("a freeze is booked"))
    assert "freeze booking 1" in words(await world.say("status"))
    assert await world.query(freezes.active, "api") is None
    assert "api is not frozen" in (await world.say("unfreeze", APPROVER)).text
    assert "not an approver" in (await world.say("unfreeze booking 1", MEMBER)).text

    assert "Cancelled booking 1" in (await world.say('unfreeze booking 1 "no sale"', SECOND)).text

    assert "no sale" in words(await world.hears("is cancelled"))
    assert "booking" not in words(await world.say("status"))
    assert await actions(world) == ["freeze-booked", "booking-cancelled"]
    await move_bookings(world, starts_at=0)
    assert await world.query(freezes.active, "api") is None


async def test_a_replayed_command_books_once(world):
    await world.start(FIRST)
    payload = command_payload(world.slack, APPROVER, CHANNEL, BOOK)
    await world.deliver(payload)
    await world.deliver(payload)

    assert await actions(world) == ["freeze-booked"]


async def test_a_booking_holds_a_push_and_warns_of_a_tag_before_any_job_has_run(world, monkeypatch):
    monkeypatch.setattr(freezing, "announcement_times", lambda _: {})
    await world.start(FIRST)
    await world.say(BOOK, APPROVER)
    await move_bookings(world, starts_at=-5)

    await world.click(card := await world.request(), "Approve")

    await world.shows(card, "Release despite the freeze")
    assert NEXT not in world.remote.tags()
    await world.push_tag(f"v1.{YEAR}.5")
    await world.hears("during-freeze")
    assert "frozen" not in await actions(world)


@on_postgresql
async def test_two_replicas_announce_a_start_and_an_end_once(world):
    first = await world.start_process(FIRST)
    await world.say(BOOK, APPROVER)
    await world.settle()
    first.kill()
    await move_bookings(world, starts_at=-60, ends_at=-30)

    await asyncio.gather(world.spawn(), world.spawn())

    await world.hears("releases were frozen")
    await world.hears("booked freeze 1 is over")
    await world.settle()
    assert await actions(world) == ["freeze-booked", "frozen", "unfrozen"]


@on_both
async def test_a_plain_unfreeze_leaves_a_running_booking_in_place(world):
    await world.start(FIRST)
    await world.say(BOOK, APPROVER)
    await world.say("freeze for 2 hours checkout is down", APPROVER)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Release despite the freeze")
    override_from_before_the_start = world.click_payload(card, "Release despite the freeze")
    await move_bookings(world, starts_at=0)
    await world.hears("end it early with `/scalver unfreeze booking 1`")
    await world.deliver(override_from_before_the_start)
    await world.hears("freeze", private_to=APPROVER)

    assert "Booking 1 still freezes api" in (await world.say("unfreeze", APPROVER)).text

    await world.hears("releases are still frozen")
    assert "Nothing was lifted" in (await world.say("unfreeze", APPROVER)).text
    assert "thawed" not in await actions(world)
    assert "Ended booking 1" in (await world.say("unfreeze booking 1", APPROVER)).text
    await world.shows(card, "Release now")
    assert "thawed" in await actions(world)
    assert NEXT not in world.remote.tags()


async def test_an_approver_can_override_a_booked_freeze(world):
    await world.start(FIRST)
    await world.say(BOOK, APPROVER)
    await move_bookings(world, starts_at=0)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Release despite the freeze")

    await world.click(card, "Release despite the freeze")

    await eventually(lambda: NEXT in world.remote.tags())


async def test_all_books_under_one_number_and_a_guest_learns_nothing_of_other_channels(world):
    world.slack.add_user("U0GUEST", "Guest", is_restricted=True)
    add_project(world, "secret", ELSEWHERE, timezone="Asia/Tokyo")
    await world.start(FIRST)
    await world.say("freeze all from 2d for 1d sale", APPROVER)
    await world.say("freeze secret 1h outage", APPROVER)

    assert "Cancelled booking 1 for api." in (await world.say("unfreeze api booking 1", APPROVER)).text

    assert "was not found" in (await world.say("unfreeze booking 1", "U0GUEST")).text
    assert "secret" not in (await world.say("unfreeze", "U0GUEST", "C0NOPROJECT")).text
    assert "Cancelled booking 1 for secret." in (await world.say("unfreeze booking 1", APPROVER)).text


async def test_unfreeze_needs_a_name_only_if_several_projects_are_frozen(world):
    add_project(world, "web")
    await world.start(FIRST)
    await world.say("freeze all 1h outage", APPROVER)

    assert "several projects are frozen" in (await world.say("unfreeze", APPROVER)).text
    assert "Nothing was lifted" in (await world.say("unfreeze wbe", APPROVER)).text
    await world.say("unfreeze api", APPROVER)
    assert "Lifted the freeze on web" in (await world.say("unfreeze", APPROVER)).text


async def test_a_booking_survives_a_backup_and_a_restore(world):
    await world.start(FIRST)
    await world.say(BOOK, APPROVER)
    backup = world.folder / "backup.db"
    assert (await world.command_line("db", "backup", str(backup))).returncode == 0
    await world.stop()
    world.environment["SCALVER_DATABASE_URL"] = f"sqlite:///{world.folder}/restored.db"

    assert (await world.command_line("db", "restore", str(backup))).returncode == 0

    await world.restart()
    assert "freeze booking 1" in words(await world.say("status"))
