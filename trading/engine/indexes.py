"""Ways to find the few orders that a price concerns, without looking at the others."""

from bisect import bisect_left, insort

from trading.engine.book import Order
from trading.engine.vocabulary import OPPOSITE, SIGN, OrderType, PegSide, PegTo, Side, StopTrigger

# The price that a peg follows: whose, and on which side of that book.
PegSource = tuple[PegTo, Side]


def peg_source(order: Order) -> PegSource:
    """For all but a pegged order, that is the opposite side of the EBBO (Equiduct § 6 nos. 5, 6)."""
    if order.type is not OrderType.PEGGED:
        return PegTo.EBBO, OPPOSITE[order.side]
    return order.terms.peg_to or PegTo.EBBO, Side.SELL if order.terms.peg_side is PegSide.ASK else Side.BUY


class PriceIndex:
    """One side's orders by some price of theirs, from high to low for buys and low to high for sells, then by time."""

    __slots__ = ("_sign", "entries")

    def __init__(self, side: Side) -> None:
        self._sign = -SIGN[side]
        self.entries: list[tuple[int, int, Order]] = []

    def add(self, price: int, order: Order) -> None:
        insort(self.entries, (price * self._sign, order.stamp, order))

    def remove(self, price: int, order: Order) -> None:
        del self.entries[bisect_left(self.entries, (price * self._sign, order.stamp))]

    def between(self, first: int | None, last: int | None) -> list[Order]:
        """The orders from the price `first` to the price `last`, both included. None is that end of the index."""
        start = 0 if first is None else bisect_left(self.entries, (first * self._sign,))
        end = len(self.entries) if last is None else bisect_left(self.entries, (last * self._sign + 1,))
        return [order for _, _, order in self.entries[start:end]]


class Watchlist:
    """The resting orders that the market model itself watches a price for."""

    __slots__ = ("discovering", "fixed", "on_event", "trailing")

    def __init__(self) -> None:
        self.fixed: dict[tuple[StopTrigger, Side], PriceIndex] = {}
        self.trailing: dict[int, Order] = {}
        self.on_event: dict[int, Order] = {}
        self.discovering: dict[int, Order] = {}

    def add(self, order: Order) -> None:
        if (group := self._group(order)) is not None:
            group[order.id] = order
        elif order.stop is not None:
            self.fixed.setdefault(stop_key(order), PriceIndex(order.side)).add(order.stop, order)

    def remove(self, order: Order) -> None:
        if (group := self._group(order)) is not None:
            del group[order.id]
        elif order.stop is not None:
            self.fixed[stop_key(order)].remove(order.stop, order)

    def _group(self, order: Order) -> dict[int, Order] | None:
        if order.type is OrderType.TRAILING_STOP:
            return self.trailing
        if order.type is OrderType.ON_EVENT:
            return self.on_event
        return self.discovering if order.type is OrderType.VOLUME_DISCOVERY else None


def stop_key(order: Order) -> tuple[StopTrigger, Side]:
    return order.terms.stop_trigger or StopTrigger.TRADE, order.side
