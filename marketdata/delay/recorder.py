"""Records what has changed, once a second while there is a delay, and off the path of an order."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import msgspec
from django.db.models import Exists, OuterRef, Q, Subquery
from django.utils import timezone

from admission.models import Instrument
from marketdata import candles
from marketdata.delay import figures, past
from marketdata.models import Candle, Past, Policy
from marketdata.models.delay import MAX_DELAY_SECONDS
from portal.core import database
from portal.core.batches import batched
from trading import cursors
from trading.models import JournalEntry, MarketState, Partition, Trade
from trading.runtime import gateway
from trading.runtime.sources import SourcesQuestion

LONGEST = timedelta(seconds=MAX_DELAY_SECONDS)
# Each batch is a transaction, and SQLite's one write lock is also the engine's.
_BATCH = 200
# A new parameter or exchange rate changes a VBBO without any book moving, so all are recorded this often.
_SWEEP_MICROSECONDS = 60_000_000

Kind = Past.Kind


def begin() -> None:
    """Before a delay starts: what is known of the time before it, and then the present."""
    forget()
    then = timezone.now() - LONGEST
    with database.consistent_reads():
        rows = [*_books_before(then), *_days_before(then)]
        rows.append(Past(kind=Kind.MARK, at=then, content={"folded": cursors.encode(past.position(then))}))
    _store(rows)
    record()


def record() -> None:
    with database.consistent_reads():
        last = Past.objects.filter(kind=Kind.MARK, symbol="").order_by("at", "id").last()
        mark = last.content if last else {}
        sequences, folded = dict(Partition.objects.values_list("id", "sequence")), candles.position()
        seen = cursors.decode(mark.get("sequences", "c"))
        states = [
            state
            for partition, sequence in sequences.items()
            if sequence != seen.get(partition)
            for state in MarketState.objects.filter(partition=partition, changed__gt=seen.get(partition, -1))
        ]
        rows = [Past(kind=Kind.BOOK, symbol=state.pk, content=Past.content_of(state)) for state in states]
        rows += _days(cursors.decode(mark["folded"]) if seen else None, folded)
    asked = cursors.decode(mark.get("asked", "c"))
    rows += _sources(states, sequences, asked)
    reached = {"sequences": sequences, "folded": folded, "asked": asked}
    rows.append(Past(kind=Kind.MARK, content={name: cursors.encode(each) for name, each in reached.items()}))
    if len(rows) > 1 or not seen:
        now = timezone.now()
        for row in rows:
            row.at = now
        _store(rows)


def prune() -> None:
    """Drops what no delay can ask for any more."""
    if not Policy.delay():
        # A minute's grace for a delay that is just beginning.
        if not Past.objects.filter(kind=Kind.MARK, at__gt=timezone.now() - timedelta(minutes=1)).exists():
            forget()
        return
    limit = timezone.now() - LONGEST
    same = Past.objects.filter(kind=OuterRef("kind"), symbol=OuterRef("symbol"), at__lte=limit)
    replaced = Exists(same.filter(Q(at__gt=OuterRef("at")) | Q(at=OuterRef("at"), id__gt=OuterRef("id"))))
    _delete(Past.objects.filter(replaced, kind__in=Kind.values, at__lte=limit).values_list("id", flat=True))


def forget() -> None:
    _delete(Past.objects.values_list("id", flat=True))


def _books_before(then: datetime) -> Iterable[Past]:
    """A book has stood since its last change. Before that nothing is known of it, and it shows no orders."""
    entries = JournalEntry.objects.filter(partition=OuterRef("partition"), sequence__gte=OuterRef("changed"))
    trades = figures.made_by(Trade.objects.filter(instrument=OuterRef("pk")), then).order_by("-sequence")
    states = MarketState.objects.select_related("instrument").annotate(
        since=Subquery(entries.order_by("sequence").values("time")[:1]),
        price=Subquery(trades.values("price")[:1]),
        withdrawn=Subquery(trades.values("cancelled_at")[:1]),
    )
    for state in states:
        price = state.price
        if state.withdrawn is not None:
            last = next(figures.counted(state.instrument.trades.order_by("-sequence"), then), None)
            price = last and last.price
        price = price or state.instrument.starting_price
        blank = MarketState(instrument_id=state.pk, sequence=0, phase=state.phase, last_price=price)
        yield Past(kind=Kind.BOOK, symbol=state.pk, at=then, content=Past.content_of(blank))
        if state.since is not None:
            yield Past(kind=Kind.BOOK, symbol=state.pk, at=max(then, state.since), content=Past.content_of(state))


def _days_before(then: datetime) -> Iterable[Past]:
    start = candles.start_of(then, candles.DAY)
    days = {candle.instrument_id: candle for candle in Candle.objects.filter(minutes=candles.DAY, start=start)}
    settled = {
        partition: min(id, past.position(then).get(partition, 0)) for partition, id in candles.position().items()
    }
    for listing in Instrument.objects.filter(pk__in=_traded(settled, cursors.present())):
        days[listing.pk] = figures.today(listing, then)
    return [_day(symbol, candle, then) for symbol, candle in days.items()]


def _days(before: cursors.Position | None, folded: cursors.Position) -> list[Past]:
    """Today's figures of the instruments that have traded between these positions, or of all."""
    if before == folded:
        return []
    start = candles.start_of(timezone.now(), candles.DAY)
    stored = Candle.objects.filter(minutes=candles.DAY, start=start)
    days = {} if before is None else {symbol: Candle(start=start) for symbol in _traded(before, folded)}
    days |= {each.instrument_id: each for each in (stored if before is None else stored.filter(instrument__in=days))}
    return [_day(symbol, candle, start) for symbol, candle in days.items()]


