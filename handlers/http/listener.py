"""The listening socket and the HTTP server on it."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.typedefs import Handler

from bot.basics.errors import InputError
from handlers.http.bodies import DEFAULT_MAX_BYTES
from handlers.http.connection_limits import ConnectionLimiter, TrackedConnection

DRAIN_SECONDS = 5


def bind(host: str, port: int) -> socket.socket:
    """Open a listening socket. Raise InputError if the address cannot be used."""
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Stop what is there, or choose another address."
        ) from None


@asynccontextmanager
async def listening(routes: Iterable[web.AbstractRouteDef], listener: socket.socket) -> AsyncIterator[None]:
    """Serve the routes until the block ends.

    The connection limits apply to every route, and `request.read()` and `request.json()` refuse a body over 1 MB.
    A route that authenticates its callers uses `bodies.read_authenticated`, so that a flood cannot drop them.
    """
    app = web.Application(middlewares=[_release_when_answered], client_max_size=DEFAULT_MAX_BYTES)
    app.add_routes(routes)
    # Signatures cover the bytes as sent, and a compressed body could be any size.
    runner = web.AppRunner(app, access_log=None, auto_decompress=False, shutdown_timeout=DRAIN_SECONDS / 2)
    await runner.setup()
    assert runner.server
    try:
        accepting = await asyncio.get_running_loop().create_server(
            ConnectionLimiter(runner.server), sock=listener, backlog=1024
        )
        try:
            yield
        finally:
            accepting.close()
    finally:
        await runner.cleanup()


@web.middleware
async def _release_when_answered(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    finally:
        if connection := TrackedConnection.of(request):
            connection.on_answered(request)
