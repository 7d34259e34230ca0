"""TRADEGATE: a continuous auction inside the specialist's quote, spot trading, regular and allocation auctions."""

from trading.engine.market import Market
from trading.engine.offer import Offer, Quoter, Transparency
from trading.engine.parts import common
from trading.engine.quotedriven.continuous_auction import ContinuousAuction
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import IMMEDIATE, PLAIN_TYPES, OrderType, Route, StopTrigger

RULES = common.rules(
    "Exchange Rules § 33",
    {
        "Exchange Rules § 27(1)": common.HALTED,
        "Exchange Rules § 28(3)": (Code.QUANTITY_NOT_ROUND_LOT, *common.CONTROLS),
        "Exchange Rules § 30(3)": (Code.PRICE_NOT_ON_TICK,),
        "Exchange Rules § 31(1)": (Code.UNKNOWN_REFERENCE_MARKET,),
        "Exchange Rules § 32": common.QUOTES,
        "Exchange Rules § 29(2)": (Code.NOT_MARKET_MAKER,),
    },
)


def _check_terms(market: Market, terms: Terms) -> Refusal | None:
    if terms.route is Route.SPOT and not market.listing.options.spot_trading:
        return common.not_allowed("Exchange Rules § 28(2)", f"{market.symbol} has no spot trading.")
    return None


OFFER = Offer(
    title="TRADEGATE",
    types=(*PLAIN_TYPES, OrderType.TRAILING_STOP),
    conditions=IMMEDIATE,
    routes=(Route.BOOK, Route.SPOT),
    limit_after_stop=(OrderType.TRAILING_STOP,),
    stop_triggers=tuple(StopTrigger),
    fields=("min_quantity",),
    options=("percent_quoted", "spot_trading", "regular_auction_seconds", "min_published_quantity"),
    transparency=Transparency.BEST,
    quoter=Quoter.SPECIALIST,
    quote_driven=True,
)
TRADEGATE = common.compose("tradegate", OFFER, ContinuousAuction(), RULES, _check_terms, suspension_deletes=True)
