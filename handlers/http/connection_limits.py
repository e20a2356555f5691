"""Bounds on what connections may cost before they have shown a signature: memory, disk and the loop's time.

Those that send much are read in turns, the cheapest first. Over a budget, connections are dropped, and first the one
that has held the most while sending nothing for the longest.
"""

import asyncio
import heapq
import resource
import time
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from aiohttp import StreamReader, web

from bot.basics.logs import log
from bot.basics.text import count_rare

MEMORY_BYTES = 64 * 1024 * 1024
DISK_BYTES = 512 * 1024 * 1024
READ_BYTES = 16 * 1024
# What aiohttp makes of a connection, of a header's byte, and of each header or chunk.
_CONNECTION_BYTES, _HEADER_WEIGHT, _LINE_BYTES = 24 * 1024, 4, 250
# A larger request stays charged after its answer, because its memory may wait for the garbage collector.
_LARGEST_RELEASED_BYTES = 32 * 1024
_END_OF_HEADERS = b"\r\n\r\n"
_READING_SECONDS_PER_TURN = 0.003
_CHEAP_SECONDS = 0.001
_RESUMED_PER_TURN = 4
_FREEING_SECONDS = 0.05
_LOG_EVERY_SECONDS = 60


class ConnectionLimiter:
    """Makes the protocol for each connection, around aiohttp's."""

    def __init__(self, server: Callable[[], asyncio.Protocol]) -> None:
        self._server = server
        self.buffer = memoryview(bytearray(READ_BYTES))
        self.strangers: set[TrackedConnection] = set()
        self.paused: set[TrackedConnection] = set()
        self.memory = self.disk = self._freeing = 0
        self._turn_seconds = self._logged_at = 0.0
        # A connection may also have a file, and git and the database need their share.
        descriptors = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self._most = descriptors // 3 if descriptors > 0 else MEMORY_BYTES

    def __call__(self) -> "TrackedConnection":
        return TrackedConnection(self, self._server())

    def make_room(self) -> None:
        while self.memory > MEMORY_BYTES or self.disk > DISK_BYTES or len(self.strangers) > self._most:
            now, size = time.monotonic(), attrgetter("disk" if self.disk > DISK_BYTES else "memory")
            chosen = max(self.strangers, key=lambda visit: size(visit) * (now - visit.heard_at + 0.1))
            if not self._freeing:
                asyncio.get_running_loop().call_later(_FREEING_SECONDS, self._freed)
            self._freeing += chosen.memory
            chosen.drop()
            if now - self._logged_at > _LOG_EVERY_SECONDS:
                self._logged_at = now
                log.warning("too much unverified traffic; connections are being dropped")

    def _freed(self) -> None:
        self._freeing = 0

    def can_afford(self, cost: int) -> bool:
        """A dropped connection's memory comes free some turns of the loop later. Until then, only small reads go in."""
        return cost < _CONNECTION_BYTES or self._freeing < MEMORY_BYTES / 4

    def has_time_after(self, seconds: float) -> bool:
        if not self._turn_seconds:
            asyncio.get_running_loop().call_soon(self._next_turn)
        self._turn_seconds += seconds + 1e-9
        return self._turn_seconds < _READING_SECONDS_PER_TURN

    def _next_turn(self) -> None:
        self._turn_seconds = 0
        for visit in heapq.nsmallest(_RESUMED_PER_TURN, self.paused, key=attrgetter("seconds")):
            visit.resume()
        if self.paused:
            self.has_time_after(0)


class _Received:
    """What a connection has sent since the last moment when all its requests were answered."""

    __slots__ = ("_header_size", "_size", "_tail", "cost")

    def __init__(self) -> None:
        self.cost = self._size = self._header_size = 0
        self._tail = b""  # The end of the headers may be split between two reads.

    def add(self, data: bytes) -> None:
        if not self._header_size:
            searched = self._tail + data
            if (end := searched.find(_END_OF_HEADERS)) >= 0:
                self._header_size = self._size - len(self._tail) + end + len(_END_OF_HEADERS)
            self._tail = searched[-3:]
        self._size += len(data)

    def is_exactly(self, request: web.BaseRequest) -> bool:
        """Return whether this request has arrived in full, and no byte of another one has."""
        expected_size = self._header_size + (request.content_length or 0)
        return self._header_size > 0 and self._size == expected_size and request.content.is_eof()


