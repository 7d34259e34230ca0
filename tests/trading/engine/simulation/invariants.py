"""What must hold after every command, checked against a picture of the market that is built from events alone."""

from collections import Counter
from dataclasses import dataclass
from unittest.mock import patch

from msgspec import msgpack, to_builtins

from tests.trading.engine.naive.book import OTHER, accepts
from tests.trading.engine.naive.vbbo import average, rounded_for
from tests.trading.engine.venue import Venue
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine import state, views
from trading.engine.engine import SHORT_WAYS, Engine
from trading.engine.terms import Terms

SHOWN_IN = {"opening": ("closed", "pre_trading", "opening"), "closing": ("closing", "post_trading")}


@dataclass
class Row:
    terms: Terms
    price: int | None
    waiting: bool
    filled: int = 0

    @property
    def open(self):
        return self.terms.quantity - self.filled


class WatchedVenue(Venue):
    """Checks each command, and gives it to a twin that is never restarted, takes no short way and reads a journal."""

    def __init__(self, **listing):
        self.twin, self.rows, self.quotes, self.seen = Engine(), {}, {}, Counter()
        self.phase, self.indicated, self.last_price = None, None, None
        super().__init__(**listing)

    def send(self, command):
        before = self.picture() if self.engine.markets else None
        lines = super().send(command)
        with patch.dict(SHORT_WAYS, clear=True):
            assert self.twin.apply(msgpack.decode(msgpack.encode(command), type=c.Command), self.now) == self.events
        for event in self.events:
            self.take(event)
            self.seen.update((type(event), variety(event)))
        if before is None:
            self.last_price = self.listing.starting_price
        else:
            self.check_state()
            self.check_auction()
            if not self.events or self.is_killed_fok() or isinstance(self.events[0], e.Rejected):
                assert self.picture() == before
        return lines

    def restart(self):
        super().restart()
        # The order of a set depends on the process's hash seed, and on how the set was filled.
        ours, twins = (to_builtins(state.capture(each), order="deterministic") for each in (self.engine, self.twin))
        assert ours == twins

    def picture(self):
        market = self.market
        queues = [(o.id, o.price, o.remaining, o.hidden) for side in market.sides.values() for o in side.orders()]
        return views.depth(market), queues, sorted(market.orders), market.last_price

    def is_killed_fok(self):
        first = self.events[0]
        if not isinstance(first, e.Accepted) or first.terms.condition != "fok" or first.terms.stop_price:
            return False
        killed = any(isinstance(event, e.Cancelled) and event.order_id == first.order_id for event in self.events)
        assert not killed or all(getattr(event, "order_id", None) == first.order_id for event in self.events)
        return killed

    def take(self, event):
        match event:
            case e.Accepted(terms=terms):
                self.rows[event.order_id] = Row(terms, terms.price, terms.stop_price is not None)
            case e.Amended():
                row = self.rows[event.order_id]
                row.terms, row.price = event.terms, event.price
            case e.Repriced():
                self.rows[event.order_id].price = event.price
            case e.Triggered():
                row = self.rows[event.order_id]
                assert row.waiting
                assert accepts(row.terms.side, event.price, row.terms.stop_price)
                row.waiting = False
            case e.Cancelled() | e.Expired():
                assert self.rows.pop(event.order_id).open > 0
            case e.Traded():
                assert event.quantity > 0
                assert self.phase not in ("suspended", "interrupted")
                self.last_price = event.price
                self.fill(event, event.buyer, "buy")
                self.fill(event, event.seller, "sell")
            case e.Priced():
                check_pricing(event, self.events)
            case e.Quoted():
                sides = (("buy", event.bid, event.bid_quantity), ("sell", event.ask, event.ask_quantity))
                self.quotes[event.firm] = [side for side in sides if side[1]]
            case e.PhaseChanged():
                self.phase = event.phase
            case e.LastPriceSet():
                self.last_price = event.price

    def fill(self, trade, party, side):
        if party.order_id is not None:
            row = self.rows[party.order_id]
            assert (row.terms.side, row.waiting) == (side, False)
            assert all(accepts(side, limit, trade.price) for limit in (row.terms.price, row.price))
            row.filled += trade.quantity
            assert (party.filled, party.remaining) == (row.filled, row.open)
            assert row.open >= 0
            if not row.open:
                del self.rows[party.order_id]

    def check_auction(self):
        """An auction trades what was last indicated."""
        traded = []
        for event in self.events:
            if isinstance(event, e.Traded) and event.kind == "auction":
                traded.append(event)
            elif isinstance(event, e.Indicated):
                self.indicated = (event.price, event.volume)
            elif isinstance(event, e.PhaseChanged):
                if self.indicated is not None and (traded or event.phase == "continuous"):
                    assert {trade.price for trade in traded} == {self.indicated[0]} - {None}
                    assert sum(trade.quantity for trade in traded) == self.indicated[1]
                self.indicated, traded = (None, 0) if event.phase == "auction" else None, []

    def check_state(self):
        market, depth = self.market, views.depth(self.market)
        assert {id: (row.open, row.price) for id, row in self.rows.items()} == {
            order.id: (order.remaining, order.price) for order in market.orders.values()
        }
        assert (depth.phase, market.last_price) == (self.phase, self.last_price)
        if depth.phase == "continuous" and depth.bids and depth.asks:
            assert depth.bids[0][0] < depth.asks[0][0]
        # For each thing on show: its side, its price, and the least and the most that it may show.
        shown = [(side, price, size, size) for quote in self.quotes.values() for side, price, size in quote]
        for row in self.rows.values():
            session, peak = row.terms.session, row.terms.peak_quantity
            if row.price and not row.waiting and (session is None or market.status.stage in SHOWN_IN[session]):
                shown.append((row.terms.side, row.price, 1 if peak else row.open, min(peak or row.open, row.open)))
        for side, levels in (("buy", depth.bids), ("sell", depth.asks)):
            prices = sorted({each[1] for each in shown if each[0] == side}, reverse=side == "buy")
            assert [level[0] for level in levels] == prices[:10]
            for price, quantity, orders in levels:
                here = [each for each in shown if each[:2] == (side, price)]
                assert orders == len(here)
                assert sum(each[2] for each in here) <= quantity <= sum(each[3] for each in here)


def variety(event):
    match event:
        case e.Rejected():
            return ("refused", event.refusal.code)
        case e.Cancelled():
            return ("cancelled", event.reason)
        case e.Traded():
            return ("trade", event.kind)
        case e.PhaseChanged():
            return ("phase", event.phase)
    return None


def check_pricing(priced, events):
    """The VBBO follows from the recorded books, and again from the recorded slices; no trade is worse than it."""
    other, sign = OTHER[priced.side], 1 if priced.side == "buy" else -1
    from_books = [level for book in priced.books for level in (book.bids if other == "buy" else book.asks)]
    from_slices = [(part.price, part.quantity) for part in priced.slices]
    for levels in (from_books, from_slices):
        assert rounded_for(priced.side, average(other, levels, priced.quantity)) == priced.vbbo
    assert sum(size for _, size in from_slices) == sum(share.quantity for share in priced.shares) == priced.quantity
    traded = [(t.price, t.quantity) for t in events if isinstance(t, e.Traded) and t.pricing_id == priced.pricing_id]
    assert traded == [(priced.vbbo - sign * share.price_improvement, share.quantity) for share in priced.shares]
