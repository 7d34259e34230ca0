"""A market model: the choices in which one rulebook differs from another, over parts that all share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, Protocol

from trading.engine.book import Order
from trading.engine.commands import EnterQuote, ReportOffsets
from trading.engine.offer import Offer
from trading.engine.reference import ReferenceBook
from trading.engine.refusals import Code, Refusal
from trading.engine.status import Call
from trading.engine.terms import Terms
from trading.engine.vocabulary import Phase, ReferenceAuction

if TYPE_CHECKING:
    from trading.engine.market import Market


class Execution(Protocol):
    """A way to trade an order outside the book, decided before the order is accepted."""

    @property
    def quantity(self) -> int:
        """How much trades at once."""

    def execute(self, market: "Market", order: Order) -> None: ...


@dataclass(frozen=True)
class Routing:
    """Trading outside the book."""

    # Decides, without changing anything, how an incoming order trades. None makes it an order for the book.
    plan: Callable[["Market", Order], Execution | Refusal | None]
    # The reference books have changed from these.
    on_reference_books: Callable[["Market", list[ReferenceBook]], None]
    # The home market has traded, at a price and for a quantity.
    on_home_trade: Callable[["Market", int, int], None]
    # The order's `retry_at` has come.
    retry: Callable[["Market", Order], None]


@dataclass(frozen=True)
class Sessions:
    """The opening and the closing."""

    cut_off: Callable[["Market", ReferenceAuction], None]
    # Brings the locked session up to date with its orders and with who takes part.
    review: Callable[["Market"], None]
    report: Callable[["Market", ReportOffsets], Refusal | None]
    # Trades at this price, and says whether all traded that had a claim to.
    execute: Callable[["Market", int], bool]


class Procedure(ABC):
    """How prices come about. It keeps no state: all of that is the market's."""

    # Whether `react` has anything to do.
    reacts = False
    # The commands that only this model takes. Each handler refuses before it changes anything.
    commands: Mapping[type, Callable[["Market", Any], Refusal | None]] = {}

    @abstractmethod
    def start(self, market: "Market", order: Order, plan: Execution | None) -> None:
        """Takes up an order that has just been accepted or amended."""

    @abstractmethod
    def match_quote(self, market: "Market", side: Order) -> None:
        """Trades one side of an incoming quote, before it rests."""

    @abstractmethod
    def indicative(self, market: "Market") -> tuple[int | None, int]:
        """The price and volume of an auction that ended now."""

    @abstractmethod
    def on_call(self, market: "Market") -> None:
        """A call phase has begun."""

    @abstractmethod
    def end_call(self, market: "Market") -> None:
        """A timer or staff end the call phase."""

    @abstractmethod
    def move(self, market: "Market", target: Phase, next_day: date) -> None:
        """Finishes the current phase and enters the target, or the phase that the rules put in its place."""

    @abstractmethod
    def enter(self, market: "Market", phase: Phase) -> None:
        """Enters the phase without finishing the current one."""

    def may_quote(self, market: "Market", firm: str) -> bool:
        return market.context.entitlements.licence(firm, market.listing) is not None

    def check_entry(self, market: "Market", order: Order) -> Refusal | None:
        """Refuses a new order that the market has no place for just now."""
        return None

    def check_quote(self, market: "Market", quote: EnterQuote) -> Refusal | None:
        return None

    def after_quote(self, market: "Market", firm: str, call: Call | None) -> None:
        """A quote has entered, during this call phase if any."""
        return

    def on_reference_trade(self, market: "Market", source: str, price: int) -> None:
        return

    def react(self, market: "Market") -> None:
        """Draws all consequences of a command, and of the time."""
        return


@dataclass(frozen=True, kw_only=True)
class MarketModel:
    name: str
    offer: Offer
    procedure: Procedure
    # The section behind each refusal.
    rules: Mapping[Code, str]
    own_firm_first: bool = False
    refills_quotes: bool = False
    # Whether an amendment that only lowers the quantity keeps the order's place.
    reduction_keeps_priority: bool = False
    suspension_deletes: bool = False
    # Whether `plain` may take its orders.
    short_way: bool = False
    # Refuses what the book is not open to just now: an order's terms, or with None a quote.
    check_open: Callable[["Market", Terms | None], Refusal | None]
    check_cancellation: Callable[["Market", Order], Refusal | None]
    # Refuses terms that the rulebook does not allow.
    check_terms: Callable[["Market", Terms], Refusal | None]
    # Refuses a change of the order to these terms.
    check_amendment: Callable[["Market", Order, Terms], Refusal | None]
    routing: Routing
    sessions: Sessions
