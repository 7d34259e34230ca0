"""One instrument as its order records leave it. Nothing here asks the engine, so no old rule is decided again."""

from dataclasses import dataclass, field

from msgspec import Struct

from trading.engine.book import Place
from trading.engine.listing import Listing
from trading.engine.model import MarketModel
from trading.engine.models import MODELS
from trading.engine.reference import ReferenceBook
from trading.engine.vocabulary import SIGN, AuctionReason, OrderType, Phase, Side
from trading.surveillance.records.entries import REFUSALS, Entry, Origin, Security, Standing


class Execution(Struct, frozen=True, array_like=True, gc=False):
    record: int
    time: int
    quantity: int


class Notes(Struct, omit_defaults=True):
    """What the records do not tell, but the next ones and the alerts depend on. Stored by field name."""

    listing: Listing | None = None
    phase: Phase | None = None
    # The day's own phase, which goes on under a halt.
    stage: Phase | None = None
    indicative: tuple[int | None, int] | None = None
    # How many records there are since the last `BookMark`.
    unmarked: int = 0
    # The top of each reference market's book, and the last trade on any as (market, price, time).
    references: dict[str, ReferenceBook] = {}
    reference_trade: tuple[str, int, int] | None = None
    # By side and firm: the latest fills, oldest first.
    executions: dict[Side, dict[str, list[Execution]]] = {}
    # In a call phase: why it was called, and whether it is the day's first.
    call: AuctionReason | None = None
    opening: bool = False

    @property
    def model(self) -> MarketModel:
        return MODELS[self.listing.model if self.listing else "equiduct"]


@dataclass
class Shadow:
    security: Security
    notes: Notes = field(default_factory=Notes)
    # The latest record of each live order by its number, and of each side of a quote by firm and side.
    orders: dict[int, Entry] = field(default_factory=dict)
    quotes: dict[tuple[str, Side], Entry] = field(default_factory=dict)

    def take(self, entry: Entry) -> None:
        order = entry.order
        if entry.act in REFUSALS:
            return
        if order.origin is Origin.ORDER:
            self.orders[order.key] = entry
            if not order.remaining:
                del self.orders[order.key]
        elif order.origin is Origin.QUOTE:
            self.quotes[order.firm, order.terms.side] = entry
            if not order.remaining:
                del self.quotes[order.firm, order.terms.side]

    def live(self) -> list[Entry]:
        return [*self.orders.values(), *self.quotes.values()]

    def queue(self, side: Side) -> list[Standing]:
        """One side of the book by price and time, market orders first and hidden ones last at their price."""
        orders = (entry.order for entry in self.live())
        resting = (order for order in orders if order.place is Place.BOOK and order.terms.side is side)
        return sorted(
            resting,
            key=lambda order: (
                order.price is not None,
                -SIGN[side] * (order.price or 0),
                order.type is OrderType.HIDDEN,
                order.rank,
            ),
        )

    def waiting(self) -> list[Standing]:
        """Stops, midpoint orders, and orders for a phase that has not begun."""
        orders = (entry.order for entry in self.orders.values())
        return sorted((order for order in orders if order.place is not Place.BOOK), key=lambda order: order.rank)
