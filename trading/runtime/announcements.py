"""Tells the web processes, through the channel layer, that there is something new to read.

An announcement carries no data: readers take that from the database, so one that is lost only delays them.
"""

import asyncio
import logging
import threading

from channels.layers import get_channel_layer
from django.conf import settings

GROUP = "commits"

log = logging.getLogger(__name__)
_loop: asyncio.AbstractEventLoop | None = None
_queued = False
_lock = threading.Lock()


def hand_over_on(loop: asyncio.AbstractEventLoop) -> None:
    """The in-memory layer is not thread-safe, so a reader in this process names the loop that it listens on."""
    global _loop, _queued
    with _lock:
        if not settings.REDIS_URL:
            _loop, _queued = loop, False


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
    global _queued
    _queued = False
    try:
        await asyncio.wait_for(get_channel_layer().group_send(GROUP, {"type": "commit"}), 1)
    except Exception as error:
        log.warning("An announcement was lost: %r", error)
