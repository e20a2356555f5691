"""Questions in Slack."""

import pytest

from tests.support.marks import on_both
from tests.support.repos import DAY, MONTH, YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, ELSEWHERE, MEMBER, REQUESTER


@on_both
async def test_next_gives_the_version_its_reason_and_the_age_of_the_history(world):
    await world.start("v1.20250301.4")
    answer = words(await world.say("next"))
    assert f"api: next is `v1.{DAY}.0`" in answer
    assert "v1 uses daily versions" in answer
    assert "synced" in answer
    assert f"`v2.{MONTH}.0`" in words(await world.say("next major monthly"))
    assert "a yearly version would sort below them" in words(await world.say("next line 1 yearly"))


async def test_next_needs_neither_the_remote_nor_a_mirror(world):
    world.work.release("v1.2025.0")
    world.work.commit("feat!: drop XML")
    await world.start()
    await world.stop()
    world.remote.path.rename(world.folder / "gone")
    (world.folder / "data" / "mirrors").rename(world.folder / "no-mirrors")
    await world.restart()
    await world.hears("cannot be reached")
    answer = words(await world.say("next"))
    assert f"`v2.{YEAR}.0`" in answer
    assert "drop XML" in answer
    assert "cannot be reached" in answer


@on_both
async def test_a_follow_up_comes_only_when_the_sync_changes_the_answer(world):
    await world.start(f"v1.{YEAR}.0", announce=False)
    await world.say("next")
    await world.settle()
    assert world.unread() == []
    world.work.release(f"v1.{YEAR}.1")
    world.push()
    assert f"`v1.{YEAR}.1`" in words(await world.say("next"))
    await world.hears(f"The answer has changed. api: next is `v1.{YEAR}.2`", private_to=REQUESTER)


async def test_check_history_audit_migrate_and_help(world):
    await world.start("v1.23.5")
    assert f"`v1.{YEAR}.5`" in words(await world.say("migrate"))
    await world.push_tag("v1.20250301.4")
    await world.push_tag("v1.2025.7")
    await world.hears("shrinks DATE")
    assert f"`v1.{DAY}.0` passes" in words(await world.say(f"check 1.{DAY}.0"))
    assert f"Tag `v1.{DAY}.0` instead, or `v2.{YEAR}.0`" in words(await world.say(f"check v1.{YEAR}.9"))
    assert "passes" in words(await world.say("check v1.20250301.4 ref v1.20250301.4"))
    assert words(await world.say("history")).split("`")[1:6:2] == ["v1.20250301.4", "v1.2025.7", "v1.23.5"]
    assert "1 error and 0 warnings in 3 tags" in words(await world.say("audit"))
    assert "`/scalver release [TAG] [options] [note" in words(await world.say(""))
    assert "Did you mean `/scalver next`?" in words(await world.say("nxet"))
    assert "Did you mean `main`?" in words(await world.say("next ref mian"))


@pytest.mark.parametrize(
    ("scheme", "tags", "bad", "headline", "following"),
    [
        ("solover", ["v3"], "v2", "sorts below", "v4"),
        ("code", ["1.7"], "1.5", "sorts below", "1.8"),
        ("calver", ["2025"], "2024", "sorts below", YEAR),
    ],
)
async def test_every_scheme_answers_warns_and_releases(world, scheme, tags, bad, headline, following):
    await world.start(*tags, scheme=scheme)
    assert f"{scheme.lower()} has no `line`" in words(await world.say("next line 1")).lower()
    assert "no end-of-life marker" in words(await world.say("eol 1"))
    await world.push_tag(bad)
    assert f"Tag `{following}` instead" in words(await world.hears(headline))
    await world.click(await world.say("next"), "Request release", REQUESTER)
    card = await world.hears("Requested by")
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert following in world.remote.tags()


async def test_a_monorepo_shares_one_mirror_and_counts_each_projects_own_commits(world):
    world.projects.append({**world.project, "name": "web", "prefix": "web/v", "paths": ["web"]})
    world.work.release("api/v1.2025.0", "web/v1.2025.0")
    world.work.commit("feat!: new layout", {"web/page": "1"})
    world.work.commit("fix: timeouts", {"api/code": "1"})
    await world.start(prefix="api/v", paths=["api"])
    assert len(list((world.folder / "data" / "mirrors" / "0").iterdir())) == 1
    assert "Which project: `api`, `web`?" in words(await world.say("next"))
    assert f"`web/v2.{YEAR}.0`" in words(await world.say("next WEB"))
    assert "web: `web/v1.2025.1` passes" in words(await world.say("check web/v1.2025.1"))
    card = words(await world.request("api"))
    assert f"`api/v1.{YEAR}.0`" in card
    assert "1 change since" in card
    assert "new layout" not in card


async def test_outside_its_channel_only_full_members_hear_of_a_project(world):
    world.slack.add_user("U0GUEST", "Guest", is_restricted=True)
    await world.start("v1.2025.0")
    assert "next is" in words(await world.say("next", "U0GUEST", CHANNEL))
    assert "next is" in words(await world.say("next", MEMBER, ELSEWHERE))
    for command in ("next", "next api", "history", "audit", "pending", "check v1.2025.1", "cancel"):
        assert "only full members" in words(await world.say(command, "U0GUEST", ELSEWHERE))
    assert "Nothing was done" in words(await world.say("next", "U0UNKNOWN", ELSEWHERE))
    assert "`api`" not in words(await world.say("next apii", "U0GUEST", ELSEWHERE))


async def test_app_home(world):
    world.slack.add_user("U0GUEST", "Guest", is_restricted=True)
    await world.start("v1.20250301.4", "v1.2025.9")
    await world.request()
    home = await world.open_home(APPROVER)
    assert f"Latest `v1.20250301.4` · next `v1.{DAY}.0`" in home
    assert "`v1.2025.9` shrinks DATE" in home
    assert f"api `v1.{DAY}.0` in <#{CHANNEL}>" in home
    assert "Nothing needs your approval" in await world.open_home(REQUESTER)
    assert "api" not in await world.open_home("U0GUEST")


async def test_limits_on_commands(world):
    world.top["commands_per_minute"] = 3
    await world.start("v1.2025.0")
    assert "at most 1,000 characters" in words(await world.say("check " + "1" * 3000))
    assert "at most 128 characters" in words(await world.say("check " + "1" * 200))
    await world.say("help")
    assert "more than 3 commands in a minute" in words(await world.say("help"))
    assert "Commands" in words(await world.say("help", MEMBER))


async def test_an_empty_repository_has_a_next_version_but_nothing_to_release(world):
    await world.restart()
    await world.greetings()
    assert f"`v0.{YEAR}.0`" in words(await world.say("next"))
    assert "has no commits" in words(await world.say("release"))
    world.work.commit()
    world.push()
    assert f"`v0.{YEAR}.0`" in words(await world.request())
