"""Reading and authenticating a request's body, within the limits on unauthenticated traffic."""

import asyncio
import io
import tempfile
from collections.abc import Awaitable, Callable
from contextlib import closing
from typing import IO, TypeVar

from aiohttp import StreamReader, web
from aiohttp.http import HttpProcessingError

from handlers.http.connection_limits import TrackedConnection

T = TypeVar("T")
MEGABYTE = 1024 * 1024
DEFAULT_MAX_BYTES = MEGABYTE
SMALL_BYTES = 32 * 1024
UPLOAD_SECONDS = 60


async def read_authenticated(
    request: web.Request,
    authenticate: Callable[["Body"], Awaitable[T]],
    *,
    max_bytes: int = DEFAULT_MAX_BYTES,
    spool_dir: str | None = None,
) -> T:
    """Receive the body, pass it to `authenticate`, and return what that returns.

    `authenticate` refuses the request by raising an HTTP exception, such as `web.HTTPUnauthorized`. It must change
    nothing, because it is cancelled if the connection closes or is dropped. Once it has returned, the request no longer
    counts against the limits, and the handler runs to its end. The `Body` is closed by then.

    A body over `max_bytes` gets a 413. With `spool_dir`, a large body waits in a temporary file there and not in
    memory, so leave that out if the body can hold a secret.
    """
    connection = TrackedConnection.of(request)
    if connection is None:
        raise web.HTTPBadRequest(text="The connection is closed.\n")
    with connection.reading_body(request.content), closing(Body(connection, spool_dir)) as body:
        await _receive(request, body, max_bytes)
        result = await authenticate(body)
    connection.release()
    return result


class Body:
    """A request body that is not authenticated yet, in memory or in a temporary file."""

    def __init__(self, connection: TrackedConnection, spool_dir: str | None) -> None:
        self.size = 0
        self._connection, self._spool_dir = connection, spool_dir
        self._file: IO[bytes] = io.BytesIO()

    def read(self) -> bytes:
        """Return the whole body. It can be read more than once."""
        self._file.seek(0)
        return self._file.read()

    def append(self, part: bytes) -> None:
        """Add bytes that have arrived, and charge them to the connection."""
        self.size += len(part)
        on_disk = self._spool_dir is not None and self.size > SMALL_BYTES
        try:
            if on_disk and isinstance(self._file, io.BytesIO):
                part = self.read() + part
                self._file = tempfile.TemporaryFile(dir=self._spool_dir)  # noqa: SIM115
            self._file.write(part)
        except OSError:
            raise web.HTTPServiceUnavailable(text="The disk cannot be written, so this was not stored.\n") from None
        if on_disk:
            self._connection.set_body_size(disk=self.size)
        else:
            self._connection.set_body_size(memory=self.size)

    def close(self) -> None:
        self._file.close()


async def _receive(request: web.Request, body: Body, max_bytes: int) -> None:
    declared_size = request.content_length or 0
    if declared_size <= max_bytes:
        await _copy(request.content, body, max_bytes)
    size = max(declared_size, body.size)
    if size > max_bytes:
        raise web.HTTPRequestEntityTooLarge(max_bytes, size, text=f"The body is over {max_bytes / MEGABYTE:g} MB.\n")


async def _copy(stream: StreamReader, body: Body, max_bytes: int) -> None:
    """Copy the stream until it ends or the body is too large."""
    try:
        async with asyncio.timeout(UPLOAD_SECONDS):
            while body.size <= max_bytes and (part := await stream.readany()):
                body.append(part)
    except (OSError, HttpProcessingError, web.RequestPayloadError):
        raise web.HTTPBadRequest(text="The body did not arrive whole.\n") from None
