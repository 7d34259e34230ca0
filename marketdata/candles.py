"""Candles and day figures. A task folds trades into them, off the path of an order; readers add the rest.

They hold the standing trades whose price became the last price. The others are summed apart.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal, localcontext

from django.db import transaction
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from admission.models import Instrument
from marketdata.models import Candle, Folded
from portal.core import database
from portal.core.amounts import plain
from trading import cursors
from trading.engine.vocabulary import Route
from trading.instruments import offer_of
from trading.models import CorporateAction, Trade

DAY = 1440
STORED = (1, 60, DAY)
INTERVALS = {"1m": 1, "5m": 5, "15m": 15, "1h": 60, "1d": DAY}
# Small, because SQLite's one write lock is also the engine's.
_PAGE = 1000
_FIGURES = ["open", "high", "low", "close", "volume", "trades", "turnover", "turnover_rank", "change_rank"]


@dataclass(frozen=True)
class Sum:
    volume: int
    turnover: str
    trades: int


def start_of(moment: datetime, minutes: int) -> datetime:
    if minutes == DAY:
        return timezone.localtime(moment).replace(hour=0, minute=0, second=0, microsecond=0)
    return moment.replace(second=0, microsecond=0) - timedelta(minutes=moment.minute % minutes)


def end_of(start: datetime, minutes: int) -> datetime:
    # The longest day has 25 hours.
    return start_of(start + timedelta(minutes=minutes + 60 * (minutes == DAY)), minutes)


def joined(parts: list[Candle], minutes: int, start: datetime) -> Candle:
    """One candle of these, which are oldest first."""
    candle = _opened(parts[0], minutes, start)
    for part in parts:
        _add(candle, part)
    return candle


def position() -> cursors.Position:
    """The trades up to which the stored candles are complete."""
    return dict.fromkeys(cursors.present(), 0) | dict(Folded.objects.values_list("partition", "trade_id"))


def fold() -> None:
    """Each page of trades commits with the position after it, so none counts twice."""
    present = cursors.present()
    for partition, done in position().items():
        while done < present.get(partition, 0):
            done = _fold_page(partition) or present[partition]


def series(instrument: Instrument, minutes: int, limit: int, before: datetime | None = None) -> list[Candle]:
    """The newest candles that start before that time, newest first and complete up to the last trade."""
    source = max(each for each in STORED if minutes % each == 0)
    stored = instrument.candles.filter(minutes=source).order_by("-start")
    pending = instrument.trades.filter(partition=instrument.partition).order_by("id")
    if before is not None:
        # A candle that starts before it is wanted whole. The longest day has 25 hours.
        end = before + timedelta(minutes=minutes + 60 * (minutes == DAY))
        stored, pending = stored.filter(start__lt=end), pending.filter(time__lt=end)
    with database.consistent_reads():
        done = position().get(instrument.partition, 0)
        fresh = list(pending.filter(id__gt=done))
        # Of any time, because a trade in the past may have been cancelled since.
        later = instrument.trades.filter(partition=instrument.partition, id__gt=done, is_cancellation=True)
        spoilt = withdrawn(later.select_related("corrects"))
        wanted = (limit + 3) * (minutes // source) + len(spoilt)
        parts = _mended(list(stored[:wanted])[::-1], [trade.time for trade in spoilt], done)
        parts += map(of_trade, _counted(fresh))
    found: dict[datetime, Candle] = {}
    for part in parts:
        start = start_of(part.start, minutes)
        _add(found.setdefault(start, _opened(part, minutes, start)), part)
    return [candle for start, candle in reversed(found.items()) if before is None or start < before][:limit]


def today(instrument: Instrument) -> Candle:
    """Without prices if it has not traded yet."""
    start = start_of(timezone.now(), DAY)
    candle = next((each for each in series(instrument, DAY, 1) if each.start == start), Candle(start=start))
    candle.previous_close = previous_closes([instrument.pk], start)[instrument.pk]
    return candle


def negotiated(instrument: Instrument, standing: QuerySet[Trade], day: datetime) -> Sum:
    """Those of these trades that are negotiated, and were made on the day that starts then, which is today."""
    return _sum(instrument, standing.filter(negotiation__isnull=False, traded_at__gte=day))


def aside(instrument: Instrument, standing: QuerySet[Trade], day: datetime) -> Sum:
    """The same for those that were matched here without setting the last price (Frankfurt § 92(4))."""
    if Route.MIDPOINT not in offer_of(instrument).routes:
        return Sum(0, plain(Decimal()), 0)
    own = Q(aside=True, time__gte=day) | Q(corrects__aside=True, traded_at__gte=day)
    return _sum(instrument, standing.filter(own, time__gte=day))


def _sum(instrument: Instrument, trades: QuerySet[Trade]) -> Sum:
    terms = list(trades.values_list("price", "quantity"))
    with localcontext(prec=50):
        turnover = sum((instrument.value(price, quantity) for price, quantity in terms), Decimal())
    return Sum(sum(quantity for _, quantity in terms), plain(turnover), len(terms))


def previous_closes(symbols: Iterable[str], day: datetime) -> dict[str, Decimal | None]:
    """What each instrument's change on that day is measured from: its last close, or else its starting price."""
    earlier = Candle.objects.filter(instrument=OuterRef("pk"), minutes=DAY, start__lt=day).order_by("-start")
    actions = CorporateAction.objects.filter(instrument=OuterRef("pk"), ex_day__lte=timezone.localdate(day))
    actions = actions.exclude(status=CorporateAction.Status.CALLED_OFF).order_by("-ex_day")
    rows = Instrument.objects.filter(pk__in=symbols).annotate(
        close=Subquery(earlier.values("close")[:1]),
        closed=Subquery(earlier.values("start")[:1]),
        ex_day=Subquery(actions.values("ex_day")[:1]),
    )
    return {
        symbol: None if ex_day and not (closed and timezone.localdate(closed) >= ex_day) else close or starting
        for symbol, starting, close, closed, ex_day in rows.values_list(
            "pk", "starting_price", "close", "closed", "ex_day"
        )
    }


