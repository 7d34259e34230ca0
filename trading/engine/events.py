"""Everything that the engine decides. Tags and field names are part of the journal's format."""

from msgspec import Struct

from trading.engine.commands.prints import Deal
from trading.engine.refusals import Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import (
    AllocationBasis,
    AuctionReason,
    CancelReason,
    Duty,
    OrderType,
    Phase,
    RequestOutcome,
    Side,
    Suffix,
    TradeKind,
)


class _Event(Struct, frozen=True, omit_defaults=True, tag_field="event", gc=False):
    instrument: str


class OrderEvent(_Event, frozen=True):
    firm: str
    order_id: int
    client_order_id: str


class Accepted(OrderEvent, frozen=True, tag="accepted"):
    terms: Terms
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


class Resent(OrderEvent, frozen=True, tag="resent"):
    """The order is known already, with the same terms. Nothing changed."""


class Amended(OrderEvent, frozen=True, tag="amended"):
    terms: Terms
    # As in `Repriced`.
    type: OrderType
    price: int | None
    # Who sent the amendment.
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


class Repriced(OrderEvent, frozen=True, tag="repriced"):
    """The order works as this type and at this limit from now on, with a new time stamp. Its terms stay as sent."""

    type: OrderType
    price: int | None


class Triggered(OrderEvent, frozen=True, tag="triggered"):
    """A stop enters the market, set off by this price."""

    price: int


class Trimmed(OrderEvent, frozen=True, tag="trimmed"):
    """Only this much of a MOO or MOC order has found a match. It is cancelled when its session is executed."""

    quantity: int


class Cancelled(OrderEvent, frozen=True, tag="cancelled"):
    reason: CancelReason
    # Why a triggered stop could not enter.
    refusal: Refusal | None = None


class Expired(OrderEvent, frozen=True, tag="expired"):
    pass


class Rejected(_Event, frozen=True, tag="rejected"):
    """A refused command. A refused new order has an id and its terms, because it is kept on record."""

    refusal: Refusal
    firm: str | None = None
    client_order_id: str | None = None
    order_id: int | None = None
    terms: Terms | None = None
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


class Party(Struct, frozen=True, omit_defaults=True, gc=False):
    """One side of a trade. A quote or a provider's side has no order."""

    firm: str
    order_id: int | None = None
    client_order_id: str | None = None
    # Of that order, after this trade.
    filled: int = 0
    remaining: int = 0
    # The algorithm that entered or last changed the order or quote.
    algorithm: str = ""


class Traded(_Event, frozen=True, tag="trade"):
    trade_id: int
    # Counts the instrument's trades from 1.
    sequence: int
    kind: TradeKind
    price: int
    quantity: int
    buyer: Party
    seller: Party
    # None in an auction, the opening and the closing.
    aggressor: Side | None
    # The `Priced` event behind a VBBO trade.
    pricing_id: int | None = None
    # Its price is not the last price (Frankfurt § 92(4)).
    aside: bool = False


class TradeReported(_Event, frozen=True, tag="trade_reported"):
    """A negotiated trade, or the new terms of a trade. It has its numbers from the same counts as `Traded`."""

    trade_id: int
    sequence: int
    deal: Deal
    corrects: int | None = None
    # Where the exchange has corrected the price of a trade between orders.
    buy_order: int | None = None
    sell_order: int | None = None


class TradeCancelled(_Event, frozen=True, tag="trade_cancelled"):
    """The print that withdraws an earlier one. The orders behind that one stay as they are."""

    trade_id: int
    sequence: int
    deal: Deal
    corrects: int
    buy_order: int | None = None
    sell_order: int | None = None


class SourceBook(Struct, frozen=True, omit_defaults=True):
    """One market's part of the consolidated book. `market` is None for this exchange."""

    market: str | None
    bids: tuple[tuple[int, int], ...]
    asks: tuple[tuple[int, int], ...]
    simulated: bool = False


class Slice(Struct, frozen=True, omit_defaults=True):
    """Quantity that went into a VBBO. `assumed` marks what the book lacked (Equiduct § 30(2) no. 1)."""

    market: str | None
    price: int
    quantity: int
    assumed: bool = False


class Share(Struct, frozen=True, omit_defaults=True):
    provider: str
    quantity: int
    basis: AllocationBasis
    price_improvement: int = 0


class Priced(_Event, frozen=True, tag="priced"):
    """How one VBBO came about: enough for anyone to calculate it again."""

    pricing_id: int
    side: Side
    quantity: int
    vbbo: int
    slices: tuple[Slice, ...]
    shares: tuple[Share, ...]
    books: tuple[SourceBook, ...]
    home_market: str | None = None


class Quoted(_Event, frozen=True, tag="quote"):
    """A firm's quote as it now stands. A side that is gone has no price; without both, the quote is withdrawn."""

    firm: str
    bid: int | None = None
    bid_quantity: int = 0
    ask: int | None = None
    ask_quantity: int = 0


