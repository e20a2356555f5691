"""Rollbacks and hotfixes in Slack, and the commands that people type under pressure."""

import pytest

from handlers.sandbox.senders import buttons_of
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER

V0, V1, V2, V3, V4 = (f"v1.{YEAR}.{patch}" for patch in range(5))


async def release(world, command="release"):
    answer = await world.say(command)
    assert "Requested" in answer.text, words(answer)
    card = await world.hears("Requested by")
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    return card


async def test_a_rollback_then_a_warning_a_revert_and_a_clean_release(world):
    await world.start(V0)
    await release(world)
    card = await release(world, 'rollback "Exports lose orders"')
    assert f"Rolls back to `{V0}`" in words(card)
    assert f"Takes out 1 change from `{V1}`" in words(card)
    assert "export orders" in words(card)
    assert "lacks" not in words(card)
    assert world.remote.tags()[V2] == world.remote.tags()[V0]
    assert f"Rolls back to {V0}" in world.remote.git("cat-file", "tag", V2)
    await world.settle()
    assert "warning" not in words(await world.say("status"))
    assert f"rollback to `{V0}` · requested by Requester, approved by Approver" in words(await world.say("history"))

    assert "undoes-rollback" in words(await world.say("release"))
    world.commit(f'Revert "feat: export orders"\n\nThis reverts commit {world.remote.tags()[V1]}.')
    world.commit("fix: a typo")
    assert "undoes-rollback" not in words(await release(world))


async def test_a_second_rollback_does_not_return_to_the_bad_release(world):
    await world.start(V0, V1, V2)
    await release(world, 'rollback "bad"')
    await release(world, 'rollback "still bad"')
    assert world.remote.tags()[V4] == world.remote.tags()[V0]


@pytest.mark.parametrize(
    ("settings", "tags", "expected"),
    [
        ({"scheme": "semver"}, ("v1.4.0", "v2.0.0"), "v2.0.1"),
        ({"scheme": "solover"}, ("7", "8"), "9"),
        ({}, (f"v1.{YEAR}.3", f"v2.{YEAR}.0"), f"v2.{YEAR}.1"),
    ],
)
async def test_a_rollback_is_the_smallest_step_above_the_latest_release(world, settings, tags, expected):
    await world.start(*tags, **settings)
    await release(world, f'rollback to {tags[0]} "bad"')
    assert world.remote.tags()[expected] == world.remote.tags()[tags[0]]


async def test_a_rollback_into_another_major_says_so(world):
    await world.start(V0, f"v2.{YEAR}.0")
    assert "Users of v2 get the code of v1" in words(await release(world, 'rollback "bad"'))


async def test_a_rollback_that_cannot_be_made_says_why(world):
    await world.start(V0)
    assert "no release before" in words(await world.say('rollback "bad"'))
    assert "needs a reason" in words(await world.say("rollback"))
    assert "already has the code" in words(await world.say(f'rollback {V0} "bad"'))


async def test_a_rollback_supersedes_an_open_request_that_would_undo_it(world):
    await world.start(V0, V1)
    earlier = await world.request("major")
    await release(world, 'rollback "bad"')
    await world.shows(earlier, "undoes-rollback")
    assert "superseded" in words(earlier)


def maintenance_branch(world):
    world.work.git("switch", "--create", "release/1", V0)
    world.commit("fix: escape names", {"names.py": "escape()\n"})
    world.work.git("switch", "main")


async def test_hotfix_offers_the_branches_with_changes(world):
    await world.start(V0, f"v2.{YEAR}.0", release_branches=["release/*"])
    world.work.git("branch", "release/2", f"v2.{YEAR}.0")
    maintenance_branch(world)
    offer = await world.say("hotfix")
    assert f"`release/1` has 1 unreleased change, and would be `{V1}`" in words(offer)
    assert len(buttons_of(offer)) == 1
    await world.click(offer, "Request release")
    assert f"release `{V1}`?" in words(await world.hears("Requested by"))