def change_percent(candle: Candle) -> Decimal | None:
    if not (candle.close and candle.previous_close):
        return None
    change: Decimal = (candle.close - candle.previous_close) * 100 / candle.previous_close
    return change.quantize(Decimal("0.01"), "ROUND_HALF_UP") + 0


@transaction.atomic
def _fold_page(partition: int) -> int | None:
    Folded.objects.get_or_create(partition=partition)
    folded = Folded.objects.select_for_update().get(partition=partition)
    waiting = Trade.objects.filter(partition=partition, id__gt=folded.trade_id).order_by("id")
    page = list(waiting.prefetch_related("instrument")[:_PAGE])
    if not page:
        return None
    for trade in withdrawn(page):
        _take_out(trade, folded.trade_id)
    _fold(_counted(page))
    folded.trade_id = page[-1].id
    folded.save()
    return folded.trade_id


def _counted(prints: Iterable[Trade]) -> list[Trade]:
    """A trade whose price the exchange has corrected keeps its place, at the new price."""
    counted = []
    for trade in prints:
        if trade.corrects_id is None and trade.sets_price and (present := trade.present):
            trade.price = present.price
            counted.append(trade)
    return counted


def withdrawn(prints: Iterable[Trade]) -> list[Trade]:
    """The trades that these prints cancel or correct."""
    return [each.original for each in prints if each.is_cancellation and each.sets_price]


def _take_out(trade: Trade, done: int) -> None:
    candles = Candle.objects.filter(instrument=trade.instrument_id)
    for minutes in STORED:
        stored = candles.filter(minutes=minutes, start=start_of(trade.time, minutes))
        if mended := _mended(stored, [trade.time], done):
            _store(mended)
        else:
            stored.delete()
    # The next day may have been measured from the cancelled price.
    if following := candles.filter(minutes=DAY, start__gt=trade.time).order_by("start").first():
        following.previous_close = previous_closes([trade.instrument_id], following.start)[trade.instrument_id]
        _store([following])