class TrackedConnection(asyncio.BufferedProtocol):
    def __init__(self, doorman: ConnectionLimiter, protocol: asyncio.Protocol) -> None:
        self._doorman, self._protocol = doorman, protocol
        self._transport: Any = None
        self._handler: asyncio.Task[Any] | None = None
        self._body: StreamReader | None = None
        self.memory = self.disk = self._body_memory = 0
        self.heard_at = self.seconds = 0.0
        self._received = _Received()
        self._last_request_cost = 0

    @staticmethod
    def of(request: web.Request) -> "TrackedConnection":
        """Call this first in a handler. Until `verified`, the handler ends with its connection, and frees the body."""
        if (transport := request.transport) is None:
            raise web.HTTPBadRequest(text="The connection is closed.\n")
        visit = transport.get_protocol()
        assert isinstance(visit, TrackedConnection)
        visit._handler, visit._body = asyncio.current_task(), request.content
        return visit

    def keeps(self, memory: int = 0, disk: int = 0) -> None:
        """How much of a body the handler has now."""
        if self._handler:
            more_memory, more_disk = memory - self._body_memory, disk - self.disk
            self._body_memory = memory
            self._charge(more_memory, more_disk)

    def verified(self) -> None:
        """The connection is safe from being dropped until its next request begins."""
        doorman = self._doorman
        doorman.strangers.discard(self)
        doorman.memory -= self.memory
        doorman.disk -= self.disk
        self._handler = self._body = None
        self.seconds = self.memory = self.disk = self._body_memory = self._last_request_cost = 0
        self._received = _Received()

    def answered(self, request: web.BaseRequest) -> None:
        """Call this after each handler, so that the charges of a kept-alive connection do not add up.

        aiohttp keeps a connection's latest request in memory, so this releases the charge for the one before it.
        Nothing is released for a client that sends requests ahead of the answers, or does not read the answers.
        """
        if not self.memory or not self._received.is_exactly(request):
            return
        cost, self._received = self._received.cost, _Received()
        if cost <= _LARGEST_RELEASED_BYTES and not self._transport.get_write_buffer_size():
            self.memory -= self._last_request_cost
            self._doorman.memory -= self._last_request_cost
            self._last_request_cost, self.seconds = cost, 0

    def drop(self) -> None:
        self._end()
        self._transport.abort()

    def resume(self) -> None:
        self._doorman.paused.discard(self)
        if not self._transport.is_closing():
            self._transport.resume_reading()

    def _charge(self, memory: int, disk: int = 0) -> None:
        doorman = self._doorman
        if not self.memory:
            memory += _CONNECTION_BYTES
            doorman.strangers.add(self)
        self.heard_at = time.monotonic()
        self.memory += memory
        self.disk += disk
        doorman.memory += memory
        doorman.disk += disk
        doorman.make_room()

    def _end(self) -> None:
        if self._handler:
            self._handler.cancel()
        self._doorman.paused.discard(self)
        self.verified()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        self._protocol.connection_made(transport)
        self._charge(0)

    def get_buffer(self, sizehint: int) -> memoryview:
        # aiohttp may resume a connection that is still waiting for its turn.
        return self._doorman.buffer[:256] if self in self._doorman.paused else self._doorman.buffer

    def buffer_updated(self, nbytes: int) -> None:
        doorman, data = self._doorman, bytes(self._doorman.buffer[:nbytes])
        self._received.add(data)
        if self._body is None or self._body.is_eof():  # else the handler is reading it, and says what it keeps
            end = data.find(_END_OF_HEADERS)
            head = nbytes if end < 0 else end
            cost = nbytes + (_HEADER_WEIGHT - 1) * head + _LINE_BYTES * count_rare(b"\r", data)
            if doorman.can_afford(cost):
                self._received.cost += cost
                self._charge(cost)
            else:
                self.drop()
            if not self.memory:
                return
        started = time.monotonic()
        self._protocol.data_received(data)
        seconds = time.monotonic() - started + nbytes / 1e9
        self.seconds += seconds
        heavy = nbytes == READ_BYTES or self.seconds > _CHEAP_SECONDS
        if (not doorman.has_time_after(seconds) and heavy) or self in doorman.paused:
            doorman.paused.add(self)
            self._transport.pause_reading()

    def eof_received(self) -> bool | None:
        return self._protocol.eof_received()

    def connection_lost(self, exc: Exception | None) -> None:
        self._end()
        self._protocol.connection_lost(exc)

    def pause_writing(self) -> None:
        self._protocol.pause_writing()

    def resume_writing(self) -> None:
        self._protocol.resume_writing()