async def test_hotfix_gives_the_setting_for_a_branch_that_is_no_release_branch(world):
    await world.start(V0, f"v2.{YEAR}.0")
    maintenance_branch(world)
    assert '`release_branches = ["release/1"]`' in words(await world.say("hotfix release/1"))
    await world.reload(release_branches=["release/1"])
    assert f"`{V1}` is tagged" in words(await release(world, "hotfix release/1"))


@pytest.mark.parametrize(
    "name_of", [lambda work: "release/1", lambda work: work.git("rev-parse", "--short", "release/1")]
)
async def test_a_branch_or_commit_in_place_of_a_tag_is_the_ref(world, name_of):
    await world.start(V0, release_branches=["release/*"])
    maintenance_branch(world)
    await release(world, f"release {name_of(world.work)}")
    assert world.remote.tags()[V1] == world.work.git("rev-parse", "release/1")


async def test_notes_are_private_and_request_nothing(world):
    await world.start(V0)
    for command in ("notes", "changes", "changelog main"):
        assert "export orders" in words(await world.say(command))
    assert "No requests are pending" in words(await world.say("pending"))


async def test_approve_points_to_the_card_and_help_explains_one_command(world):
    await world.start(V0)
    await world.request()
    assert "open its card and click Approve" in words(await world.say("approve 1", APPROVER))
    assert "`/scalver release pre rc`" in words(await world.say("help release"))
    assert "Did you mean" not in words(await world.say("deploy"))


async def test_next_and_the_finished_card_show_a_freeze(world):
    await world.start(V0)
    await world.say('freeze 2h "Checkout is down"', APPROVER)
    assert "Checkout is down" in words(await world.say("next"))
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "held by a freeze")
    await world.click(card, "Release despite the freeze")
    await world.shows(card, "An approver overrode a freeze")


async def test_options_are_spelled_as_in_slack(world):
    await world.start(V0, f"{V1}-rc.1")
    answer = words(await world.say("next"))
    assert f"`/scalver promote {V1}-rc.1`" in answer
    assert "--" not in answer


@pytest.mark.parametrize(
    ("settings", "old", "top", "expected"),
    [({}, V0, f"v2.{YEAR}.0", V2), ({"scheme": "semver"}, "v1.4.0", "v1.5.0", "v1.4.2")],
)
async def test_a_hotfix_on_an_older_line_is_rolled_back_within_that_line(world, settings, old, top, expected):
    await world.start(old, top, release_branches=["release/*"], **settings)
    world.work.git("switch", "--create", "release/1", old)
    world.commit("fix: escape names", {"names.py": "escape()\n"})
    await release(world, 'hotfix origin/release/1 "urgent"')
    assert f"`/scalver rollback {old} " in words(await world.say('rollback "The hotfix is broken"'))
    await release(world, f"rollback {old} the hotfix is broken")
    assert world.remote.tags()[expected] == world.remote.tags()[old]


async def test_a_rollback_says_that_it_leaves_a_newer_pre_release_alone(world):
    await world.start(V0, V1, f"{V2}-rc.1")
    assert f"not the pre-release `{V2}-rc.1`" in words(await release(world, 'rollback "bad"'))


async def test_a_repaired_tag_does_not_make_a_rollback_skip_the_good_release(world):
    await world.start("v1.20250301.0", "v1.20250301.1", "v1.2025.9")
    await release(world, "release ref v1.2025.9")
    assert "Rolls back to `v1.20250301.1`" in words(await release(world, 'rollback "bad"'))


async def test_notes_of_a_past_release(world):
    await world.start(V0, V1)
    answer = words(await world.say(f"notes {V1}"))
    assert f"before {V1}" in answer
    assert "export orders" not in answer


async def test_other_words_for_a_rollback_and_a_freeze(world):
    await world.start(V0)
    for command in ("revert", "undo", "roll back", "help rolback"):
        assert "/scalver rollback" in words(await world.say(command))
    assert "Nothing was frozen" in words(await world.say("freeze checkout is down", APPROVER))
    assert "Froze api" in words(await world.say("freeze for an hour checkout is down", APPROVER))
