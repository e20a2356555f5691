"""Real server processes, stopped from outside at each step."""

import asyncio
import signal

import pytest

from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.world import REQUESTER, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


class Gate:
    """Holds a git hook or a server until it is opened."""

    def __init__(self, folder):
        self._reached, self._open = folder / "reached", folder / "open"
        self.script = (
            f"touch '{self._reached}'; for _ in $(seq 1200); do [ -e '{self._open}' ] && break; sleep 0.05; done"
        )

    async def hold(self):
        self._reached.touch()
        await eventually(self._open.exists, 60)

    async def reached(self):
        await eventually(self._reached.exists)

    def open(self):
        self._open.touch()


async def assert_tagged_once(world, card, commit):
    await world.shows(card, "is tagged")
    await world.settle()
    assert world.remote.tags() == {FIRST: world.remote.tags()[FIRST], NEXT: commit}
    assert [each["action"] for each in await world.trail()] == ["requested", "approved", "tagged", "tag-added"]
    assert [each.text for each in world.unread()] == [f"<@{REQUESTER}> api: `{NEXT}` is out"]


@on_both
async def test_killed_after_the_202(world, github):
    server = await world.start_process("v1.20250301.4")
    await world.settle()
    gate = Gate(world.folder)
    github.during_git = gate.hold
    await world.push_tag(FIRST)
    server.kill()
    gate.open()
    await world.spawn()
    # The webhook itself survived: only it knows who pushed.
    assert "shrinks DATE" in (await world.hears("Pushed by dev")).text
    await world.settle()
    assert world.unread() == []


async def kill_after_the_vote(world, github, server, card, gate):
    github.during_git = gate.hold
    await world.click(card, "Approve")
    await gate.reached()
    server.kill()
    assert NEXT not in world.remote.tags()
    github.during_git = None
    gate.open()


async def kill_before_the_push(world, github, server, card, gate):
    hook = world.remote.hook("pre-receive", f"{gate.script}; exit 1")
    await world.click(card, "Approve")
    await gate.reached()
    server.kill()
    assert NEXT not in world.remote.tags()
    hook.unlink()
    gate.open()


async def kill_during_the_push(world, github, server, card, gate):
    """The gate stays closed, so the dead server's push is still running when the next server starts."""
    hook = world.remote.hook("pre-receive", f"{gate.script}; exit 0")
    await world.click(card, "Approve")
    await gate.reached()
    server.kill()
    assert NEXT not in world.remote.tags()
    hook.unlink()


async def kill_after_the_push(world, github, server, card, gate):
    hook = world.remote.hook("post-receive", f"{gate.script}; exit 0")
    await world.click(card, "Approve")
    await gate.reached()
    server.kill()
    assert NEXT in world.remote.tags()
    hook.unlink()
    gate.open()


async def kill_before_the_card_is_updated(world, github, server, card, gate):
    async def swallow_updates(method):
        if method == "chat.update":
            await eventually(lambda: NEXT in world.remote.tags())
            await gate.hold()
            raise asyncio.CancelledError

    world.slack.interfere = swallow_updates
    await world.click(card, "Approve")
    await gate.reached()
    await eventually(lambda: world.metric('scalver_requests{state="tagged"}'))
    server.kill()
    assert NEXT in world.remote.tags()
    world.slack.interfere = None
    gate.open()


@on_both
@pytest.mark.parametrize(
    "approve_and_kill",
    [
        kill_after_the_vote,
        kill_before_the_push,
        kill_during_the_push,
        kill_after_the_push,
        kill_before_the_card_is_updated,
    ],
)
async def test_killed_on_the_way_to_a_tag(world, github, approve_and_kill):
    server = await world.start_process(FIRST)
    card, commit = await world.request(), world.work.git("rev-parse", "HEAD")
    await world.settle()
    gate = Gate(world.folder)
    await approve_and_kill(world, github, server, card, gate)

    await world.spawn()
    await world.shows(card, "is tagged")
    gate.open()
    await assert_tagged_once(world, card, commit)


@on_both
async def test_a_push_that_timed_out_and_then_landed_is_shown_as_tagged(world, github):
    world.top["git_timeout_seconds"] = 2
    await world.start(FIRST)
    card, gate = await world.request(), Gate(world.folder)
    world.remote.hook("pre-receive", gate.script)
    await world.click(card, "Approve")
    await world.shows(card, "no answer in 2 seconds")
    gate.open()
    await eventually(lambda: NEXT in world.remote.tags())
    await world.webhook()
    await world.shows(card, "is tagged")


@on_both
async def test_sigterm_lets_a_push_finish_and_its_card_be_updated(world):
    server = await world.start_process(FIRST)
    card, gate = await world.request(), Gate(world.folder)
    world.remote.hook("pre-receive", gate.script)
    await world.click(card, "Approve")
    await gate.reached()
    server.popen.send_signal(signal.SIGTERM)
    await server.logged("draining")
    gate.open()
    assert await asyncio.to_thread(server.popen.wait, 40) == 0
    assert NEXT in world.remote.tags()
    assert "is tagged" in card.text
