"""What members send. With a `dea_client`, a command reaches only the orders and the quote of that client."""

from datetime import date

from msgspec import Struct

from trading.engine.commands.base import BaseCommand
from trading.engine.commands.dealing import Dealing
from trading.engine.entitlements import Sender
from trading.engine.terms import Terms
from trading.engine.vocabulary import Capacity, Condition, OrderType, PegSide, PegTo, Route, Side, StopTrigger, Validity

MAX_REFILL_TICKS = 1000


class EnterOrder(BaseCommand, frozen=True, tag="order"):
    instrument: str
    firm: str
    client_order_id: str
    terms: Terms
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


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
    peak_quantity: int | None = None
    peg_to: PegTo | None = None
    peg_side: PegSide | None = None
    peg_offset: int | None = None
    stop_trigger: StopTrigger | None = None
    # This may change until the stop is triggered.
    stop_price: int | None = None
    # These too may be repeated but not changed.
    min_quantity: int | None = None
    provider: str | None = None
    prevent_self_match: bool | None = None


class AmendOrder(BaseCommand, frozen=True, tag="amend"):
    """`order` is the exchange's id, or the firm's own as a string."""

    instrument: str
    firm: str
    order: int | str
    amendment: Amendment
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


class CancelOrder(BaseCommand, frozen=True, tag="cancel"):
    instrument: str
    firm: str
    order: int | str
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""
    # Sent by the venue, because the firm's connection is lost. Only carried.
    disconnected: bool = False


class CancelAll(BaseCommand, frozen=True, tag="cancel_all"):
    """Cancels the firm's orders, in one instrument or in all. Quotes stay, as do orders that cannot be cancelled."""

    firm: str
    instrument: str | None = None
    side: Side | None = None
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


class EnterQuote(BaseCommand, frozen=True, tag="quote"):
    instrument: str
    firm: str
    bid: int
    bid_quantity: int
    ask: int
    ask_quantity: int
    refill_ticks: int = 1
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""
    # A quote for spot trading, which stands beside the firm's other one (Exchange Rules § 34).
    spot: bool = False


class WithdrawQuote(BaseCommand, frozen=True, tag="withdraw_quote"):
    instrument: str
    firm: str
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""
    # As in `CancelOrder`.
    disconnected: bool = False


class ReportOffsets(BaseCommand, frozen=True, tag="offset_report"):
    """What a provider buys and sells of its offset orders, at the home market's price (Equiduct § 19(5))."""

    instrument: str
    firm: str
    price: int
    bought: int = 0
    sold: int = 0
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


MemberCommand = EnterOrder | AmendOrder | CancelOrder | CancelAll | EnterQuote | WithdrawQuote | ReportOffsets


def sender_of(command: MemberCommand | Dealing) -> Sender:
    return Sender(command.trader, command.dea_client, command.algorithm)
