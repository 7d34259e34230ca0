"""One public socket. What it has yet to send is a set of topics and a position, so a slow reader costs no memory."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any

from channels.generic.websocket import AsyncWebsocketConsumer
from django.utils import timezone

from admission.sockets import identify_now
from marketdata.streams import reads, requests
from marketdata.streams.hub import Hub, Topic, get_hub
from portal.core import clock
from portal.core.api.problems import Problem
from trading import cursors
from trading.engine.refusals import unknown_instrument
from trading.instruments import refused

log = logging.getLogger(__name__)

CONFLATION_SECONDS = 0.1
HEARTBEAT_SECONDS = 1
MAX_VBBO_TOPICS = 100
MAX_VBBO_TOPICS_OF_ALL_SOCKETS = 2000
# While there is a delay, credentials are looked at again this often.
CHECK_SECONDS = 2
_RECONNECT, _TRY_AGAIN_LATER = 1012, 1013


class _DelayChanged(Exception):
    """This socket's hub is no longer the one for its caller."""


class MarketConsumer(AsyncWebsocketConsumer):  # type: ignore[misc]
    # No layer has this name. The hub listens once for the whole process.
    channel_layer_alias = "none"
    hub: Hub

    def __init__(self) -> None:
        super().__init__()
        self._topics: dict[tuple[str, str], Topic] = {}
        self._changed: dict[Topic, None] = {}
        self._wake = asyncio.Event()
        # How far the prints have been sent. An instrument's floor is the id after which it is owed prints.
        self._position: cursors.Position = {}
        self._floors: dict[int, dict[str, int]] = {}
        self._sending_prints = asyncio.Lock()
        self._sender: asyncio.Task[None] | None = None
        # The public delay under which the caller was last looked at, and when.
        self._checked_under: int | None = None
        self._checked_at = 0.0
        self._ended = self._beat_is_due = False
        self._beat_at = 0.0

    async def __call__(self, *arguments: Any) -> None:
        try:
            await super().__call__(*arguments)
        finally:
            if self._sender is not None:
                self._sender.cancel()
            for topic in self._topics.values():
                self.hub.leave(topic, self)

    async def connect(self) -> None:
        try:
            self.hub = await get_hub(await reads.run(reads.delay_of, self.scope["caller"]))
        except reads.Unavailable:
            await self.close(_TRY_AGAIN_LATER)
            return
        # A live hub that knows of a delay may be news to this caller, so that is checked before anything is sent.
        self._checked_under, self._checked_at = self.hub.delay, time.monotonic()
        await self.accept()
        self._sender = asyncio.create_task(self._send_until_closed())

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        try:
            await self._answer(text_data or bytes_data or "")
        except (reads.Unavailable, _DelayChanged) as error:
            await self._end(error)

    async def send(self, text_data: str) -> None:
        if self.hub.public_delay or self._checked_under or self.hub.retired:
            await self._check_delay()
        if not self._ended:
            await self.base_send({"type": "websocket.send", "text": text_data})

    def notify(self, topic: Topic) -> None:
        if topic.channel != "trades":
            self._changed[topic] = None
        self._wake.set()

    async def _check_delay(self) -> None:
        public = self.hub.public_delay
        caller = self.scope["caller"]
        is_due = public and (caller.user or caller.key) and time.monotonic() - self._checked_at > CHECK_SECONDS
        if self.hub.retired or public != self._checked_under or is_due:
            if self.hub.retired or await reads.run(reads.delay_of, await identify_now(self.scope)) != self.hub.delay:
                raise _DelayChanged
            self._checked_under, self._checked_at = public, time.monotonic()

    async def _end(self, error: Exception) -> None:
        if self._ended:
            return
        self._ended, is_moved = True, isinstance(error, _DelayChanged)
        with suppress(Exception):
            if is_moved:
                detail = "The delay that applies to you has changed. Connect again."
                await super().send(_frame("error", id=None, code="delay_changed", detail=detail))
            await self.close(_RECONNECT if is_moved else _TRY_AGAIN_LATER)

    async def _answer(self, frame: str | bytes) -> None:
        request = None
        try:
            request = requests.parse(frame)
            await self._obey(request)
        except Problem as problem:
            await self._say("error", id=request and request.id, code=problem.code, detail=problem.detail)

    async def _obey(self, request: requests.Request) -> None:
        found, now = await reads.run(reads.look_up, request.instruments, self.scope["caller"].user, self.hub.delay)
        self.hub.note(now.public_delay)
        present, topics = now.position, {}
        for name, entry in zip(request.instruments, found, strict=True):
            if entry is None:
                raise refused(unknown_instrument(name))
            instrument, depth = entry
            quantity = (request.quantity or instrument.lot) if request.channel == "vbbo" else 0
            topics[Topic(request.channel, instrument.pk, instrument.partition, quantity)] = depth
        if request.op == "subscribe":
            self._check_limits(request.channel, list(topics))
        named = requests.position(request.since, present, delayed=bool(self.hub.delay)) if request.since else {}
        start = present | named
        # Nothing is awaited between the look-up and joining, or a change in between would be missed.
        for topic, depth in topics.items():
            self._switch(topic, on=request.op == "subscribe")
            if request.op == "subscribe" and topic.channel == "depth":
                self.hub.offer(topic, depth)
        if request.id is not None:
            await self._say("ack", id=request.id, instruments=[topic.symbol for topic in topics])
        if request.channel == "trades":
            async with self._sending_prints:
                for topic in topics:
                    self._place(topic, request, start.get(topic.partition, 0))
        self._wake.set()

    def _check_limits(self, channel: str, topics: list[Topic]) -> None:
        symbols = {topic.symbol for topic in (*self._topics.values(), *topics) if topic.channel == channel}
        limit = MAX_VBBO_TOPICS if channel == "vbbo" else requests.MAX_INSTRUMENTS
        if len(symbols) > limit:
            raise Problem(
                400, "too_many_subscriptions", f"A socket follows `{channel}` for {limit} instruments at most."
            )
        if channel == "vbbo" and self.hub.count("vbbo", topics) > MAX_VBBO_TOPICS_OF_ALL_SOCKETS:
            raise Problem(400, "too_many_subscriptions", "This server is calculating as many VBBOs as it can.")

    def _switch(self, topic: Topic, *, on: bool) -> None:
        old = self._topics.pop((topic.channel, topic.symbol), None)
        if old is not None and (old != topic or not on):
            self.hub.leave(old, self)
            self._changed.pop(old, None)
        if on:
            self._topics[topic.channel, topic.symbol] = topic
            self.hub.join(topic, self)
            self.notify(topic)

    def _place(self, topic: Topic, request: requests.Request, floor: int) -> None:
        floors = self._floors.setdefault(topic.partition, {})
        if request.op == "unsubscribe":
            floors.pop(topic.symbol, None)
        elif request.since or topic.symbol not in floors:
            position = self._position.get(topic.partition, floor) if floors else floor
            if floor < position:
                # Going back for one instrument must not repeat the others' prints.
                floors.update({symbol: max(other, position) for symbol, other in floors.items()})
            floors[topic.symbol], self._position[topic.partition] = floor, min(floor, position)

    async def _send_until_closed(self) -> None:
        try:
            await self._send_forever()
        except Exception as error:
            if not isinstance(error, reads.Unavailable | OSError | _DelayChanged):
                log.exception("A market socket failed.")
            await self._end(error)

    async def _send_forever(self) -> None:
        """A frame costs one wake-up and, unless frames come too fast, no timer."""
        loop, beats, next_frames = asyncio.get_running_loop(), 0, 0.0
        self._beat_in(HEARTBEAT_SECONDS)
        while True:
            await self._wake.wait()
            self._wake.clear()
            if self._floors:
                await self._send_prints()
            if self._changed:
                if (wait := next_frames - loop.time()) > 0:
                    await asyncio.sleep(wait)
                changed, self._changed = self._changed, {}
                for topic in changed:
                    if frame := self.hub.latest.get(topic):
                        await self.send(frame.text)
                next_frames = loop.time() + CONFLATION_SECONDS
            if self._beat_is_due:
                beats += 1
                self._beat_in(max(CONFLATION_SECONDS, self._beat_at + HEARTBEAT_SECONDS - loop.time()))
                cursor = cursors.encode(self._position) if any(self._floors.values()) else None
                now = clock.rfc3339(timezone.now())
                await self._say("heartbeat", sequence=beats, time=now, cursor=cursor, delay_seconds=self.hub.delay)

    def _beat_in(self, seconds: float) -> None:
        def ring() -> None:
            self._beat_is_due = True
            self._wake.set()

        loop = asyncio.get_running_loop()
        self._beat_is_due, self._beat_at = False, loop.time() + seconds
        loop.call_later(seconds, ring)

    async def _send_prints(self) -> None:
        async with self._sending_prints:
            for partition, floors in self._floors.items():
                end = self.hub.position.get(partition, 0)
                while floors and self._position[partition] < end:
                    prints, reached = await self.hub.prints_after(partition, self._position[partition], floors)
                    for entry in prints:
                        if entry.id > floors[entry.symbol]:
                            self._position[partition] = entry.id
                            await self.send(f'{entry.open_frame},"cursor":"{cursors.encode(self._position)}"}}')
                    self._position[partition] = reached

    async def _say(self, channel: str, **members: Any) -> None:
        await self.send(_frame(channel, **members))


def _frame(channel: str, **members: Any) -> str:
    return reads.encode({"channel": channel, "instrument": None, **members})
