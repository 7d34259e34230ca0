"""Everything that can change the engine. Tags and field names are part of the journal's format."""

from datetime import date

from msgspec import Struct

from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.listing import Listing
from trading.engine.terms import Terms
from trading.engine.vocabulary import (
    Capacity,
    Condition,
    OrderType,
    ReferenceAuction,
    ReferenceStatus,
    Route,
    Side,
    Validity,
)

MAX_REFERENCE_LEVELS = 200
MAX_REFILL_TICKS = 1000


class _Command(Struct, frozen=True, omit_defaults=True, tag_field="do"):
    pass


class EnterOrder(_Command, frozen=True, tag="order"):
    instrument: str
    firm: str
    client_order_id: str
    terms: Terms
    trader: str = ""


class Amendment(Struct, frozen=True, omit_defaults=True):
    """None leaves a field as it is. `quantity` is the new total."""

    quantity: int | None = None
    price: int | None = None
    type: OrderType | None = None
    validity: Validity | None = None
    expire_date: date | None = None
    expire_time: int | None = None
    # These may be repeated but not changed.
    side: Side | None = None
    condition: Condition | None = None
    route: Route | None = None
    capacity: Capacity | None = None


class AmendOrder(_Command, frozen=True, tag="amend"):
    """`order` is the exchange's id, or the firm's own as a string."""

    instrument: str
    firm: str
    order: int | str
    amendment: Amendment
    trader: str = ""


class CancelOrder(_Command, frozen=True, tag="cancel"):
    instrument: str
    firm: str
    order: int | str
    trader: str = ""


class CancelAll(_Command, frozen=True, tag="cancel_all"):
    """Cancels the firm's orders, in one instrument or in all. Quotes stay."""

    firm: str
    instrument: str | None = None
    side: Side | None = None
    trader: str = ""


class EnterQuote(_Command, frozen=True, tag="quote"):
    instrument: str
    firm: str
    bid: int
    bid_quantity: int
    ask: int
    ask_quantity: int
    refill_ticks: int = 1
    trader: str = ""


class WithdrawQuote(_Command, frozen=True, tag="withdraw_quote"):
    instrument: str
    firm: str
    trader: str = ""


class SetReferenceBook(_Command, frozen=True, tag="reference_book"):
    """Replaces one market's book. Levels are (price, quantity), in any order."""

    instrument: str
    market: str
    bids: tuple[tuple[int, int], ...] = ()
    asks: tuple[tuple[int, int], ...] = ()
    status: ReferenceStatus = ReferenceStatus.CONTINUOUS
    simulated: bool = False


class ReportReferenceTrade(_Command, frozen=True, tag="reference_trade"):
    instrument: str
    market: str
    price: int
    quantity: int
    auction: ReferenceAuction | None = None
    simulated: bool = False


class SetListing(_Command, frozen=True, tag="listing"):
    listing: Listing


class SetMember(_Command, frozen=True, tag="member"):
    member: Member


class SetLicence(_Command, frozen=True, tag="licence"):
    licence: Licence


class SetNotification(_Command, frozen=True, tag="notification"):
    notification: Notification


class SetSeed(_Command, frozen=True, tag="seed"):
    """Seeds the draws that the rulebook leaves to chance."""

    seed: int


class StartDay(_Command, frozen=True, tag="day"):
    """Ends all earlier days. Does nothing if this day or a later one has begun."""

    day: date


class Tick(_Command, frozen=True, tag="tick"):
    """Fires the timers that are due."""


MemberCommand = EnterOrder | AmendOrder | CancelOrder | CancelAll | EnterQuote | WithdrawQuote
ReferenceCommand = SetReferenceBook | ReportReferenceTrade
VenueCommand = SetListing | SetMember | SetLicence | SetNotification | SetSeed | StartDay | Tick
Command = MemberCommand | ReferenceCommand | VenueCommand
