"""Entries, and how they trade with each other."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import ceil, floor

OTHER = {"buy": "sell", "sell": "buy"}
OVERNIGHT = ("closed", "pre_trading")
SECOND = 1_000_000


class Refused(Exception):
    pass


def refuse_if(condition, code):
    if condition:
        raise Refused(code)


def keener(side, price, than):
    """Whether `price` is strictly more attractive to the other side."""
    return price > than if side == "buy" else price < than


def keenest_first(side, prices):
    return sorted(prices, reverse=side == "buy")


def accepts(side, limit, price):
    return limit is None or not keener(side, price, limit)


@dataclass(eq=False)
class Entry:
    firm: str
    name: str | None
    side: str
    left: int
    terms: dict
    type: str = "limit"
    limit: int | None = None
    price: int | None = None
    place: str = "book"
    number: int = 0
    stamp: int = 0
    filled: int = 0
    shown: int = 0
    waits: bool = False
    retry_at: int | None = None
    surplus: int = 0

    def __post_init__(self):
        self.new_peak()

    @property
    def duration(self):
        return self.terms.get("validity") or self.terms.get("condition")

    @property
    def is_peg(self):
        return self.type in ("pegged", "safe")

    @property
    def least(self):
        return self.terms["quantity"] if self.duration == "fok" else self.terms.get("min_quantity", 0)

    def new_peak(self):
        self.shown = min(self.terms.get("peak_quantity", self.left), self.left)

    def use(self, quantity):
        """Says whether a peak ran out."""
        ran_out = False
        self.filled += quantity
        while quantity:
            step = min(quantity, self.shown)
            quantity, self.left, self.shown = quantity - step, self.left - step, self.shown - step
            if not self.shown:
                ran_out = True
                self.new_peak()
        return ran_out


class Book:
    def __init__(self, settings):
        self.settings, self.tick, self.lot = settings, settings["tick"], settings["lot"]
        self.last = self.static = settings["starting_price"]
        self.now, self.counter = 0, count(1)
        self.stage, self.halt, self.close = "continuous", None, None
        self.entries, self.quotes, self.refill_ticks = [], {}, {}
        # Of the current action.
        self.log, self.touched, self.refills, self.fired = [], [], [], []

    @property
    def phase(self):
        return self.halt or self.stage

    def queue(self, side, own_firm=None):
        direction = -1 if side == "buy" else 1
        return sorted(
            (entry for entry in self.entries if entry.side == side and entry.place == "book"),
            key=lambda e: (e.price is not None, (e.price or 0) * direction, e.firm != own_firm, e.stamp),
        )

    def orders(self):
        return sorted((entry for entry in self.entries if entry.name), key=lambda entry: entry.number)

    def limits(self, side):
        return [entry.price for entry in self.queue(side) if entry.price is not None]

    def on_tick(self, side, price):
        return price and (floor if side == "buy" else ceil)(Fraction(price, self.tick)) * self.tick

    def standing_price(self, entry):
        if entry.place == "book" and entry.is_peg and self.stage in ("auction", "closing"):
            return None
        if entry.place == "book" and self.close and (entry.is_peg or accepts(entry.side, entry.limit, self.close)):
            return self.close
        return entry.limit

    def rest(self, entry):
        self.take_out(entry)
        entry.price, entry.stamp = self.standing_price(entry), next(self.counter)
        self.entries.append(entry)

    def take_out(self, entry):
        if entry in self.entries:
            self.entries.remove(entry)

    def end(self, entry, how="cancelled"):
        self.take_out(entry)
        self.log.append((how, entry.firm, entry.name))

    def in_corridors(self, price, last):
        corridors = ((last, "dynamic_corridor_percent"), (self.static, "static_corridor_percent"))
        return all(
            Fraction(abs(price - middle), middle) <= Fraction(self.settings[width], 100_000_000)
            for middle, width in corridors
            if middle and self.settings[width]
        )

    def self_match(self, one, other):
        marks = [(e.firm, e.terms.get("prevent_self_match"), e.terms.get("capacity")) for e in (one, other)]
        return marks == [(one.firm, True, "principal")] * 2

    def meeting_price(self, incoming, resting):
        if self.phase == "post_trading":
            both = accepts(incoming.side, incoming.price, self.close) and accepts(
                resting.side, resting.price, self.close
            )
            return self.close if both else None
        if self.phase != "continuous":
            return None
        if resting.price is None:
            prices = [p for p in (self.last, incoming.price, *self.limits(resting.side)) if p is not None]
            return (min if incoming.side == "buy" else max)(prices, default=None)
        return resting.price if accepts(incoming.side, incoming.price, resting.price) else None

    def tradable(self, incoming):
        total = 0
        for resting in self.queue(OTHER[incoming.side]):
            price = self.meeting_price(incoming, resting)
            if price is not None and self.self_match(incoming, resting):
                continue
            if price is None or not (self.close or self.in_corridors(price, self.last)):
                break
            total += resting.left
        return total

    def match(self, incoming, last):
        while incoming.left and (queue := self.queue(OTHER[incoming.side], incoming.firm)):
            resting, price = queue[0], self.meeting_price(incoming, queue[0])
            if price is None:
                return
            if self.self_match(incoming, resting):
                self.end(resting)
            elif self.close or self.in_corridors(price, last):
                kind = "post_trading" if self.close else "book"
                self.trade(kind, price, min(incoming.left, resting.shown), incoming, resting)
            else:
                self.call("volatility", self.settings["interruption_seconds"], last)

    def trade(self, kind, price, quantity, *parties):
        for party in parties:
            if party.use(quantity):
                party.stamp = next(self.counter)
            if party in self.quotes.values():
                self.touched.append(party.firm)
        self.entries = [entry for entry in self.entries if entry.left]
        self.last = price
        if kind in ("auction", "opening", "closing"):
            self.static = price
        buyer, seller = sorted(parties, key=lambda party: party.side)
        self.log.append((kind, price, quantity, buyer.firm, buyer.name, seller.firm, seller.name))
        if kind != "closing":
            self.fire("trade", {"buy": price, "sell": price})

    def fire(self, trigger, prices):
        for entry in list(self.entries):
            if entry.place == "stops" and entry.terms["stop_trigger"] == trigger:
                price = prices[entry.side]
                if price and not keener(entry.side, entry.terms["stop_price"], price):
                    self.take_out(entry)
                    self.fired.append((entry, price))

    def post(self, firm, side, price, quantity):
        entry = self.quotes[firm, side] = Entry(firm, None, side, quantity, {}, limit=price, price=price)
        self.match(entry, self.last)
        if entry.left:
            self.rest(entry)

    def pull(self, firm, side):
        self.take_out(self.quotes.pop((firm, side), None))

    def refill(self):
        while least := self.settings["min_quote_quantity"]:
            sides = [self.quotes.get((firm, side)) for firm in self.touched for side in OTHER]
            short = next((entry for entry in sides if entry and entry.left < least), None)
            if short is None:
                return
            self.pull(short.firm, short.side)
            if self.refills.count(short.firm) == 10:
                self.pull(short.firm, OTHER[short.side])
                continue
            self.refills.append(short.firm)
            away = self.tick * self.refill_ticks[short.firm]
            price = short.price - away if short.side == "buy" else short.price + away
            self.post(short.firm, short.side, price, ceil(Fraction(least, self.lot)) * self.lot)
