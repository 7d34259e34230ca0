"""Limits that the system sets: those of pegs, and those that a phase imposes (Equiduct §§ 6, 12(4), 36a(1))."""

from trading.engine.book import Order, Place
from trading.engine.indexes import peg_source
from trading.engine.market import Market
from trading.engine.prices import PRICE_CEILING
from trading.engine.vocabulary import OVERNIGHT, OrderType, Phase, Side

_FOLLOWING = (Phase.CONTINUOUS, *OVERNIGHT)


def current_limit(market: Market, order: Order) -> int | None:
    """The limit that the reference markets now give a peg or an at-best order, if they give one."""
    source = peg_source(order)
    price = market.references.best(*source, market.context.now)
    if market.followed.get(source) != price:
        market.followed.pop(source, None)
    return _limit(market, order, price)


def make_safe(market: Market, order: Order, fallback: int | None) -> None:
    """Turns an incoming market order into a SafeOrder, limited at `fallback` while there is no EBBO."""
    order.limit = current_limit(market, order) or _limit(market, order, fallback)
    market.reprice(order, OrderType.SAFE, _price_in_phase(market, order, is_peg=True))


def book_price(market: Market, order: Order) -> int | None:
    """Where an order that enters now stands in the book."""
    return _price_in_phase(market, order, is_peg=order.is_peg and order.place is Place.BOOK)


def follow(market: Market) -> None:
    """Takes all pegs whose limit has changed out of the book, and queues them to enter again in their time order."""
    if not market.pegs or market.phase not in _FOLLOWING:
        return
    moved = []
    for source, orders in market.pegs.items():
        if not orders:
            continue
        price = market.references.best(*source, market.context.now)
        if source in market.followed and market.followed[source] == price:
            continue
        market.followed[source] = price
        for order in orders.values():
            order.limit = _limit(market, order, price) or order.limit
            if order.limit != order.price:
                moved.append(order)
    for order in sorted(moved, key=lambda order: order.stamp):
        market.remove(order)
        market.queue.append((order, None))


def lift_limits(market: Market) -> None:
    """Makes the pegs market orders for an auction or the closing."""
    _move(market, [order for orders in market.pegs.values() for order in orders.values() if order.price is not None])


def restore_limits(market: Market) -> None:
    """Gives the orders that outlive the closing and post-trading their own limits back."""
    _move(market, market.select(lambda order: order.place is Place.BOOK and order.price != order.limit))


def _move(market: Market, orders: list[Order]) -> None:
    for order in sorted(orders, key=lambda order: order.stamp):
        market.remove(order)
        market.reprice(order, order.type, book_price(market, order))
        market.rest(order)


def _price_in_phase(market: Market, order: Order, *, is_peg: bool) -> int | None:
    status = market.status
    if is_peg and status.stage in (Phase.AUCTION, Phase.CLOSING):
        return None
    close = status.closing_price
    if close is None or order.place is not Place.BOOK:
        return order.limit
    return close if is_peg or market.sides[order.side].reaches(order.limit, close) else order.limit


def _limit(market: Market, order: Order, price: int | None) -> int | None:
    """The price with the order's offset, rounded to the tick away from the market."""
    if price is None or (price := price + (order.terms.peg_offset or 0)) <= 0:
        return None
    ladder = market.listing.ladder
    limit = ladder.round_down(price) if order.side is Side.BUY else ladder.round_up(price)
    return limit if 0 < limit < PRICE_CEILING else None
