"""What all quote-driven markets share: one quote, auctions inside it, and stops that watch it."""

from itertools import takewhile

from trading.engine import auction
from trading.engine.book import Order
from trading.engine.commands import EnterQuote
from trading.engine.market import Market
from trading.engine.parts import day, levels, requests, stops
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import Phase, Side, StopTrigger


def indicative(market: Market) -> tuple[int | None, int]:
    """The most volume with the least surplus, among the quote's two prices and the limits between them."""
    band = levels.band(market)
    if band is None:
        return None, 0
    buys, sells, fixed = market.sides[Side.BUY], market.sides[Side.SELL], market.status.redemption_price
    bids = takewhile(lambda price: price > band.bid, (price for price, _ in buys.levels()))
    asks = takewhile(lambda price: price < band.ask, (price for price, _ in sells.levels()))
    inside = (price for price in (*bids, *asks) if band.bid < price < band.ask)
    prices = [fixed] if fixed else sorted({band.bid, band.ask, *inside})
    return auction.choose(
        market, prices, auction.cumulated(buys, prices[::-1])[::-1], auction.cumulated(sells, prices), None
    )


def orders_at(market: Market, side: Side, price: int) -> list[Order]:
    """The side's orders that could trade at the price, in their priority and without the quote."""
    return [order for order in auction.executable(market.sides[side], price) if order.client_order_id is not None]


class InsideQuote(day.OwnAuctions):
    # The stops that see the quote.
    on_quotes: tuple[StopTrigger, ...] = ()

    def quoted_price(self, market: Market, band: levels.Band, side: Side) -> int:
        """What the stops of this side see of the quote."""
        return band.facing(side)

    def watched_price(self, market: Market, terms: Terms) -> int | None:
        if (terms.stop_trigger or StopTrigger.TRADE) not in self.on_quotes:
            return market.last_price
        band = levels.band(market)
        return None if band is None else self.quoted_price(market, band, terms.side)

    def reached_by_quote(self, market: Market, band: levels.Band) -> list[stops.Hit]:
        found = (stops.reached(market, self.on_quotes, side, self.quoted_price(market, band, side)) for side in Side)
        return [hit for hits in found for hit in hits if requests.is_armed(hit[0])]

    def hits(self, market: Market) -> list[stops.Hit]:
        band = levels.band(market)
        if band is None or market.phase is not Phase.CONTINUOUS:
            return []
        for side in Side:
            stops.trail(market, self.on_quotes, side, self.quoted_price(market, band, side))
        return self.reached_by_quote(market, band)

    def indicative(self, market: Market) -> tuple[int | None, int]:
        return indicative(market)

    def match_quote(self, market: Market, side: Order) -> None:
        """A quote trades once both its sides stand."""

    def check_quote(self, market: Market, quote: EnterQuote) -> Refusal | None:
        standing = market.status.spot_quote if quote.spot else levels.band(market)
        if standing is not None and standing.firm != quote.firm:
            return market.refuse(Code.NOT_MARKET_MAKER, f"Another firm's quote stands in {market.symbol}.")
        return requests.check_redemption(market, quote.bid)
