"""An answered request stops counting against the budget for unsigned traffic. A waiting one does not."""

import asyncio
import re
from contextlib import suppress

import pytest

from handlers.http import connection_limits

BUDGET_BYTES = 200_000
HEALTH_CHECK = b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n"


@pytest.fixture
async def connection(world, monkeypatch):
    """A connection to a bot with a small budget."""
    await world.start("v1.2025.0")
    monkeypatch.setattr(connection_limits, "MEMORY_BYTES", BUDGET_BYTES)
    reader, writer = await asyncio.open_connection("127.0.0.1", world.url.rpartition(":")[2])
    yield reader, writer
    writer.transport.abort()


async def read_status(reader):
    head = await reader.readuntil(b"\r\n\r\n")
    await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
    return int(head.split()[1])


@pytest.mark.parametrize(
    ("message", "status"),
    [
        (HEALTH_CHECK, 200),
        (b"GET /readyz HTTP/1.1\r\nHost: x\r\n\r\n", 200),
        (b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n", 200),
        (b"GET /missing HTTP/1.1\r\nHost: x\r\n\r\n", 404),
        (b"POST /webhooks HTTP/1.1\r\nHost: x\r\nContent-Length: 2\r\n\r\n{}", 401),
    ],
    ids=["healthz", "readyz", "metrics", "unknown path", "unsigned webhook"],
)
async def test_a_kept_alive_connection_is_not_dropped(connection, message, status):
    reader, writer = connection
    for _ in range(300):
        writer.write(message)
        assert await read_status(reader) == status


async def test_a_request_that_arrives_in_parts_is_released_too(connection):
    reader, writer = connection
    for _ in range(300):
        writer.write(HEALTH_CHECK[:-1])
        await asyncio.sleep(0.002)
        writer.write(HEALTH_CHECK[-1:])
        assert await read_status(reader) == 200


async def test_an_answer_does_not_release_the_requests_that_wait_behind_it(connection):
    reader, writer = connection
    start, end = HEALTH_CHECK[:-2], HEALTH_CHECK[-2:]
    answered = 0
    writer.write(start)
    with suppress(asyncio.IncompleteReadError, ConnectionError):
        while answered < 300:
            writer.write(end + start)
            await read_status(reader)
            answered += 1

    assert answered < 300
