"""Follows the journal: order records, marks and alerts commit together with how far they have got."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from msgspec import msgpack

from admission.models import Firm, Instrument
from portal.core import clock, database
from portal.core.api.problems import Problem
from portal.core.rows import Row, insert
from trading.engine import commands as c
from trading.engine.events import Event
from trading.models import Partition
from trading.runtime import journal
from trading.surveillance import books
from trading.surveillance.alerts import duties, raising
from trading.surveillance.alerts.watch import Watch
from trading.surveillance.models import BookMark, InstrumentNotes, OrderRecord, Position, TurnedAway
from trading.surveillance.records import turned_away
from trading.surveillance.records.entries import Entry, Origin, Security, encode
from trading.surveillance.records.pen import Pen
from trading.surveillance.records.scribe import Scribe
from trading.surveillance.records.shadow import Notes, Shadow

log = logging.getLogger(__name__)

# Records or commands for one commit. SQLite's one write lock is also the engine's.
BATCH = 1000

_working = threading.Lock()
# By partition: the version of its position, and the instruments as of that. It only saves rebuilding them.
_remembered: dict[int, tuple[str, dict[str, Shadow]]] = {}


class _Overtaken(Exception):
    """Another process has committed meanwhile."""


def catch_up(seconds: float = 60) -> bool:
    """Works for about that long at most, and says whether all that had happened before the call is on record."""
    heads, deadline = list(Partition.objects.order_by("id").values_list("id", "sequence")), time.monotonic() + seconds
    if not _working.acquire(timeout=seconds):
        return False
    try:
        # Every partition gets a turn, however far behind the first is.
        finished = [_follow(partition, head, deadline) for partition, head in heads]
    finally:
        _working.release()
    return all(finished)


def require_caught_up() -> None:
    """For what must be complete or not be given at all."""
    if not catch_up(20):
        detail = _("The order records are still being written from the journal. Try again in a moment.")
        raise Problem(503, "records_behind", detail, retry_after=30)


def _follow(partition: int, head: int, deadline: float) -> bool:
    while True:
        position = Position.objects.get_or_create(partition=partition)[0]
        if position.sequence >= head and not TurnedAway.objects.filter(partition=partition).exists():
            return True
        try:
            return _Follower(position, head).run(deadline)
        except _Overtaken:
            if time.monotonic() > deadline:
                return False
        except journal.Damaged as damage:
            log.error("%s No order record can be written beyond it.", damage)
            return False


class _Follower:
    def __init__(self, position: Position, head: int) -> None:
        self._position, self._head = position, head
        version, shadows = _remembered.pop(position.partition, ("", {}))
        self._shadows = shadows if version == position.version else {}
        self._pen = Pen(position.partition, position.count, dict(Firm.objects.values_list("code", "lei")))
        self._watch = Watch(position)
        self._instruments = Instrument.objects.only("isin", "currency", "kind").in_bulk()
        self._loaded: set[str] = set()
        self._begin()

    def run(self, deadline: float) -> bool:
        finished = True
        for steps, _step in enumerate(self._steps(), 1):
            if len(self._pen.written) >= BATCH or steps % BATCH == 0:
                self._commit()
                if time.monotonic() > deadline:
                    finished = False
                    break
        else:
            self._commit()
        _remembered[self._position.partition] = self._position.version, self._shadows
        return finished

    def _begin(self) -> None:
        self._pen.written.clear()
        self._pen.replaced.clear()
        self._watch.found.clear()
        self._touched: set[str] = set()
        self._marks: list[BookMark] = []
        self._taken: list[int] = []
        self._reported: list[tuple[int, duties.Reported]] = []

    def _steps(self) -> Iterator[None]:
        """Takes the journal's commands and the refusals before the engine in the order of their times."""
        position, refusals = self._position, self._turned_away()
        refusal = next(refusals, None)
        records = journal.all_records(position.partition, position.sequence)
        # Beyond the head, the two kinds of journal row may have been read on either side of a commit.
        for record in takewhile(lambda record: record.sequence <= self._head, records):
            # The last commit may have ended within a row.
            if record.sequence <= position.sequence:
                continue
            while refusal is not None and refusal.time < record.time:
                self._refuse(refusal)
                yield
                refusal = next(refusals, None)
            self._take(record)
            yield
        if position.sequence < self._head:
            position.sequence, position.blind_until = self._head, clock.now()
        while refusal is not None:
            self._refuse(refusal)
            yield
            refusal = next(refusals, None)

    def _turned_away(self) -> Iterator[TurnedAway]:
        waiting = TurnedAway.objects.filter(partition=self._position.partition).order_by("id")
        after, last = 0, waiting.values_list("id", flat=True).last() or 0
        while after < last and (rows := list(waiting.filter(id__gt=after, id__lte=last)[:BATCH])):
            yield from rows
            after = rows[-1].id

    def _refuse(self, row: TurnedAway) -> None:
        refused = turned_away.read(row)
        name = refused.command.instrument
        self._pen.time = row.time
        shadow = self._shadow(name) if refused.is_listed else Shadow(Security(name))
        Scribe(self._pen, shadow, refused.command).refuse(refused.why)
        self._taken.append(row.id)

    def _take(self, record: journal.Record) -> None:
        position, pen, command = self._position, self._pen, record.command
        if record.sequence != position.sequence + 1:
            position.blind_until = record.time
        position.sequence, pen.time = record.sequence, record.time
        if isinstance(command, c.SetListing):
            self._shadow(command.listing.symbol).notes.listing = command.listing
        elif isinstance(command, c.SetRates):
            position.rates |= command.rates
        elif isinstance(command, c.ReferenceCommand | c.CorporateAction):
            self._watch.note(self._shadow(command.instrument), command, record.time)
        by_instrument = defaultdict[str, list[Event]](list)
        for event in record.events:
            by_instrument[event.instrument].append(event)
            if isinstance(event, duties.Reported):
                self._reported.append((record.time, event))
        for symbol, events in by_instrument.items():
            shadow, start = self._shadow(symbol), len(pen.written)
            phase = shadow.notes.phase
            Scribe(pen, shadow, command).record(events)
            self._watch.look_at(shadow, pen.written[start:], pen.replaced)
            self._watch.look_at_reports(shadow, events, record.time)
            if shadow.notes.phase is not phase or books.is_due_a_mark(shadow):
                self._marks.append(books.mark(shadow, record.time, pen.next_number - 1))

    def _shadow(self, symbol: str) -> Shadow:
        if symbol not in self._loaded:
            if (instrument := self._instruments.get(symbol) or Instrument.objects.filter(pk=symbol).first()) is None:
                return Shadow(Security(symbol))
            self._load(instrument)
        self._touched.add(symbol)
        return self._shadows[symbol]

    def _load(self, instrument: Instrument) -> None:
        symbol = instrument.pk
        if symbol not in self._shadows:
            with database.consistent_reads():
                if not self._unchanged().exists():
                    raise _Overtaken
                shadow = self._shadows[symbol] = books.rebuild(instrument)
                if stored := InstrumentNotes.objects.filter(pk=symbol).first():
                    shadow.notes = msgpack.decode(stored.content, type=Notes)
        self._shadows[symbol].security = books.security_of(instrument)
        self._loaded.add(symbol)

    def _unchanged(self) -> QuerySet[Position]:
        return Position.objects.filter(pk=self._position.pk, version=self._position.version)

    def _commit(self) -> None:
        position, version = self._position, uuid4().hex
        rows = [self._row(entry) for entry in self._pen.written]
        notes = [InstrumentNotes(symbol, encode(self._shadows[symbol].notes)) for symbol in sorted(self._touched)]
        reached = {name: getattr(position, name) for name in ("sequence", "rates", "blind_until")}
        with transaction.atomic():
            if not self._unchanged().update(version=version, count=self._pen.count, **reached):
                raise _Overtaken
            insert(OrderRecord, rows)
            BookMark.objects.bulk_create(self._marks)
            InstrumentNotes.objects.bulk_create(
                notes, update_conflicts=True, unique_fields=["instrument"], update_fields=["content"]
            )
            TurnedAway.objects.filter(id__in=self._taken).delete()
            raising.store([*self._watch.found, *duties.follow_up(self._reported)])
        position.version = version
        self._begin()

    def _row(self, entry: Entry) -> Row:
        order, symbol = entry.order, entry.security.symbol if entry.security.currency else ""
        listing = self._shadows[symbol].notes.listing if symbol else None
        number = order.key if order.origin is Origin.ORDER else None
        place = {"id": entry.number, "time": entry.time, "instrument": symbol, "firm": order.firm}
        return place | {"order_number": number, "is_test": bool(listing and listing.test), "content": encode(entry)}
