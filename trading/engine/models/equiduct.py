"""Equiduct: a book with own-firm priority, execution at the VBBO, and the home market's opening and closing prices."""

from trading.engine import auction, matching, pegs, phases, working
from trading.engine.book import Order, Place
from trading.engine.market import Market
from trading.engine.model import MarketModel, Procedure, Routing, Sessions
from trading.engine.offer import Offer, Quoter, Transparency
from trading.engine.refusals import Code, Refusal
from trading.engine.sessions import execution, offsets, pairing
from trading.engine.terms import Terms
from trading.engine.vbbo import fair_usage, planning, resting
from trading.engine.vocabulary import (
    IMMEDIATE,
    MAIN_TRADING,
    MATCH_ONLY,
    OVERNIGHT,
    PEGS,
    PLAIN_TYPES,
    VBBO_ROUTES,
    Condition,
    OrderType,
    PegTo,
    Phase,
    Route,
    StopTrigger,
    Validity,
)

RULES = {
    Code.INSTRUMENT_NOT_TRADABLE: "Equiduct § 1(1)",
    Code.NOT_ADMITTED: "Equiduct § 4(1)",
    Code.QUANTITY_NOT_ROUND_LOT: "Equiduct § 4(4)",
    Code.PRICE_NOT_ON_TICK: "Equiduct § 6 no. 2",
    Code.VALIDITY_NOT_ALLOWED: "Equiduct § 7(1)",
    Code.NOT_FILLABLE: "Equiduct § 8",
    Code.DUPLICATE_CLIENT_ORDER_ID: "Equiduct § 11(1)",
    Code.UNKNOWN_ORDER: "Equiduct § 12(1)",
    Code.QUANTITY_BELOW_FILLED: "Equiduct § 12(1)",
    Code.AMENDMENT_NOT_ALLOWED: "Equiduct § 12",
    Code.NOT_MARKET_MAKER: "Equiduct § 14(1)",
    Code.QUOTE_CROSSED: "Equiduct § 14(1)",
    Code.QUOTE_TOO_SMALL: "Equiduct § 14(3)",
    Code.SPREAD_TOO_WIDE: "Equiduct § 14(3)",
    Code.NO_PROVIDER: "Equiduct § 28(1)",
    Code.LIMIT_NOT_REACHED: "Equiduct § 28(1) no. 3",
    Code.UNKNOWN_REFERENCE_MARKET: "Equiduct § 29(2)",
    Code.VBBO_CROSSED: "Equiduct § 30(2) no. 1",
    Code.BETTER_ORDER_IN_BOOK: "Equiduct § 30(2) no. 2",
    Code.VBBO_HALTED: "Equiduct § 31",
    Code.FAIR_USAGE: "Equiduct § 33(2)",
    Code.PRICE_OUTSIDE_COLLAR: "Equiduct § 4(6)",
    Code.VALUE_TOO_LARGE: "Equiduct § 4(6)",
    Code.QUANTITY_TOO_LARGE: "Equiduct § 4(6)",
    Code.TOO_MANY_ORDERS: "Equiduct § 4(6)",
    Code.TERMS_NOT_ALLOWED: "Equiduct § 4(3)",
    Code.PEAK_TOO_SMALL: "Equiduct § 6 no. 3",
    Code.ICEBERG_TOO_SMALL: "Equiduct § 6 no. 3",
    Code.NO_REFERENCE_PRICE: "Equiduct § 6 no. 4",
    Code.NOT_EXECUTABLE: "Equiduct § 6 no. 6",
    Code.CUT_OFF_PASSED: "Equiduct § 8",
    Code.MARKET_CLOSED: "Equiduct § 10(1)",
    Code.BOOK_LOCKED: "Equiduct § 19(1)",
    Code.REPORT_NOT_ALLOWED: "Equiduct § 19(5)",
    Code.WRONG_PHASE: "Equiduct § 23(1)",
    Code.VBBO_EXCLUDED: "Equiduct § 27",
    Code.KILL_SWITCH: "Equiduct § 13(4)",
    Code.ACCESS_CUT: "Equiduct § 45(1)",
    Code.ORDER_RESTRICTED: "Exchange Rules § 14(1a)",
    Code.HOLDING_TIME: "Exchange Rules § 14(1a)",
    Code.DEA_NOT_ALLOWED: "Exchange Rules § 14a",
    Code.ALGORITHM_NOT_APPROVED: "Exchange Rules § 14b",
}

