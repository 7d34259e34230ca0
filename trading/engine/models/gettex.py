"""gettex: a market maker's quotes and answers with guaranteed volumes, intraday auctions and knock-outs."""

from trading.engine.book import Order, Place
from trading.engine.commands import KnockOut
from trading.engine.market import Market
from trading.engine.offer import Offer, Quoter, Transparency
from trading.engine.options import SecurityClass
from trading.engine.parts import common, levels
from trading.engine.parts.requests import Requests
from trading.engine.quotedriven import munich
from trading.engine.quotedriven.price_feed import PriceFeed
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import IMMEDIATE, PLAIN_TYPES, OrderType, Phase, Restriction, Side, TradeKind

RULES = common.rules(
    "Munich § 12",
    {
        "Munich § 1(1)": (Code.MARKET_CLOSED, Code.WRONG_PHASE),
        "Munich § 6": common.TICKS,
        "Munich § 9(1)": (Code.PRE_TRADE_CHECK, *common.CONTROLS),
        "Munich § 11(1)": common.REQUESTS,
        "Munich § 11(2)": common.QUOTES,
        "Munich § 12(1)": (Code.SPREAD_TOO_WIDE, Code.UNKNOWN_REFERENCE_MARKET),
        "Munich § 12(3)": (Code.PRICE_NOT_ALLOWED,),
        "Munich § 13(1)": (Code.NO_REFERENCE_PRICE,),
    },
)
_REQUESTS = Requests(in_turn=True, obliges=munich.must_answer)


class _MarketMaking(PriceFeed):
    requests = _REQUESTS
    commands = {**_REQUESTS.commands, KnockOut: munich.knock_out}

    def quoted_price(self, market: Market, band: levels.Band, side: Side) -> int:
        # § 14(3)
        is_derivative = market.listing.options.security_class is SecurityClass.DERIVATIVE
        return band.facing(side) if is_derivative else band.midpoint

    def place_for(self, market: Market, order: Order) -> Place:
        # § 12(2)(b): the flag is for the intraday auction, not for the day's first or last.
        at_either_end = market.status.opening or market.status.stage is Phase.CLOSING
        return Place.PARKED if order.terms.more.restriction and at_either_end else super().place_for(market, order)

    def cross(self, market: Market, price: int, kind: TradeKind) -> None:
        # § 12(2)(a): the orders meet each other before they meet the market maker.
        band = levels.band(market)
        assert band is not None
        for side in band.sides.values():
            if side.remaining and side.price == price:
                market.remove(side)
                market.rest(side)
        super().cross(market, price, kind)

    def review(self, market: Market) -> None:
        super().review(market)
        munich.watch_quoting(market)


def _check_terms(market: Market, terms: Terms) -> Refusal | None:
    if terms.more.restriction and market.listing.options.security_class not in (None, SecurityClass.ETF):
        return common.not_allowed("Munich § 12(2)", "Only an order in an ETF can be flagged for the intraday auction.")
    return munich.check_order(market, terms)


OFFER = Offer(
    title="gettex",
    types=(*PLAIN_TYPES, OrderType.TRAILING_STOP, OrderType.ONE_CANCELS_OTHER),
    conditions=IMMEDIATE,
    limit_after_stop=(OrderType.TRAILING_STOP, OrderType.ONE_CANCELS_OTHER),
    restrictions=(Restriction.AUCTIONS_ONLY,),
    fields=("request_id", "skip_checks"),
    options=(
        *("security_class", "percent_quoted", "guaranteed_value", "quote_gap_seconds"),
        *(*common.REQUEST_OPTIONS, *munich.CHECK_OPTIONS),
    ),
    transparency=Transparency.BEST,
    quoter=Quoter.MARKET_MAKER,
    quote_driven=True,
)
GETTEX = common.compose("gettex", OFFER, _MarketMaking(), RULES, _check_terms)
