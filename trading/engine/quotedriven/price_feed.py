"""Limit order management: orders are watched against a market maker's price feed (Quotrix § 7, Munich § 11(5)).

A side of the feed with a quantity is the market maker's answer in advance. Without one, the system asks.
"""

from trading.engine import auction, corridors
from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.parts import levels, trades
from trading.engine.parts.requests import Requests, check_redemption
from trading.engine.quotedriven import inside
from trading.engine.status import Call
from trading.engine.vocabulary import (
    OPPOSITE,
    AuctionReason,
    CancelReason,
    Condition,
    Phase,
    Side,
    StopTrigger,
    TradeKind,
)


class PriceFeed(inside.InsideQuote):
    on_quotes = tuple(StopTrigger)
    requests: Requests

    def work(self, market: Market, order: Order) -> None:
        if not order.terms.is_immediate:
            market.rest(order)
            return
        # Munich § 12(4)
        quantity = min(order.remaining, on_offer(market, order))
        if quantity and (quantity == order.remaining or order.terms.condition is not Condition.FOK):
            market.rest(order)
            _trade(market, order, quantity)
        if order.remaining:
            market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)

    def step(self, market: Market) -> bool:
        traded = False
        for book in market.sides.values():
            while (order := next((each for each in book.orders() if each.client_order_id), None)) is not None:
                if not _trade(market, order, min(order.remaining, on_offer(market, order))):
                    break
                traded = True
        return traded

    def after_quote(self, market: Market, firm: str, call: Call | None) -> None:
        market.status.asked.clear()

    def due_for_request(self, market: Market, band: levels.Band) -> list[Order]:
        reachable = (side for side in Side if check_redemption(market, band.facing(side)) is None)
        return [order for side in reachable for order in inside.orders_at(market, side, band.facing(side))]

    def review(self, market: Market) -> None:
        """Asks once for each price update, and never twice at a time, for each order that the feed has reached."""
        status, band = market.status, levels.band(market)
        if band is None or market.phase is not Phase.CONTINUOUS:
            return
        asked = {*status.asked, *(request.order_id for request in status.requests if request.undo is None)}
        for order in self.due_for_request(market, band):
            if order.id not in asked:
                asked.add(order.id)
                status.asked.append(order.id)
                self.requests.ask_for(market, order)


def on_offer(market: Market, order: Order) -> int:
    """How much the feed gives the order without being asked."""
    band = levels.band(market)
    if band is None or market.phase is not Phase.CONTINUOUS:
        return 0
    price = band.facing(order.side)
    reaches = market.sides[order.side].reaches(order.price, price) and check_redemption(market, price) is None
    return band.sides[OPPOSITE[order.side]].remaining if reaches else 0


def _trade(market: Market, order: Order, quantity: int) -> bool:
    """Trades a resting order with the feed, unless the price would leave a corridor (Quotrix § 11(2))."""
    band = levels.band(market)
    if band is None or not quantity:
        return False
    price = band.facing(order.side)
    if not corridors.allow(market, price, market.last_price):
        if not order.terms.is_immediate:
            auction.call(market, AuctionReason.VOLATILITY, market.listing.interruption_seconds, market.last_price)
        return False
    parties = market.fill_resting(order, quantity), market.fill_resting(band.sides[OPPOSITE[order.side]], quantity)
    trades.record(market, TradeKind.QUOTE, price, quantity, order.side, *parties)
    return True