def _day(symbol: str, candle: Candle, at: datetime) -> Past:
    change = candles.change_percent(candle)
    candle.turnover_rank, candle.change_rank = float(candle.turnover), None if change is None else float(change)
    content = Past.content_of(candle) | {"day": str(timezone.localdate(candle.start))}
    return Past(kind=Kind.DAY, symbol=symbol, at=at, content=content)


def _traded(after: cursors.Position, up_to: cursors.Position) -> set[str]:
    symbols = set[str]()
    for partition, last in up_to.items():
        trades = Trade.objects.filter(partition=partition, id__gt=after.get(partition, 0), id__lte=last)
        symbols.update(trades.values_list("instrument", flat=True).distinct())
    return symbols


def _sources(states: list[MarketState], sequences: cursors.Position, asked: cursors.Position) -> list[Past]:
    """Moves `asked` on to the time of each answer. A partition that gives none is asked for everything next time."""
    now, questions = timezone.now().timestamp() * 1_000_000, {}
    for partition in sequences:
        since = asked.pop(partition, 0)
        symbols = [state.pk for state in states if state.partition == partition]
        if not since:
            symbols = list(MarketState.objects.filter(partition=partition).values_list("pk", flat=True))
        is_sweep = since // _SWEEP_MICROSECONDS != now // _SWEEP_MICROSECONDS
        questions[partition] = SourcesQuestion(symbols, 0 if is_sweep else since)
    rows = []
    for partition, answer in gateway.vbbo_sources(questions).items():
        if answer is not None:
            asked[partition] = answer.now
            found = answer.sources.items()
            rows += [Past(kind=Kind.SOURCES, symbol=name, content=msgspec.to_builtins(each)) for name, each in found]
    return rows


def _store(rows: list[Past]) -> None:
    for part in batched(rows, _BATCH):
        Past.objects.bulk_create(part)


def _delete(ids: Iterable[int]) -> None:
    found = list(ids)
    for part in batched(found, _BATCH):
        Past.objects.filter(id__in=part).delete()
