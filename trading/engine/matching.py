"""Continuous trading against the book (Equiduct § 22)."""

from collections.abc import Iterator

from trading.engine.book import BookSide, Level, Order
from trading.engine.market import Market
from trading.engine.vocabulary import OPPOSITE, CancelReason, Capacity, TradeKind


def match(market: Market, incoming: Order) -> None:
    """Trades the incoming order as far as its limit allows. The caller deals with what remains."""
    opposite = market.sides[OPPOSITE[incoming.side]]
    preferred_firm = incoming.firm if market.model.own_firm_first else None
    while incoming.remaining:
        level = opposite.unlimited if opposite.unlimited.orders else opposite.best()
        if level is None:
            return
        price = _price(market, incoming, opposite, level)
        if price is None:
            return
        resting = level.first(preferred_firm)
        if _is_self_match(incoming, resting):
            market.cancel(resting, CancelReason.SELF_MATCH)
            continue
        quantity = min(incoming.remaining, resting.remaining)
        taker, maker = market.fill_incoming(incoming, quantity), market.fill_resting(resting, quantity)
        market.trade(TradeKind.BOOK, price, quantity, incoming.side, taker, maker)


def can_trade(market: Market, incoming: Order, quantity: int) -> bool:
    """Whether `match` would trade at least this quantity."""
    opposite = market.sides[OPPOSITE[incoming.side]]
    for level in _queues(opposite):
        if _price(market, incoming, opposite, level) is None:
            break
        quantity -= level.quantity
        if incoming.terms.prevent_self_match and (own := level.by_firm.get(incoming.firm)):
            quantity += sum(resting.remaining for resting in own.values() if _is_self_match(incoming, resting))
        if quantity <= 0:
            return True
    return False


def _queues(side: BookSide) -> Iterator[Level]:
    if side.unlimited.orders:
        yield side.unlimited
    for _, level in side.levels():
        yield level


def _price(market: Market, incoming: Order, opposite: BookSide, level: Level) -> int | None:
    """The price at which the incoming order trades with this level, if it does."""
    if level.price is not None:
        reaches = incoming.price is None or (level.price - incoming.price) * opposite.sign >= 0
        return level.price if reaches else None
    # A resting market order has no price of its own, so the incoming order gets the best of these.
    prices = [p * opposite.sign for p in (market.last_price, opposite.best_price(), incoming.price) if p is not None]
    return max(prices) * opposite.sign if prices else None


def _is_self_match(incoming: Order, resting: Order) -> bool:
    # Equiduct §§ 4(5), 22(3)
    return incoming.firm == resting.firm and all(
        order.terms.prevent_self_match and order.terms.capacity is Capacity.PRINCIPAL for order in (incoming, resting)
    )
