"""The books of other markets, and which of them count (Equiduct § 29)."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor

from msgspec import Struct
from msgspec.structs import replace

from trading.engine.commands import SetReferenceBook
from trading.engine.currencies import conversion
from trading.engine.listing import Listing
from trading.engine.prices import PRICE_CEILING, SECOND
from trading.engine.vocabulary import PegTo, ReferenceStatus, Side

Levels = tuple[tuple[int, int], ...]
_BUY, _CONTINUOUS = Side.BUY, ReferenceStatus.CONTINUOUS


class ReferenceBook(Struct, frozen=True, omit_defaults=True):
    """Levels are (price, quantity), best first."""

    market: str
    bids: Levels
    asks: Levels
    status: ReferenceStatus
    received: int
    simulated: bool = False

    def levels(self, side: Side) -> Levels:
        return self.bids if side is _BUY else self.asks

    def is_stale(self, listing: Listing, now: int) -> bool:
        age = listing.reference_max_age_seconds
        return age is not None and now - self.received > age * SECOND


class References:
    def __init__(self, listing: Listing, rates: dict[str, int]) -> None:
        self._listing, self._rates = listing, dict(rates)
        # By market: as it was sent, and in our currency and depth. The second lacks a book that has no rate.
        self.received: dict[str, ReferenceBook] = {}
        self.books: dict[str, ReferenceBook] = {}
        # Of their markets, those that count in their own right.
        self._regular: set[str] = set()

    def configure(self, listing: Listing, rates: dict[str, int]) -> None:
        kept = [book for book in self.received.values() if listing.refers_to(book.market)]
        self._listing, self._rates, self.received, self.books = listing, dict(rates), {}, {}
        self._regular = set()
        for book in kept:
            self.store(book)

    def store(self, book: ReferenceBook) -> None:
        if book.market not in self.received and self._listing.always_counts(book.market):
            self._regular.add(book.market)
        self.received[book.market] = book
        if (depth := self._listing.reference_depth) is not None:
            book = replace(book, bids=book.bids[:depth], asks=book.asks[:depth])
        if book.market in self._listing.reference_currencies:
            factor = self._factor(book.market)
            if factor is None:
                return
            # Rounded outwards, so that conversion never crosses a book.
            bids = _tidy(((floor(price * factor), quantity) for price, quantity in book.bids), Side.BUY)
            asks = _tidy(((ceil(price * factor), quantity) for price, quantity in book.asks), Side.SELL)
            book = replace(book, bids=bids, asks=asks)
        self.books[book.market] = book

    def converted(self, market: str, price: int) -> int | None:
        """The price of a trade on that market in our currency, rounded half up to a millionth."""
        if market not in self._listing.reference_currencies:
            return price
        factor = self._factor(market)
        price = 0 if factor is None else floor(price * factor + Fraction(1, 2))
        return price if 0 < price < PRICE_CEILING else None

    def counts(self, market: str, now: int) -> bool:
        """Whether the market is a reference market just now, in its own right or in the place of another."""
        listing = self._listing
        return listing.always_counts(market) or any(
            substitute == market and self._sound(replaced, now) is None
            for replaced, substitute in listing.substitute_markets.items()
        )

    def usable(self, now: int) -> list[ReferenceBook]:
        """The books that count, are fresh and are in continuous trading, by the name of their market."""
        age = self._listing.reference_max_age_seconds
        oldest = 0 if age is None else now - age * SECOND
        return [
            book
            for name, book in sorted(self.books.items())
            if book.status is _CONTINUOUS
            and book.received >= oldest
            and (name in self._regular or self.counts(name, now))
        ]

    def home(self, now: int) -> ReferenceBook | None:
        """The home market's book if it is usable, or else its substitute's."""
        home = self._listing.home_market or ""
        return self._sound(home, now) or self._sound(self._listing.substitute_markets.get(home, ""), now)

    def best(self, whose: PegTo, side: Side, now: int) -> int | None:
        """One side of the EBBO or the PBBO (Equiduct § 6 no. 4). Our own book is no part of either."""
        return best_of(self.usable(now) if whose is PegTo.EBBO else filter(None, [self.home(now)]), side)

    def next_stale(self, now: int) -> int | None:
        """When the first book that is still fresh will be stale."""
        age = self._listing.reference_max_age_seconds
        if age is None:
            return None
        return min(
            (due for book in self.books.values() if (due := book.received + age * SECOND + 1) > now), default=None
        )

    def _sound(self, market: str, now: int) -> ReferenceBook | None:
        book = self.books.get(market)
        if book is None or book.status is not _CONTINUOUS or book.is_stale(self._listing, now):
            return None
        return book

    def _factor(self, market: str) -> Fraction | None:
        return conversion(self._listing.reference_currencies[market], self._listing.currency, self._rates)


def best_of(books: Iterable[ReferenceBook], side: Side) -> int | None:
    if side is _BUY:
        return max([book.bids[0][0] for book in books if book.bids], default=None)
    return min([book.asks[0][0] for book in books if book.asks], default=None)


def reference_book(command: SetReferenceBook, now: int) -> ReferenceBook:
    bids, asks = _tidied(command.bids, -1), _tidied(command.asks, 1)
    return ReferenceBook(command.market, bids, asks, command.status, now, command.simulated)


def _tidied(levels: Levels, direction: int) -> Levels:
    """Feeds nearly always send their levels in order, which is cheaper to check than to bring about."""
    before = 0 if direction > 0 else -PRICE_CEILING
    for price, quantity in levels:
        if not quantity or price * direction <= before or not 0 < price < PRICE_CEILING:
            return _tidy(levels, Side.SELL if direction > 0 else Side.BUY)
        before = price * direction
    return tuple(levels)


def _tidy(levels: Iterable[tuple[int, int]], side: Side) -> Levels:
    quantities: dict[int, int] = {}
    for price, quantity in levels:
        if quantity and 0 < price < PRICE_CEILING:
            quantities[price] = quantities.get(price, 0) + quantity
    return tuple(sorted(quantities.items(), reverse=side is Side.BUY))
