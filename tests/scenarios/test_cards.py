"""Approvers see what they approve."""

import pytest

from handlers.sandbox.senders import buttons_of
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import MEMBER, REQUESTER, eventually

FIRST, NEXT, SECOND_LINE = f"v1.{YEAR}.0", f"v1.{YEAR}.1", f"v2.{YEAR}.0"


def labels(message):
    return [each["text"]["text"] for each in buttons_of(message)]


async def with_a_maintenance_branch(world):
    world.work.release(FIRST)
    world.work.git("switch", "--create", "release/1")
    world.work.commit("fix: a leak")
    world.work.git("switch", "main")
    await world.start(SECOND_LINE, release_branches=["release/*"])


async def test_warnings_come_before_the_notes_files_and_diff(world):
    world.work.release(FIRST)
    world.work.merge("Merge pull request #7 from acme/x\n\nfeat: coupons", "wip", files={"a.py": "", "b/c.py": ""})
    await world.start(forge="github", web_url="https://github.test/acme/api")
    text = words(await world.request(f"v3.{YEAR}.0"))
    parts = ("`major-gap`", "2 files changed", f"/compare/{FIRST}...", "*Features*", "/pull/7|#7>) by ")
    assert sorted(parts, key=text.index) == list(parts)


async def test_old_code_makes_no_card_but_offers_the_version_that_fits(world):
    await with_a_maintenance_branch(world)
    answer = await world.say('release ref release/1 note "a &lt;b&gt; c"')
    assert "`lacks-release`" in words(answer)
    assert labels(answer) == [f"Request {NEXT}", f"Request v2.{YEAR}.1 anyway"]
    assert "No requests" in (await world.say("pending")).text
    await world.click(answer, f"Request {NEXT}", REQUESTER)
    card = await world.hears("Requested by")
    assert NEXT in card.text
    assert "a &lt;b&gt; c" in words(card)
    assert "confirm" not in buttons_of(card)[0]


async def test_going_ahead_is_confirmed_and_then_not_warned_of_again(world):
    await with_a_maintenance_branch(world)
    await world.click(await world.say(f"release ref {FIRST}"), f"Request v2.{YEAR}.1 anyway", REQUESTER)
    card = await world.hears("Requested by")
    assert "No changes" not in words(card)
    assert "lacks-release" in buttons_of(card)[0]["confirm"]["text"]["text"]
    await world.click(card, "Approve")
    await world.thread(card, "is out")
    await world.settle()
    assert [each for each in world.unread() if not each.only_for] == []
    assert "no open problems in 3 tags, and 1 resolved" in (await world.say("audit")).text


async def test_nothing_new_and_another_version_in_the_file_need_anyway(world):
    world.work.commit("chore: start", {"VERSION": f"1.{YEAR}.5"})
    await world.start(FIRST, version_file="VERSION")
    answer = await world.say("release")
    assert "`version-mismatch`" in words(answer)
    assert labels(answer)[0] == f"Request v1.{YEAR}.5"
    assert "`no-changes`" in words(await world.say(f"release v1.{YEAR}.5 ref {FIRST}"))
    assert "`version-mismatch`" in words(await world.request("--anyway"))


async def test_a_folder_that_has_moved_out_of_paths_needs_anyway(world):
    world.work.commit("chore: start", {"api/main.py": "xml"})
    world.work.git("tag", FIRST)
    world.work.git("mv", "api", "service")
    world.work.commit("refactor: rename the folder")
    await world.start(paths=["api"])
    assert "`api` has moved to `service`" in words(await world.say("next"))
    assert "`path-moved`" in words(await world.say("release"))
    assert not world.unread()
    await world.click(await world.request("anyway"), "Approve")
    await eventually(lambda: NEXT in world.remote.tags())


async def test_a_card_that_lacks_released_changes_does_not_count_their_files(world):
    assert "files changed" not in words(await request_that_drops_two_released_fixes(world))


async def test_a_version_file_that_is_too_large_is_not_taken_for_missing(world):
    world.work.commit("chore: start", {"VERSION": f"1.{YEAR}.5" + "\n" * 1_100_000})
    await world.start(FIRST, version_file="VERSION")
    assert "larger than 1 MB" in words(await world.say("release"))
    assert "larger than 1 MB" in (await world.command_line("doctor")).stdout


async def test_a_request_that_would_drop_a_later_release_is_superseded(world):
    await world.start(FIRST)
    card = await world.request("major")
    world.work.commit("fix: close the security hole")
    await world.push_tag(NEXT)
    reply = await world.thread(card, "is superseded")
    assert "close the security hole" in words(reply)
    assert reply.notified == [REQUESTER]
    assert labels(card) == ["Request again"]


