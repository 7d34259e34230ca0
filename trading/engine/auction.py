"""Auctions: the call, the price and the allocation (Equiduct § 17)."""

from collections.abc import Iterator
from itertools import takewhile

from trading.engine.book import BookSide, Order
from trading.engine.context import Timer
from trading.engine.events import Indicated, Party
from trading.engine.market import Market
from trading.engine.prices import SECOND
from trading.engine.status import Call
from trading.engine.vocabulary import AuctionReason, Phase, Side, TradeKind


def call(
    market: Market,
    reason: AuctionReason,
    seconds: int | None,
    corridor_price: int | None = None,
    stage: Phase = Phase.AUCTION,
) -> None:
    """Starts the call phase, or starts it afresh."""
    status = market.status
    status.stage = stage
    status.call = Call(reason, seconds, corridor_price=corridor_price)
    if seconds is not None:
        status.call.ends = market.context.now + seconds * SECOND
        market.set_timer(status.call.ends, Timer.UNCROSS)
    market.announce_phase()
    market.model.procedure.on_call(market)


def indicative(market: Market) -> tuple[int | None, int]:
    """The price and volume at which the book would uncross, hidden quantity included (§ 17(3))."""
    buys, sells = market.sides[Side.BUY], market.sides[Side.SELL]
    ladder, last = market.listing.ladder, market.last_price
    prices = _candidates(buys, sells)
    if not prices:
        volume = min(buys.unlimited.quantity, sells.unlimited.quantity)
        return (ladder.round_half_up(last), volume) if volume and last else (None, 0)
    demand, supply = cumulated(buys, prices[::-1])[::-1], cumulated(sells, prices)
    return choose(market, prices, demand, supply, last)


def choose(
    market: Market, prices: list[int], demand: list[int], supply: list[int], last: int | None
) -> tuple[int | None, int]:
    """The best of the ascending prices, and its volume. A tie goes towards `last`, or else to the middle."""
    ladder = market.listing.ladder
    # Nos. 1 and 2: the most volume, then the least surplus.
    merits = [(min(wanted, offered), -abs(wanted - offered)) for wanted, offered in zip(demand, supply, strict=True)]
    best = max(merits)
    if not (volume := best[0]):
        return None, 0
    tied = [index for index, merit in enumerate(merits) if merit == best]
    lowest, highest = prices[tied[0]], prices[tied[-1]]
    # No. 3: the pressure of a surplus that is on one side throughout.
    if all(demand[index] > supply[index] for index in tied):
        return highest, volume
    if all(demand[index] < supply[index] for index in tied):
        return lowest, volume
    # No. 4
    near = ladder.round_half_up(last) if last else ladder.round_half_up(lowest + highest, 2)
    return min(max(near, lowest), highest), volume


def is_crossed(market: Market) -> bool:
    return market.model.procedure.indicative(market)[1] > 0


def publish(market: Market) -> None:
    """Reports the indicative price and volume if they have changed."""
    current = market.status.call
    if current is None or market.status.halt is not None:
        return
    if (found := market.model.procedure.indicative(market)) != current.indicated:
        current.indicated = found
        market.emit(Indicated(market.symbol, *found))


def uncross(market: Market) -> None:
    price, _ = indicative(market)
    if price is not None:
        cross_at(market, price, TradeKind.AUCTION)


def cross_at(market: Market, price: int, kind: TradeKind) -> None:
    for quantity, buyer, seller in fills_at(market, price):
        market.trade(kind, price, quantity, Side.BUY, buyer, seller)


def fills_at(market: Market, price: int) -> Iterator[tuple[int, Party, Party]]:
    """Fills all that can trade at the price: market orders first, then by price and time (§ 17(4))."""
    sells = executable(market.sides[Side.SELL], price)[::-1]
    for buy in executable(market.sides[Side.BUY], price):
        while buy.remaining and sells:
            quantity = min(buy.remaining, sells[-1].remaining)
            yield quantity, market.fill_resting(buy, quantity), market.fill_resting(sells[-1], quantity)
            if not sells[-1].remaining:
                sells.pop()


def executable(side: BookSide, price: int) -> list[Order]:
    return list(takewhile(lambda order: side.reaches(order.price, price), side.orders()))


def _candidates(buys: BookSide, sells: BookSide) -> list[int]:
    """The limits, ascending. Those beyond the best opposite limit trade only with market orders."""
    found: set[int] = set()
    for side, other in ((buys, sells), (sells, buys)):
        best = other.best_price()
        for price, _ in side.levels():
            if not other.unlimited.orders and (best is None or not side.reaches(price, best)):
                break
            found.add(price)
    return sorted(found)


def cumulated(side: BookSide, prices: list[int]) -> list[int]:
    """What the side would trade at each of the prices, which are given best first."""
    totals, total, levels = [], side.unlimited.quantity, side.levels()
    ahead = next(levels, None)
    for price in prices:
        while ahead is not None and side.reaches(ahead[0], price):
            total, ahead = total + ahead[1].quantity, next(levels, None)
        totals.append(total)
    return totals
