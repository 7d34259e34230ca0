"""Working an incoming order, and then all that it sets off: refills, stops and pegs, in a loop without recursion."""

from trading.engine import auction, matching, pegs, quotes
from trading.engine.book import Order, Place
from trading.engine.context import Timer
from trading.engine.events import Rejected, Triggered
from trading.engine.market import Market
from trading.engine.model import Execution
from trading.engine.refusals import Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import (
    OPPOSITE,
    OVERNIGHT,
    CancelReason,
    OrderType,
    PegTo,
    Phase,
    ReferenceAuction,
    StopTrigger,
)

_ON_QUOTE, _BOOK = StopTrigger.QUOTE, Place.BOOK
# The phases in which an order that is confined to a session stands in the book.
_IN_BOOK = {
    ReferenceAuction.OPENING: (*OVERNIGHT, Phase.OPENING),
    ReferenceAuction.CLOSING: (Phase.CLOSING, Phase.POST_TRADING),
}


def place_for(market: Market, terms: Terms) -> Place:
    """Where an order with these terms belongs, unless it is a stop that is still waiting."""
    session = terms.session
    return _BOOK if session is None or market.status.stage in _IN_BOOK[session] else Place.PARKED


def start(market: Market, order: Order, plan: Execution | None) -> None:
    """Takes up an order that has just been accepted or amended."""
    if order.terms.expire_time is not None:
        market.set_timer(order.terms.expire_time, Timer.EXPIRY, order.id)
    if order.place is _BOOK:
        _work(market, order, plan)
        return
    market.reprice(order, order.type, order.limit)
    market.rest(order)
    if order.terms.stop_trigger is StopTrigger.QUOTE:
        _fire_quote_stops(market)


def follow_references(market: Market) -> None:
    """Lets pegs and stops on the quote catch up with the reference markets."""
    pegs.follow(market)
    _fire_quote_stops(market)
    drain(market)


def drain(market: Market) -> None:
    """Once an order is done: refills quotes, then lets the waiting orders enter one by one."""
    while True:
        if market.changed_quotes:
            quotes.refill(market)
        if market.fired:
            market.queue.extend(sorted(market.fired, key=lambda entry: entry[0].stamp))
            market.fired.clear()
        if not market.queue:
            return
        order, trigger_price = market.queue.popleft()
        if trigger_price is None:
            _work(market, order, None)
        else:
            _enter_stop(market, order, trigger_price)


def settle(market: Market) -> None:
    """Ends a command: finishes its work, and reports what has changed without an event of its own."""
    procedure, events = market.model.procedure, market.context.events
    if procedure.reacts:
        # A refusal is always the only event.
        if events and type(events[-1]) is Rejected:
            return
        procedure.react(market)
    if market.changed_quotes or market.fired or market.queue:
        drain(market)
    if market.changed_quotes:
        quotes.report(market)
    # The book never changes without an event, but the reference market that bounds a specialist's price does.
    if market.status.call is not None and (events or procedure.reacts):
        auction.publish(market)
    if market.listing.reference_max_age_seconds is not None:
        _watch_freshness(market)


def _work(market: Market, order: Order, plan: Execution | None) -> None:
    terms, last_price = order.terms, market.last_price
    market.reprice(order, order.type, pegs.book_price(market, order))
    if plan is not None:
        plan.execute(market, order)
    if not terms.is_immediate:
        matching.match(market, order, last_price)
        if order.remaining:
            if order.is_peg:
                # It may have started an auction, in which it has no limit.
                market.reprice(order, order.type, pegs.book_price(market, order))
            market.rest(order)
        return
    if plan is None and (not terms.least_quantity or matching.can_trade(market, order, terms.least_quantity)):
        matching.match(market, order, last_price)
    if order.remaining:
        market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)


def _enter_stop(market: Market, order: Order, trigger_price: int) -> None:
    # Equiduct § 5
    assert order.client_order_id is not None
    market.emit(Triggered(market.symbol, order.firm, order.id, order.client_order_id, trigger_price))
    order.place = Place.BOOK
    plan = market.model.routing.plan(market, order)
    if isinstance(plan, Refusal):
        market.cancel(order, CancelReason.REFUSED_ON_TRIGGER, plan)
        return
    if plan is None and order.type is OrderType.MARKET:
        pegs.make_safe(market, order, trigger_price)
    _work(market, order, plan)


def _fire_quote_stops(market: Market) -> None:
    for side, stops in market.stops[_ON_QUOTE].items():
        if not stops.entries or market.phase is not Phase.CONTINUOUS:
            continue
        if price := market.references.best(PegTo.EBBO, OPPOSITE[side], market.context.now):
            market.fire(stops, price)


def _watch_freshness(market: Market) -> None:
    """The EBBO also changes when a book goes stale. One timer watches for that while any order would notice."""
    buying, selling = market.stops[_ON_QUOTE].values()
    if buying.entries or selling.entries or any(market.pegs.values()):
        status, due = market.status, market.references.next_stale(market.context.now)
        if due is not None and (status.freshness_check is None or due < status.freshness_check):
            status.freshness_check = due
            market.set_timer(due, Timer.FRESHNESS)
