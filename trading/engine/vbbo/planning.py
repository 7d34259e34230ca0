"""The steps that decide whether, with whom and at what price an order trades at the VBBO."""

from trading.engine.market import Market
from trading.engine.prices import format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vbbo import allocation
from trading.engine.vbbo.consolidated import ConsolidatedBook, quantity_within_limit, value, vbbo
from trading.engine.vbbo.execution import VbboExecution
from trading.engine.vocabulary import OPPOSITE, SIGN, OnVbboHalt, Route, Side

# Equiduct §§ 28(3), 34: for these causes, an order with a validity stays in the system.
_GO_TO_BOOK = (Code.NO_PROVIDER, Code.LIMIT_NOT_REACHED, Code.BETTER_ORDER_IN_BOOK)


def check_fair_usage(market: Market, terms: Terms) -> Refusal | None:
    """Equiduct § 33: the liquidity promise is for orders of retail size."""
    maximum = market.listing.fair_usage_max_value
    if terms.route is not Route.VBBO or maximum is None:
        return None
    best = ConsolidatedBook(market, market.context.now).best_price(OPPOSITE[terms.side])
    if best is None or best * terms.quantity <= maximum:
        return None
    worth = format_price(best * terms.quantity)
    detail = f"The order is worth {worth}; the liquidity promise covers up to {format_price(maximum)}."
    return market.refuse(Code.FAIR_USAGE, detail)


def plan(market: Market, firm: str, terms: Terms, quantity: int) -> VbboExecution | Refusal | None:
    """The execution, or the refusal, or None for an order that goes to the book. Changes nothing."""
    if terms.route is Route.BOOK:
        return None
    book = ConsolidatedBook(market, market.context.now)
    if reason := book.halt_reason():
        # Equiduct § 31
        if market.context.entitlements.members[firm].on_vbbo_halt is OnVbboHalt.BOOK:
            return None
        return market.refuse(Code.VBBO_HALTED, reason)
    outcome = _price(market, book, firm, terms, quantity)
    if isinstance(outcome, Refusal) and terms.validity is not None and outcome.code in _GO_TO_BOOK:
        return None
    return outcome


def _price(market: Market, book: ConsolidatedBook, firm: str, terms: Terms, wanted: int) -> VbboExecution | Refusal:
    side, lot = terms.side, market.listing.lot
    shares = allocation.allocate(market, firm, terms, wanted)
    if not shares:
        who = f"{terms.provider} is not" if terms.provider else "No liquidity provider is"
        return market.refuse(Code.NO_PROVIDER, f"{who} quoting {market.symbol} and committed to this order.")

    quantity = sum(share.quantity for share in shares) // lot * lot
    if not quantity:
        return market.refuse(Code.LIMIT_NOT_REACHED, f"The providers' maximum is less than the lot of {lot}.")
    if terms.price is not None:
        quantity = quantity_within_limit(side, book.slices(side, quantity), terms.price) // lot * lot
        if not quantity:
            best = format_price(vbbo(side, book.slices(side, lot)))
            detail = f"The limit of {format_price(terms.price)} does not reach the VBBO of {best}."
            return market.refuse(Code.LIMIT_NOT_REACHED, detail)
    if quantity < terms.least_quantity:
        detail = f"Only {quantity} can trade at the VBBO, and the order asks for at least {terms.least_quantity}."
        return market.refuse(Code.NOT_FILLABLE, detail)

    slices = book.slices(side, quantity)
    price = vbbo(side, slices)
    if (value(book.slices(OPPOSITE[side], quantity)) - value(slices)) * SIGN[side] > 0:
        return market.refuse(Code.VBBO_CROSSED, f"For {quantity}, the average bid is above the average ask.")
    if _is_set_by_our_book(market, book, side, price):
        return market.refuse(Code.VBBO_CROSSED, "An order in this book crosses the reference markets.")

    ahead = market.sides[side].best_price()
    if ahead is not None and (ahead - price) * SIGN[side] > 0:
        detail = f"A {side} order at {format_price(ahead)} is limited better than the VBBO of {format_price(price)}."
        return market.refuse(Code.BETTER_ORDER_IN_BOOK, detail)
    sources = book.sources(side, slices)
    return VbboExecution(quantity, price, tuple(slices), tuple(allocation.cut(shares, quantity)), sources)


def _is_set_by_our_book(market: Market, book: ConsolidatedBook, side: Side, price: int) -> bool:
    """Whether an opposite order of ours has pulled the VBBO beyond the far side of the reference markets.

    Without this check, a member could choose the price at which a provider has to trade with it.
    """
    far, ours = book.ebbo(side), market.sides[OPPOSITE[side]].best_price()
    return far is not None and ours is not None and all((far - p) * SIGN[side] > 0 for p in (price, ours))
