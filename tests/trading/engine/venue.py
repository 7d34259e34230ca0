"""An engine with one instrument, driven in a trader's words.

Events come back as short lines: `"book 100 @ 10.00 b1/a1"` is a book trade in which b1 buys from a1.
An order's firm is the letters of its client order id in capitals, so `bank2` belongs to BANK.
"""

import re
from datetime import date
from decimal import Decimal
from itertools import count

from msgspec import convert, msgpack
from msgspec.structs import replace

from trading.engine import commands as c
from trading.engine import events as e
from trading.engine import state, views
from trading.engine.engine import Engine
from trading.engine.entitlements import Licence, Member, Notification
from trading.engine.listing import Listing
from trading.engine.options import Options
from trading.engine.prices import flat_ladder, format_price
from trading.engine.terms import EXTRA_TYPES, Amount, Extras, Terms
from trading.engine.vocabulary import Phase, ReferenceAuction, ReferenceStatus, TradeKind

TODAY = date(2026, 3, 2)
SECOND = 1_000_000
START = 1_772_442_000 * SECOND
FIRMS = ("A", "B", "C", "D", "BANK", "MM", "LP", "LPA", "LPB", "LPC")
_AMOUNTS = ("stop_price", "peg_offset", *(name for name, kind in EXTRA_TYPES.items() if kind is Amount))
NO_SELF_MATCH = {"capacity": "principal", "prevent_self_match": True}


def px(text):
    return None if text is None else int(Decimal(text) * 1_000_000)


def restarted(engine):
    """The engine that a snapshot of this one gives."""
    return state.restore(msgpack.decode(msgpack.encode(state.capture(engine)), type=state.EngineState))


def line(event):
    match event:
        case e.Traded(kind=kind, quantity=quantity, price=price, buyer=buyer, seller=seller):
            names = "/".join(party.client_order_id or party.firm for party in (buyer, seller))
            return f"{kind} {quantity} @ {format_price(price)} {names}"
        case e.Priced():
            return f"priced {event.quantity} @ {format_price(event.vbbo)}"
        case e.Rejected():
            return f"{event.refusal.code}: {event.refusal.rule}"
        case e.Cancelled():
            return f"cancelled {event.client_order_id} {event.reason}"
        case e.Quoted():
            sides = ((event.bid, event.bid_quantity), (event.ask, event.ask_quantity))
            return f"quote {event.firm} " + " / ".join(f"{q} @ {format_price(p)}" if p else "-" for p, q in sides)
        case e.PhaseChanged():
            return f"phase {event.phase}"
        case e.Repriced():
            return f"repriced {event.client_order_id} {event.type} {at(event.price)}"
        case e.Trimmed():
            return f"trimmed {event.client_order_id} to {event.quantity}"
        case e.Indicated():
            return f"indicative {event.volume} {at(event.price)}"
        case e.OffsetsAssigned():
            offsets = ", ".join(f"{each.side} {each.quantity} {at(each.price)}" for each in event.offsets)
            return f"offsets {event.firm}: {offsets or 'none'}"
        case e.LastPriceSet():
            return f"last price {at(event.price)}"
        case e.Reduced():
            return f"reduced {event.client_order_id} to {event.quantity}"
        case e.StopMoved():
            return f"stop {event.client_order_id} {at(event.price)}"
        case e.Valued():
            return f"valuation {at(event.price)}"
        case e.PriceFixed():
            return f"fixed {event.volume} {at(event.price)} {' '.join(event.suffixes)}"
        case e.RequestClosed():
            return f"closed {event.request_id} {event.outcome}"
        case e.OrderEvent():
            return f"{event.__struct_config__.tag} {event.client_order_id}"
    return event.__struct_config__.tag


def at(price):
    return "@ -" if price is None else f"@ {format_price(price)}"


def trades(lines):
    return [text for text in lines if re.match(rf"({'|'.join(TradeKind)}) \d", text)]


def only(word, lines):
    return [text for text in lines if text.startswith(word)]


def firm_of(client_order_id):
    return client_order_id.rstrip("0123456789").upper()


def taken_sender(fields):
    return {name: fields.pop(name) for name in ("trader", "dea_client", "algorithm") if name in fields}


def in_millionths(fields, price):
    return fields | {name: px(fields[name]) for name in _AMOUNTS if name in fields} | {"price": px(price)}


