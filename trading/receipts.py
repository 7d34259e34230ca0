"""The proof of a VBBO trade's price."""

from collections.abc import Iterable
from typing import Any

from portal.core import clock
from trading.engine.events import Priced, Slice
from trading.engine.prices import format_price, from_decimal
from trading.engine.vbbo import consolidated
from trading.engine.vocabulary import SIGN, Side
from trading.models import Trade
from trading.runtime import journal


def home_market_slices(priced: Priced) -> list[Slice]:
    """What the order would have taken on the home market alone. Empty if that had nothing to offer."""
    home = next((book for book in priced.books if book.market and book.market == priced.home_market), None)
    levels = () if home is None else home.asks if priced.side is Side.BUY else home.bids
    return consolidated.take([(priced.home_market, iter(levels))], priced.side, priced.quantity)


def home_market_price(priced: Priced) -> int | None:
    """Worked out like a VBBO. Quantity that the book lacked counts at its last level, which understates a saving."""
    slices = home_market_slices(priced)
    return consolidated.vbbo(priced.side, slices) if slices else None


def receipt(trade: Trade, firm: str) -> dict[str, Any] | None:
    """What one of the trade's firms may know of it; None for a trade that was not at the VBBO.

    `market` is None for this exchange. A provider sees its own share alone.
    """
    if trade.pricing is None:
        return None
    priced = journal.unpack(trade.pricing.content, Priced)
    client = trade.buyer_id if priced.side is Side.BUY else trade.seller_id
    price, sign, home = from_decimal(trade.price), SIGN[priced.side], home_market_price(priced)
    return {
        "trade": trade.id,
        "instrument": trade.instrument_id,
        "time": clock.rfc3339(trade.time),
        "price": str(trade.price),
        "quantity": trade.quantity,
        "side": priced.side,
        "vbbo": format_price(priced.vbbo),
        "vbbo_quantity": priced.quantity,
        "home_market": priced.home_market,
        "currency": trade.instrument.currency,
        "levels": _levels(priced.slices),
        "value": format_price(consolidated.value(list(priced.slices))),
        "price_improvement": format_price((priced.vbbo - price) * sign),
        "home_market_levels": _levels(home_market_slices(priced)),
        "home_market_price": home and format_price(home),
        "saving": home and format_price((home - price) * sign * trade.quantity),
        "cancelled": trade.cancelled_at is not None,
        "providers": [
            {
                "provider": share.provider,
                "quantity": share.quantity,
                "basis": share.basis if firm == client else None,
                "price_improvement": format_price(share.price_improvement),
            }
            for share in priced.shares
            if firm in (client, share.provider)
        ],
        "books": [
            {
                "market": book.market,
                "simulated": book.simulated,
                "bids": [[format_price(price), quantity] for price, quantity in book.bids],
                "asks": [[format_price(price), quantity] for price, quantity in book.asks],
            }
            for book in priced.books
        ],
    }


def _levels(slices: Iterable[Slice]) -> list[dict[str, Any]]:
    return [
        {"market": s.market, "price": format_price(s.price), "quantity": s.quantity, "assumed": s.assumed}
        for s in slices
    ]
