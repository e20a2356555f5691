"""The sandbox's Slack stand-in, with outages on demand and a Socket Mode server."""

import asyncio
import json
import secrets
from collections import Counter

from aiohttp import web

from handlers.sandbox.slack_api import Refused, SlackApi


class Slack(SlackApi):
    def __init__(self):
        super().__init__()
        self.calls = Counter()
        # Called with each method's name. It may wait, and may return a response in Slack's place.
        self.interfere = None
        # Called once a method has taken effect. If it returns true, the reply never arrives.
        self.lose_reply = None
        self.sockets = []
        self.refused_handshakes = 0  # how many of the next ones fail
        self.socket_mode = True
        self.refused_texts = {}  # A message whose text has one of these keys is refused with that key's error.
        self.socket_base = None  # in place of the stand-in's own address
        self._acks, self._tickets = {}, set()
        self._open_sockets = 0

    def routes(self):
        return [*super().routes(), web.get("/socket", self._socket)]

    async def serve(self, request):
        method = request.match_info["method"]
        self.calls[method] += 1
        await request.read()
        if self.interfere and (response := await self.interfere(method)) is not None:
            return response
        response = await super().serve(request)
        if self.lose_reply and self.lose_reply(method) and request.transport:
            request.transport.abort()
        return response

    def _call(self, method, arguments):
        for text, error in self.refused_texts.items():
            if text in arguments.get("text", ""):
                raise Refused(error)
        reply = super()._call(method, arguments)
        if method == "apps.connections.open":
            self._tickets.add(reply["url"].partition("ticket=")[2])
            if self.socket_base:
                reply["url"] = f"{self.socket_base}/socket{reply['url'].partition('/socket')[2]}"
            if not self.socket_mode:
                reply["response_metadata"] = {"messages": ["[WARN] Socket Mode is not turned on."]}
        return reply

    async def _socket(self, request):
        if request.query["ticket"] not in self._tickets:
            return web.Response(status=401)
        self._tickets.remove(request.query["ticket"])  # it works once
        if self.refused_handshakes:
            self.refused_handshakes -= 1
            return web.Response(status=503)
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        self._open_sockets += 1
        try:
            await socket.send_json({"type": "hello", "num_connections": self._open_sockets})
            self.sockets.append(socket)
            async for frame in socket:
                ack = json.loads(frame.data)
                self._acks[ack["envelope_id"]].set_result(ack.get("payload"))
        finally:
            self._open_sockets -= 1
        return socket

    async def send_envelope(self, payload):
        kind = {None: "slash_commands", "block_actions": "interactive", "view_submission": "interactive"}.get(
            payload.get("type"), "events_api"
        )
        envelope = secrets.token_hex(8)
        self._acks[envelope] = asyncio.get_running_loop().create_future()
        await self.sockets[-1].send_json(
            {"type": kind, "envelope_id": envelope, "payload": payload, "accepts_response_payload": True}
        )
        return await asyncio.wait_for(self._acks[envelope], 3)


def too_many_requests(seconds):
    return web.json_response({"ok": False, "error": "ratelimited"}, status=429, headers={"Retry-After": str(seconds)})


def bad_gateway():
    return web.Response(status=502, text="<html>Bad Gateway</html>", content_type="text/html")


def text_objects(value):
    if isinstance(value, dict) and value.get("type") in ("mrkdwn", "plain_text"):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from text_objects(inner)


def words(message):
    """All the text that a message shows."""
    return "\n".join(each["text"] for each in text_objects(getattr(message, "blocks", message)))


def outage_of(broken):
    """For `Slack.interfere`."""

    async def interfere(method):
        return bad_gateway() if method == broken else None

    return interfere
