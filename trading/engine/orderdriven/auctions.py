"""What follows an auction's price: market-to-limit orders, market balancing, the valuation price.

Frankfurt §§ 67(4), 72(6), 87(6).
"""

from datetime import date

from trading.engine import auction, corridors
from trading.engine.book import Order, Place
from trading.engine.events import Valued
from trading.engine.market import Market
from trading.engine.orderdriven.continuous import is_sponsor
from trading.engine.parts import day, levels, trades
from trading.engine.prices import SECOND
from trading.engine.refusals import Code, Refusal
from trading.engine.status import Balancing
from trading.engine.vocabulary import (
    OPPOSITE,
    AuctionReason,
    CancelReason,
    Condition,
    OrderType,
    Phase,
    Side,
    TradeKind,
)


def limit_to(market: Market, price: int | None) -> None:
    """What is left of a market-to-limit order is limited at the auction's price, and keeps its time."""
    for side in market.sides.values():
        for order in list(side.unlimited.orders.values()):
            if order.type is not OrderType.MARKET_TO_LIMIT:
                continue
            if price is None:
                market.cancel(order, CancelReason.NO_AUCTION_PRICE)
                continue
            market.remove(order)
            order.limit = price
            market.reprice(order, OrderType.LIMIT, price)
            day.insert_in_turn(market, order)


def value(market: Market) -> None:
    price = levels.midpoint(market)
    if price is None or not market.listing.options.valuation_price:
        return
    if any(is_sponsor(market, firm) for firm in market.quotes) or corridors.allow(market, price, market.last_price):
        market.emit(Valued(market.symbol, price))


def surplus(market: Market, price: int) -> tuple[Side, int] | None:
    """The side with more than the other at this price, and by how much."""
    demand, supply = (auction.cumulated(market.sides[side], [price])[0] for side in Side)
    return None if demand == supply else (Side.BUY if demand > supply else Side.SELL, abs(demand - supply))


def begin_balancing(market: Market, price: int, then: Phase, next_day: date) -> bool:
    options, status = market.listing.options, market.status
    if options.balancing_seconds is None or not day.in_scheduled_call(market) or surplus(market, price) is None:
        return False
    status.balancing = Balancing(price, then, next_day, market.context.now + options.sponsor_seconds * SECOND)
    # Stops see the price when the book opens again.
    market.prices.clear()
    auction.call(market, AuctionReason.BALANCING, options.balancing_seconds, stage=status.stage)
    return True


def check_acceptance(market: Market, order: Order) -> Refusal | None:
    balancing, listing = market.status.balancing, market.listing
    if balancing is None or market.status.halt is not None:
        return Refusal(Code.WRONG_PHASE, "Frankfurt § 73(2)", "A surplus can be accepted only in market balancing.")
    if market.context.now >= balancing.sponsors_until:
        return None
    if not is_sponsor(market, order.firm):
        return Refusal(Code.NOT_MARKET_MAKER, "Frankfurt § 67(4)", "For now, only designated sponsors may accept.")
    most = (listing.min_quote_quantity or 0) * listing.options.sponsor_multiple
    if most and balancing.taken.get(order.firm, 0) + order.remaining > most:
        return Refusal(Code.QUANTITY_TOO_LARGE, "Frankfurt § 67(4)", f"For now, a sponsor may accept {most} in all.")
    return None


def accept(market: Market, order: Order) -> None:
    balancing = market.status.balancing
    assert balancing is not None
    assert order.place is Place.BOOK
    price, left = balancing.price, auction.executable(market.sides[OPPOSITE[order.side]], balancing.price)
    falls_short = order.terms.condition is Condition.FOK and sum(each.remaining for each in left) < order.remaining
    if market.sides[order.side].reaches(order.limit, price) and not falls_short:
        for resting in left:
            if quantity := min(order.remaining, resting.remaining):
                taker, maker = market.fill_incoming(order, quantity), market.fill_resting(resting, quantity)
                trades.record_aside(market, TradeKind.BALANCING, price, quantity, order.side, taker, maker)
        balancing.taken[order.firm] = balancing.taken.get(order.firm, 0) + order.filled
    if order.remaining:
        market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)
