"""Waiting for an event with a timeout."""

import asyncio
from contextlib import suppress


async def wait_for(event: asyncio.Event, seconds: float) -> None:
    """Wait until the event is set or the time is over. A timeout raises nothing."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
