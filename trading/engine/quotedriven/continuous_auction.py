"""The continuous auction, with spot trading and regular auctions beside it (Exchange Rules §§ 33 to 36(1))."""

from datetime import date

from trading.engine import auction, corridors, quotes, restrictions
from trading.engine.book import Order
from trading.engine.commands import Allocate, sender_of
from trading.engine.events import Party, Valued
from trading.engine.market import Market
from trading.engine.parts import levels, stops, trades
from trading.engine.prices import is_within
from trading.engine.quotedriven import allocation, inside
from trading.engine.status import Call
from trading.engine.vocabulary import AuctionReason, CancelReason, Phase, Route, Side, StopTrigger, TradeKind


class ContinuousAuction(inside.InsideQuote):
    on_trades = (StopTrigger.TRADE,)
    on_quotes = (StopTrigger.QUOTE,)
    commands = {Allocate: allocation.allocate}

    def work(self, market: Market, order: Order) -> None:
        terms = order.terms
        if terms.route is Route.SPOT and order.amender is None and _trade_spot(market, order):
            return
        market.rest(order)
        if not terms.is_immediate or _share(market, order) >= (terms.least_quantity or 1):
            self.step(market)
        if terms.is_immediate and order.remaining:
            market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)

    def step(self, market: Market) -> bool:
        """§ 33(3): a price is determined as soon as anything is executable."""
        if market.phase is not Phase.CONTINUOUS or market.listing.options.regular_auction_seconds is not None:
            return False
        static_price, (price, _) = market.status.static_price, self.indicative(market)
        if price is not None and not corridors.allow(market, price, None):
            auction.call(market, AuctionReason.VOLATILITY, market.listing.interruption_seconds)
            return False
        traded = self.uncross(market, TradeKind.AUCTION) is not None
        # The static corridor stays around the last auction that had a call phase.
        market.status.static_price = static_price
        return traded

    def uncross(self, market: Market, kind: TradeKind) -> int | None:
        band = levels.band(market)
        if band is None:
            return None
        before = [side.remaining for side in band.sides.values()]
        price = super().uncross(market, kind)
        if before != [side.remaining for side in band.sides.values()]:
            # § 33(4)
            quotes.withdraw(market, band.firm)
        return price

    def after_call(self, market: Market, price: int | None, then: Phase, next_day: date) -> bool:
        status, band = market.status, levels.band(market)
        if price is None and band is not None and status.stage is Phase.CLOSING and status.halt is None:
            # § 33(5)
            market.emit(Valued(market.symbol, band.midpoint))
        return False

    def after_quote(self, market: Market, firm: str, call: Call | None) -> None:
        """§ 35: a jump of the bid or the ask interrupts trading, if it would move anything."""
        band, listing = levels.band(market), market.listing
        assert band is not None
        before = market.status.last_quote or (market.last_price, market.last_price)
        market.status.last_quote = (band.bid, band.ask)
        steady = all(
            is_within(new, old, listing.dynamic_corridor_percent)
            for new, old in zip((band.bid, band.ask), before, strict=True)
        )
        if steady or market.phase is not Phase.CONTINUOUS:
            return
        trails = any(stops.trailed(market, self.on_quotes, side, band.facing(side)) for side in Side)
        if trails or self.reached_by_quote(market, band) or self.indicative(market)[1]:
            auction.call(market, AuctionReason.VOLATILITY, listing.interruption_seconds)

    def review(self, market: Market) -> None:
        spot, options = market.status.spot_quote, market.listing.options
        if spot is not None and (
            restrictions.check_sender(market, spot.firm, sender_of(spot))
            or not (options.spot_trading and self.may_quote(market, spot.firm))
        ):
            quotes.withdraw_spot(market)
        if options.regular_auction_seconds is not None and market.phase is Phase.CONTINUOUS:
            # § 36(1): each call begins when the auction before it has ended.
            auction.call(market, AuctionReason.REGULAR, max(1, options.regular_auction_seconds))


def _share(market: Market, order: Order) -> int:
    """How much of a resting order a price determined now would fill."""
    price, left = inside.indicative(market)
    if price is None or not corridors.allow(market, price, None):
        return 0
    for each in auction.executable(market.sides[order.side], price):
        if each is order:
            return max(0, min(order.remaining, left))
        left -= each.remaining
    return 0


def _trade_spot(market: Market, order: Order) -> bool:
    """§ 34: whole and at once against the spot quote, or else not at all."""
    quote, quantity = market.status.spot_quote, order.remaining
    if (
        quote is None
        or market.phase is not Phase.CONTINUOUS
        or market.listing.options.regular_auction_seconds is not None
    ):
        return False
    price, size = (quote.ask, quote.ask_quantity) if order.side is Side.BUY else (quote.bid, quote.bid_quantity)
    if size < quantity or not market.sides[order.side].reaches(order.limit, price):
        return False
    specialist = Party(quote.firm, algorithm=quote.algorithm)
    trades.record(
        market, TradeKind.SPOT, price, quantity, order.side, market.fill_incoming(order, quantity), specialist
    )
    quotes.withdraw_spot(market)
    return True
