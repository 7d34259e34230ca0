"""What the simulated market makers and retail clients send."""

from itertools import count
from uuid import uuid4

from marketdata.simulator.walk import LEVELS, Walk
from trading.engine.commands import EnterOrder, EnterQuote
from trading.engine.prices import MAX_QUANTITY, from_decimal
from trading.engine.terms import Terms
from trading.engine.vocabulary import SIGN, Capacity, Condition, OrderType, Route, Side, Validity
from trading.models import MarketState, Quote

_RESTING_SECONDS = (600, 2400)
_RUN, _NUMBERS = uuid4().hex[:8], count(1)


def quote(walk: Walk, rank: int, standing: Quote | None, minimum: int) -> EnterQuote | None:
    """A new quote, unless the standing one is still near enough. A higher rank quotes wider."""
    width = 3 + rank
    if standing is not None and standing.bid is not None and standing.ask is not None:
        bid, ask = from_decimal(standing.bid), from_decimal(standing.ask)
        if walk.away(-width - 1) <= bid <= walk.away(1 - width) and walk.away(width - 1) <= ask <= walk.away(width + 1):
            return None
    # Sides of very different size would not count as presence.
    quantity = minimum + walk.level_quantity()
    return EnterQuote(walk.symbol, "", walk.away(-width), quantity, walk.away(width), quantity)


def arbitrage(walk: Walk, state: MarketState) -> EnterOrder | None:
    """Takes the orders that cross the reference markets. Left alone, they would halt the VBBO."""
    for side, best in ((Side.SELL, state.best_bid), (Side.BUY, state.best_ask)):
        limit = walk.away(-SIGN[side])
        if best is not None and (limit - from_decimal(best)) * SIGN[side] >= 0:
            quantity = MAX_QUANTITY // 1000 // walk.lot * walk.lot or walk.lot
            return order(walk, Terms(side, quantity, price=limit, condition=Condition.IOC, capacity=Capacity.PRINCIPAL))
    return None


def resting_orders(walk: Walk, state: MarketState, now: int, most: int) -> list[EnterOrder]:
    """Limit orders for the sides that show fewer than ten levels."""
    orders = []
    for side, levels in ((Side.BUY, state.bids), (Side.SELL, state.asks)):
        for ticks in walk.random.sample(range(1, 2 * LEVELS), min(most, LEVELS - len(levels))):
            until = now + walk.random.randint(*_RESTING_SECONDS) * 1_000_000
            price, quantity = walk.away(-SIGN[side] * ticks), 3 * walk.retail_quantity()
            orders.append(order(walk, Terms(side, quantity, price=price, validity=Validity.GTT, expire_time=until)))
    return orders


def vbbo_order(walk: Walk) -> EnterOrder:
    side = walk.random.choice(list(Side))
    return order(walk, Terms(side, walk.retail_quantity(), OrderType.MARKET, route=Route.VBBO))


def self_trade(walk: Walk, now: int) -> list[EnterOrder]:
    """Two orders for the firm's own account that meet, so that surveillance has an alert to look at."""
    quantity, own = walk.retail_quantity(), Capacity.PRINCIPAL
    buy = Terms(Side.BUY, quantity, price=walk.mid, validity=Validity.GTT, expire_time=now + 5_000_000, capacity=own)
    sell = Terms(Side.SELL, quantity, price=walk.mid, condition=Condition.IOC, capacity=own)
    return [order(walk, buy), order(walk, sell)]


def order(walk: Walk, terms: Terms) -> EnterOrder:
    return EnterOrder(walk.symbol, "", f"simulated-{_RUN}-{next(_NUMBERS)}", terms)
