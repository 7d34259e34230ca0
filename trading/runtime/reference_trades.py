"""Keeps the reference markets' trades for a while, because a mistrade is measured against them (Equiduct § 41(4))."""

from collections import Counter
from datetime import timedelta

from django.utils import timezone

from portal.core import clock
from trading.engine import events as e
from trading.engine.commands import ReportReferenceTrade
from trading.engine.engine import Engine
from trading.engine.prices import to_decimal
from trading.models import ReferenceTrade
from trading.runtime.journal import Record

KEPT = timedelta(days=10)
_PRINTS = (e.Traded, e.TradeReported, e.TradeCancelled)


def store(engine: Engine, records: list[Record]) -> None:
    """Call this with the engine as the records have left it."""
    if not any(isinstance(record.command, ReportReferenceTrade) for record in records):
        return
    rows, since = [], Counter[str]()
    for record in reversed(records):
        since.update(x.instrument for x in record.events if isinstance(x, _PRINTS))
        sent = record.command
        if not isinstance(sent, ReportReferenceTrade) or (market := engine.markets.get(sent.instrument)) is None:
            continue
        price = market.references.converted(sent.market, sent.price)
        if price is not None and market.references.counts(sent.market, record.time):
            rows.append(
                ReferenceTrade(
                    instrument_id=market.symbol,
                    market=sent.market,
                    time=clock.to_datetime(record.time),
                    price=to_decimal(price),
                    prints_before=market.status.trade_count - since[market.symbol],
                )
            )
    ReferenceTrade.objects.bulk_create(reversed(rows), batch_size=1000)


def prune() -> None:
    """In small transactions, because SQLite's one write lock is also the writer's."""
    before = timezone.now() - KEPT
    oldest = ReferenceTrade.objects.order_by("id").values_list("id", "time")
    while ids := [id for id, time in oldest[:500] if time < before]:
        ReferenceTrade.objects.filter(id__in=ids).delete()
