"""One process's view of the reports. It reads each once, whatever the number of sockets, and queues for none."""

import asyncio
import logging
from collections import deque
from contextlib import nullcontext
from itertools import takewhile
from typing import Any, NamedTuple

from django.conf import settings
from django.utils.translation import gettext as _

from portal.core import database
from portal.core.api.problems import Problem
from portal.core.waiting import until_set
from trading.cursors import Position
from trading.models import Report
from trading.runtime import announcements, reports
from trading.sockets import frames, threads

log = logging.getLogger(__name__)

PAGE = 500
MAX_SOCKETS_OF_A_FIRM = 100
# Of the threads that wait for the engine, so that the rest are there for other firms.
MAX_THREADS_OF_A_FIRM = 3
_RECENT = 1000
_BETWEEN_READS_SECONDS = 0.01
# Without an announcement, the database is read this often all the same.
_POLL_SECONDS = 1
_CHANNELS = {
    "trade": "trades",
    "trade_cancelled": "trades",
    "quote": "quotes",
    "offsets": "offsets",
    "offset_report": "offsets",
    "spot_quote": "quotes",
    **dict.fromkeys(("quote_requested", "request_answered", "confirmation_asked", "request_closed"), "dealing"),
    **dict.fromkeys(("best_service", "shown", "watch_ended", "price_fixed"), "dealing"),
    **dict.fromkeys(("knock_out", "duty_missed", "quote_gap"), "dealing"),
}


class Entry(NamedTuple):
    id: int
    firm: str
    # Of the report's order.
    dea_client: str
    channel: str
    # The message without its closing brace, because the cursor differs from socket to socket.
    open_frame: str


class Feed:
    """The latest reports of a firm that has a socket here. All positions are by partition."""

    def __init__(self, firm: str, present: Position) -> None:
        self.firm = firm
        self.readers: set[asyncio.Event] = set()
        self.threads = asyncio.Semaphore(MAX_THREADS_OF_A_FIRM)
        # The firm's last report, and the id up to which it is known to have no other.
        self.last, self.searched = dict(present), dict(present)
        self._recent: dict[int, deque[Entry]] = {partition: deque() for partition in present}
        self._recent_after = dict(present)

    def add(self, partition: int, entry: Entry) -> None:
        recent = self._recent[partition]
        recent.append(entry)
        if len(recent) > _RECENT:
            self._recent_after[partition] = recent.popleft().id
        self.last[partition] = entry.id
        for reader in self.readers:
            reader.set()

    async def after(self, partition: int, id: int) -> list[Entry]:
        """The next reports: from memory for a reader that keeps up, and else from the database."""
        if id < self._recent_after[partition]:
            return await threads.run(threads.READS, _page, [self.firm], partition, id)
        return list(takewhile(lambda entry: entry.id > id, reversed(self._recent[partition])))[::-1]


class _Found(NamedTuple):
    partition: int
    firms: list[str]
    entries: list[Entry]
    searched: int


class Hub:
    def __init__(self) -> None:
        self._feeds: dict[str, Feed] = {}
        self._announced = announcements.subscribe()
        self._task = asyncio.create_task(self._follow())

    def join(self, firm: str, present: Position, reader: asyncio.Event) -> Feed:
        feed = self._feeds.setdefault(firm, Feed(firm, present))
        if len(feed.readers) >= MAX_SOCKETS_OF_A_FIRM:
            raise Problem(429, "too_many_sockets", _("Your firm has as many sockets on this server as it may."))
        feed.readers.add(reader)
        # A commit may have been announced since `present` was read.
        self._announced.set()
        return feed

    def leave(self, feed: Feed, reader: asyncio.Event) -> None:
        feed.readers.discard(reader)
        if not feed.readers:
            del self._feeds[feed.firm]

    async def _follow(self) -> None:
        while True:
            await until_set(self._announced, _POLL_SECONDS)
            self._announced.clear()
            try:
                await self._read(dict(self._feeds))
            except Problem as problem:
                log.warning("The reports cannot be read: %s", problem.__cause__)
            except Exception:
                log.exception("The reports cannot be read.")
            await asyncio.sleep(_BETWEEN_READS_SECONDS)

    async def _read(self, feeds: dict[str, Feed]) -> None:
        if not feeds:
            return
        for found in await threads.run(threads.READS, _news, {firm: feed.searched for firm, feed in feeds.items()}):
            for entry in found.entries:
                feeds[entry.firm].add(found.partition, entry)
            for firm in found.firms:
                feeds[firm].searched[found.partition] = found.searched
            if len(found.entries) == PAGE:
                self._announced.set()


def _news(searched: dict[str, Position]) -> list[_Found]:
    """One query a partition, once all firms stand at the same id.

    A partition has one writer, so its ids commit in order: whoever sees one sees all before it.
    """
    news = []
    for partition in range(settings.PARTITIONS):
        groups: dict[int, list[str]] = {}
        for firm, position in searched.items():
            groups.setdefault(position[partition], []).append(firm)
        with database.consistent_reads() if len(groups) > 1 else nullcontext():
            pages = [(firms, _page(firms, partition, after)) for after, firms in groups.items()]
        highest = max(*groups, *(page[-1].id if page else 0 for _firms, page in pages))
        news += [_Found(partition, firms, page, page[-1].id if len(page) == PAGE else highest) for firms, page in pages]
    return news


def _page(firms: list[str], partition: int, after: int) -> list[Entry]:
    rows = Report.objects.filter(firm__in=firms, partition=partition, id__gt=after).order_by("id")
    names = "id", "firm_id", "order_id", "time", "event", "content", "order__dea_client"
    return [_entry(report) for report in rows.values_list(*names, named=True)[:PAGE]]


def _entry(report: Any) -> Entry:
    channel = _CHANNELS.get(report.event, "orders")
    if channel == "dealing" and "request_id" in report.content:
        channel = "requests"
    text = frames.encode(channel, report_id=report.id, **reports.document(report))
    return Entry(report.id, report.firm_id, report.order__dea_client or "", channel, text[:-1])


_hubs: dict[asyncio.AbstractEventLoop, Hub] = {}


def get_hub() -> Hub:
    """The running loop's hub, which the first socket starts."""
    loop = asyncio.get_running_loop()
    if loop not in _hubs:
        _hubs[loop] = Hub()
    return _hubs[loop]
