"""`parkett verify`: whether journal, snapshots and rows tell one story. It runs beside a live venue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from django.db import models
from django.db.models import F
from django.db.models.functions import Mod
from msgspec import to_builtins

from admission.models import Decision
from portal.core import database
from trading.engine import state
from trading.engine.context import MAX_PARTITIONS
from trading.engine.engine import RULES_VERSION, Engine
from trading.engine.events import Priced
from trading.engine.vocabulary import OrderStatus
from trading.models import (
    JournalEntry,
    LimitControl,
    MarketState,
    Offsets,
    Order,
    Partition,
    Price,
    Pricing,
    Quote,
    Trade,
)
from trading.runtime import books, journal, offsets, recovery, snapshots
from trading.runtime.projection import Fields, Projection

MAX_DIFFERENCES = 100
# How many records are folded before the finished rows are compared and let go, which bounds the memory.
_CHUNK = 2000


@dataclass
class Report:
    commands: int = 0
    replayed: int = 0
    orders: int = 0
    trades: int = 0
    differences: list[str] = field(default_factory=list)


def verify() -> Report:
    report = Report()
    with database.consistent_reads():
        for difference in _differences(report):
            report.differences.append(difference)
            if len(report.differences) == MAX_DIFFERENCES:
                break
    return report


def _differences(report: Report) -> Iterator[str]:
    heads = list(Partition.objects.order_by("id"))
    if JournalEntry.objects.exclude(partition__in=[head.id for head in heads]).exists():
        yield "The journal has entries of a partition that has no head."
    for head in heads:
        report.commands += head.sequence
        try:
            yield from _rows(head.id, report)
            yield from _replay(head, report)
        except journal.Damaged as damage:
            yield str(damage)
            return
    for model, count in ((Order, report.orders), (Trade, report.trades)):
        if (stored := model.objects.count()) != count:
            yield f"{stored:,} {model._meta.verbose_name_plural} are stored, and the journal has {count:,}."
    for decision in Decision.objects.filter(failed=True):
        yield f"The engine could not take up the {decision}: {decision.content}. Save that record again."


def _rows(partition: int, report: Report) -> Iterator[str]:
    """Every event since the first, against the rows."""
    projection = Projection(partition)
    for count, record in enumerate(journal.lasting_records(partition), 1):
        projection.add(record)
        if count % _CHUNK == 0:
            yield from _settle(projection, report, last=False)
    yield from _settle(projection, report, last=True)
    marked = Trade.objects.filter(partition=partition).exclude(cancelled_at=None, replaced_by=None)
    due = {(id, row["cancelled_at"], row["replaced_by"]) for id, row in projection.cancelled.items()}
    for id in sorted({row[0] for row in due ^ set(marked.values_list("id", "cancelled_at", "replaced_by"))}):
        yield f"Trade {id} and the journal differ on whether or when it was cancelled."
    stored = {(q.instrument_id, q.firm_id): q for q in Quote.objects.filter(instrument__partition=partition)}
    for key in sorted({*stored, *(key for key, row in projection.quotes.items() if row)}):
        yield from _compare(f"The quote of {key[1]} in {key[0]}", stored.get(key), projection.quotes.get(key))
    for model, added in ((Price, projection.prices), (LimitControl, projection.controls)):
        kept = model.objects.filter(instrument__partition=partition).order_by("id").iterator()
        for number, (row, expected) in enumerate(zip_longest(kept, added), 1):
            yield from _compare(f"The {model._meta.verbose_name} {number} of partition {partition}", row, expected)


def _settle(projection: Projection, report: Report, *, last: bool) -> Iterator[str]:
    ended = [id for id, row in projection.orders.items() if last or row.get("status") != OrderStatus.OPEN]
    untouched = {"filled_quantity": 0, "cancel_reason": "", "code": "", "rule": "", "detail": ""}
    untouched |= dict.fromkeys(("triggered_at", "trigger_price", "matched_quantity", "working_stop"))
    orders = {id: untouched | projection.orders.pop(id) for id in ended}
    report.orders += len(orders)
    report.trades += len(projection.trades)
    trades = {id: {"aside": False, "suffixes": ""} | row for id, row in projection.trades.items()}
    for model, rows in ((Order, orders), (Trade, trades)):
        stored: Mapping[int, models.Model] = model.objects.in_bulk(rows)
        for id, row in rows.items():
            yield from _compare(f"{model.__name__} {id}", stored.get(id), row)
    pricings = Pricing.objects.in_bulk(projection.pricings)
    for id, event in projection.pricings.items():
        if id not in pricings or not _holds(pricings[id], event):
            yield f"The stored books behind VBBO {id} are not those in the journal."
    projection.trades.clear()
    projection.pricings.clear()


def _holds(pricing: Pricing, event: Priced) -> bool:
    try:
        return journal.unpack(pricing.content, Priced) == event
    except Exception:
        return False


def _replay(head: Partition, report: Report) -> Iterator[str]:
    """Runs the commands since the last checkpoint, against their events, later snapshots and the books."""
    start = snapshots.last_checkpoint(head.id)
    later = {snapshot.sequence: snapshot for snapshot in snapshots.newest_first(head.id).filter(sequence__gte=start)}
    if start in later and later[start].rules < RULES_VERSION:
        yield f"Partition {head.id} was last run by an earlier release. Start the venue once, then verify it."
        return
    engine = snapshots.load(later.pop(start)) if start in later else snapshots.empty(head.id)
    found = []

    def compare_snapshot(sequence: int) -> None:
        if snapshot := later.get(sequence):
            try:
                if _plain(snapshots.load(snapshot)) != _plain(engine):
                    found.append(f"The {snapshot} is not the state that the journal leads to.")
            except journal.Damaged as damage:
                found.append(str(damage))

    recovery.replay(engine, start, head, compare_snapshot)
    report.replayed += head.sequence - start
    yield from found
    published = {row.pk: row for row in MarketState.objects.filter(partition=head.id)}
    for symbol, market in engine.markets.items():
        yield from _compare(f"The published book of {symbol}", published.get(symbol), books.published(market))
    stored = {(row.instrument_id, row.firm_id): row for row in Offsets.objects.filter(instrument__partition=head.id)}
    due = {(m.symbol, firm): row for m in engine.markets.values() for firm, row in offsets.by_provider(m).items()}
    for key in sorted({*stored, *due}):
        yield from _compare(f"The list of offset orders of {key[1]} in {key[0]}", stored.get(key), due.get(key))
    own = Order.objects.alias(partition=Mod(F("id"), MAX_PARTITIONS)).filter(partition=head.id)
    live = {id for market in engine.markets.values() for id in market.orders}
    for id in sorted(live.symmetric_difference(own.filter(status=OrderStatus.OPEN).values_list("id", flat=True))):
        yield f"Order {id} is {'' if id in live else 'not '}in the book, which its stored status contradicts."


def _plain(engine: Engine) -> Any:
    return to_builtins(state.capture(engine), order="deterministic")


def _compare(name: str, stored: models.Model | None, expected: Fields | None) -> Iterator[str]:
    if stored is None or expected is None:
        yield f"{name} is {'missing' if stored is None else 'stored, but not in the journal'}."
        return
    for column, value in expected.items():
        if getattr(stored, column) != value:
            yield f"{name} has the {column} {getattr(stored, column)}, and the journal says {value}."
