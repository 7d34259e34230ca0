"""The records of quotes. Each side counts as an order, which keeps its id until it is filled or withdrawn.

The engine reports a quote only once a command is done. A refill in between shows in the trade that meets it.
"""

from msgspec.structs import replace

from trading.engine import commands as c
from trading.engine.entitlements import Sender
from trading.engine.events import Quoted, Traded
from trading.engine.terms import Terms
from trading.engine.vocabulary import Capacity, OrderType, Phase, Side, Validity
from trading.surveillance.records.entries import DISCONNECTED, Act, Origin, Standing, Why
from trading.surveillance.records.pen import Pen
from trading.surveillance.records.shadow import Shadow


class Quoting:
    """For one command in one instrument."""

    def __init__(self, pen: Pen, shadow: Shadow, command: c.Command) -> None:
        self._pen, self._shadow, self._command = pen, shadow, command
        # The sides that are entering, and may trade as the incoming one.
        self._entering: set[tuple[str, Side]] = set()
        # Of each side that has traded: who sent it, and the record behind which a refill took its place.
        self._senders: dict[tuple[str, Side], Sender] = {}
        self._refills_behind: dict[tuple[str, Side], int] = {}

    def enter(self, command: c.EnterQuote) -> None:
        sender = c.sender_of(command)
        for side, price, quantity in _sides(command):
            act = Act.REPLACED_BY_MEMBER if self._standing(command.firm, side) else Act.NEW
            self._pen.write(self._shadow, act, self._set(command.firm, side, price, quantity, sender))
            self._entering.add((command.firm, side))

    def refuse(self, command: c.EnterQuote | c.WithdrawQuote, why: Why) -> None:
        sender = c.sender_of(command)
        if isinstance(command, c.EnterQuote):
            for side, price, quantity in _sides(command):
                order = replace(self._new(command.firm, side, price, quantity, sender), remaining=0)
                self._pen.write(self._shadow, Act.REFUSED, order, why=why)
            return
        for side in Side:
            if standing := self._standing(command.firm, side):
                self._pen.write(self._shadow, Act.CANCELLATION_REFUSED, standing, by=sender, why=why)

    def next_order_enters(self) -> None:
        """Quotes are refilled before a stop or peg that was waiting enters (Equiduct § 14(4))."""
        self._entering.clear()
        for key in self._senders:
            self._refills_behind.setdefault(key, self._pen.next_number - 1)

    def fill(self, trade: Traded, firm: str, side: Side) -> None:
        order, key = self._standing(firm, side), (firm, side)
        if order is None or (self._shadow.notes.model.refills_quotes and self._was_refilled(order, trade)):
            order = self._refill(firm, side, trade.price, max(trade.quantity, self._refill_quantity()))
            if trade.aggressor is side:
                self._entering.add(key)
        self._senders[key] = order.sender
        self._refills_behind.pop(key, None)
        self._pen.write_fill(self._shadow, replace(order, remaining=order.remaining - trade.quantity), trade, side)

    def report(self, quote: Quoted) -> None:
        for side, price, quantity in _sides(quote):
            order = self._standing(quote.firm, side)
            if quantity and (order is None or (order.price, order.remaining) != (price, quantity)):
                self._refill(quote.firm, side, price, quantity)
            elif not quantity and order is not None:
                self._end(replace(order, remaining=0))
            self._senders.pop((quote.firm, side), None)
            self._refills_behind.pop((quote.firm, side), None)

    def _was_refilled(self, order: Standing, trade: Traded) -> bool:
        key = order.firm, order.terms.side
        if trade.quantity > order.remaining:
            return True
        if key not in self._senders or trade.aggressor is None:
            return False
        return key not in self._entering if trade.aggressor is order.terms.side else trade.price != order.price

    def _refill_quantity(self) -> int:
        listing = self._shadow.notes.listing
        minimum = (listing and listing.min_quote_quantity) or 0
        return minimum + -minimum % (listing.lot if listing else 1)

    def _refill(self, firm: str, side: Side, price: int, quantity: int) -> Standing:
        old = self._standing(firm, side)
        sender = old.sender if old else self._senders.get((firm, side), Sender())
        order = self._set(firm, side, price, quantity, sender, self._refills_behind.get((firm, side)))
        self._pen.write(self._shadow, Act.REPLACED_BY_SYSTEM if old else Act.NEW, order)
        return order

    def _end(self, order: Standing) -> None:
        match self._command:
            case c.WithdrawQuote(disconnected=True):
                self._pen.write(self._shadow, Act.CANCELLED_BY_VENUE, order, why=Why(DISCONNECTED))
            case c.WithdrawQuote(firm=order.firm) as command:
                self._pen.write(self._shadow, Act.CANCELLED_BY_MEMBER, order, by=c.sender_of(command))
            case c.StartDay() | c.SetPhase(phase=Phase.CLOSED | Phase.POST_TRADING | Phase.PRE_TRADING):
                self._pen.write(self._shadow, Act.EXPIRED, order)
            case _:
                self._pen.write(self._shadow, Act.CANCELLED_BY_VENUE, order)

    def _standing(self, firm: str, side: Side) -> Standing | None:
        entry = self._shadow.quotes.get((firm, side))
        return entry.order if entry else None

    def _set(
        self, firm: str, side: Side, price: int, quantity: int, sender: Sender, behind: int | None = None
    ) -> Standing:
        old, new = self._standing(firm, side), self._new(firm, side, price, quantity, sender)
        if old is not None:
            new = replace(old, sender=sender, terms=new.terms, price=price, remaining=quantity)
            # Equiduct § 15(2)
            if price == old.price and quantity <= old.remaining:
                return new
        return self._pen.queued(new, behind=behind)

    def _new(self, firm: str, side: Side, price: int, quantity: int, sender: Sender) -> Standing:
        pen, terms = self._pen, Terms(side, quantity, price=price, validity=Validity.GFD, capacity=Capacity.PRINCIPAL)
        number = pen.next_number
        return Standing(
            Origin.QUOTE, number, number, firm, "", sender, pen.time, terms, OrderType.LIMIT, price, quantity
        )


def _sides(quote: c.EnterQuote | Quoted) -> list[tuple[Side, int, int]]:
    """The price of a side that is gone is 0."""
    return [(Side.BUY, quote.bid or 0, quote.bid_quantity), (Side.SELL, quote.ask or 0, quote.ask_quantity)]
