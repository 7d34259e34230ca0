"""What a member asks for in an order."""

from datetime import date
from zlib import crc32

from msgspec import Struct, msgpack
from msgspec.structs import replace

from trading.engine.vocabulary import (
    IMMEDIATE,
    MATCH_ONLY,
    Capacity,
    Condition,
    OrderType,
    PegSide,
    PegTo,
    ReferenceAuction,
    Route,
    Side,
    StopTrigger,
    Validity,
)

MAX_CLIENT_ORDER_ID_LENGTH = 64

_SESSIONS: dict[Validity | Condition | None, ReferenceAuction] = {
    Validity.ATO: ReferenceAuction.OPENING,
    Condition.MOO: ReferenceAuction.OPENING,
    Validity.ATC: ReferenceAuction.CLOSING,
    Condition.MOC: ReferenceAuction.CLOSING,
}


class Terms(Struct, frozen=True, omit_defaults=True, gc=False):
    """Resends are recognised by a checksum of the encoded terms, so a new field goes last and has a default."""

    side: Side
    quantity: int
    type: OrderType = OrderType.LIMIT
    price: int | None = None
    validity: Validity | None = None
    expire_date: date | None = None
    expire_time: int | None = None
    condition: Condition | None = None
    min_quantity: int | None = None
    route: Route = Route.BOOK
    provider: str | None = None
    capacity: Capacity = Capacity.AGENCY
    prevent_self_match: bool = False
    peak_quantity: int | None = None
    peg_to: PegTo | None = None
    peg_side: PegSide | None = None
    peg_offset: int | None = None
    stop_price: int | None = None
    stop_trigger: StopTrigger | None = None
    # One side of a quote that a market maker sends as single orders (Equiduct § 14(1)).
    market_making: bool = False
    # The sender's client, for whom a notification may set a maximum of its own (Equiduct § 25(1)).
    client_firm: str | None = None
    # Short codes for the client and for who decided on and executed the order (Equiduct § 4(2)). Only carried.
    client_code: int | None = None
    decision_code: int | None = None
    execution_code: int | None = None

    def completed(self) -> "Terms":
        """The terms with their defaults, and with what Equiduct § 7(2) implies without a validity or condition."""
        terms = self
        if terms.type is OrderType.PEGGED:
            peg_to, peg_side = terms.peg_to or PegTo.EBBO, terms.peg_side or PegSide.BID
            terms = replace(terms, peg_to=peg_to, peg_side=peg_side, peg_offset=terms.peg_offset or 0)
        if terms.stop_price is not None and terms.stop_trigger is None:
            terms = replace(terms, stop_trigger=StopTrigger.TRADE)
        if terms.validity is not None or terms.condition is not None:
            return terms
        if terms.route is Route.BOOK:
            return replace(terms, validity=Validity.GFD)
        return replace(terms, condition=Condition.IOC)

    @property
    def is_immediate(self) -> bool:
        return self.condition in IMMEDIATE

    @property
    def is_match_only(self) -> bool:
        """Whether the order trades only with other market orders, in the opening or the closing."""
        return self.condition in MATCH_ONLY

    @property
    def session(self) -> ReferenceAuction | None:
        """The opening or closing that the order is confined to."""
        return _SESSIONS.get(self.validity or self.condition)

    @property
    def least_quantity(self) -> int:
        """How much must trade at once for anything to trade."""
        return self.quantity if self.condition is Condition.FOK else self.min_quantity or 0

    def contradictions(self) -> dict[str, str]:
        """Fields that do not fit together, with a message each. Senders check this before they send."""
        terms = self.completed()
        found: dict[str, str] = {}
        for name, belongs, kind in (
            ("price", terms.type in (OrderType.LIMIT, OrderType.ICEBERG), "a limit order"),
            ("peak_quantity", terms.type is OrderType.ICEBERG, "an iceberg order"),
            ("stop_price", terms.stop_trigger is not None, "a stop order"),
            ("expire_date", terms.validity is Validity.GTD, "a good-till-date order"),
            ("expire_time", terms.validity is Validity.GTT, "a good-till-time order"),
        ):
            if belongs != (getattr(terms, name) is not None):
                found[name] = f"Required for {kind}." if belongs else f"Applies only to {kind}."
        # Whether a SafeOrder may have any of these is for the rulebook to say.
        if terms.type not in (OrderType.PEGGED, OrderType.SAFE):
            for name in ("peg_to", "peg_side", "peg_offset"):
                if getattr(terms, name) is not None:
                    found[name] = "Applies only to a pegged order."
        if terms.validity is not None and terms.condition is not None:
            found["condition"] = "An order has a validity or a condition, not both."
        if terms.min_quantity is not None:
            if terms.condition is not Condition.IOC:
                found["min_quantity"] = "Applies only to an immediate-or-cancel order."
            elif terms.min_quantity > terms.quantity:
                found["min_quantity"] = "Must not exceed the quantity."
        if terms.provider is not None and terms.route is Route.BOOK:
            found["provider"] = "Applies only to a VBBO order."
        return found


_encode = msgpack.Encoder().encode


def checksum(terms: Terms) -> int:
    """Compared only with the terms sent under the same client order id, so 32 bits are plenty."""
    return crc32(_encode(terms))
