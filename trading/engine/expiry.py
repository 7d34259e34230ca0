"""The end of an order's validity (Equiduct § 7(1))."""

from datetime import date

from trading.engine import quotes
from trading.engine.market import Market
from trading.engine.terms import Terms
from trading.engine.vocabulary import Validity


def start_day(market: Market, day: date) -> None:
    """Ends the orders, quotes and client order ids of all days before this one."""
    for order in sorted(market.orders.values(), key=lambda order: order.id):
        if not _lives_into(order.terms, day):
            market.expire(order)
    for firm in sorted(market.quotes):
        quotes.withdraw(market, firm)
    market.client_order_ids = {
        firm: live
        for firm, known in market.client_order_ids.items()
        if (live := {key: entry for key, entry in known.items() if entry[0] in market.orders})
    }


def fire_timer(market: Market, order_id: int, time: int) -> None:
    order = market.orders.get(order_id)
    if order is not None and order.terms.expire_time == time:
        market.expire(order)


def _lives_into(terms: Terms, day: date) -> bool:
    return terms.validity is Validity.GTC or (terms.expire_date is not None and terms.expire_date >= day)
