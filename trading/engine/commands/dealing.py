"""Commands that only some market models take."""

from datetime import date

from trading.engine.commands.base import BaseCommand
from trading.engine.vocabulary import AllocationMethod, Side, Suffix


class Dealing(BaseCommand, frozen=True, kw_only=True):
    instrument: str
    firm: str
    trader: str = ""
    dea_client: str = ""
    algorithm: str = ""


class RequestQuote(Dealing, frozen=True, kw_only=True, tag="request_quote"):
    """An order with the same `request_id` accepts the answer."""

    request_id: str
    quantity: int
    side: Side | None = None


class OnRequest(Dealing, frozen=True, kw_only=True):
    """The market maker's step. `request` is the exchange's number, or as a string the oldest request of that name."""

    request: int | str


class AnswerRequest(OnRequest, frozen=True, kw_only=True, tag="answer_request"):
    bid: int
    ask: int
    quantity: int


class DeclineRequest(OnRequest, frozen=True, kw_only=True, tag="decline_request"):
    pass


class WithdrawFromTrade(OnRequest, frozen=True, kw_only=True, tag="withdraw_from_trade"):
    """Düsseldorf § 40(5)."""


class SetBestService(Dealing, frozen=True, kw_only=True, tag="best_service"):
    """A provider's parameters (Frankfurt § 91(2)). A total of 0 deletes them."""

    improvement: int
    max_quantity: int
    total_quantity: int


class FixPrice(Dealing, frozen=True, kw_only=True, tag="fix_price"):
    """Without a price, that of the auction inside the quote. The specialist takes up to `quantity` of the surplus."""

    price: int | None = None
    quantity: int | None = None
    # With nothing to execute, the specialist trades one unit with itself to set stops off (Munich § 14(2)(d)).
    trigger_stops: bool = False
    notes: tuple[Suffix, ...] = ()

    def __post_init__(self) -> None:
        if not set(self.notes) <= {Suffix.NOTICE, Suffix.DRAWING}:
            raise ValueError("Only H and -Z are the specialist's to add.")


class KnockOut(Dealing, frozen=True, kw_only=True, tag="knock_out"):
    """Munich § 12(3). `at` is when the barrier was reached; None is now."""

    price: int
    at: int | None = None


class Allocate(BaseCommand, frozen=True, kw_only=True, tag="allocate"):
    """Ends an allocation auction, in which `firm` sells the issue (Exchange Rules § 36(2))."""

    instrument: str
    firm: str
    quantity: int
    # The bookbuilding range.
    low: int
    high: int
    method: AllocationMethod = AllocationMethod.PRO_RATA
    # With both methods, how much is drawn by lot. None is half.
    lottery_quantity: int | None = None
    max_allocation: int | None = None
    min_order_quantity: int | None = None
    max_order_quantity: int | None = None


class SetLastCumDay(BaseCommand, frozen=True, kw_only=True, tag="last_cum_day"):
    """`ends` is 20:00 in Berlin on that day (Quotrix § 11(1))."""

    instrument: str
    day: date
    ends: int


DealingCommand = (
    RequestQuote | AnswerRequest | DeclineRequest | WithdrawFromTrade | SetBestService | FixPrice | KnockOut
)
ModelCommand = DealingCommand | Allocate | SetLastCumDay
