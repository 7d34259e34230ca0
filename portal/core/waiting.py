"""Waiting in a task that must stay cancellable."""

import asyncio
from contextlib import suppress


async def until_set(event: asyncio.Event, seconds: float) -> None:
    """Returns after that many seconds at the latest.

    In Python 3.11, `asyncio.wait_for` drops a cancellation that comes together with the event. A loop around it then
    never ends, and neither does its process.
    """
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
