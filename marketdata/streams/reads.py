"""The stream's database reads, on one thread so that they see commits in order."""

import asyncio
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

import msgspec
from django.db import DatabaseError, InterfaceError, connection

from admission.models import Instrument
from admission.sockets import Caller
from marketdata import public
from marketdata.delay.sight import Sight, delay_for
from marketdata.models import Policy
from portal.core import clock, database
from trading import cursors, instruments
from trading.models import MarketState, Partition, Trade

PAGE = 1000

T = TypeVar("T")
_thread = ThreadPoolExecutor(1, "stream-reads")


class Unavailable(Exception):
    """The database did not answer."""


class Print(NamedTuple):
    id: int
    symbol: str
    # The message without its closing brace, because the cursor differs from socket to socket.
    open_frame: str


class Frame(NamedTuple):
    # Of two frames on one topic, the later has the higher one.
    sequence: int
    text: str


@dataclass
class Changes:
    # By partition: the sequence number of its last command, and the id of its last trade.
    sequences: dict[int, int] = field(default_factory=dict)
    position: cursors.Position = field(default_factory=dict)
    depths: dict[str, Frame] = field(default_factory=dict)
    # The newest prints of each partition, oldest first. A full page may have left earlier ones out.
    prints: dict[int, list[Print]] = field(default_factory=dict)
    public_delay: int = field(default_factory=Policy.delay)
    # Under a delay: the time that has fallen due, and the id of the last row that was recorded for later.
    moment: datetime | None = None
    last_recorded: int = 0


async def run(read: Callable[..., T], *arguments: Any) -> T:
    def guarded() -> T:
        try:
            with database.consistent_reads():
                return read(*arguments)
        except (DatabaseError, InterfaceError) as error:
            connection.close()
            raise Unavailable(str(error)) from None

    return await asyncio.get_running_loop().run_in_executor(_thread, guarded)


def encode(message: dict[str, Any]) -> str:
    return msgspec.json.encode(message).decode()


def changes_since(earlier: Changes | None) -> Changes:
    changes = Changes()
    for head in Partition.objects.all():
        changes.sequences[head.id], changes.position[head.id] = head.sequence, head.last_trade_id
        if earlier is not None and head.sequence != (seen := earlier.sequences.get(head.id, 0)):
            states = MarketState.objects.filter(partition=head.id, changed__gt=seen)
            changes.depths |= {state.instrument_id: depth(state) for state in states}
    if earlier is not None:
        add_prints(changes, earlier)
    return changes


def add_prints(changes: Changes, earlier: Changes) -> None:
    for partition, end in changes.position.items():
        if end > (last := earlier.position.get(partition, 0)):
            newest = Trade.objects.filter(partition=partition, id__gt=last, id__lte=end).order_by("-id")[:PAGE]
            changes.prints[partition] = [_print(trade) for trade in reversed(newest)]
        else:
            # A clock that is set back must not repeat prints.
            changes.position[partition] = last


def prints_between(partition: int, after: int, up_to: int, symbols: Collection[str]) -> list[Print]:
    """The first page of them."""
    trades = Trade.objects.filter(partition=partition, id__gt=after, id__lte=up_to, instrument__in=symbols)
    return [_print(trade) for trade in trades.order_by("id")[:PAGE]]


def look_up(names: list[str], user: Any, delay: int) -> tuple[list[tuple[Instrument, Frame] | None], Changes]:
    """Each name's instrument with its depth, and where the trades stand."""
    sight = Sight(delay)
    listings = sight.instruments().visible_to(user).select_related("state")
    found = {name: (each, depth(instruments.state_of(each), sight)) for name, each in listings.all_named(names).items()}
    return [found.get(name.upper()) for name in names], Changes(position=sight.position())


def delay_of(caller: Caller) -> int:
    return delay_for(caller.user, caller.key, Policy.delay())


def depth(state: MarketState, sight: Sight | None = None) -> Frame:
    # A recorded book has the number 0 until its first known change, so those are ordered by time.
    sequence = clock.from_datetime(sight.moment) if sight and sight.delay else state.sequence
    return Frame(sequence, encode({"channel": "depth", **public.depth(state)}))


def _print(trade: Trade) -> Print:
    return Print(trade.id, trade.instrument_id, encode({"channel": "trades", **public.trade_print(trade)})[:-1])
