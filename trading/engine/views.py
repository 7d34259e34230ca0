"""What can be read from a market without changing it."""

from msgspec import Struct

from trading.engine import quotes, restrictions
from trading.engine.events import OffsetOrder, Slice
from trading.engine.market import Market
from trading.engine.reference import ReferenceBook
from trading.engine.terms import Terms
from trading.engine.vbbo import allocation
from trading.engine.vbbo.consolidated import ConsolidatedBook, value, vbbo
from trading.engine.vocabulary import (
    AllocationBasis,
    AuctionReason,
    OrderType,
    PassedOver,
    Phase,
    ReferenceStatus,
    Route,
    Side,
)


class Depth(Struct, frozen=True):
    """The published book: (price, quantity, orders) for the best ten levels a side (Exchange Rules § 38a)."""

    phase: Phase
    bids: list[tuple[int, int, int]]
    asks: list[tuple[int, int, int]]
    # In an auction: what it would trade now, why it was called and, if a timer ends it, when.
    indicative_price: int | None = None
    indicative_volume: int = 0
    auction_reason: AuctionReason | None = None
    auction_ends: int | None = None


class FeedHealth(Struct, frozen=True):
    market: str
    status: ReferenceStatus
    received: int
    stale: bool
    # Whether it is part of the consolidated book. A substitute at rest is not, nor a book without an exchange rate.
    in_use: bool


class Overview(Struct, frozen=True):
    """An instrument as market operations sees it."""

    phase: Phase
    # The day's own phase, which differs during a suspension or interruption.
    stage: Phase
    orders: int
    quoting_firms: list[str]
    # Why no VBBO can be set, if that is so.
    vbbo_halted: str | None
    feeds: list[FeedHealth]


class VbboQuote(Struct, frozen=True):
    """What a seller gets (`bid`) and a buyer pays (`ask`) for a quantity. While halted it has no prices."""

    quantity: int
    bid: int | None = None
    ask: int | None = None
    halted: str | None = None
    crossed: bool = False
    simulated: bool = False


class PreviewRow(Struct, frozen=True):
    # Empty for the pool, whose provider is not known before the draw.
    provider: str
    quantity: int
    basis: AllocationBasis
    passed_over: PassedOver | None = None


class Preview(Struct, frozen=True):
    rows: list[PreviewRow]
    unallocated: int
    # Why the firm cannot trade at the VBBO just now, if that is so.
    halted: str | None


def depth(market: Market) -> Depth:
    bids, asks, call = market.sides[Side.BUY].depth(), market.sides[Side.SELL].depth(), market.status.call
    if call is None or market.phase is not Phase.AUCTION:
        return Depth(market.phase, bids, asks)
    return Depth(market.phase, bids, asks, *call.indicated, call.reason, call.ends)


def overview(market: Market, now: int) -> Overview:
    book = ConsolidatedBook(market, now)
    in_use = {reference.market for reference in book.references}
    feeds = [
        FeedHealth(name, feed.status, feed.received, feed.is_stale(market.listing, now), name in in_use)
        for name, feed in sorted(market.references.received.items())
    ]
    firms = quotes.quoting_firms(market)
    return Overview(market.phase, market.status.stage, len(market.orders), firms, book.halt_reason(), feeds)


def offsets(market: Market, provider: str) -> list[OffsetOrder]:
    """What the provider has to take in the opening or closing that is under way."""
    session = market.status.session
    return [offset.order for offset in session.offsets if offset.provider == provider] if session else []


def vbbo_quote(market: Market, quantity: int, now: int) -> VbboQuote:
    """From displayed quantity alone, so that it reveals no iceberg."""
    book = ConsolidatedBook(market, now, displayed_only=True)
    if reason := book.halt_reason():
        return VbboQuote(quantity, halted=reason)
    return quote_from(quantity, book.slices(Side.SELL, quantity), book.slices(Side.BUY, quantity), book.references)


def quote_from(quantity: int, selling: list[Slice], buying: list[Slice], references: list[ReferenceBook]) -> VbboQuote:
    return VbboQuote(
        quantity,
        bid=vbbo(Side.SELL, selling) if selling else None,
        ask=vbbo(Side.BUY, buying) if buying else None,
        crossed=bool(buying and selling) and value(selling) > value(buying),
        simulated=any(reference.simulated for reference in references),
    )


def allocation_preview(
    market: Market,
    firm: str,
    side: Side,
    quantity: int,
    priority: tuple[str, ...] | None = None,
    now: int | None = None,
) -> Preview:
    """Who would get how much of a market order under the promise. `now` defaults to the time of the last command."""
    terms = Terms(side, quantity, OrderType.MARKET, route=Route.VBBO)
    answers = list(allocation.ask(market, firm, terms, quantity, priority=priority))
    shares = [share for share, passed_over in answers if passed_over is None]
    total = allocation.whole_lots(market, shares)
    kept = {share.provider: share.quantity for share in allocation.cut(shares, total)}
    rows = [
        PreviewRow(
            "" if share.basis is AllocationBasis.POOL else share.provider,
            kept.get(share.provider, 0),
            share.basis,
            None if share.provider in kept else passed_over or PassedOver.NOTHING_LEFT,
        )
        for share, passed_over in answers
    ]
    exclusion = restrictions.check_exclusion(market, firm)
    book = ConsolidatedBook(market, market.context.now if now is None else now)
    return Preview(rows, quantity - total, exclusion.detail if exclusion else book.halt_reason())
