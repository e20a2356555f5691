"""An HTTP answer that is built once a second, since aiohttp takes a sixth of a webhook's time to build each."""

import time
from email.utils import formatdate
from http import HTTPStatus

from aiohttp import HttpVersion11, web


class FixedAnswer(web.StreamResponse):
    """One instance serves every request that it `suits`."""

    keep_alive = True

    def __init__(self, status: int, text: str) -> None:
        super().__init__(status=status)
        self._text, self._second, self._bytes = text.encode(), 0, b""

    @staticmethod
    def suits(request: web.BaseRequest) -> bool:
        """Any other needs a `Connection` header."""
        return request.keep_alive and request.version == HttpVersion11

    async def prepare(self, request: web.BaseRequest) -> None:
        if (second := int(time.time())) != self._second:
            head = (
                f"HTTP/1.1 {self.status} {HTTPStatus(self.status).phrase}\r\n"
                f"Date: {formatdate(second, usegmt=True)}\r\n"
                "Content-Type: text/plain; charset=utf-8\r\n"
                f"Content-Length: {len(self._text)}\r\n\r\n"
            )
            self._second, self._bytes = second, head.encode() + self._text
        await request.writer.write(self._bytes)
        await request.writer.drain()

    async def write_eof(self, data: bytes = b"") -> None:
        """`prepare` has sent it all."""
