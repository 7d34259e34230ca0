"""Equiduct: a book with own-firm priority, and execution at the VBBO."""

from trading.engine.market import Market, MarketModel
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vbbo import planning
from trading.engine.vocabulary import OrderType, Phase, Route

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
}


def _check_terms(market: Market, terms: Terms) -> Refusal | None:
    if terms.route is Route.VBBO_NO_PROMISE and terms.validity is not None:
        detail = "An order without the liquidity promise must be immediate-or-cancel or fill-or-kill."
        return Refusal(Code.VALIDITY_NOT_ALLOWED, "Equiduct § 35(2)", detail)
    return planning.check_fair_usage(market, terms)


def _check_amendment(market: Market, old: Terms, new: Terms) -> Refusal | None:
    if old.type is OrderType.MARKET and new.type is OrderType.LIMIT and market.phase is Phase.CONTINUOUS:
        detail = "A market order cannot become a limit order during continuous trading."
        return Refusal(Code.AMENDMENT_NOT_ALLOWED, "Equiduct § 12(2)", detail)
    return None


EQUIDUCT = MarketModel(
    name="equiduct",
    rules=RULES,
    own_firm_first=True,  # § 22(2)
    check_terms=_check_terms,
    check_amendment=_check_amendment,
    plan=planning.plan,
)
