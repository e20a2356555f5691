"""Schedules and freezes."""

import asyncio
import time

from sqlalchemy import update

from bot.store import schedules, tables
from bot.store.backends import connect
from handlers.sandbox.senders import buttons_of
from tests.support.marks import on_both, on_postgresql
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, ELSEWHERE, MEMBER, REQUESTER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
YEARLY = {"schedule": "0 10 29 feb *", "timezone": "Europe/Berlin"}


async def its_time_came(world, seconds_ago=0):
    db = connect(world.settings().database)
    await db.write(
        lambda connection: connection.execute(update(tables.schedules).values(next_at=time.time() - seconds_ago))
    )
    await db.close()
    if world.bot:
        world.bot.db.signals.fire_all()


async def fired(world):
    async def moved_on():
        return await world.query(schedules.next_time, "api") > time.time() + 60

    await eventually(moved_on)
    await world.settle()


async def test_a_schedule_opens_an_ordinary_request_and_says_only_what_needs_a_person(world):
    await world.start(FIRST, version_file="VERSION", **YEARLY)
    assert "-02-29 09:00 UTC" in words(await world.say("status"))
    await its_time_came(world)
    card = await world.hears("the schedule")
    assert card.notified == [APPROVER, SECOND]
    for before in (None, "approve", "freeze", "mismatch"):
        if before == "approve":
            await world.click(card, "Approve")
            await world.thread(card, "is out")
        elif before == "freeze":
            world.commit(files={"VERSION": f"1.{YEAR}.7"})
            await world.say('freeze 1h "sale"', APPROVER)
        elif before == "mismatch":
            await world.say("unfreeze", APPROVER)
        await its_time_came(world)
        await fired(world)
    skipped = [each["detail"][:16] for each in await world.trail() if each["action"] == "schedule-skipped"]
    assert skipped == ["Request 1 is ope", "Nothing has chan", "Releases are fro", f"`v1.{YEAR}.2` has "]
    (told,) = (each for each in world.unread() if "scheduled" in each.text)
    assert told.notified == [APPROVER, SECOND]
    assert "`version-mismatch`" in words(told)
    assert "Requested-by: the schedule\n" in world.remote.git("cat-file", "tag", NEXT)


@on_postgresql
async def test_times_missed_while_down_fire_once_across_replicas_and_restarts(world):
    first = await world.start_process(FIRST, **YEARLY)
    first.kill()
    await its_time_came(world, seconds_ago=9 * 366 * 86400)
    one, _ = await asyncio.gather(world.spawn(), world.spawn())
    await world.click(await world.hears("the schedule"), "Reject")
    await world.hears("was rejected")
    one.kill()
    await world.spawn()
    await fired(world)
    assert [each["action"] for each in await world.trail()] == ["requested", "rejected"]


@on_both
async def test_a_freeze_holds_a_request_and_its_end_tags_nothing(world):
    await world.start(FIRST)
    card = await world.request()
    assert "not an approver" in (await world.say('freeze 1h "sale"', MEMBER)).text
    await world.say('freeze api for 3 seconds "<!here> sale"', SECOND)
    await world.click(card, "Approve")
    assert "&lt;!here&gt; sale" in words(await world.hears("releases are frozen"))
    assert (await world.thread(card, "held by a freeze")).notified == [REQUESTER]
    await world.restart()
    await world.hears("the freeze is over")
    assert (await world.thread(card, "can be released now")).notified == [REQUESTER]
    await world.settle()
    assert NEXT not in world.remote.tags()
    await world.click(card, "Release now", REQUESTER)
    await world.shows(card, "is tagged")
    actions = [each["action"] for each in await world.trail()]
    assert actions[:7] == ["requested", "frozen", "approved", "held", "unfrozen", "thawed", "retried"]


async def test_only_an_approver_overrides_and_only_the_freeze_that_they_saw(world):
    await world.start(FIRST)
    await world.say('freeze 1h "sale"', SECOND)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Release despite the freeze")
    assert "sale" in buttons_of(card)[0]["confirm"]["text"]["text"]
    stale = world.click_payload(card, "Release despite the freeze")
    await world.click(card, "Release despite the freeze", REQUESTER)
    await world.hears("cannot override", private_to=REQUESTER)
    await world.say('freeze tomorrow "outage"', SECOND)
    await world.deliver(stale)
    await world.hears("Another freeze", private_to=APPROVER)
    await world.shows(card, "outage")
    await world.click(card, "Release despite the freeze")
    await world.thread(card, "is out")
    assert [each["actor"] for each in await world.trail() if each["action"] == "overrode"] == [APPROVER]
    assert "during-freeze" not in words(await world.say("audit"))


async def test_a_freeze_that_begins_just_before_the_push_or_during_a_wait_stops_it(world, github):
    await world.start(FIRST, require_checks=True)
    await world.click(card := await world.request(), "Approve")
    await eventually(lambda: "is approved" in card.text and "first check" in words(card))
    await world.say('freeze 1h "sale"', SECOND)
    await world.shows(card, "held by a freeze")
    await world.say("unfreeze", SECOND)
    await world.shows(card, "Release now")
    github.check_runs[world.work.git("rev-parse", "HEAD")] = {"unit": "success"}
    await world.settle()

    async def freeze_meanwhile(request):
        github.refuse = None
        await world.say('freeze 1h "again"', SECOND)

    github.refuse = freeze_meanwhile
    await world.click(card, "Release now")
    await world.thread(card, "again")
    assert NEXT not in world.remote.tags()


async def test_all_freezes_each_channel_once_and_a_tag_by_hand_is_warned_of(world):
    others = [("web", ELSEWHERE, APPROVER), ("docs", ELSEWHERE, APPROVER), ("theirs", ELSEWHERE, SECOND)]
    for name, channel, approver in others:
        world.projects.append(
            {**world.project, "name": name, "prefix": f"{name}/v", "channel": channel, "approvers": [approver]}
        )
    await world.start(FIRST)
    assert "Skipped theirs" in (await world.say('freeze all 2w "holidays"', APPROVER)).text
    assert {(await world.hears("are frozen")).text.partition(":")[0] for _ in range(2)} == {"api", "docs, web"}
    assert "holidays" in words(await world.say("status"))
    await world.push_tag(NEXT)
    await world.hears("`during-freeze`")
    await world.say("unfreeze all", APPROVER)
    await world.push_tag(f"v1.{YEAR}.2")
    await world.hears(f"v1.{YEAR}.2` is out")
    assert "is not frozen" in (await world.say("unfreeze", APPROVER)).text


async def test_a_freeze_holds_what_waits_even_with_git_down_and_a_shorter_one_does_not_end_it(world, github):
    await world.start(FIRST, require_checks=True, **YEARLY)
    await world.click(card := await world.request(), "Approve")
    await eventually(lambda: "is approved" in card.text and "first check" in words(card))
    github.git_is_down = True
    await world.say('freeze 2w "api"', SECOND)
    await world.shows(card, "held by a freeze")
    assert "An earlier freeze ends later" in (await world.say('freeze all 1s "failover"', APPROVER)).text
    await world.hears("failover (also: api)")
    github.git_is_down = False
    await world.say("unfreeze", SECOND)
    await its_time_came(world)
    await world.hears("Request 1 is held. Continue or cancel it")
