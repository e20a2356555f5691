"""Socket Mode, for a bot with no public address."""

import asyncio
import json
import random
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import aiohttp
from slack_bolt.async_app import AsyncApp, AsyncBoltRequest

from bot.basics.call_failures import Blocked, CallFailed, Throttled
from bot.basics.clock import wait_for
from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.logs import log
from bot.runtime import Bot
from bot.slack.socket import open_socket
from bot.store import replicas

Socket = aiohttp.ClientWebSocketResponse
SHORTEST_PAUSE_SECONDS = 0.5
LONGEST_PAUSE_SECONDS = 30
STABLE_SECONDS = 10
ACKNOWLEDGE_SECONDS = 3  # Slack waits no longer than this for an acknowledgement.
RECOUNT_SECONDS = 60
ROUTINE_DISCONNECTS = ("warning", "refresh_requested")


@asynccontextmanager
async def socket_mode(bot: Bot, app: AsyncApp, app_token: str) -> AsyncIterator[None]:
    """Stay connected to Slack until the block ends.

    Raise InputError if Slack refuses the token at the start. Any other failure is retried with a new address.
    """
    client = _SocketClient(bot, app, app_token)
    if isinstance(failure := await client.connect(), Blocked):
        raise InputError(
            f"Slack refused SLACK_APP_TOKEN ({failure}). It must be an app-level token with connections:write."
        )
    reconnecting = asyncio.create_task(client.keep_connected(failure))
    try:
        yield
    finally:
        tasks = [reconnecting, *client.listeners]
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)


@dataclass
class _Connection:
    socket: Socket
    opened_at: float = field(default_factory=time.monotonic)
    ending: asyncio.Event = field(default_factory=asyncio.Event)  # It has ended, or must be replaced.
    answers: set[asyncio.Task[None]] = field(default_factory=set)  # These still have to send their acknowledgement.

    async def close(self) -> None:
        """Close the socket after its pending acknowledgements are sent, or after Slack has stopped waiting for them."""
        self.ending.set()
        with suppress(TimeoutError):
            async with asyncio.timeout(ACKNOWLEDGE_SECONDS):
                while self.answers:  # More can arrive during the wait.
                    await asyncio.wait(self.answers)
        await self.socket.close()


class _SocketClient:
    def __init__(self, bot: Bot, app: AsyncApp, app_token: str) -> None:
        self._bot, self._app, self._token = bot, app, app_token
        self._current: _Connection | None = None
        self._recount_at: float | None = None
        self.listeners: set[asyncio.Task[None]] = set()
        bot.socket_connected = False

    async def connect(self) -> CallFailed | None:
        """Open a connection, and then close the one that it replaces."""
        replaced = self._current
        still_open = int(replaced is not None and not replaced.socket.closed)
        try:
            socket, num_connections = await open_socket(self._bot.slack, self._bot.http, self._token)
        except CallFailed as failure:
            log.error("Socket Mode is not connected", error=str(failure))
            return failure
        self._current = _Connection(socket)
        self.listeners.add(asyncio.create_task(self._listen(self._current)))
        self._bot.socket_connected = True
        log.info("Socket Mode is connected", num_connections=num_connections)
        if replaced:
            await replaced.close()
        await self._check_connection_count(num_connections, still_open)
        return None

    async def keep_connected(self, failure: CallFailed | None) -> None:
        """Replace the connection whenever it ends, with a growing pause. `failure` is the first attempt's result."""
        pause = SHORTEST_PAUSE_SECONDS
        while True:
            if not failure and self._current:
                if self._recount_at is None:
                    await self._current.ending.wait()
                else:
                    await wait_for(self._current.ending, self._recount_at - time.monotonic())
                if time.monotonic() - self._current.opened_at >= STABLE_SECONDS:
                    pause = SHORTEST_PAUSE_SECONDS
            await asyncio.sleep(failure.seconds if isinstance(failure, Throttled) else pause)
            failure = await self.connect()
            # Only a connection that lasts resets the pause, since Slack may end each new one at once.
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    async def _check_connection_count(self, num_connections: int | None, replaced: int) -> None:
        """Warn if Slack counts more connections than our replicas have, and still does a minute later.

        One high count proves nothing: it may include a dead connection, `doctor`, or a replica that is replacing its
        own. Slack gives the number only to a new connection, so counting again means replacing this one.
        """
        recount_at, self._recount_at = self._recount_at, None
        db = self._bot.db
        try:
            running = max(1, await db.read(replicas.count_running)) if db.has_replicas else 1
        except StoreUnavailable:
            return
        expected = running + replaced
        if num_connections is None or num_connections <= expected:
            return
        if recount_at is not None and time.monotonic() >= recount_at:
            log.warning(
                "another process is using SLACK_APP_TOKEN, and Slack sends it some of the clicks and commands",
                num_connections=num_connections,
                expected=expected,
            )
        else:
            # The delay is random so that replicas do not count each other's replacements.
            self._recount_at = time.monotonic() + RECOUNT_SECONDS * random.uniform(1, 1.5)

    async def _listen(self, connection: _Connection) -> None:
        """Handle a connection's messages until it closes. After a disconnect warning, it works until it is replaced."""
        socket = connection.socket
        try:
            async with socket:
                async for frame in socket:
                    envelope = _parse_envelope(frame)
                    if envelope.get("type") == "disconnect":
                        reason = envelope.get("reason")
                        report = log.info if reason in ROUTINE_DISCONNECTS else log.warning
                        report("Slack is ending the Socket Mode connection", reason=reason)
                        connection.ending.set()
                        if reason == "link_disabled":
                            break
                    elif "envelope_id" in envelope and "payload" in envelope:
                        answer = self._bot.spawn(self._answer(socket, envelope))
                        connection.answers.add(answer)
                        answer.add_done_callback(connection.answers.discard)
            if not connection.ending.is_set():
                log.warning("Socket Mode lost its connection", code=socket.close_code)
        finally:
            connection.ending.set()
            self.listeners.discard(asyncio.current_task())
            self._bot.socket_connected = bool(self.listeners)

    async def _answer(self, socket: Socket, envelope: dict[str, Any]) -> None:
        response = await self._app.async_dispatch(AsyncBoltRequest(mode="socket_mode", body=envelope["payload"]))
        if response.status == 200:
            payload = {"payload": json.loads(response.body)} if response.body else {}
            with suppress(aiohttp.ClientError, ConnectionError):  # the listener reports a lost connection
                await socket.send_json({"envelope_id": envelope["envelope_id"], **payload})


def _parse_envelope(frame: aiohttp.WSMessage) -> dict[str, Any]:
    with suppress(ValueError):
        if frame.type == aiohttp.WSMsgType.TEXT and isinstance(value := frame.json(), dict):
            return value
    return {}
