"""The end of an order's validity (Equiduct §§ 7(1), 19(8), 36(4), 36a(3))."""

from collections.abc import Callable
from datetime import date, timedelta

from trading.engine import quotes
from trading.engine.book import Order, Place
from trading.engine.market import Market
from trading.engine.vocabulary import CancelReason, ReferenceAuction, Validity


def limit_validity(market: Market, order: Order) -> None:
    """Gives a good-till-cancelled order its last day, once, where the rulebook has a longest validity."""
    days, today = market.model.offer.max_validity_days, market.context.day
    if order.terms.validity is not Validity.GTC:
        order.last_day = None
    elif order.last_day is None and days is not None and today is not None:
        order.last_day = today + timedelta(days)


def after_opening(market: Market) -> None:
    _end(market, lambda order: order.terms.session is ReferenceAuction.OPENING and order.place is Place.BOOK)


def after_continuous_trading(market: Market) -> None:
    _end(market, lambda order: order.terms.validity is Validity.GFS)


def after_day(market: Market, next_day: date) -> None:
    late_after, market.status.late_after = market.status.late_after, None
    _end(market, lambda order: not _lives_into(order, next_day, late_after))
    quotes.withdraw_all(market)


def dated_before(market: Market, day: date) -> None:
    """Of the orders collected for the next trading day, ends only those whose own date has passed."""
    _end(market, lambda order: (order.terms.expire_date or order.last_day or day) < day)


def forget_client_order_ids(market: Market) -> None:
    market.client_order_ids = {
        firm: live
        for firm, known in market.client_order_ids.items()
        if (live := {key: entry for key, entry in known.items() if entry[0] in market.orders})
    }


def _end(market: Market, has_ended: Callable[[Order], bool]) -> None:
    for order in market.select(has_ended):
        if order.terms.is_match_only:
            market.cancel(order, CancelReason.UNMATCHED)
        else:
            market.expire(order)


def _lives_into(order: Order, day: date, late_after: int | None) -> bool:
    terms = order.terms
    if (last_day := terms.expire_date or order.last_day) is not None:
        return last_day >= day
    if terms.validity is Validity.GTC or terms.session is ReferenceAuction.OPENING:
        return True
    return late_after is not None and order.id > late_after
