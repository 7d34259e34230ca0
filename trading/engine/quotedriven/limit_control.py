"""Showing the specialist what is executable, and logging how long it takes (Munich § 10(1), Düsseldorf § 29(6))."""

from trading.engine.book import Order
from trading.engine.context import Timer
from trading.engine.events import DutyMissed, Shown, Traded, WatchEnded
from trading.engine.market import Market
from trading.engine.parts import levels, stops
from trading.engine.prices import SECOND
from trading.engine.quotedriven import inside, reference_prices
from trading.engine.status import Watch
from trading.engine.vocabulary import OPPOSITE, SIGN, Duty, Phase, Side, StopTrigger


def review(market: Market) -> None:
    watches = {watch.order_id: watch for watch in market.status.watches}
    now, allowed = market.context.now, market.listing.options.watch_seconds * SECOND
    due = _executable(market) if market.phase is Phase.CONTINUOUS else {}
    trades = [event for event in market.context.events if isinstance(event, Traded)] if watches else []
    executed = {party.order_id for trade in trades for party in (trade.buyer, trade.seller)}
    for order_id, watch in sorted(watches.items()):
        if order_id in executed or order_id not in due:
            del watches[order_id]
            market.emit(WatchEnded(market.symbol, order_id, watch.since, order_id in executed, watch.late))
        elif not watch.late and now - watch.since > allowed:
            watch.late = True
            market.emit(DutyMissed(market.symbol, Duty.EXECUTION, order_id))
    new = [order for order_id, order in sorted(due.items()) if order_id not in watches]
    for order in new:
        watches[order.id] = Watch(order.id, now)
        market.emit(shown(market, order, watches[order.id]))
    market.status.watches = list(watches.values())
    if new:
        market.set_timer(now + allowed + 1, Timer.REVIEW)


def shown(market: Market, order: Order, watch: Watch) -> Shown:
    due = watch.since + market.listing.options.watch_seconds * SECOND
    return Shown(market.symbol, order.id, order.side, order.remaining, order.price, due, order.stop)


def _executable(market: Market) -> dict[int, Order]:
    """Against the quote, another order or the reference market; and the stops that the quote or that market reaches."""
    band, found = levels.band(market), list[Order]()
    for side in Side:
        own, opposite, sign = market.sides[side], market.sides[OPPOSITE[side]], SIGN[side]
        quoted = [
            price for price in (band and band.facing(side), reference_prices.worst_allowed(market, side, 1)) if price
        ]
        prices = [price for price in (*quoted, opposite.best_price()) if price]
        if opposite.unlimited.orders:
            found += [order for order in own.orders() if order.client_order_id]
        elif prices:
            found += inside.orders_at(market, side, sign * min(sign * price for price in prices))
        found += [order for price in quoted for order, _ in stops.reached(market, StopTrigger, side, price)]
    return {order.id: order for order in found}
