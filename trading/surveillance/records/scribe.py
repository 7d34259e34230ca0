"""Turns the events of one command in one instrument into order records."""

from collections.abc import Sequence

from msgspec.structs import replace

from trading.engine import amendments
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.book import Place
from trading.engine.entitlements import Sender
from trading.engine.parts.day import OwnAuctions
from trading.engine.refusals import Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import (
    SIGN,
    AuctionReason,
    CancelReason,
    Capacity,
    Condition,
    OrderType,
    Phase,
    Side,
    TradeKind,
)
from trading.surveillance.records import places, requesting
from trading.surveillance.records.entries import DISCONNECTED, Act, Origin, Standing, Why
from trading.surveillance.records.pen import Pen, behind_first_peak
from trading.surveillance.records.quoting import Quoting
from trading.surveillance.records.shadow import Shadow

# In these trades, a side without an order is a provider's and not a quote. In a sweep the incoming side is.
_WITH_PROVIDERS = (TradeKind.VBBO, TradeKind.TRADE_THROUGH, TradeKind.OPENING, TradeKind.CLOSING)
_BESIDE_THE_QUOTE = (TradeKind.BEST_SERVICE, TradeKind.REQUEST, TradeKind.SPOT, TradeKind.ALLOCATION)


class Scribe:
    def __init__(self, pen: Pen, shadow: Shadow, command: c.Command) -> None:
        self._pen, self._shadow, self._command = pen, shadow, command
        self._quoting = Quoting(pen, shadow, command)
        # The order that is being worked. It takes its place only once it has traded.
        self._incoming: Standing | None = None
        # While the pegs become market orders for an auction that the incoming order has set off.
        self._lifting = False
        # The firms whose quotes the command has changed.
        self._requoted: list[str] = []

    def record(self, events: Sequence[e.Event]) -> None:
        if isinstance(events[0], e.Rejected):
            self.refuse(_why(events[0].refusal), events[0].order_id)
            return
        if isinstance(last := events[-1], e.Indicated) and not any(type(each) is e.PhaseChanged for each in events):
            # A record shows the auction as its own event has left it.
            self._shadow.notes.indicative = last.price, last.volume
        if isinstance(self._command, c.EnterQuote) and not self._command.spot:
            self._quoting.enter(self._command)
        if not self._shadow.notes.model.refills_quotes:
            self._requoted = [event.firm for event in events if type(event) is e.Quoted]
        for event in events:
            self._take(event)

    def refuse(self, why: Why, order_id: int | None = None) -> None:
        match command := self._command:
            case c.EnterOrder():
                order = self._new(command, command.terms.completed(), order_id)
                self._pen.write(self._shadow, Act.REFUSED, replace(order, remaining=0, hidden=0), why=why)
            case c.EnterQuote() | c.WithdrawQuote():
                self._quoting.refuse(command, why)
            case c.AmendOrder() | c.CancelOrder() if named := self._named_in(command):
                act = Act.AMENDMENT_REFUSED if isinstance(command, c.AmendOrder) else Act.CANCELLATION_REFUSED
                self._pen.write(self._shadow, act, named, by=c.sender_of(command), why=why)

    def _take(self, event: e.Event) -> None:
        match event:
            case e.Accepted():
                self._work(Act.NEW, self._pen.queued(self._new(event, event.terms, event.order_id)))
            case e.Resent():
                pass
            case e.OrderEvent():
                self._change(event, self._shadow.orders[event.order_id].order)
            case e.Traded():
                self._trade(event, event.buyer, Side.BUY)
                self._trade(event, event.seller, Side.SELL)
            case e.Quoted():
                self._quoting.report(event)
            case e.PhaseChanged():
                self._enter_phase(event)
            case e.Indicated():
                self._shadow.notes.indicative = event.price, event.volume
            case e.QuoteRequested() | e.RequestAnswered() | e.SpotQuoted():
                requesting.record(self._pen, self._shadow, self._command, event)

    def _change(self, event: e.OrderEvent, order: Standing) -> None:
        pen, shadow = self._pen, self._shadow
        match event:
            case e.Amended(terms=terms) if self._keeps_its_place(order, terms):
                sender = Sender(event.trader, event.dea_client, event.algorithm)
                pen.write(shadow, Act.REPLACED_BY_MEMBER, _shrunk(order, terms), by=sender)
            case e.Reduced():
                pen.write(shadow, Act.REPLACED_BY_SYSTEM, _shrunk(order, replace(order.terms, quantity=event.quantity)))
            case e.StopMoved():
                pen.write(shadow, Act.REPLACED_BY_SYSTEM, replace(order, trailed=event.price))
            case e.Repriced() if order.type is OrderType.MARKET_TO_LIMIT:
                # Frankfurt § 72(6): it keeps its time.
                pen.write(shadow, Act.REPLACED_BY_SYSTEM, replace(order, type=event.type, price=event.price))
            case e.Amended(terms=terms):
                if terms.stop_price != order.terms.stop_price:
                    order = replace(order, trailed=None)
                remaining = terms.quantity - (order.terms.quantity - order.remaining)
                place = Place.STOPS if order.place is Place.STOPS else self._place_for(terms, event.type, order.filled)
                order = replace(order, terms=terms, remaining=remaining, hidden=behind_first_peak(terms, remaining))
                order = pen.queued(order, type=event.type, price=event.price, place=place)
                self._work(Act.REPLACED_BY_MEMBER, order, Sender(event.trader, event.dea_client, event.algorithm))
            case e.Repriced() if self._lifting and self._incoming and self._incoming.key != order.key:
                order = pen.queued(order, behind=self._incoming.rank[0] - 1, type=event.type, price=event.price)
                pen.write(shadow, Act.REPLACED_BY_SYSTEM, order)
            case e.Repriced():
                self._work(Act.REPLACED_BY_SYSTEM, pen.queued(order, type=event.type, price=event.price))
            case e.Triggered():
                place = (
                    Place.BOOK if shadow.notes.model.refills_quotes else self._place_for(order.terms, OrderType.LIMIT)
                )
                self._work(Act.TRIGGERED, pen.queued(order, place=place))
            case e.Trimmed():
                pen.write(shadow, Act.CHANGED_BY_VENUE, order)
            case e.Cancelled():
                self._cancel(event, replace(order, remaining=0, hidden=0))
            case e.Expired():
                pen.write(shadow, Act.EXPIRED, replace(order, remaining=0, hidden=0))

    def _work(self, act: Act, order: Standing, by: Sender | None = None) -> None:
        self._quoting.next_order_enters()
        self._incoming, self._lifting = order, False
        self._pen.write(self._shadow, act, order, by=by)

    def _cancel(self, event: e.Cancelled, order: Standing) -> None:
        if event.reason is CancelReason.MEMBER and getattr(self._command, "disconnected", False):
            self._pen.write(self._shadow, Act.CANCELLED_BY_VENUE, order, why=Why(DISCONNECTED))
        elif event.reason is CancelReason.MEMBER and isinstance(self._command, c.MemberCommand):
            self._pen.write(self._shadow, Act.CANCELLED_BY_MEMBER, order, by=c.sender_of(self._command))
        else:
            why = _why(event.refusal) if event.refusal else Why(event.reason.value)
            self._pen.write(self._shadow, Act.CANCELLED_BY_VENUE, order, why=why)

    def _trade(self, trade: e.Traded, party: e.Party, side: Side) -> None:
        pen = self._pen
        if party.order_id is not None:
            self._fill(trade, self._shadow.orders[party.order_id].order, party.remaining)
        elif not self._is_of_a_quote(trade, party.firm, side):
            terms = Terms(side, trade.quantity, price=trade.price, condition=Condition.IOC, capacity=Capacity.PRINCIPAL)
            key, firm = pen.next_number, party.firm
            share = Standing(Origin.PROVIDER, key, key, firm, "", Sender(), pen.time, terms, terms.type, trade.price, 0)
            pen.write_fill(self._shadow, share, trade, side)
        else:
            self._quoting.fill(trade, party.firm, side)

    def _fill(self, trade: e.Traded, order: Standing, remaining: int) -> None:
        side, peak = order.terms.side, order.terms.peak_quantity
        beyond_peak = order.hidden - remaining
        # Volume discovery trades what is behind the peak (Frankfurt § 87(2) no. 4).
        hidden = order.hidden - trade.quantity if trade.kind is TradeKind.VOLUME_DISCOVERY else order.hidden
        order = replace(order, remaining=remaining, hidden=max(0, min(hidden, remaining)))
        self._pen.write_fill(self._shadow, order, trade, side)
        if peak and remaining and beyond_peak >= 0 and trade.kind is not TradeKind.VOLUME_DISCOVERY:
            order = replace(order, hidden=max(0, remaining - (peak - beyond_peak % peak)))
            incoming = trade.aggressor is side and self._incoming is not None and self._incoming.key == order.key
            self._pen.write(self._shadow, Act.REPLACED_BY_SYSTEM, order if incoming else self._pen.queued(order))

    def _enter_phase(self, event: e.PhaseChanged) -> None:
        shadow = self._shadow
        places.enter_phase(shadow.notes, event)
        self._lifting = event.reason is AuctionReason.VOLATILITY
        # Only where a market has auctions of its own does an order leave the book again.
        goes_back = isinstance(shadow.notes.model.procedure, OwnAuctions)
        booked = [entry.order for entry in shadow.orders.values() if entry.order.place is Place.BOOK] * goes_back
        for order in [*booked, *(order for order in shadow.waiting() if order.place is Place.PARKED)]:
            if (place := self._place_for(order.terms, order.type, order.filled)) is not order.place:
                # There an order that joins continuous trading enters anew.
                enters = goes_back and place is Place.BOOK and event.phase is Phase.CONTINUOUS
                moved = self._pen.queued(order, place=place) if enters else replace(order, place=place)
                self._pen.write(shadow, Act.CHANGED_BY_VENUE, moved)

    def _place_for(self, terms: Terms, works_as: OrderType, filled: int = 0) -> Place:
        return places.place_for(self._shadow.notes, terms, works_as, filled)

    def _keeps_its_place(self, order: Standing, new: Terms) -> bool:
        notes = self._shadow.notes
        if notes.listing is None or not notes.model.reduction_keeps_priority:
            return False
        return amendments.only_reduces(notes.listing, order.terms, new, order.filled)

    def _is_of_a_quote(self, trade: e.Traded, firm: str, side: Side) -> bool:
        """For a side without an order, which is otherwise a provider's or a specialist's own."""
        if self._shadow.notes.model.refills_quotes:
            return not (trade.kind in _WITH_PROVIDERS or (trade.kind is TradeKind.SWEEP and trade.aggressor is side))
        entry, entering = self._shadow.quotes.get((firm, side)), isinstance(self._command, c.EnterQuote)
        if entry is None or firm not in self._requoted or trade.kind in _BESIDE_THE_QUOTE:
            return False
        is_driven = self._shadow.notes.model.offer.quote_driven
        if trade.kind is TradeKind.BOOK and (is_driven or (trade.aggressor is side and not entering)):
            # A market maker has stepped in between two orders, or a Best Service provider serves the book.
            return False
        return trade.quantity <= entry.order.remaining and ((entry.order.price or 0) - trade.price) * SIGN[side] >= 0

    def _new(self, sent: c.EnterOrder | e.Accepted, terms: Terms, order_id: int | None) -> Standing:
        return Standing(
            Origin.UNNUMBERED if order_id is None else Origin.ORDER,
            order_id or self._pen.next_number,
            self._pen.next_number,
            sent.firm,
            sent.client_order_id,
            Sender(sent.trader, sent.dea_client, sent.algorithm),
            self._pen.time,
            terms,
            terms.type,
            terms.price,
            terms.quantity,
            behind_first_peak(terms, terms.quantity),
            Place.STOPS if places.waits_for_a_price(terms) else self._place_for(terms, terms.type),
        )

    def _named_in(self, command: c.AmendOrder | c.CancelOrder) -> Standing | None:
        live = self._shadow.orders
        if isinstance(command.order, int):
            found = [live[command.order]] if command.order in live else []
        else:
            found = [entry for entry in live.values() if entry.order.client_order_id == command.order]
        return next((entry.order for entry in found if entry.order.firm == command.firm), None)


def _shrunk(order: Standing, terms: Terms) -> Standing:
    """What is not displayed goes first."""
    cut = order.terms.quantity - terms.quantity
    return replace(order, terms=terms, remaining=order.remaining - cut, hidden=max(0, order.hidden - cut))


def _why(refusal: Refusal) -> Why:
    return Why(refusal.code.value, refusal.rule, refusal.detail)
