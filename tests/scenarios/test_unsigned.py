"""Requests without a signature cannot take the memory, or keep signed ones from their answer."""

import asyncio
import re
import sys
from contextlib import suppress
from pathlib import Path

import aiohttp
import pytest

from handlers.sandbox import senders
from tests.support.forges import sign
from tests.support.slack import words
from tests.support.world import WEBHOOK_SECRET

MB = 1024 * 1024
GITHUB, GITEA = b"X-GitHub-Event: push", b"X-Gitea-Event: push"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")


def post(body, header=GITHUB, path=b"/webhooks", missing=0):
    return (
        b"POST %b HTTP/1.1\r\nHost: x\r\n%b\r\nContent-Length: %d\r\n\r\n" % (path, header, len(body) + missing) + body
    )


def floods():
    """Each is a number of connections, and what each sends before it falls silent."""
    yield 3, post(b'{"a": [' + b"[1]," * 6 * MB + b"1]}")
    yield 3, post(b'{"push": {"changes": [' + b"{}," * 8 * MB + b"{}]}}", b"X-Event-Key: repo:push")
    yield 2, post(b"payload=" + b"%41" * 8 * MB, GITEA)
    yield 2, post(b"&" * 24 * MB)
    yield 2, post(b"[" * 24 * MB)
    yield 2, post('{"repository": {"full_name": "😀'.encode() + b"a" * 24 * MB + b'"}}')
    yield 45, post(b" " * 24 * MB, missing=1)
    yield 400, post(b" " * (MB - 1), path=b"/slack/events", missing=1)
    yield 400, b"POST /webhooks HTTP/1.1\r\n" + b"".join(b"X-%d: %b\r\n" % (n, b"\xff" * 8000) for n in range(120))
    yield 900, b"POST /webhooks HTTP/1.1\r\nX-0: " + b"a" * 8000
    yield 20, post(b"{}") * 3000
    yield 600, post(b"", b"\r\n".join(b"a%d: b" % n for n in range(120))) * 32
    for path in (b"/webhooks", b"/slack/events"):
        yield 150, b"POST %b HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n" % path + b"2\r\nab\r\n" * 36000
    yield 400, post(b'{"a": "%b"}' % (b"a" * 8000))


@pytest.mark.starts_early
async def test_whatever_arrives_unsigned_the_bot_stays_small_and_answers(world, unforked):
    for number in range(1000):
        own = {"name": f"p{number}", "prefix": f"p{number}/v", "repository": f"acme/p{number}"}
        world.projects.append({**world.project, **own, "channel": "C0GONE", "webhook_secret_env": f"SECRET_{number}"})
        world.environment[f"SECRET_{number}"] = f"secret number {number}"
    for project in world.projects[1:]:
        project["url"] = (world.folder / "missing.git").as_uri()
    world.prepare("v1.2025.0")
    server = await world.spawn()
    await world.hears("Now watching api")

    async def send(data):
        _, writer = await asyncio.open_connection("127.0.0.1", server.url.rpartition(":")[2])
        with suppress(ConnectionError):
            for start in range(0, len(data), MB):
                writer.write(data[start : start + MB])
                await writer.drain()
        return writer

    async def signed_requests_are_answered():
        webhook = senders.from_github("secret number 999", "acme/p999", "refs/heads/main", "")
        assert (await world.send(webhook))[0] == 202
        assert "next is" in words(await world.say("next api"))

    for connections, data in floods():
        *writers, _ = await asyncio.gather(*(send(data) for _ in range(connections)), signed_requests_are_answered())
        await signed_requests_are_answered()
        peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.popen.pid}/status").read_text())[1]) * 1024
        assert peak < 300_000_000, data[:120]
        for writer in writers:
            writer.transport.abort()

    largest = senders.from_github("", "acme/p7", "refs/heads/main", "").body.ljust(25 * MB)
    assert (await sign("github", "push", largest, "secret number 7").send(world.http, world.url, 60))[0] == 202
    ping = sign("github", "ping", {"zen": "Keep it simple"}, "secret number 999")
    assert (await ping.send(world.http, world.url, 60))[0] == 200


async def test_bursts_of_signed_webhooks_are_all_stored(world):
    await world.start_process("v1.2025.0")
    small = world.signed_webhook().body
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as http:
        for _ in range(2):  # on a connection that a proxy would use again
            assert (await sign("github", "push", small.ljust(20 * MB), "wrong").send(http, world.url))[0] == 401
        for number, size in ((700, 25_000), (300, 200_000), (5, 10 * MB)):
            webhook = sign("github", "push", small.ljust(size), WEBHOOK_SECRET)
            answers = await asyncio.gather(*(webhook.send(http, world.url, 60) for _ in range(number)))
            assert {status for status, _ in answers} == {202}
