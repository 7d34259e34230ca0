"""The specialist of Munich and Düsseldorf: executable orders are shown to one firm, which fixes the price."""

from trading.engine.book import Order
from trading.engine.commands import Allocate, EnterQuote, FixPrice
from trading.engine.market import Market
from trading.engine.offer import Offer, Quoter, Transparency
from trading.engine.parts import common
from trading.engine.quotedriven import allocation, fixing, inside, limit_control, munich, reference_prices
from trading.engine.refusals import Code, Refusal
from trading.engine.vocabulary import PLAIN_TYPES, Phase, StopTrigger, TradeKind

RULES = common.rules(
    "Munich § 10(1)",
    {
        "Munich § 1(1)": (Code.MARKET_CLOSED, Code.WRONG_PHASE),
        "Munich § 6": common.TICKS,
        "Munich § 9(1)": (Code.PRE_TRADE_CHECK, *common.CONTROLS),
        "Munich § 10(2)": (Code.UNKNOWN_REFERENCE_MARKET,),
        "Munich § 10(3)": (Code.PRICE_NOT_ALLOWED,),
        "Munich § 10(4)": (Code.QUOTE_TOO_SMALL, Code.SPREAD_TOO_WIDE),
        "Düsseldorf § 48a": common.HALTED,
        "Düsseldorf trading conditions § 3": (Code.VALIDITY_NOT_ALLOWED,),
    },
)


class _Fixing(inside.InsideQuote):
    # Munich § 14(2)
    on_trades = (StopTrigger.TRADE,)
    commands = {FixPrice: fixing.fix, Allocate: allocation.allocate}

    def work(self, market: Market, order: Order) -> None:
        market.rest(order)

    def check_quote(self, market: Market, quote: EnterQuote) -> Refusal | None:
        return super().check_quote(market, quote) or reference_prices.check_guarantees(market, quote)

    def indicative(self, market: Market) -> tuple[int | None, int]:
        found = fixing.proposal(market)
        return (None, 0) if found is None else (found.price, found.volume)

    def uncross(self, market: Market, kind: TradeKind) -> int | None:
        found = fixing.proposal(market)
        if found is None:
            return None
        fixing.execute(market, found, kind)
        return found.price

    def step(self, market: Market) -> bool:
        # Düsseldorf § 29(5). The system gives no more than the quote, so a better price is the specialist's to fix.
        if not market.listing.options.automatic_fixing or market.phase is not Phase.CONTINUOUS:
            return False
        found = fixing.proposal(market)
        return found is not None and not found.own and self.uncross(market, TradeKind.AUCTION) is not None

    def review(self, market: Market) -> None:
        limit_control.review(market)


OFFER = Offer(
    title="The specialist model",
    types=PLAIN_TYPES,
    stop_triggers=(StopTrigger.TRADE,),
    fields=("skip_checks",),
    options=(
        *("security_class", "percent_quoted", "watch_seconds", "automatic_fixing", "small_quantity"),
        *("guaranteed_value", "max_spread", "spread_like_reference", "reference_markup_percent", "reference_markup"),
        *munich.CHECK_OPTIONS,
    ),
    transparency=Transparency.BEST,
    quoter=Quoter.SPECIALIST,
    quote_driven=True,
    price_suffixes=True,
    brokerage_fee=True,
)
SPECIALIST = common.compose("specialist", OFFER, _Fixing(), RULES, munich.check_order)
