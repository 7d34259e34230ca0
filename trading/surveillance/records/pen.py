"""Numbers the records of one partition, and fills in what all of them share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from trading.engine.context import MAX_PARTITIONS
from trading.engine.events import Traded
from trading.engine.terms import Terms
from trading.engine.vocabulary import OrderType, Side
from trading.surveillance.records.entries import Act, Entry, Fill, Origin, Standing
from trading.surveillance.records.shadow import Shadow

_WITHDRAWALS = (Act.REPLACED_BY_MEMBER, Act.CANCELLED_BY_MEMBER)


@dataclass
class Pen:
    partition: int
    count: int
    # By member code.
    leis: Mapping[str, str]
    time: int = 0
    written: list[Entry] = field(default_factory=list)
    # By the number of a member's amendment or cancellation of an order: that order's record before it.
    replaced: dict[int, Entry] = field(default_factory=dict)

    @property
    def next_number(self) -> int:
        return (self.count + 1) * MAX_PARTITIONS + self.partition

    def write(self, shadow: Shadow, act: Act, order: Standing, **more: Any) -> None:
        notes, lei = shadow.notes, self.leis.get(order.firm, "")
        entry = Entry(
            self.next_number, self.time, act, order, shadow.security, lei, notes.phase, notes.indicative, **more
        )
        self.count += 1
        notes.unmarked += 1
        if act in _WITHDRAWALS and order.origin is Origin.ORDER:
            self.replaced[entry.number] = shadow.orders[order.key]
        shadow.take(entry)
        self.written.append(entry)

    def queued(self, order: Standing, *, behind: int | None = None, **changes: Any) -> Standing:
        """The order at the back of its queue, or of the queue as it was after the record with that number."""
        rank = (self.next_number, 0) if behind is None else (behind, self.next_number)
        return replace(order, priority_time=self.time, rank=rank, **changes)

    def write_fill(self, shadow: Shadow, order: Standing, trade: Traded, side: Side) -> None:
        """`order` is as the trade has left it."""
        aggressive = None if trade.aggressor is None else trade.aggressor is side
        fill = Fill(trade.trade_id, trade.kind, trade.price, trade.quantity, aggressive)
        self.write(shadow, Act.PARTLY_FILLED if order.remaining else Act.FILLED, order, fill=fill)


def behind_first_peak(terms: Terms, remaining: int) -> int:
    if terms.type is OrderType.HIDDEN:
        return remaining
    return max(0, remaining - (terms.peak_quantity or remaining))