_WITHOUT_OPENING = (None, Validity.GFS, Validity.ATO, Validity.ATC)


def _check_open(market: Market, terms: Terms | None) -> Refusal | None:
    if market.phase in MAIN_TRADING and (terms is None or not terms.is_match_only):
        return None
    stage = market.status.stage
    if stage is Phase.CLOSING and terms is not None and terms.is_immediate and terms.route is not Route.BOOK:
        return Refusal(Code.BOOK_LOCKED, "Equiduct § 36(3)", "Nothing trades at the VBBO during the closing.")
    if refusal := _check_lock(market, terms):
        return refusal
    if stage is Phase.CLOSED and not market.listing.collects_when_closed:
        return market.refuse(Code.MARKET_CLOSED, f"{market.symbol} takes orders again in pre-trading.")
    if stage is Phase.POST_TRADING and (terms is None or terms.market_making):
        return Refusal(Code.MARKET_CLOSED, "Equiduct § 36a(1)", "Post-trading takes no quotes.")
    return None


def _check_cancellation(market: Market, order: Order) -> Refusal | None:
    terms = order.terms
    if market.phase in MAIN_TRADING and not terms.is_match_only:
        return None
    # § 19(1): an order under a VBBO notification can still leave the opening or closing.
    if (
        terms.route is Route.VBBO
        and not terms.is_match_only
        and market.phase is not Phase.SUSPENDED
        and market.context.entitlements.notifications_for(order.firm, market.listing)
    ):
        return None
    return _check_lock(market, terms)


def _check_lock(market: Market, terms: Terms | None) -> Refusal | None:
    status = market.status
    if status.halt is Phase.SUSPENDED:
        return Refusal(Code.BOOK_LOCKED, "Equiduct § 12(1)", f"{market.symbol} is suspended.")
    if status.session is not None:
        return market.refuse(Code.BOOK_LOCKED, f"The book of {market.symbol} is locked for the {status.session.name}.")
    if terms is None or not terms.is_match_only:
        return None
    if terms.session in status.cut_offs or (terms.condition is Condition.MOC and status.stage is Phase.POST_TRADING):
        return market.refuse(Code.CUT_OFF_PASSED, f"The cut-off for the {terms.session} has passed.")
    return None


def _check_terms(market: Market, terms: Terms) -> Refusal | None:
    return _check_combination(market, terms) or _check_validity(market, terms)


def _check_combination(market: Market, terms: Terms) -> Refusal | None:
    if terms.validity is not None and terms.condition is not None:
        return market.refuse(Code.TERMS_NOT_ALLOWED, "An order has a validity or a condition, not both.")
    is_stop = terms.stop_price is not None
    if is_stop and (terms.type not in PLAIN_TYPES or terms.session is not None):
        detail = "A stop is a market or limit order for continuous trading."
        return Refusal(Code.TERMS_NOT_ALLOWED, "Equiduct § 5", detail)
    if terms.type is OrderType.SAFE and (terms.peg_offset or terms.peg_side or terms.peg_to is PegTo.PBBO):
        detail = "A SafeOrder follows the opposite side of the EBBO, with no offset."
        return Refusal(Code.TERMS_NOT_ALLOWED, "Equiduct § 6 no. 5", detail)
    if terms.is_match_only and terms.type is not OrderType.MARKET:
        return market.refuse(Code.TERMS_NOT_ALLOWED, "A MOO or MOC order is a market order.")
    if not terms.market_making:
        return None
    rests = not (is_stop or terms.is_immediate or terms.session) and terms.route is Route.BOOK
    if not (rests and terms.type is OrderType.LIMIT):
        detail = "An order that is part of a quote is a plain limit order that rests in the book."
        return Refusal(Code.TERMS_NOT_ALLOWED, "Equiduct § 14(1)", detail)
    return None


