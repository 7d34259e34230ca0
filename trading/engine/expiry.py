"""The end of an order's validity (Equiduct §§ 7(1), 19(8), 36(4), 36a(3))."""

from collections.abc import Callable
from datetime import date

from trading.engine import quotes
from trading.engine.book import Order, Place
from trading.engine.market import Market
from trading.engine.terms import Terms
from trading.engine.vocabulary import CancelReason, ReferenceAuction, Validity


def after_opening(market: Market) -> None:
    _end(market, lambda order: order.terms.session is ReferenceAuction.OPENING and order.place is Place.BOOK)


def after_continuous_trading(market: Market) -> None:
    _end(market, lambda order: order.terms.validity is Validity.GFS)


def after_day(market: Market, next_day: date) -> None:
    _end(market, lambda order: not _lives_into(order.terms, next_day))
    quotes.withdraw_all(market)


def dated_before(market: Market, day: date) -> None:
    """Of the orders collected for the next trading day, ends only those whose own date has passed."""
    _end(market, lambda order: order.terms.expire_date is not None and order.terms.expire_date < day)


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


def _lives_into(terms: Terms, day: date) -> bool:
    if terms.validity is Validity.GTC or terms.session is ReferenceAuction.OPENING:
        return True
    return terms.expire_date is not None and terms.expire_date >= day
