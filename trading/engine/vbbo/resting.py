"""Further attempts for VBBO orders that rest in the book (Equiduct § 34)."""

from collections import Counter

from trading.engine import working
from trading.engine.book import Order, Place
from trading.engine.events import Party, Triggered
from trading.engine.market import Market
from trading.engine.reference import ReferenceBook
from trading.engine.vbbo import allocation, fair_usage, planning
from trading.engine.vbbo.consolidated import ConsolidatedBook
from trading.engine.vocabulary import OPPOSITE, SIGN, CancelReason, Side, TradeKind


def on_reference_books(market: Market, before: list[ReferenceBook]) -> None:
    """§ 34(2)(a): one attempt for each order that now has more within its limit, for at most that much more."""
    book = ConsolidatedBook(market, market.context.now)
    if book.halt_reason():
        return
    attempts = [attempt for side in Side for attempt in _gains(market, side, before, book.references)]
    # A stop that this very update has triggered has had its attempt.
    triggered = {event.order_id for event in market.context.events if isinstance(event, Triggered)} if attempts else ()
    for order, gain in attempts:
        # What an earlier attempt has set off may have taken this order.
        if order.id in triggered or order.id not in market.orders:
            continue
        if execution := planning.plan_again(market, order, gain):
            execution.trade(market, order)
            working.drain(market)


def on_home_trade(market: Market, price: int, quantity: int) -> None:
    """§ 34(2)(b): orders whose limit the home market has traded through are filled at that limit."""
    if ConsolidatedBook(market, market.context.now).halt_reason():
        return
    lot = market.listing.lot
    for side, index in market.awaiting_reference.items():
        for order in index.between(None, price + SIGN[side]):
            if quantity < lot:
                return
            limit = order.price
            assert limit is not None
            shares = allocation.allocate(market, order.firm, order.terms, min(order.remaining, quantity), order.client)
            for share in allocation.cut(shares, allocation.whole_lots(market, shares)):
                quantity -= share.quantity
                fair_usage.count_trade(market, order, limit * share.quantity)
                party = market.fill_resting(order, share.quantity)
                market.trade(TradeKind.TRADE_THROUGH, limit, share.quantity, side, party, Party(share.provider))


def retry(market: Market, order: Order) -> None:
    """§ 34(1): the second and last attempt for what a market order left."""
    order.retry_at = None
    # In a locked session, it is that session's to execute.
    if market.status.session is not None:
        return
    if order.place is Place.BOOK and (execution := planning.plan_again(market, order, order.remaining)):
        execution.trade(market, order)
    if order.remaining:
        market.cancel(order, CancelReason.NOT_FILLED_ON_RETRY)


def _gains(
    market: Market, side: Side, before: list[ReferenceBook], after: list[ReferenceBook]
) -> list[tuple[Order, int]]:
    """The side's orders with more reference quantity within their limit, and how much more, in price-time order."""
    index, sign = market.awaiting_reference[side], SIGN[side]
    if not index.entries:
        return []
    changes: Counter[int] = Counter()
    for books, factor in ((before, -1), (after, 1)):
        for book in books:
            for price, quantity in book.levels(OPPOSITE[side]):
                changes[price] += factor * quantity
    # From the keenest limit, which takes in every change, to the least keen.
    found, gain, first = [], changes.total(), None
    for price in sorted((price for price, change in changes.items() if change), reverse=side is Side.BUY):
        if gain > 0:
            found += [(order, gain) for order in index.between(first, price)]
        gain, first = gain - changes[price], price - sign
    return found
