"""Limits on the memory, disk and event loop time that unauthenticated connections may use.

Each connection is charged for what it sends, until its request is authenticated or answered. When the total is over a
budget, connections are dropped, starting with the one that holds the most and has been silent for the longest.
Connections that send a lot are paused and resumed in turns, so that they cannot delay the others.

Routes do not use this module. `listener.py` applies it to all of them, and `bodies.py` reports authentication.
"""

import asyncio
import heapq
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

from aiohttp import StreamReader, web

from bot.basics.logs import log

MEMORY_BYTES = 64 * 1024 * 1024
DISK_BYTES = 512 * 1024 * 1024
READ_BYTES = 16 * 1024
_PAUSED_READ_BYTES = 256
# Estimates of the memory that aiohttp uses for a connection, for each byte of a header, and for each header or chunk.
_CONNECTION_BYTES = 24 * 1024
_HEADER_WEIGHT = 4
_LINE_BYTES = 250
# A larger request stays charged after its answer, because its memory may wait for the garbage collector.
_LARGEST_RELEASED_BYTES = 32 * 1024
_END_OF_HEADERS = b"\r\n\r\n"
# A turn is one iteration of the event loop.
_READING_SECONDS_PER_TURN = 0.003
_CHEAP_SECONDS = 0.001
_RESUMED_PER_TURN = 4
# The time that it takes for a dropped connection's memory to be freed.
_FREEING_SECONDS = 0.05
_LOG_EVERY_SECONDS = 60


class ConnectionLimiter:
    """A protocol factory that wraps aiohttp's, and keeps the totals of all unauthenticated connections."""

    def __init__(self, make_protocol: Callable[[], asyncio.Protocol]) -> None:
        self._make_protocol = make_protocol
        self.buffer = memoryview(bytearray(READ_BYTES))
        self.unauthenticated: set[TrackedConnection] = set()
        self.paused: set[TrackedConnection] = set()
        self.memory = self.disk = 0
        self._memory_being_freed = 0
        self._turn_seconds = self._logged_at = 0.0
        # A connection may also have a temporary file, and git and the database need descriptors too.
        descriptors = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self._max_connections = descriptors // 3 if descriptors > 0 else MEMORY_BYTES

    def __call__(self) -> "TrackedConnection":
        return TrackedConnection(self, self._make_protocol())

    def enforce_budgets(self) -> None:
        """Drop connections until the totals are within the budgets."""
        while self.memory > MEMORY_BYTES or self.disk > DISK_BYTES or len(self.unauthenticated) > self._max_connections:
            self._drop(self._most_wasteful())

    def _most_wasteful(self) -> "TrackedConnection":
        """Return the connection with the greatest product of size and idle time."""
        now = time.monotonic()
        size = attrgetter("disk" if self.disk > DISK_BYTES else "memory")
        return max(self.unauthenticated, key=lambda each: size(each) * (now - each.active_at + 0.1))

    def _drop(self, connection: "TrackedConnection") -> None:
        if not self._memory_being_freed:
            asyncio.get_running_loop().call_later(_FREEING_SECONDS, self._on_memory_freed)
        self._memory_being_freed += connection.memory
        connection.drop()
        if time.monotonic() - self._logged_at > _LOG_EVERY_SECONDS:
            self._logged_at = time.monotonic()
            log.warning("too much unverified traffic; connections are being dropped")

    def _on_memory_freed(self) -> None:
        self._memory_being_freed = 0

    def can_afford(self, cost: int) -> bool:
        """Return whether a read may be accepted. While much dropped memory is not yet freed, only small ones may."""
        return cost < _CONNECTION_BYTES or self._memory_being_freed < MEMORY_BYTES / 4

    def add_reading_time(self, seconds: float) -> None:
        """Count time that was spent on parsing in this turn. The count starts again in the next turn."""
        if not self._turn_seconds:
            asyncio.get_running_loop().call_soon(self._next_turn)
        self._turn_seconds += seconds + 1e-9  # Never zero, which would schedule the next turn twice.

    @property
    def is_turn_used_up(self) -> bool:
        return self._turn_seconds >= _READING_SECONDS_PER_TURN

    def _next_turn(self) -> None:
        """Resume the paused connections that have used the least time."""
        self._turn_seconds = 0
        for connection in heapq.nsmallest(_RESUMED_PER_TURN, self.paused, key=attrgetter("reading_seconds")):
            connection.resume()
        if self.paused:
            self.add_reading_time(0)


