"""The consolidated virtual book, and the average price of a quantity in it (Equiduct § 30(2) no. 1)."""

from collections.abc import Iterator
from heapq import heapify, heappop, heapreplace
from itertools import takewhile

from trading.engine.book import Order
from trading.engine.events import Slice, SourceBook
from trading.engine.market import Market
from trading.engine.reference import best_of
from trading.engine.vocabulary import OPPOSITE, SIGN, VBBO_ROUTES, Phase, Side

VBBO_STEP = 100  # 0.0001


class ConsolidatedBook:
    """A view of the usable reference books together with the exchange's own, at one instant.

    For another attempt of an order that is `resting`, that order and those behind it are left out.
    """

    def __init__(self, market: Market, now: int, *, displayed_only: bool = False, resting: Order | None = None) -> None:
        self.market = market
        self.now = now
        self.references = market.references.usable(now)
        self._displayed_only, self._resting = displayed_only, resting

    def halt_reason(self) -> str | None:
        """Why no VBBO can be set (Equiduct §§ 28(1) no. 4, 31), if that is so."""
        listing = self.market.listing
        if VBBO_ROUTES[0] not in (offer := self.market.model.offer).routes:
            return f"{offer.title} has no VBBO."
        if self.market.phase is not Phase.CONTINUOUS:
            return f"{listing.symbol} is not in continuous trading."
        if self.market.status.vbbo_halted:
            return f"The exchange has halted the VBBO of {listing.symbol}."
        if listing.vbbo_without_home and self.references:
            return None
        if listing.home_market is None:
            return f"{listing.symbol} has no home market."
        if self.market.references.home(self.now) is not None:
            return None
        home = self.market.references.books.get(listing.home_market)
        if home is None and listing.home_market in self.market.references.received:
            return f"There is no exchange rate for the prices of the home market {listing.home_market}."
        if home is None:
            return f"There is no data from the home market {listing.home_market}."
        if home.is_stale(listing, self.now):
            return (
                f"The data from the home market {home.market} is more than {listing.reference_max_age_seconds} s old."
            )
        return f"The home market {home.market} is not in continuous trading."

    def own_best_price(self, side: Side) -> int | None:
        if self._resting is None:
            return self.market.sides[side].best_price()
        return next((price for price, _ in self.own_levels(side)), None)

    def best_price(self, side: Side) -> int | None:
        theirs, ours = best_of(self.references, side), self.own_best_price(side)
        if theirs is None or ours is None:
            return theirs or ours
        return ours if (ours - theirs) * SIGN[side] > 0 else theirs

    def slices(self, taker: Side, quantity: int) -> list[Slice]:
        """What an order for this quantity would take, best first. Empty if the opposite side is."""
        side = OPPOSITE[taker]
        sources = [(book.market, iter(book.levels(side))) for book in self.references]
        return take([*sources, (None, self.own_levels(side))], taker, quantity)

    def sources(self, taker: Side, slices: list[Slice]) -> tuple[SourceBook, ...]:
        """Each market's book: ours as published, and beyond that only what went into these slices."""
        levels = {side: {price: shown for price, shown, _ in book.depth()} for side, book in self.market.sides.items()}
        taken_from = levels[OPPOSITE[taker]]
        for part in slices:
            if part.market is None and not part.assumed:
                taken_from[part.price] = max(part.quantity, taken_from.get(part.price, 0))
        own = SourceBook(None, tuple(levels[Side.BUY].items()), tuple(levels[Side.SELL].items()))
        return (own, *[SourceBook(book.market, book.bids, book.asks, book.simulated) for book in self.references])

    def own_levels(self, side: Side) -> Iterator[tuple[int, int]]:
        resting = self._resting if self._resting is not None and self._resting.side is side else None
        for price, level in self.market.sides[side].levels():
            if resting is not None and resting.price in (None, price):
                ahead = takewhile(lambda order: order is not resting, level.orders.values())
                if resting.price is not None and (quantity := sum(order.remaining for order in ahead)):
                    yield price, quantity
                return
            yield price, level.quantity - (level.hidden if self._displayed_only else 0)


def take(sources: list[tuple[str | None, Iterator[tuple[int, int]]]], taker: Side, quantity: int) -> list[Slice]:
    """This quantity from the markets' levels, best first and at one price in the markets' order.

    What they lack is assumed at the last level.
    """
    sign, taken = SIGN[taker], list[Slice]()
    heap = [(top[0] * sign, at, top[1]) for at, (_, levels) in enumerate(sources) if (top := next(levels, None))]
    heapify(heap)
    while heap:
        key, at, available = heap[0]
        market, levels = sources[at]
        if available >= quantity:
            taken.append(Slice(market, key * sign, quantity))
            return taken
        taken.append(Slice(market, key * sign, available))
        quantity -= available
        if following := next(levels, None):
            heapreplace(heap, (following[0] * sign, at, following[1]))
        else:
            heappop(heap)
    if taken:
        taken.append(Slice(taken[-1].market, taken[-1].price, quantity, assumed=True))
    return taken


def value(slices: list[Slice]) -> int:
    return sum([part.price * part.quantity for part in slices])


def vbbo(taker: Side, slices: list[Slice]) -> int:
    """The average price of the slices, rounded to 0.0001 in the taker's favour."""
    total, quantity = value(slices), sum([part.quantity for part in slices])
    if taker is Side.SELL:
        return -(-total // (quantity * VBBO_STEP)) * VBBO_STEP
    # An average below 0.0001 keeps its millionths; it must not round to nothing.
    return total // (quantity * VBBO_STEP) * VBBO_STEP or total // quantity


def quantity_within_limit(taker: Side, slices: list[Slice], limit: int) -> int:
    """The largest quantity, taken from the front of the slices, whose exact average is within the limit."""
    quantity = slack = 0
    for part in slices:
        excess = (part.price - limit) * SIGN[taker]
        affordable = part.quantity if excess <= 0 else min(part.quantity, slack // excess)
        quantity += affordable
        slack -= affordable * excess
        if affordable < part.quantity:
            break
    return quantity
