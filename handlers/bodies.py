"""Reading a request's body up to a limit."""

import asyncio

from aiohttp import web
from aiohttp.http import HttpProcessingError

UPLOAD_SECONDS = 60


async def read_body(request: web.Request, limit: int) -> bytes | None:
    """None if it is too large, which an honest Content-Length reveals before the rest is read."""
    stream = request.content
    try:
        body = stream.read_nowait()
        if not stream.at_eof():
            if (request.content_length or 0) > limit:
                return None
            body += await _rest(request, limit - len(body))
    except (OSError, HttpProcessingError, web.RequestPayloadError):
        raise web.HTTPBadRequest(text="The body did not arrive whole.\n") from None
    return body if len(body) <= limit else None


async def _rest(request: web.Request, room: int) -> bytes:
    parts = []
    async with asyncio.timeout(UPLOAD_SECONDS):
        while room >= 0 and (part := await request.content.readany()):
            parts.append(part)
            room -= len(part)
    return b"".join(parts)
