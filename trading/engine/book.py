"""Resting orders, by price and then by time (Equiduct § 11(2))."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from itertools import islice

from msgspec import Struct

from trading.engine.terms import Terms
from trading.engine.vocabulary import SIGN, Side

PUBLISHED_LEVELS = 10  # Exchange Rules § 38a


class Order(Struct, eq=False, omit_defaults=True, gc=False):
    """A live order, or one side of a quote if it has no client order id. A market order has no price."""

    id: int
    firm: str
    client_order_id: str | None
    terms: Terms
    side: Side
    price: int | None
    remaining: int
    # When it took its place in the queue.
    time: int
    filled: int = 0


class Level:
    """The queue at one price. Each firm's orders also have a queue of their own, for own-firm priority."""

    __slots__ = ("by_firm", "orders", "price", "quantity")

    def __init__(self, price: int | None) -> None:
        self.price = price
        self.quantity = 0
        self.orders: OrderedDict[int, Order] = OrderedDict()
        self.by_firm: dict[str, OrderedDict[int, Order]] = {}

    def first(self, preferred_firm: str | None) -> Order:
        queue = self.by_firm.get(preferred_firm) if preferred_firm is not None else None
        return next(iter((queue or self.orders).values()))


class BookSide:
    __slots__ = ("_keys", "_levels", "sign", "unlimited")

    def __init__(self, side: Side) -> None:
        self.sign = SIGN[side]
        # Market orders rest ahead of all limits and are never published.
        self.unlimited = Level(None)
        self._levels: dict[int, Level] = {}
        # Signed prices, ascending, so that the busy end of the book is the cheap end of the list.
        self._keys: list[int] = []

    def add(self, order: Order) -> None:
        if order.price is None:
            level = self.unlimited
        else:
            key = order.price * self.sign
            if key not in self._levels:
                self._levels[key] = Level(order.price)
                insort(self._keys, key)
            level = self._levels[key]
        level.orders[order.id] = order
        if order.firm not in level.by_firm:
            level.by_firm[order.firm] = OrderedDict()
        level.by_firm[order.firm][order.id] = order
        level.quantity += order.remaining

    def remove(self, order: Order) -> None:
        level = self._level_of(order)
        level.quantity -= order.remaining
        del level.orders[order.id]
        own = level.by_firm[order.firm]
        del own[order.id]
        if not own:
            del level.by_firm[order.firm]
        if not level.orders and order.price is not None:
            key = order.price * self.sign
            del self._levels[key]
            del self._keys[bisect_left(self._keys, key)]

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting order, which keeps its place."""
        self._level_of(order).quantity -= quantity
        order.remaining -= quantity

    def best(self) -> Level | None:
        return self._levels[self._keys[-1]] if self._keys else None

    def best_price(self) -> int | None:
        return self._keys[-1] * self.sign if self._keys else None

    def levels(self) -> Iterator[tuple[int, Level]]:
        """The limit prices with their queues, best first."""
        return ((key * self.sign, self._levels[key]) for key in reversed(self._keys))

    def orders(self) -> Iterator[Order]:
        """All orders in price-time order, market orders first."""
        yield from self.unlimited.orders.values()
        for _, level in self.levels():
            yield from level.orders.values()

    def depth(self) -> list[tuple[int, int, int]]:
        """The published levels as (price, quantity, orders)."""
        return [(price, level.quantity, len(level.orders)) for price, level in islice(self.levels(), PUBLISHED_LEVELS)]

    def _level_of(self, order: Order) -> Level:
        return self.unlimited if order.price is None else self._levels[order.price * self.sign]
