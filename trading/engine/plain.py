"""A short way for the commonest commands: a plain limit order, and its cancellation, in continuous trading.

It decides nothing. Where any check might refuse, or any other rule might apply, it changes nothing and returns None,
and `orders` takes the command. A test runs the simulation with and without it, and compares events and state.
"""

from msgspec.structs import replace

from trading.engine import matching, working
from trading.engine.book import Order
from trading.engine.commands import CancelOrder, EnterOrder
from trading.engine.entitlements import Sender
from trading.engine.events import Accepted, Cancelled, Event
from trading.engine.market import Market
from trading.engine.prices import SCALE
from trading.engine.terms import checksum
from trading.engine.vocabulary import OPPOSITE, CancelReason, OrderType, Phase, Route, Validity

# Reading a member from an enum's class costs several times as much as reading a global.
_LIMIT, _BOOK, _CONTINUOUS, _GFD = OrderType.LIMIT, Route.BOOK, Phase.CONTINUOUS, Validity.GFD
_BY_MEMBER = CancelReason.MEMBER
_VALIDITIES = frozenset((Validity.GFD, Validity.GTC, Validity.GFS))
_WHOLE = 100 * SCALE


def enter(market: Market, command: EnterOrder) -> list[Event] | None:
    terms, status, listing, context = command.terms, market.status, market.listing, market.context
    firm, name, price, quantity = command.firm, command.client_order_id, terms.price, terms.quantity
    member, names = context.entitlements.members.get(firm), market.client_order_ids.get(firm)
    last_price = status.traded_price or listing.starting_price
    if (
        price is None
        or not market.model.short_way
        or terms.extras is not None
        or last_price is None
        or member is None
        or names is None
        or name in names
        or terms.type is not _LIMIT
        or terms.route is not _BOOK
        or terms.condition is not None
        or terms.stop_price is not None
        or terms.peak_quantity is not None
        or terms.expire_date is not None
        or terms.expire_time is not None
        or terms.market_making
        or not (terms.validity is None or terms.validity in _VALIDITIES)
        or status.stage is not _CONTINUOUS
        or status.halt is not None
        or not (listing.tradable and listing.opening_session and member.admitted)
        or member.forbidden
        or (member.systems is not None and listing.model not in member.systems)
        or quantity % listing.lot
        or not listing.ladder.allows(price)
        or ((most := listing.price_collar_percent) is not None and abs(price - last_price) * _WHOLE > most * last_price)
        or ((most := listing.max_order_quantity) is not None and quantity > most)
        or ((most := listing.max_order_value) is not None and quantity * price > most)
        or ((most := context.max_open_orders) is not None and market.open_orders[firm] >= most)
    ):
        return None
    trader, client, algorithm = command.trader, command.dea_client, command.algorithm
    sender = Sender(trader, client, algorithm)
    if member.bars and member.bar(sender, listing):
        return None

    if terms.validity is None:
        terms = replace(terms, validity=_GFD)
    order_id, side = context.next_order_id(), terms.side
    order = Order(order_id, firm, name, terms, side, _LIMIT, price, price, quantity)
    order.sender, order.changed_at = sender, context.now
    names[name] = (order_id, checksum(terms), client)
    events: list[Event] = [Accepted(market.symbol, firm, order_id, name, terms, trader, client, algorithm)]
    if market.sides[OPPOSITE[side]].meets(price):
        context.events = events
        matching.match(market, order, last_price)
        if order.remaining:
            market.rest(order)
        working.settle(market)
        context.events = []
    else:
        market.rest(order)
    return events


def cancel(market: Market, command: CancelOrder) -> list[Event] | None:
    status, firm = market.status, command.firm
    order, member = market.find(firm, command.order), market.context.entitlements.members.get(firm)
    if (
        order is None
        or not market.model.short_way
        or order.client_order_id is None
        or order.terms.condition is not None
        or command.dea_client
        or member is None
        or member.min_holding_ms
        or status.stage is not _CONTINUOUS
        or status.halt is not None
    ):
        return None
    market.remove(order)
    return [Cancelled(market.symbol, firm, order.id, order.client_order_id, _BY_MEMBER)]