async def request_that_drops_two_released_fixes(world):
    world.work.release(FIRST)
    world.work.git("branch", "release/1")
    world.work.commit("fix: one", {"one.py": "1"})
    world.work.commit("fix: two", {"two.py": "2"})
    world.work.git("tag", NEXT)
    world.work.git("switch", "release/1")
    world.work.commit("fix: urgent", {"urgent.py": "3"})
    world.work.git("switch", "main")
    await world.start(release_branches=["main", "release/*"])
    return await world.request(f"{SECOND_LINE} ref release/1 anyway")


@pytest.mark.parametrize(
    ("confirmed", "outcome"),
    [
        (f"Users who upgrade from `{NEXT}` would lose 2 changes: in other words.", "is tagged"),
        (f"Users who upgrade from `{NEXT}` would lose 2,100 changes: `test: more` and 2,099 more.", "is tagged"),
        (f"Users who upgrade from `{NEXT}` would lose at least 1 change, such as `fix: one`.", "is tagged"),
        (f"Users who upgrade from `{NEXT}` would lose 1 change: `fix: one`.", "is superseded"),
        (f"Users who upgrade from `{NEXT}` would lose 2 changes: `a` (aaaaaaa), `b` (bbbbbbb).", "is superseded"),
        (f"Users who upgrade from `{NEXT}` would lose 8 changes: `a` (aaaaaaa) and 7 more.", "is superseded"),
        (f"Users who upgrade from `{NEXT}` would lose at least 1 change, such as `a` (aaaaaaa).", "is superseded"),
        (f"Users who upgrade from `{FIRST}` would lose 2 changes: `fix: a`, `fix: b`.", "is superseded"),
    ],
    ids=[
        "reworded",
        "larger",
        "a minimum",
        "smaller",
        "other commits",
        "many others",
        "other sample",
        "another release",
    ],
)
async def test_a_confirmed_loss_holds_unless_it_has_grown(world, monkeypatch, confirmed, outcome):
    """An earlier version of the bot, or one that could not read the files, gives the same warning in other words."""
    with monkeypatch.context() as patch:
        patch.setattr("bot.versioning.contents._loss", lambda release, gap: confirmed)
        card = await request_that_drops_two_released_fixes(world)
    await world.click(card, "Approve")
    await world.shows(card, outcome)


async def test_promote_releases_the_candidates_own_commit(world):
    await world.start(FIRST, f"{NEXT}-rc.1")
    assert "is not a pre-release" in (await world.say(f"promote {FIRST}")).text
    await world.say("promote")
    card = await world.hears("Requested by")
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert world.remote.tags()[NEXT] == world.remote.tags()[f"{NEXT}-rc.1"]
    assert "no pre-release to promote" in (await world.say("promote")).text


async def test_an_end_of_life_card_says_what_it_is(world):
    await world.start(FIRST, SECOND_LINE)
    await world.say("eol 1")
    card = await world.hears("Requested by")
    assert "end-of-life marker" in card.text
    assert "No changes" not in words(card)


async def test_no_button_leads_to_a_refusal(world):
    world.slack.add_user("U0GUEST", "Guest", is_restricted=True)
    await world.start(FIRST, approvers=[MEMBER])
    world.work.git("switch", "--create", "topic")
    world.commit()
    assert labels(await world.say("next")) == ["Request release"]
    assert labels(await world.say("next ref topic")) == labels(await world.say("next", MEMBER)) == []
    await world.say("next", "U0GUEST")
    assert labels(await world.say("next", "U0GUEST")) == []


async def test_help_and_errors_keep_to_the_scheme(world):
    await world.start("v3", scheme="solover")
    text = words(await world.say("help"))
    assert [word for word in ("hotfix", "pre rc", "monthly", "major", "eol") if word in text] == ["hotfix", "pre rc"]
    assert "`pre rc`" in (await world.say("next rc")).text
    assert "monthly" not in (await world.say("next montly")).text


async def test_promoting_an_older_candidate_names_what_the_newer_has(world):
    await world.start(FIRST, f"{NEXT}-rc.1", f"{NEXT}-rc.2")
    assert f"Promote `{NEXT}-rc.2` instead" in words(await world.say(f"promote {NEXT}-rc.1"))


async def test_a_typed_tag_can_bring_back_a_v_that_was_dropped(world):
    await world.start(f"v1.{YEAR}.0", f"1.{YEAR}.1")
    assert f"`v1.{YEAR}.2`" in (await world.request(f"v1.{YEAR}.2")).text
