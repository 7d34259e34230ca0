"""The proof of a VBBO trade's price."""

from typing import Any

from portal.core import clock
from trading.engine.events import Priced
from trading.engine.prices import format_price
from trading.engine.vocabulary import Side
from trading.models import Trade
from trading.runtime import journal


def receipt(trade: Trade, firm: str) -> dict[str, Any] | None:
    """What one of the trade's firms may know of it; None for a trade that was not at the VBBO.

    `market` is None for this exchange. A provider sees its own share alone.
    """
    if trade.pricing is None:
        return None
    priced = journal.unpack(trade.pricing.content, Priced)
    client = trade.buyer_id if priced.side is Side.BUY else trade.seller_id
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
        "levels": [
            {"market": s.market, "price": format_price(s.price), "quantity": s.quantity, "assumed": s.assumed}
            for s in priced.slices
        ],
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
