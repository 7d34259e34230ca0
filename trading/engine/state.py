"""The engine's whole state as plain data, for snapshots. Field names are part of the snapshot format."""

from msgspec import Struct

from trading.engine.book import Order
from trading.engine.context import Context
from trading.engine.engine import Engine
from trading.engine.listing import Listing
from trading.engine.market import Market, Quote
from trading.engine.reference import ReferenceBook
from trading.engine.status import Status


class MarketState(Struct, omit_defaults=True):
    listing: Listing
    status: Status
    # Orders and quote sides, in the order of their time stamps.
    resting: list[Order] = []
    refill_ticks: dict[str, int] = {}
    client_order_ids: dict[str, dict[str, tuple[int, int, str]]] = {}
    references: dict[str, ReferenceBook] = {}


class EngineState(Struct):
    context: Context
    markets: list[MarketState]


def capture(engine: Engine) -> EngineState:
    """The state between two commands. It shares objects with the engine: encode it before the next command."""
    return EngineState(engine.context, [_capture_market(market) for market in engine.markets.values()])


def restore(state: EngineState) -> Engine:
    """An engine that takes over the state's objects."""
    engine = Engine(state.context)
    for saved in state.markets:
        market = engine.add_market(saved.listing)
        market.status, market.client_order_ids = saved.status, saved.client_order_ids
        for book in saved.references.values():
            market.references.store(book)
        market.quotes = {firm: Quote({}, ticks) for firm, ticks in saved.refill_ticks.items()}
        for order in saved.resting:
            if order.remaining:
                market.insert(order)
            else:
                # The indicative side of a quote.
                market.quotes[order.firm].sides[order.side] = order
    return engine


def _capture_market(market: Market) -> MarketState:
    quote_sides = [order for quote in market.quotes.values() for order in quote.sides.values()]
    return MarketState(
        market.listing,
        market.status,
        sorted([*market.orders.values(), *quote_sides], key=lambda order: (order.stamp, order.id)),
        {firm: quote.refill_ticks for firm, quote in market.quotes.items()},
        market.client_order_ids,
        market.references.received,
    )
