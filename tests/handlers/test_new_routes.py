"""A route gets the limits on unauthenticated traffic without any code of its own."""

import asyncio
from contextlib import suppress

import aiohttp
import pytest
from aiohttp import web

from handlers.http import connection_limits
from handlers.http.bodies import DEFAULT_MAX_BYTES, read_authenticated
from handlers.http.listener import bind, listening

TOKEN = {"Authorization": "Bearer right"}
BUDGET_BYTES = 200_000


class Routes:
    """One route that knows nothing of the limits, and one that takes a bearer token."""

    def __init__(self, port):
        self.port = port
        self.working, self.may_finish = asyncio.Event(), asyncio.Event()

    async def plain(self, request):
        with suppress(ConnectionError):
            await request.read()
        return web.Response()

    async def with_token(self, request):
        async def authenticate(body):
            if request.headers.get("Authorization") != TOKEN["Authorization"]:
                raise web.HTTPUnauthorized()
            return body.read()

        data = await read_authenticated(request, authenticate)
        self.working.set()
        await self.may_finish.wait()
        return web.Response(body=data)

    async def post(self, path, data, headers=None):
        url = f"http://127.0.0.1:{self.port}{path}"
        async with aiohttp.ClientSession() as http, http.post(url, data=data, headers=headers) as response:
            await response.read()
            return response

    async def is_partial_upload_dropped(self, path, size):
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        writer.write(f"POST {path} HTTP/1.1\r\nHost: x\r\nContent-Length: {size + 1}\r\n\r\n".encode() + b" " * size)
        try:
            return await reader.read(1) == b""
        except ConnectionError:
            return True
        finally:
            writer.transport.abort()


@pytest.fixture
async def routes():
    with bind("127.0.0.1", 0) as listener:
        routes = Routes(listener.getsockname()[1])
        async with listening([web.post("/plain", routes.plain), web.post("/token", routes.with_token)], listener):
            yield routes


@pytest.mark.parametrize("path", ["/plain", "/token"])
async def test_a_body_over_the_default_limit_is_refused(routes, path):
    response = await routes.post(path, b" " * (DEFAULT_MAX_BYTES + 1), TOKEN)
    assert response.status == 413


@pytest.mark.parametrize("path", ["/plain", "/token"])
async def test_an_upload_over_the_budget_is_dropped(routes, path, monkeypatch):
    monkeypatch.setattr(connection_limits, "MEMORY_BYTES", BUDGET_BYTES)
    assert await routes.is_partial_upload_dropped(path, 2 * BUDGET_BYTES)


async def test_a_refused_request_does_not_reach_the_work(routes):
    response = await routes.post("/token", b"{}")
    assert response.status == 401
    assert not routes.working.is_set()


async def test_an_authenticated_request_is_not_dropped(routes, monkeypatch):
    answer = asyncio.create_task(routes.post("/token", b" " * BUDGET_BYTES, TOKEN))
    await routes.working.wait()
    monkeypatch.setattr(connection_limits, "MEMORY_BYTES", 0)
    assert await routes.is_partial_upload_dropped("/plain", 1)
    routes.may_finish.set()
    assert (await answer).status == 200
