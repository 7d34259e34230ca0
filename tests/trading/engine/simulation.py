"""Random commands for the engine and the naive venue side by side. A seed reproduces a run."""

from collections import Counter
from random import Random

from msgspec import convert, msgpack

from tests.trading.engine.naive import OTHER, NaiveVenue, average, keener, rounded_for
from tests.trading.engine.venue import SECOND, Venue, restarted
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine import views
from trading.engine.engine import Engine
from trading.engine.terms import Terms
from trading.engine.vocabulary import ReferenceStatus, Side

TICK, MIDDLE = 10_000, 10_000_000
PROVIDERS = ("LPA", "LPB", "LPC")
TRADERS = ("A", "B", "BANK", "BANK", "LPA")


class TwinVenue(Venue):
    """Gives every command to a second engine too, which is never restarted and reads commands as a journal would."""

    def __init__(self, **listing):
        self.twin = Engine()
        super().__init__(**listing)

    def send(self, command):
        lines = super().send(command)
        assert self.twin.apply(msgpack.decode(msgpack.encode(command), type=c.Command), self.now) == self.events
        return lines


class Simulation:
    def __init__(self, seed):
        self.random = random = Random(seed)
        self.lot = random.choice((1, 1, 10))
        last, min_quote = random.choice((None, MIDDLE)), random.choice((None, 15))
        fair_value = random.choice((None, 70 * MIDDLE))
        self.venue = TwinVenue(
            lot=self.lot,
            starting_price=last,
            min_quote_quantity=min_quote,
            fair_usage_max_value=fair_value,
            reference_max_age_seconds=40,
            home_market="XETR",
        )
        self.naive = NaiveVenue(
            tick=TICK,
            lot=self.lot,
            last=last,
            min_quote=min_quote,
            fair_value=fair_value,
            max_age=40 * SECOND,
            home="XETR",
        )
        self.sent, self.seen = [], Counter()
        # From the engine's events alone: each order's terms, and what is open of it.
        self.terms, self.open = {}, Counter()
        # The pool offers differ, because a draw between equal ones is the engine's own.
        for firm, pool_quantity in zip((*PROVIDERS, "MM"), random.sample((0, 25, 40, 60), 4), strict=True):
            self.naive.licences[firm] = licence = {
                "liquidity_provider": firm != "MM",
                "pool_quantity": pool_quantity,
                "price_improvement": random.choice((0, 0, 500)),
                "no_promise_sides": random.sample(("buy", "sell"), random.randint(0, 2)),
            }
            self.venue.licence(firm, **licence)

    def run(self, steps):
        weights = {self.order: 40, self.amend: 9, self.cancel: 10, self.quote: 18, self.reference: 14}
        weights |= {self.notify: 6, self.member: 2, self.resend: 1}
        for act in self.random.choices(list(weights), list(weights.values()), k=steps):
            self.naive.now = self.venue.now = self.venue.now + SECOND
            if self.random.random() < 0.05:
                self.venue.engine = restarted(self.venue.engine)
            expected = act()
            assert [found for event in self.venue.events if (found := outcome(event))] == expected
            self.seen.update(found[1] if found[0] == "refused" else found[0] for found in expected)
            self.check_events()
            self.check_book()
        return self.seen

    def price(self, side, nearest, farthest):
        return MIDDLE + self.random.randint(nearest, farthest) * (TICK if side == "sell" else -TICK)

    def limit(self, side, nearest=-4):
        return self.price(side, nearest, 7) + (self.random.random() < 0.02)

    def quantity(self, most=90):
        return self.random.randint(1, most // self.lot) * self.lot

    def order(self):
        random, side = self.random, self.random.choice(("buy", "sell"))
        route = random.choices(("book", "vbbo", "vbbo_no_promise"), (10, 9, 2))[0]
        quantity = self.quantity(random.choice((30, 90, 90, 90, 400, 900))) + (random.random() < 0.02)
        price = None if random.random() < (0.1 if route == "book" else 0.4) else self.limit(side)
        terms = {"side": side, "quantity": quantity, "price": price, "route": route}
        terms |= random.choices(
            (
                {"validity": "gfd"},
                {"condition": "ioc"},
                {"condition": "fok"},
                {"condition": "ioc", "min_quantity": random.randint(1, quantity)},
            ),
            ({"book": 9, "vbbo": 0}.get(route, 1), 3, 1, 1),
        )[0]
        if random.random() < 0.5:
            terms |= {"capacity": random.choice(("principal", "principal", "agency")), "prevent_self_match": True}
        if route != "book" and random.random() < 0.1:
            terms["provider"] = random.choice(PROVIDERS)
        self.sent.append((random.choice(TRADERS), f"o{len(self.sent)}", terms))
        return self.send_order(*self.sent[-1])

    def resend(self):
        if not self.sent:
            return self.order()
        firm, name, terms = self.random.choice(self.sent)
        return self.send_order(firm, name, terms | self.random.choice(({}, {"quantity": terms["quantity"] * 2})))

    def send_order(self, firm, name, terms):
        order_type = "market" if terms["price"] is None else "limit"
        self.venue.send(c.EnterOrder("ABC", firm, name, convert(terms | {"type": order_type}, Terms)))
        return self.naive.run("order", firm, name, terms)

    def some_order(self):
        resting = [(entry.firm, entry.name, entry.side) for entry in self.naive.entries if entry.name]
        # Few market orders rest, so they get extra turns.
        unlimited = [(entry.firm, entry.name, entry.side) for entry in self.naive.entries if entry.price is None]
        return self.random.choice([*resting, *unlimited * 5, ("A", "o0", "buy")])

    def amend(self):
        firm, name, side = self.some_order()
        changes = self.random.choices(
            ({"quantity": self.quantity()}, {"price": self.limit(side)}, {"price": None}), (5, 5, 1)
        )[0]
        fields = {"type": "market"} if changes == {"price": None} else changes
        self.venue.send(c.AmendOrder("ABC", firm, name, convert(fields, c.Amendment)))
        return self.naive.run("amend", firm, name, changes)

    def cancel(self):
        firm, name, _ = self.some_order()
        self.venue.cancel(name, firm)
        return self.naive.run("cancel", firm, name)

    def quote(self):
        firm = self.random.choice((*PROVIDERS, *PROVIDERS, "MM", "MM", "A"))
        bid, ask = self.price("buy", -1, 8), self.price("sell", -1, 8)
        quote = (firm, bid, self.quantity(), ask, self.quantity(), self.random.randint(0, 2))
        self.venue.send(c.EnterQuote("ABC", *quote))
        return self.naive.run("quote", *quote)

    def reference(self):
        random = self.random
        market, status = random.choice(("XETR", "XETR", "CEUX")), random.choices(("continuous", "auction"), (12, 1))[0]
        bids, asks = (
            [(self.price(side, -1, 6), random.randint(1, 50)) for _ in range(random.randint(0, 4))] for side in OTHER
        )
        self.venue.send(c.SetReferenceBook("ABC", market, tuple(bids), tuple(asks), ReferenceStatus(status)))
        return self.naive.run("reference", market, bids, asks, status)

    def notify(self):
        random = self.random
        provider, firm, most = random.choice(PROVIDERS), random.choice(TRADERS[1:]), random.randint(5, 60)
        least, active = random.choice((0, 0, random.randint(1, most))), random.random() < 0.85
        self.venue.notify(provider, most, firm, min_quantity=least, active=active)
        return self.naive.run("notify", provider, firm, most, least, active)

    def member(self):
        firm, on_halt = self.random.choice(TRADERS), self.random.choice(("reject", "book"))
        self.naive.priorities[firm] = priority = self.random.sample(PROVIDERS, self.random.randint(0, 2))
        self.naive.to_book_on_halt = self.naive.to_book_on_halt - {firm} | ({firm} if on_halt == "book" else set())
        self.venue.member(firm, priority=priority, on_vbbo_halt=on_halt)
        return []

    def check_events(self):
        for event in self.venue.events:
            match event:
                case e.Accepted(order_id=order_id) | e.Amended(order_id=order_id):
                    before = self.terms[order_id].quantity if order_id in self.terms else 0
                    self.open[order_id] += event.terms.quantity - before
                    self.terms[order_id] = event.terms
                case e.Cancelled():
                    assert self.open.pop(event.order_id) > 0
                case e.Traded():
                    assert event.quantity > 0
                    for party in (event.buyer, event.seller):
                        if party.order_id is not None:
                            self.check_fill(event, party)
                case e.Priced():
                    check_pricing(event, self.venue.events)

    def check_fill(self, trade, party):
        terms = self.terms[party.order_id]
        assert terms.price is None or not keener(terms.side, trade.price, terms.price)
        self.open[party.order_id] -= trade.quantity
        assert party.remaining == self.open[party.order_id] == terms.quantity - party.filled >= 0

    def check_book(self):
        market, naive = self.venue.market, self.naive
        depth = views.depth(market)
        for side, published in ((Side.BUY, depth.bids), (Side.SELL, depth.asks)):
            queue = naive.queue(side)
            resting = [(o.firm, o.client_order_id, o.price, o.remaining) for o in market.sides[side].orders()]
            assert resting == [(entry.firm, entry.name, entry.price, entry.left) for entry in queue]
            levels = {price: [entry.left for entry in queue if entry.price == price] for price in naive.limits(side)}
            assert published == [(price, sum(sizes), len(sizes)) for price, sizes in levels.items()][:10]
        assert not (depth.bids and depth.asks and depth.bids[0][0] >= depth.asks[0][0])
        self.open = +self.open
        assert self.open == {order.id: order.remaining for order in market.orders.values()}
        assert market.last_price == naive.last


def outcome(event):
    """An event as the naive venue logs it, if it does."""
    match event:
        case e.Rejected():
            return ("refused", event.refusal.code)
        case e.Cancelled():
            return ("cancelled", event.firm, event.client_order_id)
        case e.Traded(buyer=buyer, seller=seller):
            parties = (buyer.firm, buyer.client_order_id, seller.firm, seller.client_order_id)
            return (event.kind, event.price, event.quantity, *parties)
    return None


def check_pricing(priced, events):
    """The VBBO follows from the recorded books, and again from the recorded slices; the trades follow from it."""
    other, sign = OTHER[priced.side], 1 if priced.side == "buy" else -1
    from_books = [level for book in priced.books for level in (book.bids if other == "buy" else book.asks)]
    from_slices = [(part.price, part.quantity) for part in priced.slices]
    for levels in (from_books, from_slices):
        assert rounded_for(priced.side, average(other, levels, priced.quantity)) == priced.vbbo
    assert sum(size for _, size in from_slices) == sum(share.quantity for share in priced.shares) == priced.quantity
    traded = [(t.price, t.quantity) for t in events if isinstance(t, e.Traded) and t.pricing_id == priced.pricing_id]
    assert traded == [(priced.vbbo - sign * share.price_improvement, share.quantity) for share in priced.shares]
