"""Opening a Socket Mode connection. The SDK's client is not used, because it retries an expired URL for ever."""

import asyncio
from typing import NamedTuple

import aiohttp

from bot.basics.call_failures import CallFailed
from bot.config.http import HTTP_SECONDS, unreachable_error
from bot.slack.client import Slack

PING_SECONDS = 10


class SocketModeOff(CallFailed):
    def __init__(self) -> None:
        super().__init__("Socket Mode is turned off in the Slack app")


class OpenedSocket(NamedTuple):
    socket: aiohttp.ClientWebSocketResponse
    num_connections: int | None  # How many connections the app has, including this one, if Slack said so.


async def open_socket(slack: Slack, http: aiohttp.ClientSession, app_token: str) -> OpenedSocket:
    """Open a connection and wait for Slack's `hello` message. Blocked is raised only for a problem with the token."""
    reply = await slack.call("apps.connections.open", app_token=app_token)
    # With Socket Mode off, Slack still gives an address, and then sends nothing to it.
    if any("socket mode" in str(each).lower() for each in (reply.get("response_metadata") or {}).get("messages", ())):
        raise SocketModeOff
    socket = None
    try:
        async with asyncio.timeout(HTTP_SECONDS):
            socket = await http.ws_connect(reply["url"], heartbeat=PING_SECONDS)
            first = await socket.receive_json()
        if first["type"] == "hello":
            greeted, socket = socket, None
            number = first.get("num_connections")
            return OpenedSocket(greeted, number if isinstance(number, int) else None)
        if (reason := first.get("reason")) == "link_disabled":
            raise SocketModeOff
        raise CallFailed(f"Slack did not confirm the connection ({reason or first['type']})")
    except (aiohttp.ClientError, TimeoutError, TypeError, ValueError, KeyError) as error:
        raise unreachable_error("Slack's socket", error) from None
    finally:
        if socket:
            await socket.close()
