"""Bringing market orders together before the price is known (Equiduct §§ 8 nos. 3, 4, 19(3))."""

from collections import defaultdict, deque

from trading.engine.book import Order, Place
from trading.engine.events import Trimmed
from trading.engine.market import Market
from trading.engine.status import Session
from trading.engine.vocabulary import CancelReason, ReferenceAuction, Side, Validity


def cut_off(market: Market, session: ReferenceAuction) -> None:
    """Matches the session's market orders provisionally, to tell each MOO or MOC order how much of it stands."""

    def takes_part(order: Order) -> bool:
        terms = order.terms
        in_session = terms.session in (None, session) and terms.validity is not Validity.GFS
        return in_session and order.price is None and order.place is not Place.STOPS

    _pair(market, market.select(takes_part))


def review(market: Market, session: Session) -> None:
    """Matches the market orders of a locked book. A MOO or MOC order goes when an order matched with it has gone."""
    bereft = {
        one for buy, sell, _ in session.pairs for one, other in ((buy, sell), (sell, buy)) if other not in market.orders
    }
    for order in market.select(lambda order: order.id in bereft and order.terms.is_match_only):
        market.cancel(order, CancelReason.COUNTERPART_GONE)
    session.pairs = _pair(market, [order for side in market.sides.values() for order in side.unlimited.orders.values()])


def _pair(market: Market, orders: list[Order]) -> list[tuple[int, int, int]]:
    """Each firm's own orders first, then by time. What is left of a MOO or MOC order is deleted."""
    orders.sort(key=lambda order: order.stamp)
    left = {order.id: order.remaining - order.surplus for order in orders}
    pairs = []
    for own_only in (True, False):
        sells: defaultdict[str | None, deque[Order]] = defaultdict(deque)
        for order in orders:
            if order.side is Side.SELL and left[order.id]:
                sells[order.firm if own_only else None].append(order)
        for buy in orders:
            queue = sells[buy.firm if own_only else None]
            while buy.side is Side.BUY and left[buy.id] and queue:
                sell = queue[0]
                quantity = min(left[buy.id], left[sell.id])
                pairs.append((buy.id, sell.id, quantity))
                left[buy.id] -= quantity
                left[sell.id] -= quantity
                if not left[sell.id]:
                    queue.popleft()
    for order in orders:
        if order.terms.is_match_only and left[order.id]:
            _trim(market, order, left[order.id])
    return pairs


def _trim(market: Market, order: Order, quantity: int) -> None:
    assert order.client_order_id is not None
    order.surplus += quantity
    if matched := order.remaining - order.surplus:
        market.emit(Trimmed(market.symbol, order.firm, order.id, order.client_order_id, matched))
    else:
        market.cancel(order, CancelReason.UNMATCHED)
