"""Continuous trading with intraday auctions, and the mini auction (Frankfurt §§ 67, 68a, 87)."""

from datetime import date

from trading.engine import auction, corridors
from trading.engine.book import Order, Place
from trading.engine.commands import SetBestService
from trading.engine.market import Market
from trading.engine.orderdriven import auctions, best_service, continuous, midpoint
from trading.engine.parts import day, stops
from trading.engine.parts.requests import Requests
from trading.engine.refusals import Code, Refusal
from trading.engine.status import Call
from trading.engine.vocabulary import (
    OPPOSITE,
    AuctionReason,
    CancelReason,
    OrderType,
    Phase,
    Restriction,
    Route,
    StopTrigger,
    TradeKind,
)

_BRIEF = (AuctionReason.MINI, AuctionReason.LIQUIDITY)
_REQUESTS = Requests(confirmed=True)


class OpenBook(day.OwnAuctions):
    on_trades = (StopTrigger.TRADE,)
    requests = _REQUESTS
    commands = {**_REQUESTS.commands, SetBestService: best_service.set_parameters}

    def may_quote(self, market: Market, firm: str) -> bool:
        # § 72(2)
        return market.listing.options.anyone_may_quote or super().may_quote(market, firm)

    def check_entry(self, market: Market, order: Order) -> Refusal | None:
        terms = order.terms
        if terms.more.restriction is Restriction.ACCEPT_SURPLUS:
            return auctions.check_acceptance(market, order)
        if terms.condition is not None and terms.stop_price is None and market.phase is not Phase.CONTINUOUS:
            return market.refuse(Code.VALIDITY_NOT_ALLOWED, "An order with a condition is for continuous trading.")
        if terms.type is OrderType.MARKET_TO_LIMIT and market.status.stage is Phase.CONTINUOUS:
            opposite = market.sides[OPPOSITE[order.side]]
            if market.status.halt or opposite.unlimited.orders or opposite.best() is None:
                return market.refuse(
                    Code.NOT_EXECUTABLE, "A market-to-limit order needs limit orders, and no others, to trade with."
                )
        return super().check_entry(market, order)

    def place_for(self, market: Market, order: Order) -> Place:
        terms = order.terms
        if terms.route is Route.MIDPOINT:
            return Place.MIDPOINT
        # § 72(3)
        is_odd = market.listing.is_odd_lot(terms.quantity, order.filled) and not (
            terms.condition or terms.type is OrderType.MARKET_TO_LIMIT
        )
        return Place.PARKED if is_odd and not day.in_scheduled_call(market) else super().place_for(market, order)

    def work(self, market: Market, order: Order) -> None:
        if order.place is Place.MIDPOINT:
            midpoint.work(market, order)
        elif order.terms.more.restriction is Restriction.ACCEPT_SURPLUS:
            auctions.accept(market, order)
        elif not (order.terms.route is Route.BEST_SERVICE and best_service.execute(market, order)):
            continuous.work(market, order)

    def match_quote(self, market: Market, side: Order) -> None:
        continuous.match(market, side)

    def after_quote(self, market: Market, firm: str, call: Call | None) -> None:
        # §§ 68a(4), 87(3b)
        if call is None or market.status.halt is not None:
            return
        if firm == call.sponsor or (call.reason is AuctionReason.LIQUIDITY and continuous.is_sponsor(market, firm)):
            self.end_call(market)

    def on_reference_trade(self, market: Market, source: str, price: int) -> None:
        if (
            market.status.halt is None
            and market.status.balancing is None
            and market.status.stage not in day.OUT_OF_HOURS
        ):
            self.run(market, stops.on_event(market, source, price))

    def step(self, market: Market) -> bool:
        return midpoint.discover(market) or midpoint.match(market)

    def indicative(self, market: Market) -> tuple[int | None, int]:
        return auction.indicative(market)

    def on_call(self, market: Market) -> None:
        for order in market.select(continuous.ends_with_call):
            market.cancel(order, CancelReason.AUCTION_CALLED)
        super().on_call(market)

    def end_call(self, market: Market) -> None:
        call, balancing = market.status.call, market.status.balancing
        assert call is not None
        price = self.indicative(market)[0] if call.reason in _BRIEF else None
        if balancing is not None:
            self.finish(market, balancing.then, balancing.next_day)
        elif price is not None and not corridors.allow(market, price, call.corridor_price):
            auction.call(market, AuctionReason.VOLATILITY, market.listing.interruption_seconds, call.corridor_price)
        else:
            super().end_call(market)

    def uncross(self, market: Market, kind: TradeKind) -> int | None:
        status, static_price = market.status, market.status.static_price
        price = super().uncross(market, kind)
        if status.call is not None and status.call.reason in _BRIEF:
            # § 93(4)
            status.static_price = static_price
        return price

    def after_call(self, market: Market, price: int | None, then: Phase, next_day: date) -> bool:
        status = market.status
        if status.balancing is not None:
            market.prices.append(status.balancing.price)
            return False
        auctions.limit_to(market, price)
        if price is None and status.stage is Phase.CLOSING and status.halt is None:
            auctions.value(market)
        return price is not None and auctions.begin_balancing(market, price, then, next_day)
