"""Orders that wait for a price: stops, trailing stops, one-cancels-other and on-event orders.

Frankfurt § 67(5), Quotrix § 7(4), Munich §§ 13 and 14. The market model says which prices they see.
"""

from collections.abc import Iterable

from trading.engine.book import Order, Place
from trading.engine.events import StopMoved, Triggered
from trading.engine.indexes import stop_key
from trading.engine.market import Market
from trading.engine.prices import PRICE_CEILING, SCALE
from trading.engine.vocabulary import SIGN, Direction, OrderType, Side, StopTrigger

# An order, and the price that has reached its stop.
Hit = tuple[Order, int]


def arm(market: Market, order: Order, reference: int | None) -> None:
    """Gives an order the price that it waits for. A trailing stop keeps the one that it has reached."""
    terms = order.terms
    if order.stop is None:
        order.stop = terms.stop_price or terms.more.event_price
    if order.stop is None:
        assert reference is not None
        _move(market, order, _behind(market, order, reference))


def reached(market: Market, triggers: Iterable[StopTrigger], side: Side, price: int) -> list[Hit]:
    """The side's stops that this price reaches: a buy at or above, a sell at or below."""
    watchlist, found = market.watchlist, []
    for trigger in triggers:
        if (index := watchlist.fixed.get((trigger, side))) is not None:
            found += index.between(price, None)
        found += [
            order
            for order in watchlist.trailing.values()
            if stop_key(order) == (trigger, side) and is_reached(order, price)
        ]
    return [(order, price) for order in found]


def is_reached(order: Order, price: int) -> bool:
    return order.stop is not None and (price - order.stop) * SIGN[order.side] >= 0


def trailed(market: Market, triggers: Iterable[StopTrigger], side: Side, price: int) -> list[tuple[Order, int]]:
    """The side's trailing stops that this price pulls along, each with its new stop."""
    keys = [(trigger, side) for trigger in triggers]
    following = (order for _, order in sorted(market.watchlist.trailing.items()) if stop_key(order) in keys)
    stops = ((order, _behind(market, order, price)) for order in following)
    return [(order, stop) for order, stop in stops if not is_reached(order, stop)]


def trail(market: Market, triggers: Iterable[StopTrigger], side: Side, price: int) -> None:
    for order, stop in trailed(market, triggers, side, price):
        _move(market, order, stop)


def on_event(market: Market, source: str, price: int) -> list[Hit]:
    def has_happened(order: Order) -> bool:
        extras = order.terms.more
        sign = 1 if extras.event_direction is Direction.RISES else -1
        return extras.event_source == source and order.stop is not None and (price - order.stop) * sign >= 0

    return [(order, price) for order in market.watchlist.on_event.values() if has_happened(order)]


def release(market: Market, order: Order, price: int) -> None:
    """Makes a market or limit order of a stop that has been taken out of the market."""
    assert order.client_order_id is not None
    market.emit(Triggered(market.symbol, order.firm, order.id, order.client_order_id, price))
    order.stop, order.place = None, Place.BOOK
    if order.type is OrderType.ONE_CANCELS_OTHER:
        order.limit = order.terms.more.second_price
    market.reprice(order, OrderType.MARKET if order.limit is None else OrderType.LIMIT, order.limit)


def _behind(market: Market, order: Order, price: int) -> int:
    """The stop at the order's distance from the price, rounded to the tick away from it."""
    extras, ladder = order.terms.more, market.listing.ladder
    distance = extras.trail_amount or -(-price * (extras.trail_percent or 0) // (100 * SCALE))
    if order.side is Side.BUY:
        return min(ladder.round_up(price + distance), ladder.round_down(PRICE_CEILING - 1))
    return ladder.round_down(price - distance) or ladder.round_up(1)


def _move(market: Market, order: Order, stop: int) -> None:
    assert order.client_order_id is not None
    order.stop = stop
    market.emit(StopMoved(market.symbol, order.firm, order.id, order.client_order_id, stop))
