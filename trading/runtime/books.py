"""Keeps the published rows of a partition's instruments in step with its engine."""

from collections.abc import Iterable
from typing import Any

from portal.core import clock, rows
from trading.engine import views
from trading.engine.engine import Engine
from trading.engine.market import Market
from trading.engine.prices import format_price, to_decimal
from trading.models import MarketState
from trading.runtime.offsets import OffsetRows

_BESIDE_THE_DEPTH = {"best_bid", "best_ask", "last_price"}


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
        "particulars": _particulars(market, depth) if depth.surplus or market.model.offer.quote_driven else None,
    }


def _particulars(market: Market, depth: views.Depth) -> dict[str, Any]:
    redemption = market.status.redemption_price
    found = {
        "quote": depth.quote and _quote(*depth.quote),
        "spot_quote": depth.spot_quote and _quote(*depth.spot_quote),
        "surplus": depth.surplus and {"side": depth.surplus[0], "quantity": depth.surplus[1]},
        "suffix": depth.suffix,
        "redemption_price": redemption and format_price(redemption),
    }
    return {name: value for name, value in found.items() if value}


def _quote(bid: int, bid_quantity: int, ask: int, ask_quantity: int) -> dict[str, Any]:
    prices = {"bid": format_price(bid), "ask": format_price(ask)}
    return prices | {"bid_quantity": bid_quantity, "ask_quantity": ask_quantity}


class Books:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._partition = engine.context.partition
        self._rows = {
            row["instrument_id"]: dict[str, Any](row)
            for row in MarketState.objects.filter(partition=self._partition).values()
        }
        self._offsets = OffsetRows(self._partition)

    def store(self, symbols: Iterable[str], sequence: int) -> None:
        """Writes the rows that differ from the engine."""
        changed = []
        markets = {symbol: self._engine.markets[symbol] for symbol in symbols if symbol in self._engine.markets}
        self._offsets.store(markets.values())
        for symbol, market in markets.items():
            old, new = self._rows.get(symbol), published(market)
            if differing := {name for name in new if old is None or old[name] != new[name]}:
                count = (old["sequence"] if old else 0) + bool(differing - _BESIDE_THE_DEPTH)
                place = {"instrument_id": symbol, "partition": self._partition, "changed": sequence, "sequence": count}
                self._rows[symbol] = place | new
                changed.append(self._rows[symbol])
        rows.insert(MarketState, changed, replacing=("instrument_id",))