def _mended(stored: Iterable[Candle], spoilt: Collection[datetime], done: int) -> list[Candle]:
    """Builds those candles anew that had a cancelled trade at one of these times. One with nothing left is dropped."""
    mended = []
    for candle in stored:
        if not any(start_of(moment, candle.minutes) == candle.start for moment in spoilt):
            mended.append(candle)
        elif parts := _parts(candle, spoilt, done):
            mended.append(joined(parts, candle.minutes, candle.start))
            mended[-1].previous_close = candle.previous_close
    return mended


def _parts(candle: Candle, spoilt: Collection[datetime], done: int) -> list[Candle]:
    """What a stored candle is made of: the next finer candles, or for a minute its trades."""
    symbol, start, minutes = candle.instrument_id, candle.start, candle.minutes
    end = end_of(start, minutes)
    if minutes == STORED[0]:
        trades = Trade.objects.filter(instrument=symbol, time__gte=start, time__lt=end, id__lte=done)
        return [of_trade(trade) for trade in _counted(trades.prefetch_related("instrument").order_by("time", "id"))]
    finer = Candle.objects.filter(instrument=symbol, minutes=STORED[STORED.index(minutes) - 1])
    return _mended(finer.filter(start__gte=start, start__lt=end).order_by("start"), spoilt, done)


def _fold(trades: list[Trade]) -> None:
    keys = [[(t.instrument_id, minutes, start_of(t.time, minutes)) for minutes in STORED] for t in trades]
    symbols, starts = {t.instrument_id for t in trades}, {start for row in keys for _, _, start in row}
    known = {
        (c.instrument_id, c.minutes, c.start): c
        for c in Candle.objects.filter(instrument__in=symbols, start__in=starts)
    }
    touched = {}
    for trade, row in zip(trades, keys, strict=True):
        part = of_trade(trade)
        for key in row:
            if key not in touched:
                touched[key] = known.get(key) or _opened(part, key[1], key[2])
            _add(touched[key], part)
    days = [candle for key, candle in touched.items() if candle.minutes == DAY and key not in known]
    _store(touched.values())
    # Now that they are stored, a day can follow another of the same page.
    for day in sorted({candle.start for candle in days}):
        closes = previous_closes([candle.instrument_id for candle in days if candle.start == day], day)
        for candle in (each for each in days if each.start == day):
            candle.previous_close = closes[candle.instrument_id]
    _store(days)


def _store(candles: Iterable[Candle]) -> None:
    rows = list(candles)
    for candle in rows:
        change = change_percent(candle)
        candle.pk, candle.turnover_rank = None, float(candle.turnover)
        candle.change_rank = None if change is None else float(change)
    Candle.objects.bulk_create(
        rows,
        batch_size=500,
        update_conflicts=True,
        unique_fields=["instrument", "minutes", "start"],
        update_fields=[*_FIGURES, "previous_close"],
    )


def of_trade(trade: Trade) -> Candle:
    prices = dict.fromkeys(("open", "high", "low", "close"), trade.price)
    figures = {
        "volume": trade.quantity,
        "trades": 1,
        "turnover": plain(trade.instrument.value(trade.price, trade.quantity)),
    }
    return Candle(instrument_id=trade.instrument_id, start=trade.time, **prices, **figures)


def _opened(first: Candle, minutes: int, start: datetime) -> Candle:
    prices = dict.fromkeys(("open", "high", "low", "close"), first.open)
    return Candle(instrument_id=first.instrument_id, minutes=minutes, start=start, **prices)


def _add(candle: Candle, later: Candle) -> None:
    candle.high, candle.low, candle.close = max(candle.high, later.high), min(candle.low, later.low), later.close
    candle.volume, candle.trades = candle.volume + later.volume, candle.trades + later.trades
    with localcontext(prec=50):
        candle.turnover = plain(Decimal(candle.turnover) + Decimal(later.turnover))
