"""Entering and cancelling orders (Equiduct §§ 4, 6, 11, 12(1))."""

from trading.engine import checks, matching, pegs, restrictions, working
from trading.engine.book import Order, Place
from trading.engine.commands import AmendOrder, CancelAll, CancelOrder, EnterOrder, sender_of
from trading.engine.events import Accepted, Rejected, Resent
from trading.engine.market import Market
from trading.engine.model import Execution
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import checksum
from trading.engine.vocabulary import OVERNIGHT, CancelReason, OrderType, Phase

# Reading a member from an enum's class costs several times as much as reading a global.
_AT_BEST, _IN_BOOK = OrderType.AT_BEST, Place.BOOK


def enter(market: Market, command: EnterOrder) -> None:
    firm, client_order_id, sender = command.firm, command.client_order_id, sender_of(command)
    who = (command.trader, command.dea_client, command.algorithm)
    terms = command.terms.completed()
    digest = checksum(terms)
    known = market.client_order_ids.get(firm, {}).get(client_order_id)
    if known is not None:
        if known[1:] == (digest, sender.dea_client):
            market.emit(Resent(market.symbol, firm, known[0], client_order_id))
        else:
            detail = f"The client order id {client_order_id} is taken by an order with other terms or another sender."
            refusal = market.refuse(Code.DUPLICATE_CLIENT_ORDER_ID, detail)
            market.emit(Rejected(market.symbol, refusal, firm, client_order_id))
        return

    order_id = market.context.next_order_id()
    order = Order(
        order_id, firm, client_order_id, terms, terms.side, terms.type, terms.price, terms.price, terms.quantity
    )
    order.sender, order.changed_at = sender, market.context.now
    order.place = Place.STOPS if terms.stop_price is not None else working.place_for(market, terms)
    order.start_peak()
    plan = (
        restrictions.check_sender(market, firm, sender)
        or restrictions.check_terms(market, firm, sender, terms)
        or market.model.check_open(market, terms)
        or checks.check_order(market, firm, terms)
        or checks.check_room(market, firm, terms)
        or market.model.procedure.check_entry(market, order)
        or _plan(market, order)
    )
    if isinstance(plan, Refusal):
        market.emit(Rejected(market.symbol, plan, firm, client_order_id, order_id, terms, *who))
        return
    market.client_order_ids.setdefault(firm, {})[client_order_id] = (order_id, digest, sender.dea_client)
    market.emit(Accepted(market.symbol, firm, order_id, client_order_id, terms, *who))
    market.model.procedure.start(market, order, plan)


def cancel(market: Market, command: CancelOrder) -> None:
    order = named_in(market, command)
    if order is None:
        return
    if refusal := _check_cancellation(market, order):
        market.emit(Rejected(market.symbol, refusal, order.firm, order.client_order_id))
    else:
        market.cancel(order, CancelReason.MEMBER)


def cancel_all(market: Market, command: CancelAll) -> None:
    sender = sender_of(command)
    for order in market.select(lambda order: order.firm == command.firm and command.side in (None, order.side)):
        if sender.may_touch(order.sender) and _check_cancellation(market, order) is None:
            market.cancel(order, CancelReason.MEMBER)


def named_in(market: Market, command: AmendOrder | CancelOrder) -> Order | None:
    """The order that the command is about. If there is none that the sender may know of, the command is refused."""
    order = market.find(command.firm, command.order)
    if order is not None and sender_of(command).may_touch(order.sender):
        return order
    refuse(market, command, market.refuse(Code.UNKNOWN_ORDER, f"There is no open order {command.order}."))
    return None


def refuse(market: Market, command: AmendOrder | CancelOrder, refusal: Refusal) -> None:
    market.emit(
        Rejected(market.symbol, refusal, command.firm, command.order if isinstance(command.order, str) else None)
    )


def _check_cancellation(market: Market, order: Order) -> Refusal | None:
    return market.model.check_cancellation(market, order) or restrictions.check_holding_time(market, order)


def _plan(market: Market, order: Order) -> Execution | Refusal | None:
    """Gives the order the limit that the system owes it, and decides how it trades."""
    if order.type is _AT_BEST and market.status.stage not in (*OVERNIGHT, Phase.POST_TRADING):
        return _plan_at_best(market, order)
    if order.is_peg:
        order.limit = pegs.current_limit(market, order) or market.status.closing_price
        if order.limit is None:
            return _nothing_to_follow(market)
    return market.model.routing.plan(market, order) if order.place is _IN_BOOK else None


def _plan_at_best(market: Market, order: Order) -> Execution | Refusal | None:
    # Equiduct § 6 no. 6
    if market.phase is not Phase.CONTINUOUS or order.place is not Place.BOOK:
        return market.refuse(Code.NOT_EXECUTABLE, "An at-best order must be able to trade at once.")
    order.limit = pegs.current_limit(market, order)
    if order.limit is None:
        return _nothing_to_follow(market)
    plan = market.model.routing.plan(market, order)
    if isinstance(plan, Refusal) or (plan is not None and plan.quantity) or matching.can_trade(market, order, 1):
        return plan
    return market.refuse(Code.NOT_EXECUTABLE, "Nothing can trade at the best price of the reference markets.")


def _nothing_to_follow(market: Market) -> Refusal:
    return market.refuse(Code.NO_REFERENCE_PRICE, "The reference markets give no price for this order's limit.")
