"""What each record of the journal counts for (Regulation (EU) 2017/566, Annex; Munich § 4(2))."""

from collections.abc import Iterable, Iterator
from datetime import date

from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.vocabulary import CONTINGENT, CancelReason
from trading.runtime.journal import Record
from trading.usage.models import OpenOrder, Tally
from trading.usage.watching import Duty, Watcher

# Firm, day and instrument.
Key = tuple[str, date, str]


class Counter:
    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self.tallies: dict[Key, Tally] = {}
        # Those that the records so far concern, by id. One that has ended is left out.
        self.orders: dict[int, OpenOrder] = {}
        self.loaded: set[int] = set()

    def load(self, records: Iterable[Record]) -> None:
        """Fetches the earlier orders that these records are about."""
        found = OpenOrder.objects.in_bulk(set(_earlier_orders(records)) - self.orders.keys() - self.loaded)
        self.orders |= found
        self.loaded |= found.keys()

    def take(self, record: Record, day: date) -> None:
        """Comes before the watcher takes the record, so that a quote still stands as it was."""
        command = record.command
        if isinstance(command, c.EnterQuote | c.WithdrawQuote):
            self._quote(command, record, day)
        for event in record.events:
            if isinstance(event, e.Traded):
                self._trade(event, day)
            elif isinstance(event, e.OrderEvent):
                self._order(event, record, day)

    def _order(self, event: e.OrderEvent, record: Record, day: date) -> None:
        if isinstance(event, e.Accepted):
            terms = event.terms
            is_stop = terms.stop_price is not None or terms.type in CONTINGENT
            order = OpenOrder(event.order_id, terms.quantity, 0, is_stop, terms.market_making)
            self.orders[order.id] = order
            count, volume = 1, terms.quantity
        elif isinstance(event, e.Amended):
            order = self.orders[event.order_id]
            # The old order is deleted and the new one entered.
            count, volume = 2, order.quantity + event.terms.quantity - 2 * order.filled
            order.quantity = event.terms.quantity
        elif isinstance(event, e.Reduced):
            self.orders[event.order_id].quantity = event.quantity
            return
        elif isinstance(event, e.Cancelled | e.Expired):
            order = self.orders.pop(event.order_id)
            if not _is_the_firms_doing(event, record.command):
                return
            count, volume = 1, order.quantity - order.filled
        else:
            return
        if tally := self._count(event.firm, day, event.instrument, count, volume, record.time):
            if order.is_quote:
                tally.quote_events += count
            elif not order.is_stop:
                tally.order_events += count

    def _quote(self, command: c.EnterQuote | c.WithdrawQuote, record: Record, day: date) -> None:
        if not record.events or isinstance(record.events[0], e.Rejected) or _is_disconnected(command):
            return
        maker = self._watcher.maker(command.instrument, command.firm)
        # A spot quote stands beside the other one, and does not replace it.
        sides = [leg.remaining for leg in maker.quote] if maker and not getattr(command, "spot", False) else []
        if isinstance(command, c.EnterQuote):
            sides += [command.bid_quantity, command.ask_quantity]
        if sides and (tally := self._count(command.firm, day, command.instrument, len(sides), sum(sides), record.time)):
            tally.quote_events += len(sides)

    def _trade(self, event: e.Traded, day: date) -> None:
        for party in (event.buyer, event.seller):
            if party.order_id is not None:
                order = self.orders[party.order_id]
                order.filled = party.filled
                if order.filled == order.quantity:
                    del self.orders[order.id]
            if tally := self._tally(party.firm, day, event.instrument):
                tally.executions += 1
                tally.traded_volume += event.quantity

    def _count(self, firm: str, day: date, symbol: str, count: int, volume: int, time: int) -> Tally | None:
        if tally := self._tally(firm, day, symbol):
            tally.orders += count
            tally.order_volume += volume
            tally.last_order = time
        return tally

    def _tally(self, firm: str, day: date, symbol: str) -> Tally | None:
        """None in a test segment."""
        market = self._watcher.state.markets[symbol]
        if market.listing.test:
            return None
        if (tally := self.tallies.get((firm, day, symbol))) is None:
            tally = self.tallies[firm, day, symbol] = Tally(firm_id=firm, day=day, instrument_id=symbol)
        if firm in market.makers and market.makers[firm].duty is not Duty.NONE:
            tally.maker = True
        return tally


def _is_the_firms_doing(event: e.Cancelled | e.Expired, command: c.Command) -> bool:
    if isinstance(event, e.Expired):
        return False
    asked = event.reason is CancelReason.MEMBER and not _is_disconnected(command)
    return asked or event.reason in (CancelReason.NOT_FILLED_AT_ONCE, CancelReason.NOT_PASSIVE)


def _is_disconnected(command: c.Command) -> bool:
    return isinstance(command, c.CancelOrder | c.WithdrawQuote) and command.disconnected


def _earlier_orders(records: Iterable[Record]) -> Iterator[int]:
    entered: set[int | None] = {None}
    for record in records:
        for event in record.events:
            if isinstance(event, e.Accepted):
                entered.add(event.order_id)
            elif isinstance(event, e.OrderEvent | e.Traded):
                named = (event.buyer, event.seller) if isinstance(event, e.Traded) else (event,)
                yield from (each.order_id or 0 for each in named if each.order_id not in entered)
