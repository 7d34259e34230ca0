"""The market rules over one plain list, with fractions and brute force, to compare the engine with.

It imports nothing from the engine. Prices are millionths. An order is a dict of its fields.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

OTHER = {"buy": "sell", "sell": "buy"}
STEP = 100


class Refused(Exception):
    pass


@dataclass(eq=False)
class Entry:
    firm: str
    name: str | None
    side: str
    price: int | None
    left: int
    terms: dict
    filled: int = 0


def keener(side, price, than):
    """Whether `price` is strictly more attractive to the other side."""
    return price > than if side == "buy" else price < than


def keenest_first(side, prices):
    return sorted(prices, reverse=side == "buy")


def average(side, levels, quantity):
    """The average price of a quantity from one side's levels; the last level never runs out."""
    total = 0
    ranked = keenest_first(side, levels)
    wanted = quantity
    for price, size in ranked:
        total += price * min(size, wanted)
        wanted -= min(size, wanted)
    return Fraction(total + wanted * ranked[-1][0], quantity)


def rounded_for(side, price):
    return (floor if side == "buy" else ceil)(price / STEP) * STEP


class NaiveVenue:
    def __init__(self, *, tick, lot, last, min_quote, fair_value, max_age, home):
        self.tick, self.lot, self.last, self.min_quote = tick, lot, last, min_quote
        self.fair_value, self.max_age, self.home = fair_value, max_age, home
        self.now = 0
        # Oldest first, both.
        self.entries, self.notifications = [], []
        self.sent, self.references, self.licences, self.priorities, self.to_book_on_halt = {}, {}, {}, {}, set()
        self.quotes, self.refill_ticks = {}, {}
        self.log, self.touched = [], []

    def run(self, action, *args):
        """The trades, cancellations and refusal that an action leads to."""
        self.log, self.touched = [], []
        try:
            getattr(self, action)(*args)
        except Refused as refusal:
            return [("refused", str(refusal))]
        self.refill()
        return self.log

    def queue(self, side, own_firm=None):
        direction = -1 if side == "buy" else 1
        return sorted(
            (entry for entry in self.entries if entry.side == side),
            key=lambda entry: (entry.price is not None, (entry.price or 0) * direction, entry.firm != own_firm),
        )

    def limits(self, side):
        return [entry.price for entry in self.queue(side) if entry.price is not None]

    def order(self, firm, name, terms):
        if (firm, name) in self.sent:
            if self.sent[firm, name] != terms:
                raise Refused("duplicate_client_order_id")
            return
        self.check(terms)
        entry = Entry(firm, name, terms["side"], terms["price"], terms["quantity"], terms)
        deal = self.deal(entry)
        self.sent[firm, name] = terms
        self.work(entry, deal)

    def amend(self, firm, name, changes):
        entry = self.find(firm, name)
        terms = entry.terms | changes
        if terms["quantity"] <= entry.filled:
            raise Refused("quantity_below_filled")
        if entry.price is None and terms["price"] is not None:
            raise Refused("amendment_not_allowed")
        self.check(terms)
        self.entries.remove(entry)
        entry.terms, entry.price, entry.left = terms, terms["price"], terms["quantity"] - entry.filled
        try:
            deal = self.deal(entry)
        except Refused:
            deal = None
        self.work(entry, deal)

    def cancel(self, firm, name):
        self.drop(self.find(firm, name))

    def quote(self, firm, bid, bid_quantity, ask, ask_quantity, refill_ticks):
        if firm not in self.licences:
            raise Refused("not_market_maker")
        if bid >= ask:
            raise Refused("quote_crossed")
        if min(bid_quantity, ask_quantity) < (self.min_quote or 0):
            raise Refused("quote_too_small")
        self.refill_ticks[firm] = refill_ticks
        self.touched.append(firm)
        fresh = []
        for side, price, quantity in (("buy", bid, bid_quantity), ("sell", ask, ask_quantity)):
            old = self.quotes.get((firm, side))
            if old and old.price == price and quantity <= old.left:
                old.left = quantity
            else:
                self.pull(firm, side)
                fresh.append((side, price, quantity))
        for new_side in fresh:
            self.post(firm, *new_side)

    def reference(self, market, bids, asks, status):
        self.references[market] = {"buy": bids, "sell": asks, "status": status, "time": self.now}

    def notify(self, provider, firm, most, least, active):
        self.notifications = [n for n in self.notifications if n[:2] != (provider, firm)]
        if active:
            self.notifications.append((provider, firm, most, least))

    def find(self, firm, name):
        for entry in self.entries:
            if (entry.firm, entry.name) == (firm, name):
                return entry
        raise Refused("unknown_order")

    def check(self, terms):
        if terms["price"] is not None and terms["price"] % self.tick:
            raise Refused("price_not_on_tick")
        if terms["quantity"] % self.lot:
            raise Refused("quantity_not_round_lot")
        if terms["route"] == "vbbo_no_promise" and terms.get("validity"):
            raise Refused("validity_not_allowed")
        other = OTHER[terms["side"]]
        if terms["route"] == "vbbo" and self.fair_value and (levels := self.consolidated(other)):
            best = keenest_first(other, levels)[0][0]
            if best * terms["quantity"] > self.fair_value:
                raise Refused("fair_usage")

    def work(self, entry, deal):
        if deal:
            self.execute(entry, *deal)
        if entry.terms.get("validity"):
            self.match_and_rest(entry)
            return
        if not deal:
            other = OTHER[entry.side]
            reachable = [e for e in self.queue(other) if self.price(entry, e) and not self.self_match(entry, e)]
            if sum(e.left for e in reachable) >= self.least(entry):
                self.match(entry)
        if entry.left:
            self.log.append(("cancelled", entry.firm, entry.name))

    def least(self, entry):
        return entry.left if entry.terms.get("condition") == "fok" else entry.terms.get("min_quantity", 0)

    def self_match(self, one, other):
        marks = [(e.firm, e.terms.get("prevent_self_match"), e.terms.get("capacity")) for e in (one, other)]
        return marks == [(one.firm, True, "principal")] * 2

    def price(self, incoming, resting):
        if resting.price is None:
            prices = [p for p in (self.last, incoming.price, *self.limits(resting.side)) if p is not None]
            return (min if incoming.side == "buy" else max)(prices, default=None)
        if incoming.price is not None and keener(incoming.side, resting.price, incoming.price):
            return None
        return resting.price

    def match(self, incoming):
        for resting in self.queue(OTHER[incoming.side], incoming.firm):
            price = self.price(incoming, resting)
            if not incoming.left or price is None:
                return
            if self.self_match(incoming, resting):
                self.drop(resting)
            else:
                self.trade("book", price, min(incoming.left, resting.left), incoming, resting)

    def match_and_rest(self, entry):
        self.match(entry)
        if entry.left:
            self.entries.append(entry)

    def drop(self, entry):
        self.entries.remove(entry)
        self.log.append(("cancelled", entry.firm, entry.name))

    def trade(self, kind, price, quantity, *parties):
        for party in parties:
            party.left -= quantity
            party.filled += quantity
            if party in self.quotes.values():
                self.touched.append(party.firm)
        self.entries = [entry for entry in self.entries if entry.left]
        self.last = price
        buyer, seller = sorted(parties, key=lambda party: party.side)
        self.log.append((kind, price, quantity, buyer.firm, buyer.name, seller.firm, seller.name))

    def post(self, firm, side, price, quantity):
        self.quotes[firm, side] = Entry(firm, None, side, price, quantity, {})
        self.match_and_rest(self.quotes[firm, side])

    def pull(self, firm, side):
        old = self.quotes.pop((firm, side), None)
        self.entries = [entry for entry in self.entries if entry is not old]

    def refill(self):
        done = []
        while self.min_quote:
            sides = [self.quotes.get((firm, side)) for firm in self.touched for side in OTHER]
            short = next((entry for entry in sides if entry and entry.left < self.min_quote), None)
            if short is None:
                return
            self.pull(short.firm, short.side)
            if done.count(short.firm) == 10:
                self.pull(short.firm, OTHER[short.side])
                continue
            done.append(short.firm)
            away = self.tick * self.refill_ticks[short.firm]
            price = short.price - away if short.side == "buy" else short.price + away
            self.post(short.firm, short.side, price, ceil(Fraction(self.min_quote, self.lot)) * self.lot)

    def usable(self):
        return {
            market: book
            for market, book in self.references.items()
            if book["status"] == "continuous" and self.now - book["time"] <= self.max_age
        }

    def elsewhere(self, side):
        return [level for book in self.usable().values() for level in book[side]]

    def consolidated(self, side):
        return self.elsewhere(side) + [(e.price, e.left) for e in self.queue(side) if e.price is not None]

    def can_provide(self, provider, terms):
        sides = [entry for entry in self.entries if entry.firm == provider and entry.name is None]
        return (
            len(sides) == 2
            and self.licences[provider]["liquidity_provider"]
            and terms.get("provider", provider) == provider
            and (terms["route"] == "vbbo" or terms["side"] in self.licences[provider]["no_promise_sides"])
        )

    def allocate(self, entry):
        """The provider of each single share, in order."""
        mine = [n for n in self.notifications if n[1] == entry.firm]
        if not mine:
            offers = [(v["pool_quantity"], p) for p, v in self.licences.items() if self.can_provide(p, entry.terms)]
            offer, provider = max(offers, default=(0, None))
            return [provider] * min(offer, entry.left)
        preferred = [*self.priorities.get(entry.firm, ()), entry.firm]
        shares = []
        for provider, _, most, least in sorted(mine, key=lambda n: [*preferred, n[0]].index(n[0])):
            left = entry.left - len(shares)
            if self.can_provide(provider, entry.terms) and least <= left:
                shares += [provider] * min(most, left)
        return shares

    def deal(self, entry):
        """The VBBO and the providers' shares, or None for the book."""
        if entry.terms["route"] == "book":
            return None
        if self.home not in self.usable():
            if entry.firm in self.to_book_on_halt:
                return None
            raise Refused("vbbo_halted")
        try:
            return self.find_vbbo(entry)
        except Refused as refusal:
            if entry.terms.get("validity") and str(refusal) != "vbbo_crossed":
                return None
            raise

    def find_vbbo(self, entry):
        side, other = entry.side, OTHER[entry.side]
        shares = self.allocate(entry)
        if not shares:
            raise Refused("no_provider")
        levels = {s: self.consolidated(s) for s in OTHER}
        quantities = [
            quantity
            for quantity in range(self.lot, len(shares) + 1, self.lot)
            if entry.price is None or not keener(side, average(other, levels[other], quantity), entry.price)
        ]
        if not quantities:
            raise Refused("limit_not_reached")
        quantity = max(quantities)
        if quantity < self.least(entry):
            raise Refused("not_fillable")
        averages = {s: average(s, levels[s], quantity) for s in OTHER}
        vbbo = rounded_for(side, averages[other])
        if averages["buy"] > averages["sell"]:
            raise Refused("vbbo_crossed")
        for far, _ in keenest_first(side, self.elsewhere(side))[:1]:
            if keener(other, vbbo, far) and any(keener(other, limit, far) for limit in self.limits(other)):
                raise Refused("vbbo_crossed")
        if any(keener(side, limit, vbbo) for limit in self.limits(side)):
            raise Refused("better_order_in_book")
        return vbbo, shares[:quantity]

    def execute(self, entry, vbbo, shares):
        side, other = entry.side, OTHER[entry.side]
        providers = {p: shares.count(p) for p in dict.fromkeys(shares)}
        sweepers = [Entry(provider, None, side, None, share, {}) for provider, share in providers.items()]
        for resting in self.queue(other):
            if resting.price is not None and keener(other, resting.price, vbbo) and resting.firm not in providers:
                for sweeper in sweepers:
                    if quantity := min(sweeper.left, resting.left):
                        self.trade("sweep", resting.price, quantity, sweeper, resting)
        for provider, share in providers.items():
            improvement = self.licences[provider]["price_improvement"]
            price = vbbo - improvement if side == "buy" else vbbo + improvement
            self.trade("vbbo", price, share, entry, Entry(provider, None, other, None, share, {}))
