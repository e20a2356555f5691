"""The listening socket and the HTTP server on it."""

import asyncio
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager
from typing import Any

from aiohttp import web

from bot.basics.errors import InputError
from handlers.http.connection_limits import ConnectionLimiter, TrackedConnection

DRAIN_SECONDS = 5


def bind(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Stop what is there, or choose another address."
        ) from None


@asynccontextmanager
async def listening(
    routes: Iterable[web.AbstractRouteDef], listener: socket.socket, busiest: web.RouteDef | None = None
) -> AsyncIterator[None]:
    app = web.Application()
    app.add_routes(routes)
    # Signatures cover the bytes as sent, and a compressed body could be any size.
    runner = web.AppRunner(app, access_log=None, auto_decompress=False, shutdown_timeout=DRAIN_SECONDS / 2)
    await runner.setup()
    assert runner.server
    if busiest:
        _skip_router(runner.server, busiest)
    _report_answers(runner.server)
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


def _report_answers(server: web.Server) -> None:
    """Tell the connection when a request has been handled. A middleware would miss the route that skips the router."""
    handler: Callable[[Any], Awaitable[web.StreamResponse]] = server.request_handler

    async def handle(request: Any) -> web.StreamResponse:
        try:
            return await handler(request)
        finally:
            if request.transport and isinstance(visit := request.transport.get_protocol(), TrackedConnection):
                visit.answered(request)

    server.request_handler = handle


def _skip_router(server: web.Server, route: web.RouteDef) -> None:
    """aiohttp's routing costs more than verifying a webhook. It is still needed to answer `Expect`."""
    routed: Callable[[Any], Awaitable[web.StreamResponse]] = server.request_handler

    def dispatch(request: Any) -> Awaitable[web.StreamResponse]:
        direct = request.raw_path == route.path and request.method == route.method and "Expect" not in request.headers
        return route.handler(request) if direct else routed(request)

    server.request_handler = dispatch
