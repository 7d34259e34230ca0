"""Counts the journal into tallies and marks. A task stores them, off the path of an order; readers add the rest."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from django.conf import settings
from django.db import transaction

from portal.core import clock, database
from portal.core.batches import batched
from trading.engine import commands as c
from trading.engine.entitlements import Entitlements
from trading.models import Partition
from trading.runtime import journal
from trading.schedule.timetable import moment
from trading.usage.counting import Counter
from trading.usage.models import Day, Mark, OpenOrder, Position, Tally, Thresholds
from trading.usage.watching import State, Watcher

# Records in one transaction. Few, because SQLite's one write lock is also the engine's.
PAGE = 2000


class Fold:
    """What one partition's journal has after its stored position."""

    def __init__(self, partition: int) -> None:
        position = Position.objects.filter(partition=partition).first() or Position(partition=partition)
        state = journal.unpack(position.content, State) if position.content else State(Entitlements())
        self.partition, self._from, self._sequence = partition, position.sequence, position.sequence
        self.watcher = Watcher(state)
        self.counter = Counter(self.watcher)
        self._days: list[date] = []
        self._day, self._day_ends, self._size_percent = position.day or date.min, 0, 0
        # A position may lie within a batch.
        records = journal.lasting_records(partition, position.sequence)
        self._records = (record for record in records if record.sequence > position.sequence)

    def read(self) -> int:
        """Takes the next page, and returns the number of its records."""
        records = list(islice(self._records, PAGE))
        self.counter.load(records)
        for record, following in zip(records, [*records[1:], None], strict=False):
            if record.time >= self._day_ends:
                self._enter_day(clock.exchange_day(record.time))
            self.counter.take(record, self._day)
            self.watcher.take(record)
            # No time passes within a batch, but a phase must see the quotes as they stood before it.
            if following is None or following.time != record.time or isinstance(following.command, c.SetPhase):
                self.watcher.mark(self._day, record.time, self._size_percent)
            self._sequence = record.sequence
        return len(records)

    def store(self) -> bool:
        """False if another task has stored these records meanwhile."""
        content, counter = journal.pack(self.watcher.state), self.counter
        with transaction.atomic():
            Position.objects.get_or_create(partition=self.partition)
            unmoved = Position.objects.filter(partition=self.partition, sequence=self._from)
            if not unmoved.update(sequence=self._sequence, day=self._day, content=content):
                return False
            Day.objects.bulk_create([Day(day) for day in self._days], ignore_conflicts=True)
            Mark.objects.bulk_create(self.watcher.marks, batch_size=500)
            ended = sorted(counter.loaded - counter.orders.keys())
            for part in batched(ended):
                OpenOrder.objects.filter(id__in=part).delete()
            OpenOrder.objects.bulk_create(
                counter.orders.values(),
                batch_size=500,
                update_conflicts=True,
                unique_fields=["id"],
                update_fields=["quantity", "filled"],
            )
            self._store_tallies()
        return True

    def _enter_day(self, day: date) -> None:
        if day != self._day:
            self._days.append(day)
            self.watcher.start_day()
        self._day, self._day_ends = day, moment(day + timedelta(1))
        self._size_percent = Thresholds.on(day).size_percent

    def _store_tallies(self) -> None:
        tallies = self.counter.tallies
        firms, days, symbols = {key[0] for key in tallies}, {key[1] for key in tallies}, {key[2] for key in tallies}
        for stored in Tally.objects.filter(firm__in=firms, day__in=days, instrument__in=symbols):
            if new := tallies.get((stored.firm_id, stored.day, stored.instrument_id)):
                new.add(stored)
        Tally.objects.bulk_create(
            tallies.values(),
            batch_size=500,
            update_conflicts=True,
            unique_fields=["firm", "day", "instrument"],
            update_fields=[*Tally.SUMS, "maker", "last_order"],
        )


def fold() -> set[tuple[str, date]]:
    """Each page commits with the position after it, so none counts twice. Returns the firms and days that changed."""
    changed = set()
    for partition in _behind():
        while True:
            with database.consistent_reads():
                page = Fold(partition)
                count = page.read()
            if not count or not page.store():
                break
            changed |= {(firm, day) for firm, day, _ in page.counter.tallies}
            if count < PAGE:
                break
    return changed


def pending() -> Iterator[Fold]:
    """All that is acknowledged and not stored yet. Read it and the stored rows in one `consistent_reads`."""
    for partition in _behind():
        rest = Fold(partition)
        while rest.read() == PAGE:
            pass
        yield rest


def first_open_day() -> date | None:
    """The first day to which a partition may still add."""
    reached = dict(Position.objects.values_list("partition", "day"))
    running = Partition.objects.filter(day__isnull=False, id__lt=settings.PARTITIONS).values_list("id", flat=True)
    return min((reached.get(partition) or date.min for partition in running), default=None)


def _behind() -> list[int]:
    done = dict(Position.objects.values_list("partition", "sequence"))
    heads = Partition.objects.order_by("id").values_list("id", "sequence")
    return [partition for partition, sequence in heads if sequence > done.get(partition, 0)]
