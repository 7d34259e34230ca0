"""The day's schedule, and what market operations can order."""

from datetime import date

from trading.engine.commands.base import BaseCommand
from trading.engine.commands.prints import CorrectTrade, PublishTrade
from trading.engine.vocabulary import HALTS, Phase, ReferenceAuction, Suffix


class SetRates(BaseCommand, frozen=True, tag="rates"):
    """Units of each currency for one euro, in millionths. Currencies that are left out keep their rate."""

    rates: dict[str, int]

    def __post_init__(self) -> None:
        if any(rate <= 0 for rate in self.rates.values()):
            raise ValueError("An exchange rate is above zero.")


class SetProviderAvailability(BaseCommand, frozen=True, tag="provider_availability"):
    """Whether a provider is technically able to take offset orders (Equiduct § 19(4))."""

    firm: str
    available: bool


class Operation(BaseCommand, frozen=True, kw_only=True):
    """Concerns one instrument, one segment, or with neither all instruments."""

    instrument: str | None = None
    segment: str | None = None


class ScheduleStep(Operation, frozen=True, kw_only=True):
    """With a day, it does nothing if that day is over or the instrument has had this step or a later one.

    A day that has not begun yet begins with it.
    """

    day: date | None = None
    # Rises through the day.
    step: int = 0


class SetPhase(ScheduleStep, frozen=True, tag="phase"):
    """Leaving an auction, the opening or the closing executes it. `post_trading` and `closed` can end the day."""

    phase: Phase
    # The next trading day, before which good-till-date orders end with this one. None is tomorrow.
    next_day: date | None = None

    def __post_init__(self) -> None:
        check_phase(self.phase)


class CutOff(ScheduleStep, frozen=True, tag="cut_off"):
    """The deadline for MOO or MOC orders (Equiduct § 8 nos. 3, 4). Without it, the lock of the book is."""

    session: ReferenceAuction


class Suspend(Operation, frozen=True, tag="suspend"):
    """Locks the book and stops all trading (Exchange Rules § 27(1))."""

    delete_orders: bool = False


class Interrupt(Operation, frozen=True, tag="interrupt"):
    """Stops all trading, while orders stay and can be changed (Exchange Rules § 27(5))."""


class Resume(Operation, frozen=True, tag="resume"):
    """Ends a suspension or interruption: with an auction if that is asked for or the book is crossed."""

    auction: bool = False


class CallAuction(Operation, frozen=True, tag="call_auction"):
    """Equiduct § 23(1). Without a length, it lasts until `EndAuction` or the next phase."""

    seconds: int | None = None


class EndAuction(Operation, frozen=True, tag="end_auction"):
    pass


class HaltVbbo(Operation, frozen=True, tag="halt_vbbo"):
    """Equiduct § 31."""

    halted: bool = True


class DeleteOrders(Operation, frozen=True, tag="delete_orders"):
    """Deletes the orders and quotes of one firm or of all, even in a locked book (Equiduct § 13(4))."""

    firm: str | None = None


class CorporateAction(BaseCommand, frozen=True, tag="corporate_action"):
    """Deletes all orders and quotes (Equiduct § 13(1)). The same `id` acts once.

    The last price becomes (price − `deduction`) × `old_shares` ÷ `new_shares` on the nearest tick, or else `price`.
    """

    instrument: str
    id: str
    deduction: int = 0
    old_shares: int = 1
    new_shares: int = 1
    price: int | None = None
    # The note on the next price, where prices have any. None is ex D for a deduction and ex SP for a ratio.
    suffix: Suffix | None = None

    def __post_init__(self) -> None:
        if min(self.old_shares, self.new_shares) <= 0:
            raise ValueError("A ratio of shares has two numbers above zero.")


def check_phase(phase: Phase) -> None:
    if phase in HALTS:
        raise ValueError("A suspension and an interruption have commands of their own.")


OperationsCommand = (
    SetPhase
    | CutOff
    | Suspend
    | Interrupt
    | Resume
    | CallAuction
    | EndAuction
    | HaltVbbo
    | DeleteOrders
    | CorporateAction
    | SetRates
    | SetProviderAvailability
    | PublishTrade
    | CorrectTrade
)