def _memory_to_parse(data: bytes) -> int:
    """Estimate the memory that aiohttp needs for these bytes. They count as headers up to the first empty line."""
    end = data.find(_END_OF_HEADERS)
    header_size = len(data) if end < 0 else end
    body_size = len(data) - header_size
    return _HEADER_WEIGHT * header_size + body_size + _LINE_BYTES * data.count(b"\r")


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
    """One connection. It passes the bytes on to aiohttp's protocol, and charges their cost to the limiter."""

    def __init__(self, limiter: ConnectionLimiter, protocol: asyncio.Protocol) -> None:
        self._limiter, self._protocol = limiter, protocol
        self._transport: Any = None
        self._body_reader: asyncio.Task[Any] | None = None
        self._body_stream: StreamReader | None = None
        self.memory = self.disk = self._body_memory = 0
        self.active_at = self.reading_seconds = 0.0
        self._received = _Received()
        self._last_request_cost = 0

    @staticmethod
    def of(request: web.BaseRequest) -> "TrackedConnection | None":
        """Return the request's connection, or None if it has closed."""
        protocol = request.transport.get_protocol() if request.transport else None
        return protocol if isinstance(protocol, TrackedConnection) else None

    @contextmanager
    def reading_body(self, stream: StreamReader) -> Iterator[None]:
        """Let the current task read a body, and report its size with `set_body_size`.

        If the connection ends inside the block, the task is cancelled, so that the body is freed.
        """
        self._body_reader, self._body_stream = asyncio.current_task(), stream
        try:
            yield
        finally:
            self.set_body_size()
            self._body_reader = None

    def set_body_size(self, memory: int = 0, disk: int = 0) -> None:
        """Charge for the bytes of the body that are held now, in place of the earlier amounts."""
        if self._body_reader:
            more_memory, more_disk = memory - self._body_memory, disk - self.disk
            self._body_memory = memory
            self._charge(more_memory, more_disk)

    def release(self) -> None:
        """Remove all charges. The connection cannot be dropped until it sends more."""
        limiter = self._limiter
        limiter.unauthenticated.discard(self)
        limiter.memory -= self.memory
        limiter.disk -= self.disk
        self._body_reader = self._body_stream = None
        self.reading_seconds = self.memory = self.disk = self._body_memory = self._last_request_cost = 0
        self._received = _Received()

    def on_answered(self, request: web.BaseRequest) -> None:
        """Release an earlier request's charge, so that the charges of a kept-alive connection do not add up.

        aiohttp keeps a connection's latest request in memory, so this releases the charge for the one before it.
        Nothing is released for a client that sends requests ahead of the answers, or does not read the answers.
        """
        if not self.memory or not self._received.is_exactly(request):
            return
        cost, self._received = self._received.cost, _Received()
        if cost <= _LARGEST_RELEASED_BYTES and not self._transport.get_write_buffer_size():
            self.memory -= self._last_request_cost
            self._limiter.memory -= self._last_request_cost
            self._last_request_cost, self.reading_seconds = cost, 0

    def drop(self) -> None:
        """Close the connection at once, without an answer."""
        self._end()
        self._transport.abort()

    def resume(self) -> None:
        self._limiter.paused.discard(self)
        if not self._transport.is_closing():
            self._transport.resume_reading()

    def _charge(self, memory: int, disk: int = 0) -> None:
        limiter = self._limiter
        if not self.memory:
            memory += _CONNECTION_BYTES
            limiter.unauthenticated.add(self)
        self.active_at = time.monotonic()
        self.memory += memory
        self.disk += disk
        limiter.memory += memory
        limiter.disk += disk
        limiter.enforce_budgets()

    def _end(self) -> None:
        if self._body_reader:
            self._body_reader.cancel()
        self._limiter.paused.discard(self)
        self.release()

    def _charge_for_read(self, data: bytes) -> bool:
        """Charge for bytes that aiohttp will hold. Return False if the connection was dropped."""
        cost = _memory_to_parse(data)
        if self._limiter.can_afford(cost):
            self._received.cost += cost
            self._charge(cost)
        else:
            self.drop()
        return self in self._limiter.unauthenticated

    def _parse(self, data: bytes) -> None:
        """Give the bytes to aiohttp. Pause a costly connection if this turn's time is used up."""
        limiter, started = self._limiter, time.monotonic()
        self._protocol.data_received(data)
        seconds = time.monotonic() - started + len(data) / 1e9  # The size counts too, as the clock may be coarse.
        self.reading_seconds += seconds
        limiter.add_reading_time(seconds)
        is_costly = len(data) == READ_BYTES or self.reading_seconds > _CHEAP_SECONDS
        if (is_costly and limiter.is_turn_used_up) or self in limiter.paused:
            limiter.paused.add(self)
            self._transport.pause_reading()

    # The event loop calls the methods below.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        self._protocol.connection_made(transport)
        self._charge(0)

    def get_buffer(self, sizehint: int) -> memoryview:
        # aiohttp may resume a connection that is still waiting for its turn.
        buffer = self._limiter.buffer
        return buffer[:_PAUSED_READ_BYTES] if self in self._limiter.paused else buffer

    def buffer_updated(self, nbytes: int) -> None:
        data = bytes(self._limiter.buffer[:nbytes])
        self._received.add(data)
        # `set_body_size` charges for a body that is being read. aiohttp discards the rest of a refused one.
        is_body = self._body_stream is not None and not self._body_stream.is_eof()
        if is_body or self._charge_for_read(data):
            self._parse(data)

    def eof_received(self) -> bool | None:
        return self._protocol.eof_received()

    def connection_lost(self, exc: Exception | None) -> None:
        self._end()
        self._protocol.connection_lost(exc)

    def pause_writing(self) -> None:
        self._protocol.pause_writing()

    def resume_writing(self) -> None:
        self._protocol.resume_writing()