class Venue:
    def __init__(self, **listing):
        self.engine, self.now, self.events = Engine(), START, []
        self._changes = count(1)
        self.listing = Listing("ABC", flat_ladder(px("0.01")), segment="shares")
        self.send(c.StartDay(TODAY))
        self.relist(**listing)
        for firm in FIRMS:
            self.member(firm)

    def send(self, command):
        """The command's events as lines. `events` keeps them whole."""
        self.events = self.engine.apply(command, self.now)
        return [line(event) for event in self.events]

    def restart(self):
        self.engine = restarted(self.engine)

    @property
    def market(self):
        return self.engine.markets["ABC"]

    @property
    def priced(self):
        (found,) = (event for event in self.events if isinstance(event, e.Priced))
        return found

    def book(self):
        """The published bids and asks."""
        depth = views.depth(self.market)
        return tuple([f"{q} @ {format_price(p)}" for p, q, _ in side] for side in (depth.bids, depth.asks))

    def relist(self, **changes):
        self.listing = replace(self.listing, **changes)
        return self.send(c.SetListing(self.listing))

    def member(self, firm, **settings):
        return self.send(c.SetMember(convert({"firm": firm, **settings}, Member)))

    def licence(self, firm, **settings):
        fields = {"id": firm, "firm": firm, "instruments": ["ABC"], "changed": next(self._changes), **settings}
        return self.send(c.SetLicence(convert(fields, Licence)))

    def notify(self, provider, max_quantity, firm="BANK", **settings):
        fields = {"id": f"{provider}-{firm}", "instruments": ["ABC"], "changed": next(self._changes), **settings}
        fields |= {"firm": firm, "provider": provider, "max_quantity": max_quantity}
        return self.send(c.SetNotification(convert(fields, Notification)))

    def provider(self, firm, max_quantity=None, **licence):
        """A liquidity provider with a quote far from the market and, given a maximum, a commitment to BANK."""
        self.licence(firm, liquidity_provider=True, **licence)
        self.quote(firm, 5000, "9.50", 5000, "10.50")
        if max_quantity:
            self.notify(firm, max_quantity)

    def reference(self, market, bids=(), asks=(), status="continuous", **fields):
        bids, asks = (tuple((px(price), quantity) for price, quantity in side) for side in (bids, asks))
        return self.send(c.SetReferenceBook("ABC", market, bids, asks, ReferenceStatus(status), **fields))

    def reference_trade(self, price, quantity=1000, market="XETR", auction=None):
        return self.send(
            c.ReportReferenceTrade("ABC", market, px(price), quantity, auction and ReferenceAuction(auction))
        )

    def to(self, phase, **fields):
        return self.send(c.SetPhase(Phase(phase), instrument="ABC", **fields))

    def wait(self, seconds):
        self.now += round(seconds * SECOND)
        return self.send(c.Tick())

    def order(self, side, client_order_id, quantity, price=None, firm=None, **fields):
        sender = taken_sender(fields)
        kind = "iceberg" if "peak_quantity" in fields else "limit" if price else "market"
        fields = in_millionths(fields, price)
        extras = {name: fields.pop(name) for name in Extras.__struct_fields__ if name in fields} or None
        terms = convert({"side": side, "quantity": quantity, "type": kind, "extras": extras} | fields, Terms)
        assert not terms.contradictions()
        return self.send(c.EnterOrder("ABC", firm or firm_of(client_order_id), client_order_id, terms, **sender))

    def buy(self, *args, **fields):
        return self.order("buy", *args, **fields)

    def sell(self, *args, **fields):
        return self.order("sell", *args, **fields)

    def amend(self, client_order_id, price=None, firm=None, **fields):
        sender = taken_sender(fields)
        amendment = convert(in_millionths(fields, price), c.Amendment)
        return self.send(c.AmendOrder("ABC", firm or firm_of(client_order_id), client_order_id, amendment, **sender))

    def cancel(self, client_order_id, firm=None, **sender):
        return self.send(c.CancelOrder("ABC", firm or firm_of(client_order_id), client_order_id, **sender))

    def quote(self, firm, bid_quantity, bid, ask_quantity, ask, refill_ticks=1, **sender):
        quote = (px(bid), bid_quantity, px(ask), ask_quantity, refill_ticks)
        return self.send(c.EnterQuote("ABC", firm, *quote, **sender))


def vbbo_venue(max_quantity=1000, **listing):
    """LP is committed to BANK, unless the maximum is None. Together the reference markets show:

    bids 100 @ 9.99, 300 @ 9.98, 500 @ 9.97 and asks 100 @ 10.01, 100 @ 10.02, 400 @ 10.03.
    """
    venue = Venue(home_market="XETR", reference_markets=("CEUX",), **listing)
    if max_quantity:
        venue.provider("LP", max_quantity)
    venue.reference("XETR", [("9.98", 300), ("9.97", 500)], [("10.01", 100), ("10.03", 400)])
    venue.reference("CEUX", [("9.99", 100)], [("10.02", 100)])
    return venue


class ModelVenue(Venue):
    """Another market model, with MM licensed to quote. A decimal in a string is an amount."""

    def __init__(self, model, **settings):
        settings = {name: px(v) if isinstance(v, str) and v[0].isdigit() else v for name, v in settings.items()}
        options = {name: settings.pop(name) for name in Options.__struct_fields__ if name in settings}
        super().__init__(model=model, options=convert(options, Options), **settings)
        self.licence("MM")

    def do(self, command, firm="MM", **fields):
        prices = {
            name: px(fields[name]) for name in ("price", "bid", "ask", "low", "high", "improvement") if name in fields
        }
        return self.send(command(instrument="ABC", firm=firm, **fields | prices))

    def feed(self, bid, ask, quantity=100, **fields):
        return self.quote("MM", quantity, bid, quantity, ask, **fields)

    def ask(self, name, quantity, **fields):
        return self.do(c.RequestQuote, firm_of(name), request_id=name, quantity=quantity, **fields)

    def answer(self, name, bid, ask, quantity):
        return self.do(c.AnswerRequest, request=name, bid=bid, ask=ask, quantity=quantity)

    def print_at(self, price):
        """The lines of a trade of 1 between C and D in an open book."""
        number = next(self._changes)
        self.sell(f"c{number}", 1, price)
        return self.buy(f"d{number}", 1, price)[2:]
