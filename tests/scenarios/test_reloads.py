"""New settings, by SIGHUP and by rolling update."""

import signal

from tests.support.marks import on_both, on_postgresql
from tests.support.repos import YEAR, Repo
from tests.support.slack import words
from tests.support.world import APPROVER, ELSEWHERE, MEMBER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


async def ready(world, *servers):
    async def all_ready():
        return [(await world.get("/readyz", each.url))[0] for each in servers] == [200] * len(servers)

    await eventually(all_ready)


@on_both
async def test_a_reload_during_a_sync_is_not_lost(world, github):
    await world.start(FIRST)
    go_on = await github.hold_git(world.webhook())
    await world.reload(ignore=["*-old"])
    go_on.set()
    await ready(world, world)


async def release_through_old_and_new_replica(world, old):
    """Start a replica with the changed settings beside the old one, and make a release through each."""
    world.write_config()
    new = await world.spawn()
    await world.hears("Now watching")
    await ready(world, old, new)

    for version, server in enumerate((old, new), start=1):
        world.url = server.url
        world.work.commit()
        world.push()
        await world.click(card := await world.request(), "Approve")
        await world.shows(card, f"`v1.{YEAR}.{version}` is tagged")
        await world.hears("is out")
        await ready(world, old, new)


@on_postgresql
async def test_in_a_rolling_update_that_changes_ignore_both_replicas_are_ready_and_serve(world):
    world.top["poll_seconds"] = 0.3
    old = await world.start_process(FIRST)
    world.top["poll_seconds"] = 300
    world.project["ignore"] = ["*-old"]
    await release_through_old_and_new_replica(world, old)
    await world.settle()
    assert [each.text for each in world.unread() if not each.only_for] == []


@on_postgresql
async def test_in_a_rolling_update_that_adds_a_project_both_replicas_are_ready_and_serve(world):
    world.top["poll_seconds"] = 300
    old = await world.start_process(FIRST)
    world.projects.append({**world.project, "name": "web", "prefix": "web/v", "channel": ELSEWHERE})
    await release_through_old_and_new_replica(world, old)

    await world.click(card := await world.request("web"), "Approve")
    await world.shows(card, "is tagged")
    await world.hears("is out")
    await world.settle()
    assert [each.text for each in world.unread() if not each.only_for] == []


@on_postgresql
async def test_an_old_replica_that_crashes_stays_old_and_decides_clicks_by_the_new_rule(world):
    old = await world.start_process(FIRST)
    await world.spawn()
    await world.reload(world.processes[-1], approvers=[APPROVER, MEMBER], approvals=2)
    old.kill()
    world.project |= {"approvers": [APPROVER, SECOND], "approvals": 1}
    world.write_config()
    await world.spawn()
    await world.click(card := await world.request(), "Reject", SECOND)
    await world.hears("not an approver", private_to=SECOND)
    await world.click(card, "Approve", MEMBER)
    await world.shows(card, "Needs 1 more approval")
    await world.click(card, "Approve", APPROVER)
    await world.shows(card, "is tagged")


@on_postgresql
async def test_an_old_replica_never_tags_by_the_old_rule_and_takes_over_if_the_update_is_undone(world):
    old = await world.start_process(FIRST)
    world.project["approvals"] = 2
    world.write_config()
    new = await world.spawn()
    world.url = old.url
    await world.click(card := await world.request(), "Approve", APPROVER)
    await world.shows(card, "Needs 1 more approval")
    assert NEXT not in world.remote.tags()
    assert await world.metric("scalver_settings_in_force") == 0

    assert await new.terminate() == 0
    await world.click(card, "Approve", SECOND)
    await world.shows(card, "is tagged")


@on_postgresql
async def test_a_rollback_is_in_force_as_soon_as_it_starts(world):
    strict = await world.start_process(FIRST, approvals=2)
    await world.reload(await world.spawn(), approvals=1)
    assert await strict.terminate() == 0
    world.project["approvals"] = 2
    world.write_config()
    await world.spawn()
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "Needs 1 more approval")


async def test_a_pending_card_names_the_present_approvers(world):
    await world.start(FIRST)
    card = await world.request()
    await world.reload(approvers=[MEMBER])
    await world.shows(card, f"from <@{MEMBER}>")


async def test_a_path_with_and_without_dot_git_can_be_two_repositories(world):
    plain = Repo.create(world.folder / "acme" / "api")
    plain.release("v7.2025.0")
    world.projects.append({**world.project, "name": "plain", "url": plain.url, "channel": ELSEWHERE})
    await world.start(FIRST)
    assert NEXT in words(await world.say("next api"))
    assert "`v7." in words(await world.say("next plain"))
    world.projects.pop()
    await world.reload(url=plain.url)
    assert "latest is `v7.2025.0`" in words(await world.hears("Now watching api"))
    await world.settle()
    assert world.unread() == []


async def test_the_mirror_of_a_removed_project_is_removed(world):
    other = Repo.create(world.folder / "web.git", bare=True)
    world.projects.append({**world.project, "name": "web", "url": other.url})
    server = await world.start_process(FIRST)
    mirrors = world.folder / "data" / "mirrors" / "0"
    assert len(list(mirrors.iterdir())) == 2
    world.projects.pop()
    world.write_config()
    server.popen.send_signal(signal.SIGHUP)
    await eventually(lambda: len(list(mirrors.iterdir())) == 1, 10)
    assert NEXT in words(await world.say("next"))
