"""One process's view of the market, shared by all its sockets. It keeps no queue for any of them."""

import asyncio
import logging
from collections import Counter, deque
from collections.abc import Collection
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple, Protocol

from marketdata import public
from marketdata.streams import reads
from marketdata.streams.reads import Frame, Print
from portal.core.api.problems import Problem
from trading.cursors import Position
from trading.engine.views import VbboQuote
from trading.runtime import announcements, gateway

log = logging.getLogger(__name__)

_RECENT_PRINTS = 2000
_BETWEEN_READS_SECONDS = 0.03
# Without an announcement, the database is read this often all the same.
_POLL_SECONDS = 1
# A VBBO also changes when a reference book grows stale, which no commit announces.
_VBBO_SECONDS = 0.25


class Topic(NamedTuple):
    channel: str
    symbol: str
    partition: int
    quantity: int = 0


class Reader(Protocol):
    def notify(self, topic: Topic) -> None: ...


class Hub:
    def __init__(self, start: reads.Changes) -> None:
        self._seen = start
        self._readers: dict[Topic, set[Reader]] = {}
        self._topics: dict[tuple[str, str], Topic] = {}
        # The present message of each depth and VBBO topic that has a reader.
        self.latest: dict[Topic, Frame] = {}
        self._quotes: dict[Topic, VbboQuote] = {}
        self._vbbo_counts = Counter[str]()
        # By partition: all its prints after the id in `_recent_after`.
        self._recent: dict[int, deque[Print]] = {}
        self._recent_after = dict(start.position)
        self._announced = announcements.subscribe()
        self._tasks = [asyncio.create_task(job) for job in (self._follow(), self._ask_for_vbbos())]

    @property
    def position(self) -> Position:
        return self._seen.position

    def count(self, channel: str) -> int:
        return sum(topic.channel == channel for topic in self._readers)

    def join(self, topic: Topic, reader: Reader) -> None:
        self._readers.setdefault(topic, set()).add(reader)
        self._topics[topic.channel, topic.symbol] = topic

    def leave(self, topic: Topic, reader: Reader) -> None:
        self._readers[topic].discard(reader)
        if not self._readers[topic]:
            del self._readers[topic]
            self.latest.pop(topic, None)
            self._quotes.pop(topic, None)

    def offer(self, topic: Topic, frame: Frame) -> None:
        """Passes a message on, unless a later one is known."""
        if topic in self._readers and (topic not in self.latest or frame.sequence > self.latest[topic].sequence):
            self.latest[topic] = frame
            self._notify(topic)

    async def prints_after(self, partition: int, after: int, symbols: Collection[str]) -> tuple[list[Print], int]:
        """The next prints of these instruments, and the id up to which there are no others."""
        last = self.position.get(partition, 0)
        if after >= self._recent_after.get(partition, 0):
            newer = takewhile(lambda entry: entry.id > after, reversed(self._recent.get(partition, ())))
            return [entry for entry in newer if entry.symbol in symbols][::-1], max(last, after)
        prints = await reads.run(reads.prints_between, partition, after, last, list(symbols))
        return prints, prints[-1].id if len(prints) == reads.PAGE else last

    def _notify(self, topic: Topic | None) -> None:
        if topic is not None:
            for reader in self._readers.get(topic, ()):
                reader.notify(topic)

    async def _follow(self) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._announced.wait(), _POLL_SECONDS)
            self._announced.clear()
            try:
                self._apply(await reads.run(reads.changes_since, self._seen))
            except reads.Unavailable as error:
                log.warning("The market stream cannot read the database: %s", error)
            await asyncio.sleep(_BETWEEN_READS_SECONDS)

    def _apply(self, changes: reads.Changes) -> None:
        self._seen = changes
        for symbol, frame in changes.depths.items():
            if topic := self._topics.get(("depth", symbol)):
                self.offer(topic, frame)
        for partition, prints in changes.prints.items():
            recent = self._recent.setdefault(partition, deque())
            if len(prints) == reads.PAGE:
                recent.clear()
                self._recent_after[partition] = prints[0].id - 1
            recent.extend(prints)
            while len(recent) > _RECENT_PRINTS:
                self._recent_after[partition] = recent.popleft().id
            for symbol in {entry.symbol for entry in prints}:
                self._notify(self._topics.get(("trades", symbol)))

    async def _ask_for_vbbos(self) -> None:
        while True:
            await asyncio.sleep(_VBBO_SECONDS)
            if not (topics := [topic for topic in self._readers if topic.channel == "vbbo"]):
                continue
            try:
                quotes = await asyncio.to_thread(
                    gateway.vbbo_quotes, [(t.partition, t.symbol, t.quantity) for t in topics]
                )
            except Problem:
                quotes = [None] * len(topics)
            for topic, answer in zip(topics, quotes, strict=True):
                quote = answer or VbboQuote(topic.quantity, halted="The engine is not answering.")
                if topic in self._readers and quote != self._quotes.get(topic):
                    self._quotes[topic] = quote
                    self._vbbo_counts[topic.symbol] += 1
                    head = {"channel": "vbbo", "sequence": (sequence := self._vbbo_counts[topic.symbol])}
                    self.offer(topic, Frame(sequence, reads.encode(head | public.vbbo(topic.symbol, quote))))


_hubs: dict[asyncio.AbstractEventLoop, Hub] = {}


async def get_hub() -> Hub:
    """The running loop's hub, which the first socket starts."""
    loop = asyncio.get_running_loop()
    if loop not in _hubs:
        start = await reads.run(reads.changes_since, None)
        if loop not in _hubs:
            _hubs[loop] = Hub(start)
    return _hubs[loop]
