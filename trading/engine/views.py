"""What can be read from a market without changing it."""

from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from trading.engine import quotes, restrictions
from trading.engine.book import PUBLISHED_LEVELS
from trading.engine.events import OffsetOrder, Shown, Slice
from trading.engine.market import Market
from trading.engine.offer import Quoter, Transparency
from trading.engine.orderdriven import auctions
from trading.engine.parts import levels
from trading.engine.quotedriven import limit_control, suffixes
from trading.engine.reference import ReferenceBook
from trading.engine.status import Answer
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
    Suffix,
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
    # In a quote-driven market: (bid, bid quantity, ask, ask quantity). A quantity of 0 is indicative.
    quote: tuple[int, int, int, int] | None = None
    spot_quote: tuple[int, int, int, int] | None = None
    # In market balancing: the side that is left over at `indicative_price`, and how much of it.
    surplus: tuple[Side, int] | None = None
    # What stands in place of a specialist's price during a halt.
    suffix: Suffix | None = None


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
    # How much of the quantity no market displays. It counts at the last price (Equiduct § 30(2) no. 1).
    bid_shortfall: int = 0
    ask_shortfall: int = 0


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
    status, offer = market.status, market.model.offer
    found = Depth(market.phase, _published(market, Side.BUY), _published(market, Side.SELL))
    if (call := status.call) is not None and status.halt is None:
        found = Depth(market.phase, found.bids, found.asks, *call.indicated, call.reason, call.ends)
        if status.balancing is not None:
            found = replace(
                found, indicative_price=status.balancing.price, surplus=auctions.surplus(market, status.balancing.price)
            )
    if not offer.quote_driven:
        return found
    band, spot = levels.band(market), status.spot_quote
    return replace(
        found,
        quote=None
        if band is None
        else (band.bid, band.sides[Side.BUY].remaining, band.ask, band.sides[Side.SELL].remaining),
        spot_quote=None if spot is None else (spot.bid, spot.bid_quantity, spot.ask, spot.ask_quantity),
        suffix=suffixes.OF_PHASE.get(market.phase) if offer.price_suffixes else None,
    )


def _published(market: Market, side: Side) -> list[tuple[int, int, int]]:
    if market.model.offer.transparency is Transparency.BEST:
        # Exchange Rules § 38(1)
        least = market.listing.options.min_published_quantity or 0
        return list(islice((level for level in levels.visible(market, side) if level[1] >= least), 1))
    return displayed(market, side)


def displayed(market: Market, side: Side) -> list[tuple[int, int, int]]:
    """The best ten levels without what is hidden, however many of them the market model publishes."""
    if OrderType.HIDDEN in market.model.offer.types:
        return list(islice(levels.visible(market, side), PUBLISHED_LEVELS))
    return market.sides[side].depth()


class OpenRequest(Struct, frozen=True):
    """A request for a quote, without the firm behind it."""

    request: int
    side: Side | None
    quantity: int
    due: int
    obligatory: bool
    # What it is waiting for: "answer", "acceptance", "confirmation" or "withdrawal".
    awaits: str
    answer: Answer | None
    # Only for the firm that has asked.
    request_id: str | None


def open_requests(market: Market, firm: str) -> list[OpenRequest]:
    """The firm's own requests and, for a market maker, those that it can answer or has answered. Oldest first."""
    found, makes_market = [], market.context.entitlements.licence(firm, market.listing) is not None
    for each in market.status.requests:
        if each.firm == firm or (makes_market and (each.answer is None or each.answer.maker == firm)):
            later = "withdrawal" if each.undo else "confirmation" if each.order_id else "acceptance"
            awaits, name = "answer" if each.answer is None else later, each.name if each.firm == firm else None
            found.append(
                OpenRequest(each.id, each.side, each.quantity, each.due, each.obligatory, awaits, each.answer, name)
            )
    return found


class SpecialistsBook(Struct, frozen=True):
    """All limits as (price, quantity), with None for market orders, and what a price without more ado would be."""

    bids: list[tuple[int | None, int]]
    asks: list[tuple[int | None, int]]
    shown: list[Shown]
    price: int | None
    volume: int


def specialists_book(market: Market, firm: str) -> SpecialistsBook | None:
    """None unless the firm is the specialist. It names no firm."""
    if market.model.offer.quoter is not Quoter.SPECIALIST or not market.model.procedure.may_quote(market, firm):
        return None
    bids, asks = ([(level.price, level.quantity) for level in market.sides[side].queues()] for side in Side)
    shown = [limit_control.shown(market, market.orders[each.order_id], each) for each in market.status.watches]
    return SpecialistsBook(bids, asks, shown, *market.model.procedure.indicative(market))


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
        bid_shortfall=sum(part.quantity for part in selling[-1:] if part.assumed),
        ask_shortfall=sum(part.quantity for part in buying[-1:] if part.assumed),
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
