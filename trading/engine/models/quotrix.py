"""Quotrix: requests for quotes, and limit order management with an opening auction and the inside match."""

from datetime import date
from heapq import nsmallest

from trading.engine import auction
from trading.engine.book import Order, Place
from trading.engine.commands import SetLastCumDay
from trading.engine.context import Timer
from trading.engine.market import Market
from trading.engine.offer import Offer, Quoter, Transparency
from trading.engine.parts import common, day, levels, stops
from trading.engine.parts.requests import Requests
from trading.engine.quotedriven import inside, inside_match
from trading.engine.quotedriven.price_feed import PriceFeed
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import OPPOSITE, PLAIN_TYPES, OrderType, Phase, Side, TradeKind

RULES = common.rules(
    "Quotrix § 7",
    {
        "Quotrix § 7(3)": (Code.VALIDITY_NOT_ALLOWED,),
        "Quotrix § 7(4)": (Code.TERMS_NOT_ALLOWED, Code.NO_REFERENCE_PRICE),
        "Quotrix § 11(1)": (*common.HALTED, Code.WRONG_PHASE),
        "Düsseldorf § 40(2)": (*common.QUOTES, *common.REQUESTS),
        "Düsseldorf § 40(3)": (*common.TICKS, Code.UNKNOWN_REFERENCE_MARKET),
    },
)
_REQUESTS = Requests(revocable=True)


def _set_last_cum_day(market: Market, command: SetLastCumDay) -> None:
    market.status.cum_end = (command.day, command.ends)
    market.set_timer(max(command.ends, market.context.now), Timer.REVIEW)


def _cum_trading_is_over(market: Market) -> bool:
    end = market.status.cum_end
    return end is not None and market.context.day == end[0] and market.context.now >= end[1]


class _LimitOrderManagement(PriceFeed):
    requests = _REQUESTS
    commands = {**_REQUESTS.commands, SetLastCumDay: _set_last_cum_day}

    def place_for(self, market: Market, order: Order) -> Place:
        # § 7a(1): the auction is for market and limit orders.
        stays_out = order.type is OrderType.ONE_CANCELS_OTHER and day.in_scheduled_call(market)
        return Place.PARKED if stays_out else super().place_for(market, order)

    def work(self, market: Market, order: Order) -> None:
        # § 7a(2): new market and limit orders only.
        if order.terms.type in PLAIN_TYPES and order.terms.stop_price is None and order.amender is None:
            inside_match.match(market, order)
        if order.remaining:
            market.rest(order)

    def cross(self, market: Market, price: int, kind: TradeKind) -> None:
        if not market.status.opening:
            super().cross(market, price, kind)
            return
        for quantity, buyer, seller in auction.fills_at(market, price):
            inside_match.record(market, kind, price, quantity, Side.BUY, buyer, seller)

    def reached_by_quote(self, market: Market, band: levels.Band) -> list[stops.Hit]:
        """§ 7(4)(d), (g): a stop with a limit reacts only to a price between the two."""
        hits = super().reached_by_quote(market, band)
        return [
            (order, price)
            for order, price in hits
            if order.place is not Place.STOPS or market.sides[order.side].reaches(order.limit, price)
        ]

    def hits(self, market: Market) -> list[stops.Hit]:
        """§ 7(4)(c), (f): a stop waits on until a firm price reaches it that has quantity left for it."""
        band, hits = levels.band(market), super().hits(market)
        if band is None or not hits:
            return []
        free = {
            side: band.sides[OPPOSITE[side]].remaining
            - sum(order.remaining for order in inside.orders_at(market, side, band.facing(side)))
            for side in Side
        }
        # One at a time, because each takes from what is left for the next.
        return nsmallest(1, (hit for hit in hits if free[hit[0].side] > 0), key=lambda hit: hit[0].stamp)

    def due_for_request(self, market: Market, band: levels.Band) -> list[Order]:
        waiting = sorted((order for order, _ in self.reached_by_quote(market, band)), key=lambda order: order.stamp)
        return super().due_for_request(market, band) + waiting

    def move(self, market: Market, target: Phase, next_day: date) -> None:
        if target in day.OUT_OF_HOURS or not _cum_trading_is_over(market):
            super().move(market, target, next_day)

    def react(self, market: Market) -> None:
        # § 11(1)
        if _cum_trading_is_over(market) and market.status.stage not in day.OUT_OF_HOURS:
            self.enter(market, Phase.POST_TRADING)
        super().react(market)


def _check_terms(market: Market, terms: Terms) -> Refusal | None:
    if terms.more.second_price is not None or (terms.type is OrderType.TRAILING_STOP and terms.price is not None):
        return market.refuse(Code.TERMS_NOT_ALLOWED, "The stop of a trailing or one-cancels-other order has no limit.")
    return None


OFFER = Offer(
    title="Quotrix",
    types=(*PLAIN_TYPES, OrderType.TRAILING_STOP, OrderType.ONE_CANCELS_OTHER),
    fields=("request_id",),
    options=(
        *("percent_quoted", "market_maker_steps_in"),
        *(*common.REQUEST_OPTIONS, "withdrawal_seconds", "withdrawal_move_percent"),
    ),
    transparency=Transparency.BEST,
    quoter=Quoter.MARKET_MAKER,
    quote_driven=True,
)
QUOTRIX = common.compose("quotrix", OFFER, _LimitOrderManagement(), RULES, _check_terms)
