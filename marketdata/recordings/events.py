"""What a recording consists of, whichever file it comes from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

Levels = list[tuple[Decimal, int]]


class FeedError(Exception):
    """A recording cannot be read or played; the message says what to do about it."""


class Status(StrEnum):
    CONTINUOUS = "continuous"
    AUCTION = "auction"
    HALTED = "halted"


@dataclass(frozen=True, slots=True)
class Book:
    """A market's whole book, `at` seconds after the recording starts.

    `sides()` gives bids and asks, best first. It is a call so that a book which is never sent is never parsed.
    """

    at: float
    status: Status
    sides: Callable[[], tuple[Levels, Levels]]
    # Where it starts in the file.
    row: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Trade:
    at: float
    price: Decimal
    quantity: int
    row: int = field(default=0, compare=False)


Event = Book | Trade


@dataclass(frozen=True, slots=True)
class Recording:
    """A file that has been checked to its end. Each call of `events()` runs through it afresh, in order of time."""

    books: int
    trades: int
    seconds: float
    events: Callable[[], Iterator[Event]]

    @classmethod
    def checked(cls, events: Callable[[], Iterator[Event]]) -> "Recording":
        """Runs through the events once, so that any fault shows before anything is sent."""
        books = trades = 0
        seconds = 0.0
        for event in events():
            books += isinstance(event, Book)
            trades += isinstance(event, Trade)
            seconds = event.at
        if not books and not trades:
            raise FeedError("The recording is empty.")
        return cls(books, trades, seconds, events)