def _check_validity(market: Market, terms: Terms) -> Refusal | None:
    stage = market.status.stage
    if terms.route is Route.VBBO_NO_PROMISE and not terms.is_immediate:
        detail = "An order without the liquidity promise must be immediate-or-cancel or fill-or-kill."
        return Refusal(Code.VALIDITY_NOT_ALLOWED, "Equiduct § 35(2)", detail)
    if not market.listing.opening_session and terms.validity not in _WITHOUT_OPENING:
        detail = f"{market.symbol} has no opening session, so an order must be GFS, ATO or ATC, or have a condition."
        return Refusal(Code.VALIDITY_NOT_ALLOWED, "Equiduct § 9", detail)
    if stage in MAIN_TRADING:
        return None
    session_is_over = terms.validity is Validity.GFS and stage in (*OVERNIGHT, Phase.POST_TRADING)
    if session_is_over or (terms.is_immediate and stage in OVERNIGHT):
        detail = "GFS, IOC and FOK orders are not collected outside trading hours."
        return Refusal(Code.VALIDITY_NOT_ALLOWED, "Equiduct § 10(2)", detail)
    return None


def _check_amendment(market: Market, order: Order, new: Terms) -> Refusal | None:
    old = order.terms
    if new.type is not old.type and not (order.type in PLAIN_TYPES and new.type in PLAIN_TYPES):
        detail = "No order can become or cease to be an iceberg, pegged, safe or at-best order."
        return Refusal(Code.AMENDMENT_NOT_ALLOWED, "Equiduct § 12(2)", detail)
    if old.type is OrderType.MARKET and new.type is OrderType.LIMIT and market.phase is Phase.CONTINUOUS:
        detail = "A market order cannot become a limit order during continuous trading."
        return Refusal(Code.AMENDMENT_NOT_ALLOWED, "Equiduct § 12(2)", detail)
    if new.validity is not old.validity and not market.listing.opening_session:
        detail = f"{market.symbol} has no opening session, so the validity of an order cannot be changed."
        return Refusal(Code.AMENDMENT_NOT_ALLOWED, "Equiduct § 12(3)", detail)
    if order.place is Place.STOPS:
        return None
    return fair_usage.check(market, order.firm, new, new.quantity - order.filled)


class _HybridBook(Procedure):
    start = staticmethod(working.start)
    indicative = staticmethod(auction.indicative)
    on_call = staticmethod(pegs.lift_limits)
    end_call = staticmethod(phases.end_auction)
    move = staticmethod(phases.move)
    enter = staticmethod(phases.enter)

    def match_quote(self, market: Market, side: Order) -> None:
        matching.match(market, side, market.last_price)


EQUIDUCT = MarketModel(
    name="equiduct",
    offer=Offer(
        title="Equiduct",
        types=(*PLAIN_TYPES, OrderType.ICEBERG, *PEGS, OrderType.AT_BEST),
        validities=tuple(Validity),
        conditions=(*IMMEDIATE, *MATCH_ONLY),
        routes=(Route.BOOK, *VBBO_ROUTES),
        stop_triggers=tuple(StopTrigger),
        fields=("min_quantity", "provider", "prevent_self_match", "market_making"),
        transparency=Transparency.DEPTH,
        quoter=Quoter.MARKET_MAKER,
        max_validity_days=None,
    ),
    procedure=_HybridBook(),
    refills_quotes=True,  # § 14(4)
    short_way=True,
    rules=RULES,
    own_firm_first=True,  # § 22(2)
    check_open=_check_open,
    check_cancellation=_check_cancellation,
    check_terms=_check_terms,
    check_amendment=_check_amendment,
    routing=Routing(planning.plan, resting.on_reference_books, resting.on_home_trade, resting.retry),
    sessions=Sessions(pairing.cut_off, offsets.review, offsets.report, execution.execute),
)
