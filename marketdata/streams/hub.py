"""One process's view of the market, live or late, shared by all such sockets. It keeps no queue for any of them."""

import asyncio
import logging
from collections import Counter, deque
from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import NamedTuple, Protocol

from marketdata import public
from marketdata.models import Policy
from marketdata.streams import late, reads
from marketdata.streams.reads import Frame, Print
from portal.core.api.problems import Problem
from portal.core.waiting import until_set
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
# Nothing announces what falls due.
_LATE_POLL_SECONDS = 0.2


class Topic(NamedTuple):
    channel: str
    symbol: str
    partition: int
    quantity: int = 0


class Reader(Protocol):
    def notify(self, topic: Topic) -> None: ...


class Hub:
    def __init__(self, start: reads.Changes, delay: int) -> None:
        self.delay = delay
        # As of the latest read, so a socket that looks at it first sends nothing that a new delay holds back.
        self.public_delay = start.public_delay
        self.retired = False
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
        self._announced = asyncio.Event() if delay else announcements.subscribe()
        self._tasks = [asyncio.create_task(job) for job in (self._follow(), self._ask_for_vbbos())]

    @property
    def position(self) -> Position:
        return self._seen.position

    def note(self, public_delay: int) -> None:
        """A late hub ends with the delay that it was made for."""
        self.public_delay = public_delay
        if self.delay not in (0, public_delay):
            self.retired = True
            for task in self._tasks:
                task.cancel()

    def count(self, channel: str, further: Sequence[Topic]) -> int:
        return sum(topic.channel == channel for topic in {*self._readers, *further})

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
            old, self.latest[topic] = self.latest.get(topic), frame
            if old is None or old.text != frame.text:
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
            await until_set(self._announced, _LATE_POLL_SECONDS if self.delay else _POLL_SECONDS)
            self._announced.clear()
            try:
                self._apply(await _changes_since(self._seen, self.delay))
            except reads.Unavailable as error:
                log.warning("The market stream cannot read the database: %s", error)
            await asyncio.sleep(_BETWEEN_READS_SECONDS)

    def _apply(self, changes: reads.Changes) -> None:
        self.note(changes.public_delay)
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
                quotes = await self._vbbo_quotes(topics)
                self.note(await reads.run(Policy.delay))
            except (Problem, reads.Unavailable):
                quotes = [None] * len(topics)
            for topic, answer in zip(topics, quotes, strict=True):
                quote = answer or VbboQuote(topic.quantity, halted="The engine is not answering.")
                if topic in self._readers and quote != self._quotes.get(topic):
                    self._quotes[topic] = quote
                    self._vbbo_counts[topic.symbol] += 1
                    head = {"channel": "vbbo", "sequence": (sequence := self._vbbo_counts[topic.symbol])}
                    self.offer(topic, Frame(sequence, reads.encode(head | public.vbbo(topic.symbol, quote))))

    async def _vbbo_quotes(self, topics: list[Topic]) -> Sequence[VbboQuote | None]:
        if self.delay:
            return await reads.run(late.vbbo_quotes, [(t.symbol, t.quantity) for t in topics], self.delay)
        return await asyncio.to_thread(gateway.vbbo_quotes, [(t.partition, t.symbol, t.quantity) for t in topics])


async def _changes_since(earlier: reads.Changes | None, delay: int) -> reads.Changes:
    return await (reads.run(late.changes_since, earlier, delay) if delay else reads.run(reads.changes_since, earlier))


_hubs: dict[tuple[asyncio.AbstractEventLoop, int], Hub] = {}


async def get_hub(delay: int) -> Hub:
    """The running loop's hub for this delay, which the first socket starts."""
    for stale in [key for key, hub in _hubs.items() if hub.retired]:
        del _hubs[stale]
    key = asyncio.get_running_loop(), delay
    if key not in _hubs:
        start = await _changes_since(None, delay)
        if key not in _hubs:
            _hubs[key] = Hub(start, delay)
    return _hubs[key]
