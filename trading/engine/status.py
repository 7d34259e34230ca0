"""All of an instrument's state besides its orders and reference books. Field names are part of the snapshot format."""

from datetime import date

from msgspec import Struct

from trading.engine.commands import CorrectTrade, EnterQuote, SetBestService
from trading.engine.events import OffsetOrder
from trading.engine.vocabulary import AuctionReason, Phase, ReferenceAuction, Side, Suffix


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
    # The designated sponsor whose quote ends a mini auction.
    sponsor: str | None = None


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


class Balancing(Struct):
    """Market balancing: the surplus of an auction is on offer at its price."""

    price: int
    # The phase that follows, and the next trading day.
    then: Phase
    next_day: date
    sponsors_until: int
    taken: dict[str, int] = {}


class Answer(Struct, frozen=True):
    maker: str
    bid: int
    ask: int
    quantity: int
    # Of the standing quote at that time.
    midpoint: int | None


class Request(Struct, omit_defaults=True):
    """A request for a quote. It ends at `due`, which each of its steps moves."""

    id: int
    firm: str
    name: str
    quantity: int
    side: Side | None
    due: int
    obligatory: bool = False
    dea_client: str = ""
    # The resting order that the system asks for or, after an answer, the order that awaits confirmation.
    order_id: int | None = None
    answer: Answer | None = None
    # What undoes the trade, while the market maker may withdraw from it.
    undo: CorrectTrade | None = None


class Watch(Struct):
    """An order that has been shown to the specialist."""

    order_id: int
    since: int
    late: bool = False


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
    # Whether the call phase is the day's first.
    opening: bool = False
    # Orders with a larger id were entered in post-trading, for the next day.
    late_after: int | None = None
    balancing: Balancing | None = None
    best_service: dict[str, SetBestService] = {}
    # Oldest first.
    requests: list[Request] = []
    request_count: int = 0
    requests_today: dict[str, int] = {}
    # The orders that a quote has been requested for since the last price update.
    asked: list[int] = []
    spot_quote: EnterQuote | None = None
    # The bid and ask that were quoted last, even if that quote is gone.
    last_quote: tuple[int, int] | None = None
    # The last day with a right, and when trading ends on it.
    cum_end: tuple[date, int] | None = None
    redemption_price: int | None = None
    unquoted_since: int | None = None
    gap_reported: bool = False
    watches: list[Watch] = []
    # What the next price is marked with, after corporate actions.
    ex_suffixes: list[Suffix] = []
