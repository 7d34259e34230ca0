"""An incoming order against the book, in continuous trading and post-trading (Equiduct §§ 22, 36a(2))."""

from trading.engine import auction, corridors
from trading.engine.book import BookSide, Level, Order
from trading.engine.market import Market
from trading.engine.vocabulary import OPPOSITE, AuctionReason, CancelReason, Capacity, Phase, TradeKind

_BOOK = TradeKind.BOOK
_KINDS = {Phase.CONTINUOUS: TradeKind.BOOK, Phase.POST_TRADING: TradeKind.POST_TRADING}


def match(market: Market, incoming: Order, last_price: int | None) -> None:
    """Trades the incoming order as far as the phase and its limit allow. The caller deals with what remains.

    `last_price` is that from before the order. A trade outside the corridors starts an auction instead.
    """
    kind = _KINDS.get(market.status.halt or market.status.stage)
    opposite = market.sides[OPPOSITE[incoming.side]]
    preferred_firm = incoming.firm if market.model.own_firm_first else None
    while kind is not None and incoming.remaining:
        level = opposite.unlimited if opposite.unlimited.orders else opposite.best()
        if level is None:
            return
        price = price_at(market, incoming, opposite, level)
        if price is None:
            return
        interrupts = kind is _BOOK and not corridors.allow(market, price, last_price)
        # The price holds for the whole queue. That of market orders too: trading at it does not change it.
        while incoming.remaining and level.orders:
            resting = level.first(preferred_firm)
            if resting.firm == incoming.firm and _is_self_match(incoming, resting):
                market.cancel(resting, CancelReason.SELF_MATCH)
                continue
            if interrupts:
                auction.call(market, AuctionReason.VOLATILITY, market.listing.interruption_seconds, last_price)
                return
            quantity = min(incoming.remaining, resting.remaining - resting.hidden)
            taker, maker = market.fill_incoming(incoming, quantity), market.fill_resting(resting, quantity)
            market.trade(kind, price, quantity, incoming.side, taker, maker)


def can_trade(market: Market, incoming: Order, quantity: int) -> bool:
    """Whether `match` would trade at least this quantity."""
    kind = _KINDS.get(market.phase)
    opposite = market.sides[OPPOSITE[incoming.side]]
    for level in opposite.queues():
        if kind is None or (price := price_at(market, incoming, opposite, level)) is None:
            break
        available = level.quantity
        if incoming.terms.prevent_self_match and (own := level.by_firm.get(incoming.firm)):
            available -= sum(resting.remaining for resting in own.values() if _is_self_match(incoming, resting))
        if available and kind is TradeKind.BOOK and not corridors.allow(market, price, market.last_price):
            break
        quantity -= available
        if quantity <= 0:
            return True
    return False


def price_at(market: Market, incoming: Order, opposite: BookSide, level: Level) -> int | None:
    """The price at which the incoming order trades with this level, if it does."""
    # Until an at-best order is accepted, it has a limit but no price in the book.
    limit = incoming.price or incoming.limit
    price = market.status.closing_price or level.price
    if price is not None:
        both = (price is level.price or opposite.reaches(level.price, price)) and market.sides[incoming.side].reaches(
            limit, price
        )
        return price if both else None
    # A resting market order has no price of its own, so the incoming order gets the best of these.
    prices = [p * opposite.sign for p in (market.last_price, opposite.best_price(), limit) if p is not None]
    return max(prices) * opposite.sign if prices else None


def _is_self_match(incoming: Order, resting: Order) -> bool:
    # Equiduct §§ 4(5), 22(3)
    return incoming.firm == resting.firm and all(
        order.terms.prevent_self_match and order.terms.capacity is Capacity.PRINCIPAL for order in (incoming, resting)
    )
