"""The stream's database reads, on one thread so that they see commits in order."""

import asyncio
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import msgspec
from django.db import DatabaseError, InterfaceError, connection

from admission.models import Instrument
from marketdata import public
from portal.core import database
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
        if earlier is None:
            continue
        if head.sequence != (seen := earlier.sequences.get(head.id, 0)):
            states = MarketState.objects.filter(partition=head.id, changed__gt=seen)
            changes.depths |= {state.instrument_id: _depth(state) for state in states}
        if head.last_trade_id != (last := earlier.position.get(head.id, 0)):
            newest = Trade.objects.filter(partition=head.id, id__gt=last).order_by("-id")[:PAGE]
            changes.prints[head.id] = [_print(trade) for trade in reversed(newest)]
    return changes


def prints_between(partition: int, after: int, up_to: int, symbols: Collection[str]) -> list[Print]:
    """The first page of them."""
    trades = Trade.objects.filter(partition=partition, id__gt=after, id__lte=up_to, instrument__in=symbols)
    return [_print(trade) for trade in trades.order_by("id")[:PAGE]]


def look_up(names: list[str], user: Any) -> tuple[list[tuple[Instrument | None, Frame | None]], cursors.Position]:
    """Each name's instrument with its depth, and where the trades stand."""
    listings = Instrument.objects.visible_to(user).select_related("state")
    by_symbol = listings.in_bulk(names)
    found = [by_symbol.get(name) or listings.named(name) for name in names]
    return [
        (listing, _depth(instruments.state_of(listing)) if listing else None) for listing in found
    ], cursors.present()


def _depth(state: MarketState) -> Frame:
    return Frame(state.sequence, encode({"channel": "depth", **public.depth(state)}))


def _print(trade: Trade) -> Print:
    return Print(trade.id, trade.instrument_id, encode({"channel": "trades", **public.trade_print(trade)})[:-1])
