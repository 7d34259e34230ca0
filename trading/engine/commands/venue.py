"""What the venue feeds in: reference data, settings, entitlements and time."""

from datetime import date

from trading.engine.commands.base import BaseCommand
from trading.engine.commands.operations import check_phase
from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.listing import Listing
from trading.engine.vocabulary import Phase, ReferenceAuction, ReferenceStatus

MAX_REFERENCE_LEVELS = 200


class SetReferenceBook(BaseCommand, frozen=True, tag="reference_book"):
    """Replaces one market's book. Levels are (price, quantity), in any order."""

    instrument: str
    market: str
    bids: tuple[tuple[int, int], ...] = ()
    asks: tuple[tuple[int, int], ...] = ()
    status: ReferenceStatus = ReferenceStatus.CONTINUOUS
    simulated: bool = False


class ReportReferenceTrade(BaseCommand, frozen=True, tag="reference_trade"):
    instrument: str
    market: str
    price: int
    quantity: int
    auction: ReferenceAuction | None = None
    simulated: bool = False


class SetListing(BaseCommand, frozen=True, tag="listing"):
    listing: Listing
    # The phase that the instrument starts in, if it is new or was not tradable.
    phase: Phase = Phase.CONTINUOUS
    # The measures that stand for its whole segment. They bind it if it starts now, or comes from another segment.
    suspended: bool = False
    interrupted: bool = False
    vbbo_halted: bool = False
    # Whether a suspension outlasts the stop and start of trading. Journals of earlier releases have it end.
    keeps_suspension: bool = False

    def __post_init__(self) -> None:
        check_phase(self.phase)


class SetMember(BaseCommand, frozen=True, tag="member"):
    member: Member


class SetLicence(BaseCommand, frozen=True, tag="licence"):
    licence: Licence


class SetNotification(BaseCommand, frozen=True, tag="notification"):
    notification: Notification


class SetSeed(BaseCommand, frozen=True, tag="seed"):
    """Seeds the draws that the rulebook leaves to chance."""

    seed: int


class SetLimits(BaseCommand, frozen=True, tag="limits"):
    """How many orders a firm may have open in this partition."""

    max_open_orders: int


class StartDay(BaseCommand, frozen=True, tag="day"):
    """Ends all earlier days. Does nothing if this day or a later one has begun."""

    day: date


class Tick(BaseCommand, frozen=True, tag="tick"):
    """Fires the timers that are due."""


ReferenceCommand = SetReferenceBook | ReportReferenceTrade
