"""One partition's engine together with its journal: a batch goes in, and is durable when the replies come out."""

import logging
import secrets
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction
from msgspec.structs import replace

from admission.models import Decision
from portal.core import clock, rows
from portal.core.batches import batched
from trading.engine import commands as c
from trading.engine import views
from trading.engine.engine import RULES_VERSION
from trading.engine.events import Event, Rejected
from trading.models import Partition, Snapshot
from trading.runtime import (
    announcements,
    dealing,
    decisions,
    health,
    journal,
    recovery,
    reference_trades,
    reports,
    snapshots,
    sources,
)
from trading.runtime.books import Books
from trading.runtime.evidence import Witness
from trading.runtime.lease import Lease
from trading.runtime.messages import Failure, PreviewQuestion, Reply, Request
from trading.runtime.projection import Projection
from trading.schedule import steering
from trading.schedule.timetable import Timetable

log = logging.getLogger(__name__)

# After these, an instrument may not be where the calendar wants it.
_UNSETTLING = (Decision.Kind.LISTING, Decision.Kind.CALENDAR)
_SMALL_SNAPSHOT_BYTES = 2_000_000


@dataclass(slots=True)
class _Step:
    source: c.Command | Decision
    # None once the engine has raised on it.
    events: list[Event] | None
    # A later reference book of the same batch that makes this one pointless.
    overtaken_by: "_Step | None" = None


