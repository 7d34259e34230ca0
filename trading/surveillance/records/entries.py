"""What one order record holds. These are stored by position, so a new field goes last and has a default."""

from enum import StrEnum

from msgspec import Struct, msgpack

from trading.engine.book import Place
from trading.engine.entitlements import Sender
from trading.engine.terms import Terms
from trading.engine.vocabulary import Capacity, OrderType, Phase, TradeKind


class Act(StrEnum):
    """Field 21. The last two are this venue's own, for a refusal that leaves the order as it was."""

    NEW = "NEWO"
    TRIGGERED = "TRIG"
    REPLACED_BY_MEMBER = "REME"
    REPLACED_BY_SYSTEM = "REMA"
    CHANGED_BY_VENUE = "CHMO"
    CANCELLED_BY_MEMBER = "CAME"
    CANCELLED_BY_VENUE = "CAMO"
    REFUSED = "REMO"
    EXPIRED = "EXPI"
    PARTLY_FILLED = "PARF"
    FILLED = "FILL"
    REQUESTED = "RFQS"
    ANSWERED = "RFQR"
    AMENDMENT_REFUSED = "RJAM"
    CANCELLATION_REFUSED = "RJCA"


# The reason of a cancellation that the venue sends for a firm whose socket is gone.
DISCONNECTED = "disconnected"
REFUSALS = (Act.REFUSED, Act.AMENDMENT_REFUSED, Act.CANCELLATION_REFUSED)


class Origin(StrEnum):
    """The value goes before the key in field 20."""

    ORDER = ""
    QUOTE = "Q"
    # A provider's side of a trade at the VBBO, in the opening or in the closing.
    PROVIDER = "P"
    # An order that was refused before it had a number.
    UNNUMBERED = "R"
    # A request for a quote and its answer have the request's number. These three stand in no book.
    REQUEST = "F"
    ANSWER = "A"
    SPOT_QUOTE = "S"


class Standing(Struct, frozen=True, array_like=True, gc=False):
    """An order or one side of a quote, as an event has left it."""

    origin: Origin
    # The order's number, or else `entered_as`.
    key: int
    # The number of the first record about it.
    entered_as: int
    firm: str
    client_order_id: str
    sender: Sender
    received: int
    terms: Terms
    # What it works as.
    type: OrderType
    price: int | None
    remaining: int
    hidden: int = 0
    place: Place = Place.BOOK
    priority_time: int | None = None
    # Orders at one price queue by this. Those of one batch share a time.
    rank: tuple[int, int] = (0, 0)
    # The price that a trailing stop has reached.
    trailed: int | None = None

    @property
    def filled(self) -> int:
        return self.terms.quantity - self.remaining

    @property
    def stop(self) -> int | None:
        return self.trailed or self.terms.stop_price or self.terms.more.event_price

    @property
    def name(self) -> str:
        return f"{self.origin}{self.key}"

    @property
    def displayed(self) -> int:
        return self.remaining - self.hidden if self.place is Place.BOOK and self.price is not None else 0

    @property
    def provides_liquidity(self) -> bool:
        return (
            self.origin in (Origin.QUOTE, Origin.PROVIDER, Origin.ANSWER, Origin.SPOT_QUOTE) or self.terms.market_making
        )

    @property
    def is_own_account(self) -> bool:
        return self.terms.capacity is Capacity.PRINCIPAL


class Fill(Struct, frozen=True, array_like=True, gc=False):
    trade_id: int
    kind: TradeKind
    price: int
    quantity: int
    # None in an auction, the opening and the closing.
    aggressive: bool | None


class Why(Struct, frozen=True, array_like=True, gc=False):
    """A refusal, or with only a code the reason of a cancellation."""

    code: str
    rule: str = ""
    detail: str = ""


class Security(Struct, frozen=True, array_like=True, gc=False):
    symbol: str
    isin: str = ""
    currency: str = ""
    is_bond: bool = False


class Entry(Struct, frozen=True, array_like=True, gc=False):
    """The identifiers are those of its time: a later change of an LEI or ISIN alters no record."""

    number: int
    time: int
    act: Act
    order: Standing
    security: Security
    lei: str
    phase: Phase | None
    indicative: tuple[int | None, int] | None
    # Who sent the amendment or cancellation.
    by: Sender | None = None
    fill: Fill | None = None
    why: Why | None = None


encode = msgpack.Encoder().encode
decode = msgpack.Decoder(Entry).decode
