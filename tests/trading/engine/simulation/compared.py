"""Whole days in the engine and in the naive venue, side by side."""

from datetime import timedelta

from msgspec import convert

from tests.trading.engine.naive.venue import NaiveVenue
from tests.trading.engine.simulation.dice import PROVIDERS, TICK, TRADERS, Dice
from tests.trading.engine.simulation.invariants import WatchedVenue
from tests.trading.engine.venue import SECOND, TODAY
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine.terms import Terms
from trading.engine.vocabulary import Phase, ReferenceAuction, ReferenceStatus, Side

# The chance that a step ends the phase.
PACE = {"continuous": 0.008, "auction": 0.04, "pre_trading": 0.04, "post_trading": 0.08}
PACES = {"book": PACE, "vbbo": {"continuous": 0.002}, "sessions": PACE | {"continuous": 0.03}}


class Comparison:
    def __init__(self, seed):
        self.dice = dice = Dice(seed)
        listing = dice.listing()
        self.venue, self.naive = WatchedVenue(home_market="XETR", **listing), NaiveVenue(listing | {"tick": TICK})
        self.today, self.sent = TODAY, []
        self.naive.licences = dice.licences()
        for firm, licence in self.naive.licences.items():
            self.venue.licence(firm, **licence)
        for _ in range(dice.randint(0, 8)):
            self.notify()

    def run(self, steps):
        weights = {self.order: 44, self.amend: 9, self.cancel: 9, self.quote: 15, self.reference: 15}
        weights |= {self.reference_trade: 5, self.notify: 4, self.member: 1, self.resend: 1, self.staff: 0.7}
        for act in self.dice.choices(list(weights), list(weights.values()), k=steps):
            self.naive.now = self.venue.now = self.venue.now + SECOND
            if self.dice.chance(0.05):
                self.venue.restart()
            due = self.venue.engine.next_timer()
            self.both(c.Tick() if due is not None and due <= self.venue.now else None, "second_passes")
            (self.move_on if self.dice.chance(PACES[self.dice.focus].get(self.naive.phase, 0.15)) else act)()
        return self.venue.seen

    def both(self, command, *action):
        if command is not None:
            self.venue.send(command)
        events = self.venue.events if command is not None else []
        expected = self.naive.run(*action)
        assert [found for event in events if (found := outcome(event))] == expected
        for side in Side:
            book = self.venue.market.sides[side].orders()
            assert [(o.firm, o.client_order_id, o.price, o.remaining, o.remaining - o.hidden) for o in book] == [
                (entry.firm, entry.name, entry.price, entry.left, entry.shown) for entry in self.naive.queue(side)
            ]

    def order(self):
        self.sent.append((self.dice.choice(TRADERS), f"o{len(self.sent)}", self.dice.terms(self.venue.now, self.today)))
        self.send_order(*self.sent[-1])

    def resend(self):
        for firm, name, terms in self.sent[-5:][:1]:
            if terms.get("expire_date", self.today) >= self.today:
                self.send_order(firm, name, terms | {"quantity": terms["quantity"] * self.dice.randint(1, 2)})

    def send_order(self, firm, name, terms):
        self.both(c.EnterOrder("ABC", firm, name, convert(terms, Terms)), "order", firm, name, terms)

    def some_order(self):
        orders = self.naive.orders()
        # Few market orders rest, so they get extra turns.
        orders += [entry for entry in orders if entry.price is None] * 3
        if self.naive.phase in ("opening", "closing"):
            orders += [entry for *two, _ in self.naive.pairs for entry in two if entry.terms["route"] == "vbbo"] * 20
        return self.dice.choice([*((entry.firm, entry.name, entry.side) for entry in orders), ("A", "none", "buy")])

    def amend(self):
        firm, name, side = self.some_order()
        changes = self.dice.changes(side)
        self.both(c.AmendOrder("ABC", firm, name, convert(changes, c.Amendment)), "amend", firm, name, changes)

    def cancel(self):
        firm, name, _ = self.some_order()
        self.both(c.CancelOrder("ABC", firm, name), "cancel", firm, name)

    def quote(self):
        quote = self.dice.quote()
        self.both(c.EnterQuote("ABC", *quote), "quote", *quote)

    def reference(self):
        *book, status = self.dice.reference_book()
        self.both(c.SetReferenceBook("ABC", *book, ReferenceStatus(status)), "reference", *book, status)

    def reference_trade(self, market=None, auction=None):
        trade = (market or self.dice.pick(XETR=3, CEUX=1), self.dice.price("buy", -4, 4), self.dice.randint(1, 80))
        command = c.ReportReferenceTrade("ABC", *trade, auction and ReferenceAuction(auction))
        self.both(command, "reference_trade", *trade, auction)

    def notify(self):
        provider, firm, most, least, active = notification = self.dice.notification()
        self.venue.notify(provider, most, firm, min_quantity=least, active=active)
        self.naive.notify(*notification)

    def member(self):
        firm, on_halt = self.dice.choice(TRADERS), self.dice.pick(reject=1, book=1)
        self.naive.priorities[firm] = priority = self.dice.sample(PROVIDERS, self.dice.randint(0, 2))
        self.naive.to_book_on_halt = self.naive.to_book_on_halt - {firm} | ({firm} if on_halt == "book" else set())
        assert self.venue.member(firm, priority=priority, on_vbbo_halt=on_halt) == []

    def staff(self):
        what = self.dice.pick(suspended=1, interrupted=1, auction=2)
        if what == "auction" and self.naive.phase == "continuous":
            seconds = self.dice.choice((None, 12))
            self.both(c.CallAuction(seconds, instrument="ABC"), "call", "staff", seconds)
        elif what != "auction" and self.naive.phase in ("continuous", "auction"):
            self.both((c.Suspend if what == "suspended" else c.Interrupt)(instrument="ABC"), "stop_trading", what)

    def set_phase(self, phase, *action):
        self.both(c.SetPhase(Phase(phase), instrument="ABC"), *action)

    def move_on(self):
        dice, phase, tomorrow = self.dice, self.naive.phase, self.today + timedelta(1)
        session = "opening" if phase == "pre_trading" else "closing"
        if phase in ("opening", "closing") and dice.chance(0.8):
            self.reference_trade("XETR", phase)
        if self.naive.halt:
            with_auction = dice.chance(0.3)
            self.both(c.Resume(with_auction, instrument="ABC"), "resume", with_auction)
        elif phase == "auction" and dice.chance(0.9):
            self.set_phase("continuous", "end_auction")
        elif phase in ("pre_trading", "continuous") and session not in self.naive.cut_offs and dice.chance(0.3):
            self.both(c.CutOff(ReferenceAuction(session), instrument="ABC"), "cut_off", session)
        elif phase in ("continuous", "auction"):
            self.set_phase("closing", "begin_closing")
        elif phase == "closing":
            self.set_phase("post_trading", "end_closing", tomorrow)
        elif phase == "post_trading":
            self.set_phase("closed", "end_day", tomorrow)
        elif phase == "closed":
            self.today = tomorrow
            self.both(c.StartDay(tomorrow), "new_day", tomorrow)
            self.set_phase("pre_trading", "begin", "pre_trading")
        elif phase == "pre_trading" and dice.opening_session:
            self.set_phase("opening", "begin", "opening")
        else:
            self.set_phase("continuous", "open_market")


def outcome(event):
    """An event as the naive venue logs it, if it does."""
    match event:
        case e.Rejected():
            return ("refused", event.refusal.code)
        case e.Accepted() | e.Amended() | e.Triggered() | e.Cancelled() | e.Expired():
            return (event.__struct_config__.tag, event.firm, event.client_order_id)
        case e.Traded(buyer=buyer, seller=seller):
            parties = (buyer.firm, buyer.client_order_id, seller.firm, seller.client_order_id)
            return (event.kind, event.price, event.quantity, *parties)
        case e.PhaseChanged():
            return ("phase", event.phase)
        case e.Indicated():
            return ("indicative", event.price, event.volume)
        case e.AuctionExtended():
            return ("extended", event.ends)
    return None
