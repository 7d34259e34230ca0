"""Entering, amending and cancelling orders (Equiduct §§ 4, 11, 12)."""

from heapq import heappush
from zlib import crc32

from msgspec import msgpack
from msgspec.structs import replace

from trading.engine import checks, matching
from trading.engine.book import Order
from trading.engine.commands import Amendment, AmendOrder, CancelOrder, EnterOrder
from trading.engine.events import Accepted, Amended, Rejected, Resent
from trading.engine.market import Execution, Market
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import CancelReason, OrderType, Validity


def enter(market: Market, command: EnterOrder) -> None:
    context, firm, client_order_id = market.context, command.firm, command.client_order_id
    terms = command.terms.completed()
    # Compared only with the terms sent under the same client order id, so 32 bits are plenty.
    checksum = crc32(msgpack.encode(terms))
    known = market.client_order_ids.get(firm, {}).get(client_order_id)
    if known is not None:
        if known[1] == checksum:
            context.events.append(Resent(market.symbol, firm, known[0], client_order_id))
        else:
            detail = f"The client order id {client_order_id} is taken by an order with other terms."
            refusal = market.refuse(Code.DUPLICATE_CLIENT_ORDER_ID, detail)
            context.events.append(Rejected(market.symbol, refusal, firm, client_order_id))
        return

    order_id = context.next_order_id()
    plan = _check(market, firm, terms) or market.model.plan(market, firm, terms, terms.quantity)
    if isinstance(plan, Refusal):
        context.events.append(Rejected(market.symbol, plan, firm, client_order_id, order_id, terms, command.trader))
        return
    market.client_order_ids.setdefault(firm, {})[client_order_id] = (order_id, checksum)
    context.events.append(Accepted(market.symbol, firm, order_id, client_order_id, terms, command.trader))
    order = Order(order_id, firm, client_order_id, terms, terms.side, terms.price, terms.quantity, context.now)
    _execute(market, order, plan)


def amend(market: Market, command: AmendOrder) -> None:
    order = market.find(command.firm, command.order)
    if order is None:
        _reject_unknown(market, command)
        return
    assert order.client_order_id is not None
    terms = _amended_terms(market, order, command.amendment)
    if isinstance(terms, Refusal):
        market.context.events.append(Rejected(market.symbol, terms, order.firm, order.client_order_id))
        return
    # Equiduct § 12(4): every amendment gets a new time stamp, so the order enters again.
    market.remove(order)
    order.terms, order.price, order.time = terms, terms.price, market.context.now
    order.remaining = terms.quantity - order.filled
    market.context.events.append(Amended(market.symbol, order.firm, order.id, order.client_order_id, terms))
    plan = market.model.plan(market, order.firm, terms, order.remaining)
    # The amendment stands even where the order cannot trade outside the book just now.
    _execute(market, order, None if isinstance(plan, Refusal) else plan)


def cancel(market: Market, command: CancelOrder) -> None:
    order = market.find(command.firm, command.order)
    if order is None:
        _reject_unknown(market, command)
    else:
        market.cancel(order, CancelReason.MEMBER)


def _execute(market: Market, order: Order, plan: Execution | None) -> None:
    terms = order.terms
    if plan is not None:
        plan.execute(market, order)
    if terms.condition is None:
        matching.match(market, order)
        if order.remaining:
            market.rest(order)
            if terms.expire_time is not None:
                heappush(market.context.timers, (terms.expire_time, market.symbol, order.id))
        return
    if plan is None and (not terms.least_quantity or matching.can_trade(market, order, terms.least_quantity)):
        matching.match(market, order)
    if order.remaining:
        market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)


def _check(market: Market, firm: str, terms: Terms) -> Refusal | None:
    return (
        checks.check_sender(market, firm)
        or checks.check_price(market, terms.price)
        or checks.check_quantity(market, terms.quantity)
        or checks.check_expiry(market, terms)
        or market.model.check_terms(market, terms)
    )


def _amended_terms(market: Market, order: Order, amendment: Amendment) -> Terms | Refusal:
    old = order.terms
    for name in ("side", "condition", "route", "capacity"):
        if getattr(amendment, name) not in (None, getattr(old, name)):
            return market.refuse(Code.AMENDMENT_NOT_ALLOWED, f"The {name} of an order cannot be changed.")
    order_type = amendment.type or (old.type if amendment.price is None else OrderType.LIMIT)
    validity = amendment.validity or old.validity
    kept_time = old.expire_time if validity is Validity.GTT else None
    new = replace(
        old,
        quantity=old.quantity if amendment.quantity is None else amendment.quantity,
        type=order_type,
        price=amendment.price or (old.price if order_type is OrderType.LIMIT else None),
        validity=validity,
        expire_date=amendment.expire_date or (old.expire_date if validity is Validity.GTD else None),
        expire_time=kept_time if amendment.expire_time is None else amendment.expire_time,
    )
    if new.quantity <= order.filled:
        detail = f"{order.filled} have traded already, so the new total must be more than that."
        return market.refuse(Code.QUANTITY_BELOW_FILLED, detail)
    if refusal := market.model.check_amendment(market, old, new):
        return refusal
    if contradictions := new.contradictions():
        detail = " ".join(f"{name}: {message}" for name, message in contradictions.items())
        return market.refuse(Code.AMENDMENT_NOT_ALLOWED, detail)
    return _check(market, order.firm, new) or new


def _reject_unknown(market: Market, command: AmendOrder | CancelOrder) -> None:
    refusal = market.refuse(Code.UNKNOWN_ORDER, f"There is no open order {command.order}.")
    client_order_id = command.order if isinstance(command.order, str) else None
    market.context.events.append(Rejected(market.symbol, refusal, command.firm, client_order_id))