class Ledger:
    """If a method raises, memory may be ahead of the database: drop the ledger and open a new one."""

    def __init__(self, lease: Lease) -> None:
        self.lease = lease
        self.partition = lease.partition
        self._timetable = Timetable([])
        self._packing: Future[Snapshot] | None = None
        self._snapshot_bytes = 0
        self._load()
        latest = snapshots.newest_first(self.partition).filter(checkpoint=True).values_list("rules", flat=True).first()
        if latest != RULES_VERSION:
            self._save(snapshots.take(self.engine, self._sequence).result(), checkpoint=True)

    def seconds_to_next_timer(self) -> float | None:
        due = min(self.engine.next_timer() or self._next_step, self._next_step)
        return None if self._stumbled else max(0, due - clock.now()) / 1_000_000

    def process(self, requests: list[Request]) -> dict[str, Reply]:
        """Applies and commits what is due, with or without requests. Returns a reply for each by its id."""
        self.lease.keep()
        arrival = clock.now()
        now = max(arrival, self.engine.context.now)
        # Read after the requests were taken, so a decision binds every order that arrived after its commit.
        decided = decisions.due(self.partition, clock.to_datetime(now))
        if now >= self._next_step or any(decision.kind in _UNSETTLING for decision in decided):
            self._follow_calendar(decided, now)
            decided = []
        timely = [request for request in requests if request.is_timely(arrival)]
        asked = {request.id: [_Step(command, []) for command in request.commands] for request in timely}
        ordered = _conflate([step for steps in asked.values() for step in steps])
        due = self._due(decided, now)
        self._run([*(self._new_day(now) if due or ordered else []), *due], now, ordered)
        replies = {request.id: Reply(failure=Failure.LATE) for request in requests}
        for request in timely:
            events = [(step.overtaken_by or step).events for step in asked[request.id]]
            replies[request.id] = Reply(events, [self._vbbo(*question, now) for question in request.vbbo_questions])
            replies[request.id].time = now
            replies[request.id].preview = self._preview(request.preview, now) if request.preview else None
            if request.sources:
                replies[request.id].sources = sources.answer(self.engine, request.sources, now)
            if request.dealing:
                replies[request.id].dealings = dealing.answer(self.engine, request.dealing)
            if question := request.health:
                lag = max(0, clock.now() - question.asked_at)
                replies[request.id].health = health.of(self.engine, question.instruments, now, lag)
        return replies

    def snapshot_if_due(self) -> None:
        # A large state is saved less often, so that saving never costs a command more than a few microseconds.
        every = settings.SNAPSHOT_EVERY_COMMANDS * max(1, self._snapshot_bytes / _SMALL_SNAPSHOT_BYTES)
        if self._packing is None and self._sequence - self._snapshot_sequence >= every:
            self._packing = snapshots.take(self.engine, self._sequence)
        if self._packing is not None and self._packing.done():
            self._save(self._packing.result())

    def close(self) -> None:
        """Leaves a snapshot, so that the next writer has nothing to replay and may be of a later release."""
        if self._sequence > self._snapshot_sequence:
            self._save(snapshots.take(self.engine, self._sequence).result())
        self.lease.release()

    def _load(self) -> None:
        head = Partition.objects.get(id=self.partition)
        try:
            self.engine, self._snapshot_sequence = recovery.recover(head, self.lease.keep)
        finally:
            # A journal that another writer has added to meanwhile would look damaged.
            self.lease.fence()
        # Recovery has passed these over as damaged, and has done without them.
        snapshots.newest_first(self.partition).filter(
            sequence__range=(self._snapshot_sequence + 1, head.sequence)
        ).delete()
        self._sequence, self._digest = head.sequence, head.digest
        self._books, self._witness = Books(self.engine), Witness(self.engine)
        self._stumbled = False
        # When to look at the calendar again.
        self._next_step = 0

    def _follow_calendar(self, decided: list[Decision], now: int) -> None:
        """Comes before any request, so that no order meets a phase that is over, however late beat is."""
        timetable = self._timetable = Timetable.load(clock.exchange_day(now))
        if decided or steering.is_needed(self.engine, timetable):
            self._run([*steering.missed_days(self.engine, timetable, now), *self._new_day(now)], now)
            # Trading ends before a timer or a decision can set a trade off. The other steps can trade themselves,
            # so they wait for a suspension or a corporate action that was decided meanwhile.
            self._run(steering.steps_without_trades(self.engine, timetable, now), now)
            self._run(self._due(decided, now), now)
            self._run(steering.steps(self.engine, timetable, now), now)
        self._next_step = timetable.next_change(now)

    def _new_day(self, now: int) -> list[c.Command]:
        context, today = self.engine.context, clock.exchange_day(now)
        first: list[c.Command] = [] if context.seed else [c.SetSeed(secrets.randbits(62) + 1)]
        if context.max_open_orders != settings.MAX_OPEN_ORDERS:
            first.append(c.SetLimits(settings.MAX_OPEN_ORDERS))
        return [*first, c.StartDay(today)] if context.day is None or context.day < today else first

    def _due(self, decided: list[Decision], now: int) -> list[c.Command | Decision]:
        """The timers, so that no order trades after its time, and then the decisions."""
        timer = self.engine.next_timer()
        tick = [c.Tick()] if timer is not None and timer <= now else []
        late = tick or (len(decided) > 1 and decided[-1].not_before)
        return [*(decisions.precautions(decided) if late else []), *tick, *decided]

    def _run(self, first: Sequence[c.Command | Decision], now: int, asked: Sequence[_Step] = ()) -> None:
        """Applies and commits one batch."""
        if steps := [*(_Step(source, []) for source in first), *asked]:
            self._stumbled = False
            while (records := self._apply(steps, now)) is None:
                self._load()
                self._stumbled = True
            self._commit(records, steps)

    def _apply(self, steps: list[_Step], now: int) -> list[journal.Record] | None:
        """None if a step raised. It is marked, and the engine's state is spoilt."""
        records: list[journal.Record] = []
        self._witness.begin()
        for step in steps:
            if step.events is None:
                continue
            try:
                command = decisions.command_for(step.source) if isinstance(step.source, Decision) else step.source
                if isinstance(command, c.SetListing) and isinstance(step.source, Decision):
                    command = replace(
                        command, phase=steering.first_phase(self._timetable, command.listing.segment, now)
                    )
                step.events = self._witness.apply(command, now)
            except Exception:
                log.exception("Partition %d refuses %r, on which the engine raised.", self.partition, step.source)
                step.events = None
                return None
            records.append(journal.Record(self._sequence + len(records) + 1, now, command, step.events))
        return records

    def _commit(self, records: list[journal.Record], steps: list[_Step]) -> None:
        projection, touched = Projection(self.partition), set[str]()
        for record in records:
            projection.add(record)
            touched.update(event.instrument for event in record.events if not isinstance(event, Rejected))
            if isinstance(record.command, c.SetListing):
                touched.add(record.command.listing.symbol)
        entries, digest = journal.entries(self.partition, records, self._digest)
        sequence = self._sequence + len(records)
        last_trade = {"last_trade_id": max(projection.trades)} if projection.trades else {}
        with transaction.atomic():
            self.lease.fence(sequence=sequence, digest=digest, day=self.engine.context.day, **last_trade)
            with rows.together():
                for entry in entries:
                    rows.insert(type(entry), [rows.of(entry)])
                projection.store()
                reports.store(self.partition, records, dealing.makers_of(self.engine))
                self._books.store(sorted(touched), sequence)
            reference_trades.store(self.engine, records)
            self._witness.store()
            _settle_decisions(steps)
        self._sequence, self._digest = sequence, digest
        if touched or projection.orders:
            announcements.announce()

    @transaction.atomic
    def _save(self, snapshot: Snapshot, *, checkpoint: bool = False) -> None:
        self.lease.fence()
        snapshots.save(snapshot, checkpoint=checkpoint)
        self._snapshot_sequence, self._snapshot_bytes, self._packing = snapshot.sequence, len(snapshot.content), None

    def _vbbo(self, symbol: str, quantity: int, now: int) -> views.VbboQuote | None:
        market = self.engine.markets.get(symbol)
        return None if market is None else views.vbbo_quote(market, quantity, now)

    def _preview(self, asked: PreviewQuestion, now: int) -> views.Preview | None:
        market = self.engine.markets.get(asked.instrument)
        if market is None or asked.firm not in self.engine.context.entitlements.members:
            return None
        return views.allocation_preview(market, asked.firm, asked.side, asked.quantity, asked.priority, now)


def _conflate(steps: list[_Step]) -> list[_Step]:
    """Drops each reference book that one of the same market and status replaces before any other command sees it."""
    later: dict[tuple[str, str], tuple[_Step, c.SetReferenceBook]] = {}
    for step in reversed(steps):
        book = step.source
        if not isinstance(book, c.SetReferenceBook):
            later.clear()
        elif (found := later.get((book.instrument, book.market))) and found[1].status is book.status:
            step.overtaken_by = found[0]
        else:
            later[book.instrument, book.market] = step, book
    return [step for step in steps if step.overtaken_by is None]


def _settle_decisions(steps: list[_Step]) -> None:
    outcomes = [(step.source.pk, step.events is None) for step in steps if isinstance(step.source, Decision)]
    for part in batched(outcomes):
        Decision.objects.filter(id__in=[id for id, failed in part if not failed]).delete()
        Decision.objects.filter(id__in=[id for id, failed in part if failed]).update(failed=True)
