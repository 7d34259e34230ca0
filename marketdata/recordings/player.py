"""Plays a recording into a venue at the recorded pace, and catches up when it falls behind."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from marketdata.recordings.events import Book, Event, FeedError, Levels, Recording, Status
from marketdata.recordings.venue import Venue, connect

MAX_LEVELS = 200

# Bounds the memory in use, and how long the venue goes without a book while the feed catches up.
_MAX_BATCH = 2_000
_MAX_SLEEP_SECONDS = 3_600


@dataclass(frozen=True, slots=True)
class Summary:
    """What the venue has accepted. `conflated` counts the books that a newer one overtook; `seconds` is real time."""

    books: int
    trades: int
    conflated: int
    requests: int
    seconds: float


def play(
    recording: Recording,
    *,
    url: str,
    key: str,
    instrument: str,
    market: str,
    speed: float = 1.0,
    progress: Callable[[Summary], None] | None = None,
    clock: Callable[[], float] = time.monotonic,
    sleep: Callable[[float], None] = time.sleep,
) -> Summary:
    """Sends every trade, every change of status and the final book, in order.

    At `speed` 0 nothing waits and nothing is overdue, so every book is sent too. `progress` is called after each batch.
    """
    if not (math.isfinite(speed) and speed >= 0):
        raise FeedError(f"The speed must be a positive number, or 0 for as fast as possible, not {speed}.")
    listing = {"instrument": instrument, "market": market}
    conflater = Conflater()
    with connect(url, key) as client:
        venue = Venue(client, sleep)
        started = clock()

        def summary() -> Summary:
            books, trades = venue.accepted["books"], venue.accepted["trades"]
            return Summary(books, trades, conflater.dropped, venue.requests, clock() - started)

        for batch in _due_batches(recording.events(), speed, lambda: clock() - started, sleep):
            for route, events in groupby(conflater.thin(batch) if speed else batch, key=_route):
                venue.send(route, (listing | _fields(event) for event in events))
            if progress:
                progress(summary())
        return summary()


def _due_batches(
    events: Iterator[Event], speed: float, elapsed: Callable[[], float], sleep: Callable[[float], None]
) -> Iterator[list[Event]]:
    """Waits for the next event, then takes it with all that are due by then."""
    batch: list[Event] = []
    now = 0.0
    for event in events:
        due = event.at / speed if speed else 0.0
        if due > now or len(batch) == _MAX_BATCH:
            if batch:
                yield batch
                batch = []
            while (now := elapsed()) < due:
                sleep(min(due - now, _MAX_SLEEP_SECONDS))
        batch.append(event)
    if batch:
        yield batch


class Conflater:
    """Of the books in a batch, keeps the last and those that change the market's status."""

    def __init__(self) -> None:
        self.dropped = 0
        self._status: Status | None = None

    def thin(self, batch: list[Event]) -> Iterator[Event]:
        last = next((event for event in reversed(batch) if isinstance(event, Book)), None)
        for event in batch:
            if isinstance(event, Book):
                if event is not last and event.status == self._status:
                    self.dropped += 1
                    continue
                self._status = event.status
            yield event


def _route(event: Event) -> str:
    return "books" if isinstance(event, Book) else "trades"


def _fields(event: Event) -> dict[str, object]:
    if isinstance(event, Book):
        bids, asks = event.sides()
        return {"bids": _levels(bids), "asks": _levels(asks), "status": event.status}
    return {"price": f"{event.price:f}", "quantity": event.quantity}


def _levels(levels: Levels) -> list[tuple[str, int]]:
    return [(f"{price:f}", quantity) for price, quantity in levels[:MAX_LEVELS]]
