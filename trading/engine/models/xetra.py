"""Xetra: an open order book with auctions, designated sponsors, and trading at the midpoint."""

from trading.engine import checks
from trading.engine.market import Market
from trading.engine.offer import Offer, Quoter, Transparency
from trading.engine.options import SecurityClass
from trading.engine.orderdriven.procedure import OpenBook
from trading.engine.parts import common
from trading.engine.parts.common import not_allowed
from trading.engine.prices import SCALE, format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import (
    CONTINGENT,
    IMMEDIATE,
    PASSIVE,
    PLAIN_TYPES,
    Condition,
    OrderType,
    Restriction,
    Route,
    StopTrigger,
    Validity,
)

RULES = common.rules(
    "Frankfurt § 72",
    {
        "Frankfurt § 67(1)": (Code.TERMS_NOT_ALLOWED,),
        "Frankfurt § 67(3)": (Code.MARKET_CLOSED, Code.WRONG_PHASE),
        "Frankfurt § 67(5)": (Code.NO_REFERENCE_PRICE,),
        "Frankfurt § 72(2)": common.QUOTES,
        "Frankfurt § 72(3)": (Code.QUANTITY_NOT_ROUND_LOT,),
        "Frankfurt § 72(6)": (Code.NOT_EXECUTABLE,),
        "Frankfurt § 72(7)": (Code.PEAK_TOO_SMALL, Code.ICEBERG_TOO_SMALL),
        "Frankfurt § 73(1)": (Code.VALIDITY_NOT_ALLOWED,),
        "Frankfurt § 75(2)": common.HALTED,
        "Frankfurt § 103a": common.REQUESTS,
    },
)
_SIMPLE = (*PLAIN_TYPES, OrderType.MARKET_TO_LIMIT)


def _check_terms(market: Market, terms: Terms) -> Refusal | None:
    return _check_conditions(terms) or _check_availability(market, terms) or _check_sizes(market, terms)


def _check_conditions(terms: Terms) -> Refusal | None:
    if terms.is_immediate and terms.type not in _SIMPLE:
        return not_allowed(
            "Frankfurt § 73(1) no. 1", "Only a market, limit or market-to-limit order can be IOC or FOK."
        )
    if terms.prevent_self_match and (
        terms.type not in _SIMPLE or terms.condition is Condition.FOK or terms.route is Route.MIDPOINT
    ):
        return not_allowed(
            "Frankfurt § 73(1) no. 1a",
            "Self-match prevention is for market, limit and market-to-limit orders in the book, and not for FOK.",
        )
    if terms.condition in PASSIVE and (
        terms.type is not OrderType.LIMIT or terms.stop_price or terms.route is not Route.BOOK
    ):
        return not_allowed("Frankfurt § 73(1) no. 2", "This condition is for a limit order in the book.")
    if terms.more.restriction is Restriction.UNTIL_AUCTION and terms.type is not OrderType.VOLUME_DISCOVERY:
        return not_allowed("Frankfurt § 73(1) no. 4", "Only a volume discovery order is good till auction.")
    if terms.type is OrderType.TRAILING_STOP and terms.price is not None:
        return not_allowed("Frankfurt § 67(5)", "A trailing stop becomes a market order, so it has no limit.")
    if terms.min_quantity is not None and terms.route is not Route.MIDPOINT:
        return not_allowed("Frankfurt § 70(3)", "Only a midpoint order has a minimum quantity.")
    if terms.provider is not None and terms.route is not Route.BEST_SERVICE:
        return not_allowed("Frankfurt § 91(1)", "Only an order for the Best Service names a provider.")
    return None


def _check_availability(market: Market, terms: Terms) -> Refusal | None:
    options, in_book = market.listing.options, terms.route is not Route.MIDPOINT
    if terms.type is OrderType.HIDDEN and options.security_class not in (None, SecurityClass.SHARE, SecurityClass.ETF):
        return not_allowed("Frankfurt § 67(1)", "Hidden orders are for shares and exchange-traded products.")
    if not (in_book or options.midpoint_matching):
        return not_allowed("Frankfurt § 70(1)", f"{market.symbol} has no midpoint matching.")
    conditional = in_book and terms.condition is not None and terms.more.restriction is None
    if options.mini_auction_seconds is not None and (conditional or terms.type is OrderType.VOLUME_DISCOVERY):
        return not_allowed("Frankfurt § 68a(1)", "The mini auction has neither conditions nor volume discovery.")
    return None


def _check_sizes(market: Market, terms: Terms) -> Refusal | None:
    options, at_midpoint = market.listing.options, terms.route is Route.MIDPOINT
    price = terms.price or market.last_price
    if terms.quantity < (least := options.min_order_quantity or 0):
        return not_allowed("Frankfurt § 72(4)", f"An order must be for at least {least}.")
    for applies, quantity, least_value, rule in (
        (terms.type is OrderType.HIDDEN, terms.quantity, options.min_hidden_value, "§ 72(8)"),
        (
            terms.type is OrderType.VOLUME_DISCOVERY,
            terms.quantity - (terms.peak_quantity or 0),
            options.min_hidden_value,
            "§ 72(8)",
        ),
        (at_midpoint, terms.quantity, options.min_midpoint_value, "§ 70(2)"),
    ):
        if applies and price and least_value and market.listing.value(quantity, price) < least_value:
            return not_allowed(
                f"Frankfurt {rule}", f"The unpublished volume must be worth at least {format_price(least_value)}."
            )
    if terms.peak_quantity and terms.peak_quantity * 100 * SCALE < terms.quantity * (
        percent := options.min_peak_percent or 0
    ):
        return market.refuse(
            Code.PEAK_TOO_SMALL, f"The peak must be at least {format_price(percent, 0)}% of the order."
        )
    # § 72(3): an odd lot waits for an auction, which only a plain order can.
    if terms.type in PLAIN_TYPES and not (terms.condition or at_midpoint):
        return None
    return checks.check_quantity(market, terms.quantity) or checks.check_quantity(market, terms.min_quantity or 0)


OFFER = Offer(
    title="Xetra",
    types=(*_SIMPLE, OrderType.ICEBERG, OrderType.HIDDEN, OrderType.VOLUME_DISCOVERY, *CONTINGENT),
    validities=(Validity.GFD, Validity.GTD, Validity.GTC, Validity.ATO, Validity.ATC),
    conditions=(*IMMEDIATE, *PASSIVE),
    routes=(Route.BOOK, Route.MIDPOINT, Route.BEST_SERVICE),
    restrictions=tuple(Restriction),
    limit_after_stop=(OrderType.ONE_CANCELS_OTHER,),
    stop_triggers=(StopTrigger.TRADE,),
    fields=("min_quantity", "provider", "prevent_self_match", "self_match_id", "request_id"),
    options=(
        *("security_class", "percent_quoted", "anyone_may_quote", "valuation_price", "top_value", "top_plus_value"),
        *("min_order_quantity", "min_hidden_value", "min_peak_percent", "min_discovery_quantity"),
        *("balancing_seconds", "sponsor_seconds", "sponsor_multiple"),
        *("liquidity_interruption_seconds", "mini_auction_seconds"),
        *("midpoint_matching", "min_midpoint_value", "best_service_max_quantity"),
        *(*common.REQUEST_OPTIONS, "confirmation_seconds"),
    ),
    transparency=Transparency.DEPTH,
    quoter=Quoter.DESIGNATED_SPONSOR,
    odd_lots=True,
)
XETRA = common.compose("xetra", OFFER, OpenBook(), RULES, _check_terms, suspension_deletes=True)
