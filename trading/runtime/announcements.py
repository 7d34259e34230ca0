"""Tells the web processes, through the channel layer, that there is something new to read.

An announcement carries no data: readers take that from the database, so one that is lost only delays them.
"""

import asyncio
import logging
import threading
import time
from contextlib import suppress

from channels.layers import get_channel_layer
from django.conf import settings
from redis import RedisError

GROUP = "commits"
# Each one has every web process read the database.
_BETWEEN_SECONDS = 0.025

log = logging.getLogger(__name__)
_loop: asyncio.AbstractEventLoop | None = None
_queued = False
_sent_at = 0.0
_lock = threading.Lock()
_listeners: dict[asyncio.AbstractEventLoop, tuple[list[asyncio.Event], asyncio.Task[None]]] = {}


def subscribe() -> asyncio.Event:
    """An event that each announcement sets. All on the running loop share one subscription to the layer."""
    global _loop, _queued
    loop = asyncio.get_running_loop()
    if loop not in _listeners:
        events: list[asyncio.Event] = []
        _listeners[loop] = events, loop.create_task(_listen(events))
        if not settings.REDIS_URL:
            # The in-memory layer is not thread-safe, so announcements are made on the loop that listens.
            with _lock:
                _loop, _queued = loop, False
    _listeners[loop][0].append(event := asyncio.Event())
    return event


def announce() -> None:
    """Returns at once. Announcements that pile up become one."""
    global _loop, _queued
    with _lock:
        if _loop is None and settings.REDIS_URL:
            _loop = asyncio.new_event_loop()
            threading.Thread(target=_loop.run_forever, name="announcements", daemon=True).start()
        if _loop is not None and not _loop.is_closed() and not _queued:
            _queued = True
            asyncio.run_coroutine_threadsafe(_send(), _loop)


async def _send() -> None:
    global _queued, _sent_at
    await asyncio.sleep(_sent_at + _BETWEEN_SECONDS - time.monotonic())
    _queued, _sent_at = False, time.monotonic()
    try:
        await asyncio.wait_for(get_channel_layer().group_send(GROUP, {"type": "commit"}), 1)
    except Exception as error:
        log.warning("An announcement was lost: %r", error)


async def _listen(events: list[asyncio.Event]) -> None:
    layer = get_channel_layer()
    while True:
        try:
            channel = await layer.new_channel()
            try:
                await layer.group_add(GROUP, channel)
                # The in-memory layer forgets a group's members after a day.
                async with asyncio.timeout(3600):
                    while True:
                        await layer.receive(channel)
                        for event in events:
                            event.set()
            finally:
                # An error here would take the place of the cancellation that lets the process stop.
                with suppress(RedisError):
                    await layer.group_discard(GROUP, channel)
        except TimeoutError:
            continue
        except Exception as error:
            log.warning("The sockets poll until the channel layer is back: %r", error)
            await asyncio.sleep(2)
