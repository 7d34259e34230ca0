"""Reference markets and the VBBO."""

from fractions import Fraction
from math import ceil, floor

from tests.trading.engine.naive.book import (
    OTHER,
    OVERNIGHT,
    SECOND,
    Book,
    Entry,
    Refused,
    accepts,
    keener,
    keenest_first,
    refuse_if,
)

HOME = "XETR"
STEP = 100
# The deal of an order that stays in the system for a later attempt.
LATER = (None, [])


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


def provider_side(firm, side, quantity):
    return Entry(firm, None, side, quantity, {})


class Vbbo(Book):
    def __init__(self, settings):
        super().__init__(settings)
        self.references, self.licences, self.priorities, self.to_book_on_halt = {}, {}, {}, set()
        # Oldest first.
        self.notifications = []

    def notify(self, provider, firm, most, least, active):
        self.notifications = [n for n in self.notifications if n[:2] != (provider, firm)]
        if active:
            self.notifications.append((provider, firm, most, least))

    def notified(self, firm):
        preferred = [*self.priorities.get(firm, ()), firm]
        return sorted((n for n in self.notifications if n[1] == firm), key=lambda n: [*preferred, n[0]].index(n[0]))

    def usable(self):
        age = self.settings["reference_max_age_seconds"] * SECOND
        books = self.references.items()
        return {name: b for name, b in books if b["status"] == "continuous" and self.now - b["time"] <= age}

    def elsewhere(self, side, only=None):
        return [level for name, book in self.usable().items() if only in (None, name) for level in book[side]]

    def best_elsewhere(self, side, only=None):
        return next((price for price, _ in keenest_first(side, self.elsewhere(side, only))), None)

    def followed_limit(self, entry):
        if entry.type != "pegged":
            return self.on_tick(entry.side, self.best_elsewhere(OTHER[entry.side]))
        terms = entry.terms
        side, only = {"bid": "buy", "ask": "sell"}[terms["peg_side"]], {"ebbo": None, "pbbo": HOME}[terms["peg_to"]]
        price = self.best_elsewhere(side, only)
        return price and self.on_tick(entry.side, price + terms["peg_offset"])

    def make_safe(self, entry, fallback):
        entry.type = "safe"
        entry.limit = self.followed_limit(entry) or self.on_tick(entry.side, fallback)
        entry.price = self.standing_price(entry)

    def ours(self, side, ahead_of=None):
        queue = self.queue(side)
        queue = queue[: queue.index(ahead_of)] if ahead_of in queue else queue
        return [(entry.price, entry.left) for entry in queue if entry.price is not None]

    def vbbo_is_halted(self):
        return self.phase != "continuous" or HOME not in self.usable()

    def check_fair_usage(self, terms):
        other, most = OTHER[terms["side"]], self.settings["fair_usage_max_value"]
        if terms["route"] == "vbbo" and most and (levels := self.elsewhere(other) + self.ours(other)):
            refuse_if(keenest_first(other, levels)[0][0] * terms["quantity"] > most, "fair_usage")

    def can_provide(self, provider, terms):
        sides = [entry for entry in self.entries if entry.firm == provider and entry.name is None]
        return (
            len(sides) == 2
            and self.licences[provider]["liquidity_provider"]
            and terms.get("provider", provider) == provider
            and (terms["route"] == "vbbo" or terms["side"] in self.licences[provider]["no_promise_sides"])
        )

    def allocate(self, entry, wanted):
        """The provider of each single share, in order."""
        if not self.notified(entry.firm):
            offers = [(v["pool_quantity"], p) for p, v in self.licences.items() if self.can_provide(p, entry.terms)]
            offer, provider = max(offers, default=(0, None))
            return [provider] * min(offer, wanted)
        shares = []
        for provider, _, most, least in self.notified(entry.firm):
            left = wanted - len(shares)
            if self.can_provide(provider, entry.terms) and least <= left:
                shares += [provider] * min(most, left)
        return shares

    def deal(self, entry):
        """The VBBO and the providers' shares, or None for the book."""
        if entry.terms["route"] == "book" or entry.place != "book":
            return None
        self.check_fair_usage(entry.terms)
        if self.stage in OVERNIGHT:
            return LATER
        if self.vbbo_is_halted():
            refuse_if(entry.firm not in self.to_book_on_halt, "vbbo_halted")
            return None
        try:
            return self.find_vbbo(entry, entry.left)
        except Refused as refusal:
            if entry.terms.get("validity") and str(refusal) != "vbbo_crossed":
                return LATER
            raise

    def find_vbbo(self, entry, wanted):
        side, other = entry.side, OTHER[entry.side]
        shares = self.allocate(entry, wanted)
        refuse_if(not shares, "no_provider")
        levels = {s: self.elsewhere(s) + self.ours(s, entry) for s in OTHER}
        quantities = [
            quantity
            for quantity in range(self.lot, len(shares) + 1, self.lot)
            if accepts(side, entry.limit, average(other, levels[other], quantity))
        ]
        refuse_if(not quantities, "limit_not_reached")
        quantity = max(quantities)
        refuse_if(quantity < entry.least, "not_fillable")
        averages = {s: average(s, levels[s], quantity) for s in OTHER if levels[s]}
        vbbo = rounded_for(side, averages[other])
        refuse_if(len(averages) == 2 and averages["buy"] > averages["sell"], "vbbo_crossed")
        if (far := self.best_elsewhere(side)) and keener(other, vbbo, far):
            refuse_if(any(keener(other, limit, far) for limit in self.limits(other)), "vbbo_crossed")
        refuse_if(any(keener(side, limit, vbbo) for limit, _ in self.ours(side, entry)), "better_order_in_book")
        return vbbo, shares[:quantity]

    def execute(self, entry, vbbo, shares):
        side, other = entry.side, OTHER[entry.side]
        providers = {p: shares.count(p) for p in dict.fromkeys(shares)}
        sweepers = [provider_side(provider, side, share) for provider, share in providers.items()]
        for resting in self.queue(other) if providers else ():
            if resting.price is not None and keener(other, resting.price, vbbo) and resting.firm not in providers:
                for sweeper in sweepers:
                    if quantity := min(sweeper.left, resting.left):
                        self.trade("sweep", resting.price, quantity, sweeper, resting)
        for provider, share in providers.items():
            improvement = self.licences[provider]["price_improvement"]
            price = vbbo - improvement if side == "buy" else vbbo + improvement
            self.trade("vbbo", price, share, entry, provider_side(provider, other, share))

    def keep(self, entry):
        entry.waits = entry.terms["type"] != "market"
        if entry.type == "market" and self.phase == "continuous":
            self.make_safe(entry, self.last)
            entry.retry_at = self.now + self.settings["safe_order_retry_seconds"] * SECOND

    def try_again(self, entry, most):
        if not self.vbbo_is_halted() and entry in self.queue(entry.side):
            try:
                deal = self.find_vbbo(entry, min(most, entry.left))
            except Refused:
                return
            self.execute(entry, *deal)

    def waiting(self):
        return [entry for side in OTHER for entry in self.queue(side) if entry.waits and entry.price]

    def trade_through(self, price, quantity):
        for entry in self.waiting():
            if keener(entry.side, entry.price, price):
                shares = self.allocate(entry, min(entry.left, quantity))
                shares = shares[: len(shares) // self.lot * self.lot]
                quantity -= len(shares)
                for provider in dict.fromkeys(shares):
                    share = shares.count(provider)
                    self.trade(
                        "trade_through", entry.price, share, entry, provider_side(provider, OTHER[entry.side], share)
                    )
