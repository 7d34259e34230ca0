"""The books of other markets (Equiduct § 29)."""

from collections.abc import Iterable

from msgspec import Struct

from trading.engine.commands import SetReferenceBook
from trading.engine.listing import Listing
from trading.engine.vocabulary import ReferenceStatus, Side

Levels = tuple[tuple[int, int], ...]


class ReferenceBook(Struct, frozen=True, omit_defaults=True):
    """Levels are (price, quantity), best first."""

    market: str
    bids: Levels
    asks: Levels
    status: ReferenceStatus
    received: int
    simulated: bool = False

    def levels(self, side: Side) -> Levels:
        return self.bids if side is Side.BUY else self.asks

    def is_stale(self, listing: Listing, now: int) -> bool:
        age = listing.reference_max_age_seconds
        return age is not None and now - self.received > age * 1_000_000

    def is_usable(self, listing: Listing, now: int) -> bool:
        return self.status is ReferenceStatus.CONTINUOUS and not self.is_stale(listing, now)


def reference_book(command: SetReferenceBook, now: int) -> ReferenceBook:
    bids, asks = _tidy(command.bids, descending=True), _tidy(command.asks, descending=False)
    return ReferenceBook(command.market, bids, asks, command.status, now, command.simulated)


def _tidy(levels: Iterable[tuple[int, int]], *, descending: bool) -> Levels:
    quantities: dict[int, int] = {}
    for price, quantity in levels:
        if quantity:
            quantities[price] = quantities.get(price, 0) + quantity
    return tuple(sorted(quantities.items(), reverse=descending))
