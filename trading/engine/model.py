"""A market model: the choices in which one rulebook differs from another, over parts that all share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from trading.engine.book import Order
from trading.engine.commands import ReportOffsets
from trading.engine.reference import ReferenceBook
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import ReferenceAuction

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


@dataclass(frozen=True)
class MarketModel:
    name: str
    # The section behind each refusal.
    rules: Mapping[Code, str]
    own_firm_first: bool
    # Refuses what the book is not open to just now: an order's terms, or with None a quote.
    check_open: Callable[["Market", Terms | None], Refusal | None]
    check_cancellation: Callable[["Market", Order], Refusal | None]
    # Refuses terms that the rulebook does not allow.
    check_terms: Callable[["Market", Terms], Refusal | None]
    # Refuses a change of the order to these terms.
    check_amendment: Callable[["Market", Order, Terms], Refusal | None]
    routing: Routing
    sessions: Sessions
