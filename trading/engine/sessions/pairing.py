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

    orders = market.select(takes_part)
    for order in _pair(orders)[1]:
        if order.surplus == order.remaining:
            market.cancel(order, CancelReason.UNMATCHED)
        else:
            _tell(market, order)


def review(market: Market, session: Session) -> None:
    """Matches the market orders of a locked book. A MOO or MOC order goes when an order matched with it has gone."""
    bereft = {
        one for buy, sell, _ in session.pairs for one, other in ((buy, sell), (sell, buy)) if other not in market.orders
    }
    for order in market.select(lambda order: order.id in bereft and order.terms.is_match_only):
        market.cancel(order, CancelReason.COUNTERPART_GONE)
    orders = [order for side in market.sides.values() for order in side.unlimited.orders.values()]
    session.pairs, trimmed = _pair(orders)
    for order in trimmed:
        _tell(market, order)


def _pair(orders: list[Order]) -> tuple[list[tuple[int, int, int]], list[Order]]:
    """Each firm's own orders first, then by time. Also returns the MOO or MOC orders whose surplus has grown."""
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
    trimmed = [order for order in orders if order.terms.is_match_only and left[order.id]]
    for order in trimmed:
        order.surplus += left[order.id]
    return pairs, trimmed


def _tell(market: Market, order: Order) -> None:
    assert order.client_order_id is not None
    market.emit(Trimmed(market.symbol, order.firm, order.id, order.client_order_id, order.remaining - order.surplus))
