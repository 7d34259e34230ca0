"""The fair usage policy: the liquidity promise is for retail size, volume and pace (Equiduct § 33)."""

from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.prices import MAX_VALUE, SECOND, format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.status import Usage
from trading.engine.terms import Terms
from trading.engine.vbbo.consolidated import ConsolidatedBook
from trading.engine.vocabulary import OPPOSITE, Route


def check(market: Market, firm: str, terms: Terms, open_quantity: int) -> Refusal | None:
    if terms.route is not Route.VBBO:
        return None
    usage = market.status.usage.get(firm) or Usage()
    detail = _value_fault(market, usage, terms, open_quantity) or _frequency_fault(market, usage)
    return market.refuse(Code.FAIR_USAGE, detail) if detail else None


def count_order(market: Market, order: Order) -> None:
    most = market.listing.fair_usage_max_orders
    if most and order.terms.route is Route.VBBO:
        usage = market.status.usage.setdefault(order.firm, Usage())
        usage.times.append(market.context.now)
        del usage.times[:-most]


def count_trade(market: Market, order: Order, value: int) -> None:
    if order.terms.route is Route.VBBO:
        usage = market.status.usage.setdefault(order.firm, Usage())
        usage.value = min(usage.value + value, MAX_VALUE)


def _value_fault(market: Market, usage: Usage, terms: Terms, open_quantity: int) -> str | None:
    most, most_daily = market.listing.fair_usage_max_value, market.listing.fair_usage_max_daily_value
    if most is None and most_daily is None:
        return None
    best = ConsolidatedBook(market, market.context.now).best_price(OPPOSITE[terms.side]) or 0
    if most is not None and (worth := best * terms.quantity) > most:
        return f"The order is worth {format_price(worth)}; the liquidity promise covers up to {format_price(most)}."
    if most_daily is not None and (total := usage.value + best * open_quantity) > most_daily:
        return f"Today's total would be {format_price(total)}; the promise covers up to {format_price(most_daily)}."
    return None


def _frequency_fault(market: Market, usage: Usage) -> str | None:
    most, seconds = market.listing.fair_usage_max_orders, market.listing.fair_usage_window_seconds
    if most and len(usage.times) >= most and market.context.now - usage.times[-most] < seconds * SECOND:
        return f"The liquidity promise covers up to {most} orders in {seconds} s."
    return None
