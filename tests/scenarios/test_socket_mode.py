"""Replacing a Socket Mode connection, and noticing another process that uses the same token."""

import asyncio
import time
from contextlib import asynccontextmanager

import pytest

from handlers.sandbox import senders
from handlers.slack import socket_mode
from tests.support.marks import on_both, on_postgresql
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
ALARM = "another process is using SLACK_APP_TOKEN"


@pytest.fixture(autouse=True)
def app_token(world, monkeypatch):
    world.environment["SLACK_APP_TOKEN"] = world.slack.app_token
    monkeypatch.setattr(socket_mode, "RECOUNT_SECONDS", 1)


@asynccontextmanager
async def another_process(world):
    headers = {"Authorization": f"Bearer {world.slack.app_token}"}
    async with world.http.post(f"{world.slack.url}/api/apps.connections.open", headers=headers) as response:
        url = (await response.json())["url"]
    async with world.http.ws_connect(url) as socket:
        await socket.receive_json()
        yield


async def replace_connection(world, socket):
    before = len(world.slack.sockets)
    await socket.send_json({"type": "disconnect", "reason": "refresh_requested"})
    await eventually(lambda: len(world.slack.sockets) > before)


async def test_a_replaced_connection_is_closed_and_raises_no_alarm(world, caplog):
    await world.start(FIRST)
    for _ in range(2):
        old = world.slack.sockets[-1]
        await replace_connection(world, old)
        await eventually(lambda old=old: old.closed, seconds=5)
    assert NEXT in words(await world.say("next"))
    assert await world.metric("scalver_socket_mode_connected") == 1
    assert "refresh_requested" in caplog.text
    assert "lost its connection" not in caplog.text
    assert ALARM not in caplog.text


async def test_an_answer_in_progress_is_acknowledged_before_its_connection_is_closed(world, monkeypatch):
    await world.start(FIRST)
    old, dispatch = world.slack.sockets[-1], socket_mode.AsyncApp.async_dispatch

    async def dispatch_after_the_replacement(app, request):
        await replace_connection(world, old)
        await asyncio.sleep(0.2)
        return await dispatch(app, request)

    monkeypatch.setattr(socket_mode.AsyncApp, "async_dispatch", dispatch_after_the_replacement)
    assert await world.deliver(senders.home_payload(APPROVER)) is None


async def test_the_pause_grows_while_slack_ends_each_connection_at_once(world):
    await world.start(FIRST)
    await asyncio.sleep(0.6)
    pauses = []
    for _ in range(3):
        started = time.monotonic()
        await replace_connection(world, world.slack.sockets[-1])
        pauses.append(time.monotonic() - started)
    assert pauses[0] >= 0.45
    assert pauses[2] >= 1.9


@on_both
async def test_another_process_with_the_token_is_logged(world, caplog):
    async with another_process(world):
        await world.start(FIRST)
        await eventually(lambda: ALARM in caplog.text, seconds=8)
    assert "'num_connections': 2" in caplog.text


async def test_a_connection_that_is_gone_at_the_recount_raises_no_alarm(world, caplog):
    world.prepare(FIRST)
    async with another_process(world):
        await world.restart()
    first = world.slack.sockets[-1]
    await eventually(lambda: first.closed, seconds=8)
    assert ALARM not in caplog.text


async def test_doctor_warns_of_another_process(world):
    await world.start(FIRST)
    async with another_process(world):
        doctor = await world.command_line("doctor")
    assert "warning: Socket Mode: Slack counts 2 other connections" in doctor.stdout
    assert doctor.returncode == 0


async def test_doctor_expects_the_connection_of_the_running_bot(world):
    await world.start(FIRST)
    doctor = await world.command_line("doctor")
    assert "1 other connection" in doctor.stdout
    assert "warning" not in doctor.stdout


@on_postgresql
async def test_replicas_raise_no_alarm(world, caplog):
    await world.start_process(FIRST)
    await world.restart()
    for _ in range(2):
        await replace_connection(world, world.slack.sockets[-1])
    doctor = await world.command_line("doctor")
    assert "2 other connections" in doctor.stdout
    assert "warning" not in doctor.stdout
    assert ALARM not in caplog.text
