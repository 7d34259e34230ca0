"""What a member asks for in an order."""

from datetime import date
from typing import Annotated, Any, get_args, get_type_hints
from zlib import crc32

from msgspec import Struct, msgpack
from msgspec.structs import replace

from trading.engine.prices import SCALE
from trading.engine.vocabulary import (
    IMMEDIATE,
    MATCH_ONLY,
    TYPE_FIELDS,
    VBBO_ROUTES,
    Capacity,
    Condition,
    Direction,
    OrderType,
    PegSide,
    PegTo,
    ReferenceAuction,
    Restriction,
    Route,
    Side,
    StopTrigger,
    Validity,
)

MAX_CLIENT_ORDER_ID_LENGTH = 64

_PEGGED = OrderType.PEGGED
_WITHOUT_EXTRAS = (OrderType.LIMIT, OrderType.MARKET, OrderType.ICEBERG)
_WITH_PEAK = tuple(kind for kind, fields in TYPE_FIELDS.items() if "peak_quantity" in fields.required)
WITH_LIMIT = tuple(kind for kind, fields in TYPE_FIELDS.items() if "price" in fields.required)

_SESSIONS: dict[Validity | Condition | None, ReferenceAuction] = {
    Validity.ATO: ReferenceAuction.OPENING,
    Condition.MOO: ReferenceAuction.OPENING,
    Validity.ATC: ReferenceAuction.CLOSING,
    Condition.MOC: ReferenceAuction.CLOSING,
}


# A price or a percentage: millionths here, and a decimal string outside the engine.
Amount = Annotated[int, "millionths"]


class Extras(Struct, frozen=True, omit_defaults=True, gc=False):
    """The terms that only some market models have. They are kept apart, so that other orders do not pay for them."""

    restriction: Restriction | None = None
    # The limit of a one-cancels-other order's stop, or of a volume discovery order's hidden part.
    second_price: Amount | None = None
    trail_amount: Amount | None = None
    trail_percent: Amount | None = None
    # An on-event order enters when this reference market, such as an index, rises or falls to this price.
    event_source: str | None = None
    event_direction: Direction | None = None
    event_price: Amount | None = None
    # A self-match is prevented only between orders with the same mark (Frankfurt § 73(1) no. 1a).
    self_match_id: str | None = None
    # The firm's request for a quote whose answer the order accepts.
    request_id: str | None = None
    # Waives the pre-trade check (Munich § 9(3)).
    skip_checks: bool | None = None


NO_EXTRAS = Extras()
# What each of them holds when it is given. Scenarios and the API's answers are built from this.
EXTRA_TYPES: dict[str, Any] = {
    name: get_args(hint)[0] for name, hint in get_type_hints(Extras, include_extras=True).items()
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
    extras: Extras | None = None

    @property
    def more(self) -> Extras:
        return self.extras or NO_EXTRAS

    def completed(self) -> "Terms":
        """The terms with their defaults, and with what Equiduct § 7(2) implies without a validity or condition."""
        terms = self
        if terms.type is _PEGGED:
            peg_to, peg_side = terms.peg_to or PegTo.EBBO, terms.peg_side or PegSide.BID
            terms = replace(terms, peg_to=peg_to, peg_side=peg_side, peg_offset=terms.peg_offset or 0)
        if terms.stop_price is not None and terms.stop_trigger is None:
            terms = replace(terms, stop_trigger=StopTrigger.TRADE)
        if terms.validity is not None or terms.condition is not None:
            return terms
        if terms.route not in VBBO_ROUTES:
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
            ("price", terms.type in WITH_LIMIT, "a limit order"),
            ("peak_quantity", terms.type in _WITH_PEAK, "an iceberg order"),
            ("stop_price", terms.stop_trigger is not None, "a stop order"),
            ("expire_date", terms.validity is Validity.GTD, "a good-till-date order"),
            ("expire_time", terms.validity is Validity.GTT, "a good-till-time order"),
        ):
            if belongs != (getattr(terms, name) is not None):
                found[name] = f"Required for {kind}." if belongs else f"Applies only to {kind}."
        if terms.extras is not None or terms.type not in _WITHOUT_EXTRAS:
            _check_extras(terms, found)
        # Whether a SafeOrder may have any of these is for the rulebook to say.
        if terms.type not in (OrderType.PEGGED, OrderType.SAFE):
            for name in ("peg_to", "peg_side", "peg_offset"):
                if getattr(terms, name) is not None:
                    found[name] = "Applies only to a pegged order."
        if terms.validity is not None and terms.condition is not None:
            found["condition"] = "An order has a validity or a condition, not both."
        if terms.min_quantity is not None:
            if terms.condition is not Condition.IOC and terms.route is not Route.MIDPOINT:
                found["min_quantity"] = "Applies only to an immediate-or-cancel order."
            elif terms.min_quantity > terms.quantity:
                found["min_quantity"] = "Must not exceed the quantity."
        if terms.provider is not None and terms.route is Route.BOOK:
            found["provider"] = "Applies only to a VBBO order."
        return found


def _check_extras(terms: Terms, found: dict[str, str]) -> None:
    extras, kind = terms.more, terms.type
    trails, on_event = kind is OrderType.TRAILING_STOP, kind is OrderType.ON_EVENT
    for name in TYPE_FIELDS[kind].optional:
        found.pop(name, None)
    if (extras.trail_amount is not None) + (extras.trail_percent is not None) != trails:
        found["trail_amount"] = "A trailing stop, and no other order, has either trail_amount or trail_percent."
    elif (extras.trail_percent or 0) >= 100 * SCALE:
        found["trail_percent"] = "Must be below 100."
    for name in ("event_source", "event_direction", "event_price"):
        if on_event != (getattr(extras, name) is not None):
            found[name] = "Required for an on-event order." if on_event else "Applies only to an on-event order."
    if kind is OrderType.ONE_CANCELS_OTHER:
        if terms.stop_price is None:
            found["stop_price"] = "Required for a one-cancels-other order."
    elif (kind is OrderType.VOLUME_DISCOVERY) != (extras.second_price is not None):
        found["second_price"] = "Required for a volume discovery order, optional for one-cancels-other, else left out."
    if extras.self_match_id is not None and not terms.prevent_self_match:
        found["self_match_id"] = "Applies only with prevent_self_match."


_encode = msgpack.Encoder().encode


def checksum(terms: Terms) -> int:
    """Compared only with the terms sent under the same client order id, so 32 bits are plenty."""
    return crc32(_encode(terms))
