"""Warnings can end."""

import csv
import io
from datetime import UTC, datetime, timedelta

from handlers.sandbox.senders import buttons_of
from tests.support.marks import on_both
from tests.support.repos import DAY, YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, ELSEWHERE, MEMBER, REQUESTER, eventually

FIRST, BAD, RIGHT = f"v1.{DAY}.0", f"v1.{YEAR}.9", f"v1.{DAY}.1"


async def warned(world, **project):
    await world.start(FIRST, **project)
    await world.push_tag(BAD)
    return await world.hears("shrinks DATE")


@on_both
async def test_the_button_repairs_a_bad_tag_on_its_own_commit_and_that_settles_it(world):
    warning = await warned(world)
    world.commit()
    await world.click(warning, f"Request {RIGHT}", REQUESTER)
    await world.click(await world.hears("Requested by"), "Approve")
    assert RIGHT in words(await world.thread(warning, "is resolved"))
    assert world.remote.tags()[RIGHT] == world.remote.tags()[BAD]
    await eventually(lambda: not buttons_of(warning))
    assert "no open problems in 3 tags, and 1 resolved" in (await world.say("audit")).text
    assert "1 resolved warning" in await world.open_home(MEMBER)


async def test_a_release_that_sorts_below_or_lacks_the_tag_settles_nothing(world):
    await world.start(FIRST)
    world.work.git("switch", "--create", "topic")
    world.work.release(BAD)
    world.push()
    await world.webhook()
    assert buttons_of(await world.hears("shrinks DATE")) == []  # its commit is on no release branch
    world.work.git("switch", "main")
    await world.push_tag(RIGHT)
    await world.push_tag(f"v2.{int(YEAR) + 5}.0")
    await world.push_tag(f"v1.{DAY}.2")
    await world.settle()
    assert "2 errors" in (await world.say("audit")).text


async def test_deleting_a_bad_tag_settles_it_with_no_advice_to_push_it_again(world):
    warning = await warned(world)
    world.push(f":refs/tags/{BAD}")
    await world.settle()
    await world.thread(warning, "It was deleted")
    assert world.unread() == []


async def test_an_old_bad_tag_that_is_deleted_is_told_in_the_channel(world):
    await world.start(FIRST, BAD)
    world.push(f":refs/tags/{BAD}")
    await world.webhook()
    assert "leave it deleted" in words(await world.hears("was deleted"))


async def test_only_an_approver_accepts_and_that_outlasts_new_settings(world):
    warning = await warned(world)
    assert "not an approver" in (await world.say(f'accept {BAD} "fine"', MEMBER)).text
    assert "needs a tag and a reason" in (await world.say(f"accept {BAD}", APPROVER)).text
    assert "no warnings" in (await world.say(f'accept {FIRST} "fine"', APPROVER)).text
    await world.say(f"accept “{BAD[1:]}” “customers have it”", APPROVER)
    await world.thread(warning, "customers have it")
    assert "already resolved" in (await world.say(f'accept {BAD} "again"', APPROVER)).text
    await world.reload(ignore=["nightly"])
    assert "shrinks" not in words(await world.hears("Now watching"))


async def test_a_tag_that_went_round_the_bot_is_told_apart_and_exported_as_text(world):
    await world.start(FIRST, require_approval=True)
    card = await world.request('note "=HYPERLINK(1) café"')
    await world.click(card, "Approve")
    await world.thread(card, "is out")
    await world.push_tag(f"v1.{DAY}.2")
    assert f"v1.{DAY}.2" in (await world.hears("`unapproved`")).text

    today = datetime.now(UTC).date()
    done = await world.command_line("log", "--csv", "--until", str(today + timedelta(1)))
    rows = list(csv.DictReader(io.StringIO(done.stdout.removeprefix("\ufeff"))))
    assert rows[0]["detail"] == "'=HYPERLINK(1) café"
    added = [(each["tag"], each["request"], each["detail"]) for each in rows if each["action"] == "tag-added"]
    assert added == [(RIGHT, "1", ""), (f"v1.{DAY}.2", "", "unapproved")]
    assert (await world.command_line("log", "--until", str(today - timedelta(2)))).stdout == ""


async def test_new_settings_keep_what_was_seen_as_tags_came_and_their_order(world):
    await world.start(FIRST, require_approval=True)
    await world.click(card := await world.request(), "Approve")
    await world.thread(card, "is out")
    await world.push_tag(f"v1.{DAY}.2")  # lightweight, on a commit that is dated before the bot's tag
    await world.hears("`unapproved`")
    await world.reload(ignore=["nightly"])
    await world.hears("Now watching")
    assert "0 errors and 1 warning" in (await world.say("audit")).text
    assert (await world.command_line("log", "--project", "API")).stdout


async def test_a_button_whose_version_has_been_taken_offers_the_next(world):
    first = await warned(world)
    await world.push_tag(f"v1.{YEAR}.10")
    second = await world.hears("shrinks DATE")
    await world.click(first, f"Request {RIGHT}", REQUESTER)
    await world.click(await world.hears("Requested by"), "Approve")
    await world.thread(first, "is resolved")
    await world.click(second, f"Request {RIGHT}", REQUESTER)
    await world.click(await world.hears("repeats a version", REQUESTER), f"Request v1.{DAY}.2", REQUESTER)
    await world.hears("Requested by")


async def test_a_warning_is_settled_in_the_channel_that_the_project_has_moved_to(world):
    await world.start(FIRST)
    await world.push_tag(BAD)
    await world.hears("shrinks DATE")
    await world.settle()
    await world.reload(channel=ELSEWHERE)
    world.push(f":refs/tags/{BAD}")
    await world.settle()
    assert [(each.channel, each.thread_ts) for each in world.unread() if "It was deleted" in words(each)] == [
        (ELSEWHERE, None)
    ]