class PhaseChanged(_Event, frozen=True, tag="phase"):
    """Any indicative price ends here."""

    phase: Phase
    # For an auction: why it was called and, if a timer ends it, when.
    reason: AuctionReason | None = None
    ends: int | None = None
    # During a suspension or interruption: the day's own phase. Each change of it repeats this event.
    stage: Phase | None = None


class AuctionExtended(_Event, frozen=True, tag="extended"):
    ends: int


class Indicated(_Event, frozen=True, tag="indicative"):
    """What the auction would trade if it ended now."""

    price: int | None
    volume: int


class OffsetOrder(Struct, frozen=True):
    """`side` is the provider's. The offset for the surplus of market orders has no price."""

    side: Side
    price: int | None
    quantity: int


class OffsetsAssigned(_Event, frozen=True, tag="offsets"):
    """All that a provider now has to take in this opening or closing (Equiduct § 19(3)). For that firm alone."""

    firm: str
    offsets: tuple[OffsetOrder, ...]


class OffsetsReported(_Event, frozen=True, tag="offset_report"):
    firm: str
    price: int
    bought: int
    sold: int


class VbboHaltChanged(_Event, frozen=True, tag="vbbo_halt"):
    """Staff have halted the VBBO, or lifted their halt."""

    halted: bool


class LastPriceSet(_Event, frozen=True, tag="last_price"):
    """The last price has changed without a trade."""

    price: int | None


class Reduced(OrderEvent, frozen=True, tag="reduced"):
    """Self-match prevention has cut the order to this total. It keeps its place."""

    quantity: int


class StopMoved(OrderEvent, frozen=True, tag="stop_moved"):
    """A trailing stop now waits for this price."""

    price: int


class Valued(_Event, frozen=True, tag="valuation"):
    """A closing price without turnover. It is not the last price, and sets no stop off."""

    price: int


class SpotQuoted(_Event, frozen=True, tag="spot_quote"):
    """As `Quoted`, for spot trading."""

    firm: str
    bid: int | None = None
    bid_quantity: int = 0
    ask: int | None = None
    ask_quantity: int = 0


class BestServiceSet(_Event, frozen=True, tag="best_service"):
    """A provider's parameters as they now stand. For that firm alone."""

    firm: str
    improvement: int
    max_quantity: int
    total_quantity: int


class RequestEvent(_Event, frozen=True):
    """`firm` has asked, and `request_id` is its own name for the request. Market makers get neither."""

    request: int
    firm: str
    request_id: str


class QuoteRequested(RequestEvent, frozen=True, tag="quote_requested"):
    side: Side | None
    quantity: int
    due: int
    obligatory: bool = False
    # The resting order that the system asks for.
    order_id: int | None = None


class RequestAnswered(RequestEvent, frozen=True, tag="request_answered"):
    maker: str
    bid: int
    ask: int
    quantity: int
    due: int


class ConfirmationAsked(RequestEvent, frozen=True, tag="confirmation_asked"):
    """An order waits for the market maker's firm quote (Frankfurt § 103a(3))."""

    maker: str
    side: Side
    quantity: int
    price: int
    due: int


class RequestClosed(RequestEvent, frozen=True, tag="request_closed"):
    outcome: RequestOutcome
    # After a trade, the time until which the market maker may withdraw from it.
    revocable_until: int | None = None


class DutyMissed(_Event, frozen=True, tag="duty_missed"):
    """For surveillance. `subject` is the request that had to be answered, or the order that had to be executed."""

    duty: Duty
    subject: int


class QuoteGap(_Event, frozen=True, tag="quote_gap"):
    """There has been no quote for too long. It comes again with `until` when the gap ends (Munich § 11(6))."""

    since: int
    until: int | None = None


class KnockedOut(_Event, frozen=True, tag="knock_out"):
    price: int
    at: int


class Shown(_Event, frozen=True, tag="shown"):
    """For the specialist: this order can be executed, or the quote has reached its stop."""

    order_id: int
    side: Side
    quantity: int
    price: int | None
    due: int
    stop_price: int | None = None


class WatchEnded(_Event, frozen=True, tag="watch_ended"):
    """A line of the limit control log (Düsseldorf § 29(6)(d))."""

    order_id: int
    since: int
    executed: bool
    late: bool


class PriceFixed(_Event, frozen=True, tag="price_fixed"):
    """Follows the trades at a specialist's price. It can be without turnover, and then without a price."""

    price: int | None
    volume: int
    suffixes: tuple[Suffix, ...]


Event = (
    Accepted
    | Resent
    | Amended
    | Repriced
    | Triggered
    | Trimmed
    | Cancelled
    | Expired
    | Rejected
    | Traded
    | TradeReported
    | TradeCancelled
    | Priced
    | Quoted
    | PhaseChanged
    | AuctionExtended
    | Indicated
    | OffsetsAssigned
    | OffsetsReported
    | VbboHaltChanged
    | LastPriceSet
    | Reduced
    | StopMoved
    | Valued
    | SpotQuoted
    | BestServiceSet
    | QuoteRequested
    | RequestAnswered
    | ConfirmationAsked
    | RequestClosed
    | DutyMissed
    | QuoteGap
    | KnockedOut
    | Shown
    | WatchEnded
    | PriceFixed
)
