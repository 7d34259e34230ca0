"""What can be read from a market without changing it."""

from msgspec import Struct

from trading.engine.market import Market
from trading.engine.vbbo.consolidated import ConsolidatedBook, value, vbbo
from trading.engine.vocabulary import Phase, Side


class Depth(Struct, frozen=True):
    """The published book: (price, quantity, orders) for the best ten levels a side (Exchange Rules § 38a)."""

    phase: Phase
    bids: list[tuple[int, int, int]]
    asks: list[tuple[int, int, int]]


class VbboQuote(Struct, frozen=True):
    """What a seller gets (`bid`) and a buyer pays (`ask`) for a quantity. While halted it has no prices."""

    quantity: int
    bid: int | None = None
    ask: int | None = None
    halted: str | None = None
    crossed: bool = False
    simulated: bool = False


def depth(market: Market) -> Depth:
    return Depth(market.phase, market.sides[Side.BUY].depth(), market.sides[Side.SELL].depth())


def vbbo_quote(market: Market, quantity: int, now: int) -> VbboQuote:
    book = ConsolidatedBook(market, now)
    if reason := book.halt_reason():
        return VbboQuote(quantity, halted=reason)
    selling, buying = book.slices(Side.SELL, quantity), book.slices(Side.BUY, quantity)
    return VbboQuote(
        quantity,
        bid=vbbo(Side.SELL, selling) if selling else None,
        ask=vbbo(Side.BUY, buying) if buying else None,
        crossed=bool(buying) and value(selling) > value(buying),
        simulated=any(reference.simulated for reference in book.references),
    )
