"""Amending orders (Equiduct § 12)."""

from msgspec.structs import replace

from trading.engine import checks, orders, pegs, restrictions, working
from trading.engine.book import Order, Place
from trading.engine.commands import Amendment, AmendOrder, sender_of
from trading.engine.events import Amended, Rejected
from trading.engine.listing import Listing
from trading.engine.market import Market
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import OrderType, Validity

_FIXED = (
    "side",
    "condition",
    "route",
    "capacity",
    "peak_quantity",
    "peg_to",
    "peg_side",
    "peg_offset",
    "stop_trigger",
    "min_quantity",
    "provider",
    "prevent_self_match",
)


def amend(market: Market, command: AmendOrder) -> None:
    sender = sender_of(command)
    if refusal := restrictions.check_sender(market, command.firm, sender):
        orders.refuse(market, command, refusal)
        return
    order = orders.named_in(market, command)
    if order is None:
        return
    assert order.client_order_id is not None
    terms = _amended_terms(order.terms, command.amendment)
    if refusal := _check(market, order, command, terms):
        market.emit(Rejected(market.symbol, refusal, order.firm, order.client_order_id))
        return
    if market.model.reduction_keeps_priority and only_reduces(market.listing, order.terms, terms, order.filled):
        market.shrink(order, order.terms.quantity - terms.quantity)
        order.terms, order.amender, order.changed_at = terms, sender, market.context.now
        _report(market, order, command)
        return
    # § 12(4): the amendment gets a new time stamp, so the order enters again.
    market.remove(order)
    if terms.stop_price != order.terms.stop_price:
        order.stop = None
    if (terms.type, terms.price) != (order.terms.type, order.terms.price):
        order.type, order.limit = terms.type, terms.price
    order.terms, order.remaining, order.surplus = terms, terms.quantity - order.filled, 0
    order.amender, order.changed_at = sender, market.context.now
    order.start_peak()
    if order.place is not Place.STOPS:
        order.place = working.place_for(market, terms)
    if order.is_peg:
        order.limit = pegs.current_limit(market, order) or order.limit
    order.price = pegs.book_price(market, order)
    _report(market, order, command)
    plan = market.model.routing.plan(market, order) if order.place is Place.BOOK else None
    if plan is None:
        order.awaits_reference = False
    # The amendment stands even where the order cannot trade outside the book just now.
    market.model.procedure.start(market, order, None if isinstance(plan, Refusal) else plan)


def _report(market: Market, order: Order, command: AmendOrder) -> None:
    assert order.client_order_id is not None
    who = (command.trader, command.dea_client, command.algorithm)
    market.emit(
        Amended(market.symbol, order.firm, order.id, order.client_order_id, order.terms, order.type, order.price, *who)
    )


def only_reduces(listing: Listing, old: Terms, new: Terms, filled: int) -> bool:
    was_odd, is_odd = (listing.is_odd_lot(terms.quantity, filled) for terms in (old, new))
    return new.quantity <= old.quantity and replace(new, quantity=old.quantity) == old and was_odd == is_odd


def _amended_terms(old: Terms, amendment: Amendment) -> Terms:
    gets_limit = amendment.price is not None and old.type in (OrderType.MARKET, OrderType.MARKET_TO_LIMIT)
    order_type = amendment.type or (OrderType.LIMIT if gets_limit else old.type)
    validity = amendment.validity or old.validity
    kept_time = old.expire_time if validity is Validity.GTT else None
    return replace(
        old,
        quantity=old.quantity if amendment.quantity is None else amendment.quantity,
        type=order_type,
        price=amendment.price or (None if order_type is OrderType.MARKET else old.price),
        validity=validity,
        expire_date=amendment.expire_date or (old.expire_date if validity is Validity.GTD else None),
        expire_time=kept_time if amendment.expire_time is None else amendment.expire_time,
        stop_price=amendment.stop_price or old.stop_price,
    )


def _check(market: Market, order: Order, command: AmendOrder, new: Terms) -> Refusal | None:
    if refusal := (
        market.model.check_open(market, order.terms)
        or restrictions.check_holding_time(market, order)
        or restrictions.check_terms(market, order.firm, sender_of(command), new)
    ):
        return refusal
    for name in _FIXED:
        if getattr(command.amendment, name) not in (None, getattr(order.terms, name)):
            detail = f"The {name.replace('_', ' ')} of an order cannot be changed."
            return market.refuse(Code.AMENDMENT_NOT_ALLOWED, detail)
    if new.stop_price != order.terms.stop_price and order.place is not Place.STOPS and order.stop is None:
        return market.refuse(
            Code.AMENDMENT_NOT_ALLOWED, "Only a stop that is still waiting has a stop price to change."
        )
    if new.quantity <= order.filled:
        detail = f"{order.filled} have traded already, so the new total must be more than that."
        return market.refuse(Code.QUANTITY_BELOW_FILLED, detail)
    if refusal := market.model.check_amendment(market, order, new):
        return refusal
    if contradictions := new.contradictions():
        detail = " ".join(f"{name}: {message}" for name, message in contradictions.items())
        return market.refuse(Code.AMENDMENT_NOT_ALLOWED, detail)
    return checks.check_order(market, order.firm, new, order)
