"""Keeps the published rows of a partition's instruments in step with its engine."""

from collections.abc import Iterable
from typing import Any

from portal.core import clock
from trading.engine import views
from trading.engine.engine import Engine
from trading.engine.market import Market
from trading.engine.prices import format_price, to_decimal
from trading.models import MarketState
from trading.runtime.offsets import OffsetRows

_AUCTION = ("indicative_price", "indicative_volume", "auction_reason", "auction_ends")
_DEPTH = ("phase", "bids", "asks", *_AUCTION, "vbbo_halted_by_staff")
_PUBLISHED = (*_DEPTH, "best_bid", "best_ask", "last_price")


def published(market: Market) -> dict[str, Any]:
    depth = views.depth(market)
    return {
        "phase": depth.phase,
        "bids": [[format_price(price), quantity, orders] for price, quantity, orders in depth.bids],
        "asks": [[format_price(price), quantity, orders] for price, quantity, orders in depth.asks],
        "best_bid": to_decimal(depth.bids[0][0]) if depth.bids else None,
        "best_ask": to_decimal(depth.asks[0][0]) if depth.asks else None,
        "last_price": market.last_price and to_decimal(market.last_price),
        "indicative_price": depth.indicative_price and to_decimal(depth.indicative_price),
        "indicative_volume": depth.indicative_volume if depth.auction_reason else None,
        "auction_reason": depth.auction_reason or "",
        "auction_ends": depth.auction_ends and clock.to_datetime(depth.auction_ends),
        "vbbo_halted_by_staff": market.status.vbbo_halted,
    }


class Books:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._partition = engine.context.partition
        self._rows = {row.pk: row for row in MarketState.objects.filter(partition=self._partition)}
        self._offsets = OffsetRows(self._partition)

    def store(self, symbols: Iterable[str], sequence: int) -> bool:
        """Writes the rows that differ from the engine, and says whether there were any."""
        changed = []
        markets = {symbol: self._engine.markets[symbol] for symbol in symbols if symbol in self._engine.markets}
        self._offsets.store(markets.values())
        for symbol, market in markets.items():
            old, new = self._rows.get(symbol), published(market)
            differing = {name for name in _PUBLISHED if old is None or getattr(old, name) != new[name]}
            if differing:
                count = (old.sequence if old else 0) + bool(differing.intersection(_DEPTH))
                row = MarketState(
                    instrument_id=symbol, partition=self._partition, changed=sequence, sequence=count, **new
                )
                self._rows[symbol] = row
                changed.append(row)
        MarketState.objects.bulk_create(
            changed,
            batch_size=1000,
            update_conflicts=True,
            unique_fields=["instrument"],
            update_fields=["changed", "sequence", *_PUBLISHED],
        )
        return bool(changed)
