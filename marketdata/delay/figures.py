"""Candles as they were at a moment: the stored ones, with each that has changed since built anew."""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet

from admission.models import Instrument
from marketdata import candles
from marketdata.models import Candle
from portal.core import database
from trading.models import Trade
from trading.models.trades import TradeQuerySet

# Each length of candle is made of the next finer stored one, of which a span has at most 60.
_FINER = {5: 1, 15: 1, 60: 1, candles.DAY: 60}


def standing(trades: QuerySet[Trade], moment: datetime) -> QuerySet[Trade]:
    """Those that were published by then, and not yet cancelled."""
    return trades.filter(Q(cancelled_at=None) | Q(cancelled_at__gt=moment), time__lte=moment, is_cancellation=False)


def made_by(trades: TradeQuerySet, moment: datetime) -> QuerySet[Trade]:
    """Those that had set the last price by then, whatever became of them."""
    return trades.matched().filter(time__lte=moment)


def counted(trades: TradeQuerySet, moment: datetime) -> Iterator[Trade]:
    """Those that set prices then. One whose price had been corrected keeps its place, at the price it had then."""
    for trade in made_by(trades, moment).iterator():
        held: Trade | None = trade
        while held and held.cancelled_at and held.cancelled_at <= moment:
            held = None if held.replaced_by is None else Trade.objects.get(pk=held.replaced_by)
        if held:
            trade.price = held.price
            yield trade


def series(instrument: Instrument, minutes: int, limit: int, before: datetime | None, moment: datetime) -> list[Candle]:
    """As `candles.series`."""
    with database.consistent_reads():
        later = Trade.objects.filter(time__gt=moment, corrects__isnull=False, is_cancellation=True)
        spoilt = candles.withdrawn(later.filter(corrects__instrument=instrument.pk).select_related("corrects"))
        changed = {moment, *(trade.time for trade in spoilt if trade.time <= moment)}
        end = moment + timedelta(microseconds=1)
        return _series(instrument, minutes, limit, min(before or end, end), changed, moment)


def today(instrument: Instrument, moment: datetime) -> Candle:
    """As `candles.today`."""
    start = candles.start_of(moment, candles.DAY)
    days = series(instrument, candles.DAY, 2, None, moment)
    candle = days.pop(0) if days and days[0].start == start else Candle(start=start)
    close = candles.previous_closes([instrument.pk], start)[instrument.pk]
    # The last close may have been cancelled since.
    candle.previous_close = days[0].close if close and days else close
    return candle


def _series(
    instrument: Instrument, minutes: int, limit: int, before: datetime, changed: Collection[datetime], moment: datetime
) -> list[Candle]:
    found = {candle.start: candle for candle in candles.series(instrument, minutes, limit + 1, before)}
    for start in {candles.start_of(time, minutes) for time in changed}:
        found.pop(start, None)
        if start < before and (parts := _parts(instrument, minutes, start, changed, moment)):
            found[start] = candles.joined(parts, minutes, start)
    return [found[start] for start in sorted(found, reverse=True)[:limit]]


def _parts(
    instrument: Instrument, minutes: int, start: datetime, changed: Collection[datetime], moment: datetime
) -> list[Candle]:
    end = min(candles.end_of(start, minutes), moment + timedelta(microseconds=1))
    if minutes == 1:
        trades = instrument.trades.filter(time__gte=start, time__lt=end).order_by("time", "id")
        return [candles.of_trade(trade) for trade in counted(trades, moment)]
    within = [time for time in changed if start <= time < end]
    finer = _series(instrument, _FINER[minutes], 60, end, within, moment)
    return [candle for candle in reversed(finer) if candle.start >= start]
