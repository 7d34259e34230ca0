"""Trading at the midpoint of the visible book: the closed book, and volume discovery (Frankfurt §§ 70, 87(2), 89)."""

from trading.engine import corridors
from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.parts import levels, trades
from trading.engine.vocabulary import SIGN, CancelReason, Phase, Side, TradeKind

# Totals that some orders can trade together, as ascending ranges with both ends included.
Totals = list[tuple[int, int]]
# Minimum quantities make this a subset-sum problem. Beyond this many ranges, the smaller totals are not tried.
MAX_RANGES = 128


def work(market: Market, order: Order) -> None:
    market.rest(order)
    match(market, order.side)
    if order.remaining and order.terms.is_immediate:
        market.cancel(order, CancelReason.NOT_FILLED_AT_ONCE)


def match(market: Market, aggressor: Side | None = None) -> bool:
    """§ 89(1): the most volume that the minimum quantities allow, by volume and then time."""
    if not market.midpoint or not market.listing.options.midpoint_matching or (price := _price(market)) is None:
        return False
    ranked = sorted(market.midpoint.values(), key=lambda order: (-order.terms.quantity, order.stamp))
    buys, sells = (
        [o for o in ranked if o.side is side and market.sides[side].reaches(o.limit, price)] for side in Side
    )
    if not (buys and sells):
        return False
    demand, supply = _totals(buys), _totals(sells)
    volume = max(min(a[1], b[1]) for a in demand[0] for b in supply[0] if a[0] <= b[1] and b[0] <= a[1])
    if not volume:
        return False
    # Without an incoming order, the later of the two that rank first counts as that.
    side = aggressor or max(buys[0], sells[0], key=lambda order: order.stamp).side
    takers, makers = (_shares(buys, demand, volume), _shares(sells, supply, volume))[:: SIGN[side]]
    makers.reverse()
    for taker, wanted in takers:
        while wanted:
            maker, offered = makers.pop()
            quantity = min(wanted, offered)
            parties = market.fill_unseen(taker, quantity), market.fill_unseen(maker, quantity)
            trades.record_aside(market, TradeKind.MIDPOINT, price, quantity, side, *parties)
            wanted -= quantity
            if offered > quantity:
                makers.append((maker, offered - quantity))
    return True


def discover(market: Market) -> bool:
    """§ 87(2) no. 4: trades the hidden parts of the two volume discovery orders that rank first by visible limit."""
    orders = market.watchlist.discovering
    if len(orders) < 2 or market.listing.options.mini_auction_seconds is not None or (price := _price(market)) is None:
        return False
    least = market.listing.options.min_discovery_quantity or 1
    able = [
        o
        for o in orders.values()
        if o.hidden >= least and market.sides[o.side].reaches(o.terms.more.second_price, price)
    ]
    able.sort(key=lambda order: (-SIGN[order.side] * (order.price or 0), order.stamp))
    pair = [order for side in Side for order in [each for each in able if each.side is side][:1]]
    if len(pair) < 2:
        return False
    maker, taker = sorted(pair, key=lambda order: order.stamp)
    quantity = min(taker.hidden, maker.hidden)
    parties = market.fill_unseen(taker, quantity), market.fill_unseen(maker, quantity)
    trades.record_aside(market, TradeKind.VOLUME_DISCOVERY, price, quantity, taker.side, *parties)
    return True


def _price(market: Market) -> int | None:
    price = levels.midpoint(market) if market.phase is Phase.CONTINUOUS else None
    return price if price is not None and corridors.allow(market, price, market.last_price) else None


def _least(order: Order) -> int:
    # § 70(3): the minimum shrinks to what is left.
    return min(order.terms.least_quantity, order.remaining)


def _totals(orders: list[Order]) -> list[Totals]:
    """For each position, what the orders from there on can trade together. Nothing is always among it."""
    found: list[Totals] = [[(0, 0)]]
    for order in reversed(orders):
        merged: Totals = []
        for low, high in sorted(found[-1] + [(low + _least(order), high + order.remaining) for low, high in found[-1]]):
            if merged and low <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        found.append(merged[:1] + merged[1:][-MAX_RANGES:])
    return found[::-1]


def _shares(orders: list[Order], totals: list[Totals], volume: int) -> list[tuple[Order, int]]:
    """Gives each order in turn the most that still lets those after it make up the volume."""
    shares = []
    for order, later in zip(orders, totals[1:], strict=True):
        options = ((min(order.remaining, volume - low), max(_least(order), volume - high)) for low, high in later)
        if share := max((most for most, least in options if most >= least), default=0):
            shares.append((order, share))
            volume -= share
    return shares
