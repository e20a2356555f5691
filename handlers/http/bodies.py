"""Reading an unverified body up to a limit, within the doorman's budgets."""

import asyncio
import io
import tempfile
from typing import IO

from aiohttp import web
from aiohttp.http import HttpProcessingError

from handlers.http.connection_limits import TrackedConnection

UPLOAD_SECONDS = 60
SMALL_BYTES = 32 * 1024


class Body:
    """With a `folder`, one that is not small waits there in a nameless file. Leaving the block frees it."""

    def __init__(self, request: web.Request, folder: str | None = None) -> None:
        self.visit = TrackedConnection.of(request)
        self.size = 0
        self._request, self._folder = request, folder
        self._file: IO[bytes] = io.BytesIO()

    def __enter__(self) -> "Body":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        self.visit.keeps()

    async def receive(self, limit: int) -> bool:
        """False if it is too large, which an honest Content-Length reveals before the rest is read."""
        stream = self._request.content
        try:
            first = stream.read_nowait()
            if stream.at_eof() and len(first) <= SMALL_BYTES:  # the doorman counted it along with the headers
                self._file, self.size = io.BytesIO(first), len(first)
                return self.size <= limit
            if (self._request.content_length or 0) > limit:
                return False
            self._keep(first)
            if not stream.at_eof():
                async with asyncio.timeout(UPLOAD_SECONDS):
                    while self.size <= limit and (part := await stream.readany()):
                        self._keep(part)
        except (OSError, HttpProcessingError, web.RequestPayloadError):
            raise web.HTTPBadRequest(text="The body did not arrive whole.\n") from None
        return self.size <= limit

    def read(self) -> bytes:
        self._file.seek(0)
        return self._file.read()

    def _keep(self, part: bytes) -> None:
        self.size += len(part)
        on_disk = self._folder and self.size > SMALL_BYTES
        try:
            if on_disk and isinstance(self._file, io.BytesIO):
                part, self._file = self.read() + part, tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            self._file.write(part)
        except OSError:
            raise web.HTTPServiceUnavailable(text="The disk cannot be written, so this was not stored.\n") from None
        if on_disk:
            self.visit.keeps(disk=self.size)
        else:
            self.visit.keeps(memory=self.size)
