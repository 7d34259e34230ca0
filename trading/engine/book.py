"""Resting orders, by price and then by time (Equiduct § 11(2))."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from datetime import date
from enum import StrEnum

from msgspec import Struct

from trading.engine.entitlements import Sender
from trading.engine.terms import Terms
from trading.engine.vocabulary import PEGS, SIGN, OrderType, Side

PUBLISHED_LEVELS = 10  # Exchange Rules § 38a


class Place(StrEnum):
    BOOK = "book"
    # A stop that has not been triggered.
    STOPS = "stops"
    # Waiting for the opening or closing that it is confined to.
    PARKED = "parked"
    # In the closed book of midpoint matching.
    MIDPOINT = "midpoint"


class Order(Struct, eq=False, omit_defaults=True, gc=False):
    """A live order, or one side of a quote if it has no client order id."""

    id: int
    firm: str
    client_order_id: str | None
    terms: Terms
    side: Side
    # What it works as now, which for a market order can be a SafeOrder.
    type: OrderType
    # Its own limit; for a peg, the last one that it was given.
    limit: int | None
    # Where it stands in the book: at its limit, unless the phase says otherwise. None is as a market order.
    price: int | None
    remaining: int
    # Larger for an order that took its place later (Equiduct § 11(1)).
    stamp: int = 0
    filled: int = 0
    # The part of `remaining` behind an iceberg's peak.
    hidden: int = 0
    place: Place = Place.BOOK
    # Whether reference data gives it further attempts outside the book.
    awaits_reference: bool = False
    # When it gets its one further attempt outside the book.
    retry_at: int | None = None
    # The part of a MOO or MOC order that has found no match.
    surplus: int = 0
    # Who entered it, who changed it last, and when either did. What the engine does to it does not count.
    sender: Sender = Sender()
    amender: Sender | None = None
    changed_at: int = 0
    # The price that it is waiting for, if it is on the watchlist.
    stop: int | None = None
    # Where the rulebook puts an end to "good till cancelled".
    last_day: date | None = None

    @property
    def senders(self) -> tuple[Sender, ...]:
        return (self.sender,) if self.amender is None else (self.sender, self.amender)

    @property
    def client(self) -> str:
        """Whose maximum applies in a notification (Equiduct § 25(1))."""
        return self.terms.client_firm or self.sender.dea_client

    @property
    def is_peg(self) -> bool:
        return self.type in PEGS

    def start_peak(self) -> None:
        if (peak := self.terms.peak_quantity) is not None:
            self.hidden = max(0, self.remaining - peak)

    def take(self, quantity: int) -> None:
        """Takes quantity off, from one peak after the other."""
        self.remaining -= quantity
        if self.hidden and (beyond_peak := self.hidden - self.remaining) >= 0:
            peak = self.terms.peak_quantity
            assert peak is not None
            self.hidden = max(0, self.remaining - (peak - beyond_peak % peak))


class Level:
    """The queue at one price. Each firm's orders also have a queue of their own, for own-firm priority."""

    __slots__ = ("by_firm", "hidden", "orders", "price", "quantity")

    def __init__(self, price: int | None) -> None:
        self.price = price
        # `quantity` includes `hidden`.
        self.quantity = self.hidden = 0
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
        if (price := order.price) is None:
            level: Level | None = self.unlimited
        else:
            level = self._levels.get(price)
        if level is None:
            assert price is not None
            level = self._levels[price] = Level(price)
            insort(self._keys, price * self.sign)
        if (own := level.by_firm.get(order.firm)) is None:
            own = level.by_firm[order.firm] = OrderedDict()
        level.orders[order.id] = own[order.id] = order
        level.quantity += order.remaining
        if order.hidden:
            level.hidden += order.hidden

    def remove(self, order: Order) -> None:
        level = self.unlimited if (price := order.price) is None else self._levels[price]
        level.quantity -= order.remaining
        if order.hidden:
            level.hidden -= order.hidden
        own = level.by_firm[order.firm]
        del level.orders[order.id], own[order.id]
        if not own:
            del level.by_firm[order.firm]
            if not level.orders and price is not None:
                del self._levels[price], self._keys[bisect_left(self._keys, price * self.sign)]

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting order, which keeps its place."""
        level, hidden = self.unlimited if order.price is None else self._levels[order.price], order.hidden
        order.take(quantity)
        level.quantity -= quantity
        level.hidden -= hidden - order.hidden

    def shrink(self, order: Order, quantity: int) -> None:
        """Like `reduce`, but takes what is behind the peak first."""
        level = self.unlimited if order.price is None else self._levels[order.price]
        unseen = min(order.hidden, quantity)
        order.remaining, order.hidden = order.remaining - quantity, order.hidden - unseen
        level.quantity, level.hidden = level.quantity - quantity, level.hidden - unseen

    def beside(self, order: Order) -> list[Order]:
        """The queue that a resting order stands in."""
        return list((self.unlimited if order.price is None else self._levels[order.price]).orders.values())

    def best(self) -> Level | None:
        return self._levels[self._keys[-1] * self.sign] if self._keys else None

    def best_price(self) -> int | None:
        return self._keys[-1] * self.sign if self._keys else None

    def meets(self, limit: int) -> bool:
        """Whether an opposite order with this limit finds an order here that it reaches."""
        keys = self._keys
        return bool((keys and keys[-1] >= limit * self.sign) or self.unlimited.orders)

    def levels(self) -> Iterator[tuple[int, Level]]:
        """The limit prices with their queues, best first."""
        return ((price := key * self.sign, self._levels[price]) for key in reversed(self._keys))

    def queues(self) -> Iterator[Level]:
        """All queues that have an order, that of the market orders first."""
        if self.unlimited.orders:
            yield self.unlimited
        for key in reversed(self._keys):
            yield self._levels[key * self.sign]

    def orders(self) -> Iterator[Order]:
        """All orders in price-time order, market orders first."""
        for level in self.queues():
            yield from level.orders.values()

    def reaches(self, limit: int | None, price: int) -> bool:
        """Whether an order on this side with that limit may trade at the price."""
        return limit is None or (limit - price) * self.sign >= 0

    def depth(self) -> list[tuple[int, int, int]]:
        """The published levels as (price, quantity, orders)."""
        prices = [key * self.sign for key in self._keys[: -PUBLISHED_LEVELS - 1 : -1]]
        return [(p, (level := self._levels[p]).quantity - level.hidden, len(level.orders)) for p in prices]
