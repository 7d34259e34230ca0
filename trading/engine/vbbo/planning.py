"""The steps that decide whether, with whom and at what price an order trades at the VBBO."""

from trading.engine import restrictions
from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.prices import format_price
from trading.engine.reference import best_of
from trading.engine.refusals import Code, Refusal
from trading.engine.vbbo import allocation, fair_usage
from trading.engine.vbbo.consolidated import ConsolidatedBook, quantity_within_limit, value, vbbo
from trading.engine.vbbo.execution import VbboExecution, Waiting
from trading.engine.vocabulary import OPPOSITE, OVERNIGHT, SIGN, OnVbboHalt, Route, Side

# Equiduct §§ 28(3), 34: for these causes, an order with a validity stays in the system.
_GO_TO_BOOK = (Code.NO_PROVIDER, Code.LIMIT_NOT_REACHED, Code.BETTER_ORDER_IN_BOOK)


def plan(market: Market, order: Order) -> VbboExecution | Waiting | Refusal | None:
    """How an incoming order trades, or its refusal, or None if it is an order for the book. Changes nothing."""
    terms = order.terms
    if terms.route is Route.BOOK:
        return None
    # A firm may have been excluded while its stop was waiting.
    if refusal := restrictions.check_exclusion(market, order.firm):
        return refusal
    if refusal := fair_usage.check(market, order.firm, terms, order.remaining):
        return refusal
    if market.status.stage in OVERNIGHT and not terms.is_immediate:
        # Equiduct § 10(1)
        return Waiting()
    book = ConsolidatedBook(market, market.context.now)
    if reason := book.halt_reason():
        # Equiduct § 31
        if market.member(order.firm).on_vbbo_halt is OnVbboHalt.BOOK:
            return None
        return market.refuse(Code.VBBO_HALTED, reason)
    outcome = _price(market, book, order, order.remaining)
    if isinstance(outcome, Refusal) and terms.validity is not None and outcome.code in _GO_TO_BOOK:
        return Waiting()
    return outcome


def plan_again(market: Market, order: Order, most: int) -> VbboExecution | None:
    """How up to this much of a resting order trades, if any does (Equiduct § 34)."""
    book = ConsolidatedBook(market, market.context.now, resting=order)
    outcome = None if book.halt_reason() else _price(market, book, order, min(most, order.remaining))
    return outcome if isinstance(outcome, VbboExecution) else None


def _price(market: Market, book: ConsolidatedBook, order: Order, wanted: int) -> VbboExecution | Refusal:
    """A refusal names no figure that hidden quantity went into, as it would show an iceberg for free."""
    terms, limit = order.terms, order.limit
    side, lot = terms.side, market.listing.lot
    shares = allocation.allocate(market, order.firm, terms, wanted, order.client)
    if not shares:
        who = f"{terms.provider} is not" if terms.provider else "No liquidity provider is"
        return market.refuse(Code.NO_PROVIDER, f"{who} quoting {market.symbol} and committed to this order.")

    quantity = allocation.whole_lots(market, shares)
    if not quantity:
        return market.refuse(Code.LIMIT_NOT_REACHED, f"The providers' maximum is less than the lot of {lot}.")
    if limit is not None:
        quantity = quantity_within_limit(side, book.slices(side, quantity), limit) // lot * lot
        if not quantity:
            best = format_price(vbbo(side, book.slices(side, lot)))
            detail = f"The limit of {format_price(limit)} does not reach the VBBO of {best}."
            return market.refuse(Code.LIMIT_NOT_REACHED, detail)
    if quantity < terms.least_quantity:
        detail = f"The order asks for at least {terms.least_quantity}, and less can trade at the VBBO."
        return market.refuse(Code.NOT_FILLABLE, detail)

    slices = book.slices(side, quantity)
    price = vbbo(side, slices)
    # The averages can cross only if the best prices do.
    same_side = book.best_price(side)
    crossed = same_side is not None and (same_side - slices[0].price) * SIGN[side] > 0
    other_way = book.slices(OPPOSITE[side], quantity) if crossed else None
    if other_way and (value(other_way) - value(slices)) * SIGN[side] > 0:
        return market.refuse(Code.VBBO_CROSSED, "For this order, the average bid is above the average ask.")
    if _is_set_by_our_book(market, book, side, price):
        return market.refuse(Code.VBBO_CROSSED, "An order in this book crosses the reference markets.")

    ahead = book.own_best_price(side)
    if ahead is not None and (ahead - price) * SIGN[side] > 0:
        detail = f"A {side} order at {format_price(ahead)} is limited better than this order's VBBO."
        return market.refuse(Code.BETTER_ORDER_IN_BOOK, detail)
    sources = book.sources(side, slices)
    return VbboExecution(quantity, price, tuple(slices), tuple(allocation.cut(shares, quantity)), sources)


def _is_set_by_our_book(market: Market, book: ConsolidatedBook, side: Side, price: int) -> bool:
    """Whether an opposite order of ours has pulled the VBBO beyond the far side of the reference markets.

    Without this check, a member could choose the price at which a provider has to trade with it.
    """
    far = best_of(book.references, side)
    if far is None or (far - price) * SIGN[side] <= 0:
        return False
    ours = book.own_best_price(OPPOSITE[side])
    return ours is not None and (far - ours) * SIGN[side] > 0
