"""All of an instrument's state besides its orders and reference books. Field names are part of the snapshot format."""

from datetime import date

from msgspec import Struct

from trading.engine.events import OffsetOrder
from trading.engine.vocabulary import AuctionReason, Phase, ReferenceAuction


class Call(Struct, omit_defaults=True):
    """The call phase of an auction."""

    reason: AuctionReason
    seconds: int | None = None
    ends: int | None = None
    # The middle of the dynamic corridor that was left.
    corridor_price: int | None = None
    extended: bool = False
    # The price and volume that were last published.
    indicated: tuple[int | None, int] = (None, 0)


class Offset(Struct, frozen=True):
    provider: str
    # The limit order that it answers; None for the surplus of market orders.
    order_id: int | None
    order: OffsetOrder
    # What it counts for against the provider's limit.
    value: int


class Session(Struct, omit_defaults=True):
    """An opening or closing, from the lock of the book to its execution."""

    name: ReferenceAuction
    # Market orders that will trade with each other, as (buy id, sell id, quantity).
    pairs: list[tuple[int, int, int]] = []
    offsets: list[Offset] = []
    # (price, bought, sold) by provider.
    reports: dict[str, tuple[int, int, int]] = {}
    # The provider whose turn it is, for limit orders and for the surplus.
    turn: int = 0
    surplus_turn: int | None = None


class Usage(Struct, omit_defaults=True):
    """A firm's use of the liquidity promise today."""

    value: int = 0
    # When its latest orders came, oldest first.
    times: list[int] = []


class Status(Struct, omit_defaults=True):
    # The phase of the day, which goes on underneath a halt.
    stage: Phase = Phase.CLOSED
    halt: Phase | None = None
    call: Call | None = None
    session: Session | None = None
    # The last step of the schedule, as (day, step).
    position: tuple[date, int] | None = None
    cut_offs: list[ReferenceAuction] = []
    home_prices: dict[ReferenceAuction, int] = {}
    # The one price of post-trading.
    closing_price: int | None = None
    traded_price: int | None = None
    # The last auction price or the previous close: the middle of the static corridor.
    static_price: int | None = None
    trade_count: int = 0
    # How many of the newest prints are negotiated trades or corrections.
    prints_since_trade: int = 0
    stamp_count: int = 0
    vbbo_halted: bool = False
    usage: dict[str, Usage] = {}
    # When the timer fires that looks for reference books gone stale.
    freshness_check: int | None = None
    corporate_actions: list[str] = []
