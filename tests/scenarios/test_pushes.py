"""What the channel hears when tags change."""

import pytest

from tests.support.marks import on_both
from tests.support.repos import DAY, YEAR
from tests.support.slack import words


async def test_the_first_sync_sends_one_summary(world):
    summary = words(await world.start("v1.20250301.4", "v1.2025.0", "v1.2025.1b", "nightly"))
    assert "It has 3 tags, and the latest is `v1.20250301.4`" in summary
    assert "`v1.2025.0` shrinks DATE" in summary
    await world.settle()
    assert world.unread() == []


@on_both
async def test_a_tag_that_shrinks_date_gets_one_warning_with_the_fix(world):
    await world.start("v1.20250301.0", "v1.20250301.4")
    await world.push_tag(f"v1.{YEAR}.0")
    assert words(await world.hears("shrinks DATE")).splitlines() == [
        f"🛑 *api: `v1.{YEAR}.0` shrinks DATE*",
        "v1 has used daily versions since `v1.20250301.0`. This tag has a shorter date and sorts below "
        "`v1.20250301.4`, so package managers will not pick it as the latest.",
        f"Tag `v1.{DAY}.0` instead, or `v2.{YEAR}.0` to go back to yearly versions.",
        f"Request v1.{DAY}.0",
        f"Request v2.{YEAR}.0",
        f"Pushed by dev · `{world.work.git('rev-parse', '--short=7', 'HEAD')}` · `date-shrink`",
    ]
    replay = world.signed_webhook(f"refs/tags/v1.{YEAR}.0")
    assert [(await world.send(replay))[0] for _ in range(3)] == [202] * 3
    await world.restart()
    await world.settle()
    assert world.unread() == []


async def test_the_poll_finds_five_tags_that_no_webhook_reported(world):
    world.top["poll_seconds"] = 0.3
    await world.start("v1.2025.0")
    names = [f"v1.2025.{patch}" for patch in range(1, 6)]
    world.work.release(*names)
    world.push()
    assert [(await world.hears("is out")).text for _ in names] == [f"api: `{name}` is out" for name in names]


async def test_announce_false_still_warns(world):
    await world.start("v1.2025.0", announce=False)
    await world.push_tag("v1.2025.1")
    await world.push_tag("v3.2025.0")
    await world.hears("skips a MAJOR")
    assert world.unread() == []


@on_both
async def test_moved_and_deleted_tags_are_reported_and_remembered(world):
    await world.start(f"v1.{YEAR}.0", f"v1.{YEAR}.1")
    tag = f"v1.{YEAR}.1"
    old, new = world.remote.tags()[tag], world.work.git("rev-parse", "HEAD")
    world.push(f"+HEAD:refs/tags/{tag}")
    await world.webhook()
    assert f"from `{old[:7]}` to `{new[:7]}`" in words(await world.hears("was moved"))
    world.push(f":refs/tags/{tag}")
    await world.webhook(f"refs/tags/{tag}")
    assert "Deleted by dev" in words(await world.hears("was deleted"))

    await world.restart()
    assert f"`v1.{YEAR}.2`" in words(await world.say("next"))
    assert f"will not be used again: `{tag}`" in words(await world.say("audit"))
    world.work.commit()
    world.push(f"HEAD:refs/tags/{tag}")
    await world.webhook()
    await world.hears("reuses a deleted version")
    assert [each["action"] for each in await world.trail()] == ["tag-moved", "tag-deleted", "settled", "tag-added"]


async def test_a_webhook_that_the_remote_does_not_bear_out_says_nothing(world):
    await world.start("v1.20250301.4")
    await world.webhook("refs/tags/v1.2025.0", "a" * 40)
    await world.webhook("refs/tags/v1.20250301.4")
    await world.settle()
    assert world.unread() == []


async def test_annotating_a_tag_in_place_is_no_move(world):
    await world.start("v1.2025.0")
    world.work.git("tag", "--force", "--annotate", "--message=notes", "v1.2025.0", "v1.2025.0")
    world.push("+refs/tags/v1.2025.0")
    await world.settle()
    assert world.unread() == []


async def test_the_fix_for_a_tag_far_in_the_future_holds_with_that_tag_in_place(world):
    await world.start("v1.2025.0")
    await world.push_tag("v1.9025.0")
    assert f"Delete the tag or add it to `ignore`. To keep it, release `v2.{YEAR}.0` next" in words(
        await world.hears("future")
    )


@on_both
async def test_a_burst_of_500_tags_becomes_one_digest(world):
    await world.start("v1.20250301.0")
    names = [*(f"v1.20250301.{patch}" for patch in range(1, 500)), "v1.2025.0"]
    world.remote.load([("fix: a bug", world.work.clock + index, name, False) for index, name in enumerate(names)])
    await world.settle()
    digest = words(await world.hears("500 tags added"))
    assert "499 passed" in digest
    assert "`v1.2025.0` shrinks DATE" in digest
    assert world.unread() == []
    assert len(await world.trail()) == 500


async def test_new_version_settings_start_over_without_false_alarms(world):
    await world.start("v1.2025.0", "cli/v3.2025.0")
    world.project["prefix"] = "cli/v"
    await world.restart()
    assert "`cli/v3.2025.0`" in words(await world.hears("Now watching"))
    await world.settle()
    assert world.unread() == []


@on_both
async def test_odd_tags_are_stored_and_stay_text(world):
    await world.start("v1.2025.0")
    world.work.git("tag", "main")
    world.work.git("tag", "v1.2025.1", "HEAD^{tree}")
    world.work.git("tag", "v1.<!channel>@everyone")
    world.work.git("update-ref", "--stdin", stdin=b"create refs/tags/v1.\xff HEAD\n")
    world.work.git("tag", "v1." + "/".join(["9" * 200] * 15))
    world.work.git("push", "origin", "--tags")
    await world.settle()
    await world.hears("does not point at a commit")
    await world.hears("`v1.&lt;!channel&gt;@everyone` is not a valid version")
    await world.hears("`v1.\\xff`")
    await world.hears("at most 128 characters")
    await world.settle()
    assert world.unread() == []


FILES = {
    "pyproject.toml": '[project]\nversion = "{}"\n',
    "package.json": '{{"version": "{}"}}',
    "chart/Chart.yaml": "version: {}\nappVersion: 9\n",
}


@pytest.mark.parametrize(("path", "template"), FILES.items(), ids=FILES)
async def test_a_bad_version_on_a_branch_gets_one_warning_before_any_tag(world, path, template):
    world.work.commit("chore: bump", {path: template.format("1.20250301.4")})
    world.work.git("tag", "v1.20250301.4")
    await world.start(version_file=path)
    world.work.git("switch", "--create", "bump<!here>")
    for message, version in (("docs: no bump", None), ("chore: bump", f"1.{YEAR}.0"), ("fix: more", None)):
        world.work.commit(message, version and {path: template.format(version)})
        world.push()
        await world.settle()
    warning = words(await world.hears("Not tagged yet"))
    assert f"`1.{YEAR}.0` in `{path}` on `bump&lt;!here&gt;` shrinks DATE" in warning
    assert f"Use `1.{DAY}.0` instead, or `2.{YEAR}.0`" in warning
    world.work.commit("chore: mend", {path: template.format(f"1.{DAY}.0")})
    world.push()
    await world.settle()
    assert world.unread() == []


async def test_a_version_file_that_follows_the_releases_is_no_fault_but_going_back_is(world):
    world.work.commit("chore: bump", {"VERSION": "1.2025.0\n"})
    world.work.git("tag", "v1.2025.0")
    world.work.git("branch", "old")
    await world.start(version_file="VERSION", announce=False)
    world.work.commit("chore: bump", {"VERSION": "1.2025.1\n"})
    world.work.git("tag", "v1.2025.1")
    world.work.commit()
    world.work.git("switch", "old")
    world.work.commit()
    world.push()
    await world.settle()
    world.work.git("merge", "main")
    world.push()
    await world.settle()
    assert world.unread() == []
    world.work.commit("oops", {"VERSION": "1.2025.0\n"})
    world.push()
    await world.webhook()
    await world.hears("repeats a version")


@on_both
async def test_changes_that_coincide_with_new_settings_are_still_reported(world):
    await world.start(*(f"v1.{YEAR}.{patch}" for patch in range(3)))
    await world.stop()
    world.push(f"+HEAD:refs/tags/v1.{YEAR}.1", f":refs/tags/v1.{YEAR}.2", "HEAD:refs/tags/v1.2001.0")
    world.project["ignore"] = ["*-nightly"]
    await world.restart()
    for news in ("Now watching", "was moved", "was deleted", "goes back in time"):
        await world.hears(news)
    await world.restart()
    assert f"`v1.{YEAR}.3`" in words(await world.say("next"))


async def test_a_version_file_that_is_no_file_is_that_branchs_fault_alone(world):
    await world.start("v1.2025.0", version_file="VERSION")
    world.work.git("update-index", "--add", "--cacheinfo", f"160000,{'1' * 40},VERSION")
    await world.push_tag("v1.2025.1")
    await world.hears("is out")
    await world.hears("VERSION is not a file")


async def test_a_pushed_tag_that_drops_released_work_is_warned_of(world):
    await world.start("v1.2025.0", "v1.2025.1")
    world.work.git("tag", "v1.2025.2", "v1.2025.0")
    world.push()
    await world.webhook()
    assert "fix: before v1.2025.1" in words(await world.hears("lacks released changes"))


@on_both
async def test_a_floating_tag_moves_without_a_word(world):
    world.work.release("v1.2025.0")
    world.work.git("tag", "v1")
    await world.start(announce=False)
    world.work.git("tag", "--force", "v1")
    world.push("+v1")
    await world.webhook()
    await world.hears("`v1` is not a valid version")  # until its release follows
    for name in ("v1.2025.1", "v1.2025.2"):
        world.work.git("tag", name)
        world.work.git("tag", "--force", "v1")
        world.push("+v1", name)
        await world.settle()
        world.work.commit()
    assert world.unread() == []
    assert "no problems in 3 tags" in words(await world.say("audit"))


async def test_the_greeting_and_doctor_name_the_settings_that_fit(world):
    greeting = await world.start("2025.11.0", "2025.12.0", "2026.1.0")
    for said in (words(greeting), (await world.command_line("doctor")).stdout):
        assert '`format = "YYYY.M.N0"`' in said
    assert "wrong-scheme" in words(await world.say("next"))
