"""Random terms, quotes and reference books around one price."""

from datetime import timedelta
from random import Random

from tests.trading.engine.naive.book import OTHER, SECOND

TICK, MIDDLE = 10_000, 10_000_000
PROVIDERS = ("LPA", "LPB", "LPC")
TRADERS = ("A", "B", "BANK", "BANK", "LPA")


class Dice(Random):
    """Each seed leans towards the book, the VBBO or the opening and closing, so that the rare cases of each come up."""

    def __init__(self, seed):
        super().__init__(seed)
        self.focus = ("book", "vbbo", "sessions")[seed % 3]
        self.lot, self.opening_session = self.choice((1, 1, 10)), self.chance(0.85)

    def pick(self, **weights):
        return self.choices(list(weights), list(weights.values()))[0]

    def chance(self, share):
        return self.random() < share

    def price(self, side, nearest, farthest):
        return MIDDLE + self.randint(nearest, farthest) * (TICK if side == "sell" else -TICK)

    def limit(self, side):
        return self.price(side, -4, 7) + self.chance(0.02)

    def quantity(self, most=90):
        return self.randint(1, most // self.lot) * self.lot

    def listing(self):
        return {
            "lot": self.lot,
            "opening_session": self.opening_session,
            "starting_price": self.choice((None, MIDDLE)),
            "min_quote_quantity": self.choice((None, 15)),
            "min_peak": 4,
            "fair_usage_max_value": self.choice((None, 70 * MIDDLE)),
            "dynamic_corridor_percent": self.choice((None, None, 500_000)),
            "static_corridor_percent": self.choice((None, None, 700_000)),
            "interruption_seconds": 4,
            "auction_seconds": 6,
            "safe_order_retry_seconds": 5,
            "reference_max_age_seconds": 30,
        }

    def licences(self):
        """The pool offers differ, because a draw between equal ones is the engine's own."""
        return {
            firm: {
                "liquidity_provider": firm != "MM",
                "full_day": self.chance(0.5),
                "pool_quantity": pool_quantity,
                "price_improvement": self.choice((0, 0, 500)),
                "no_promise_sides": self.sample(("buy", "sell"), self.randint(0, 2)),
            }
            for firm, pool_quantity in zip((*PROVIDERS, "MM"), self.sample((0, 25, 40, 60), 4), strict=True)
        }

    def terms(self, now, today):
        side, route = (
            self.choice(("buy", "sell")),
            self.pick(book=12, vbbo=5 if self.focus == "book" else 15, vbbo_no_promise=1),
        )
        market = 30 if self.focus == "sessions" else 3 if route == "book" else 15
        kind = self.pick(limit=20, market=market, iceberg=5, pegged=4, safe=1, at_best=2)
        quantity = self.quantity(self.choice((10, 30, 90, 90, 400))) + self.chance(0.02)
        price = self.limit(side) if kind in ("limit", "iceberg") else None
        terms = {"side": side, "quantity": quantity, "type": kind, "price": price, "route": route}
        if self.focus == "vbbo" and route == "book" and self.chance(0.7):
            # A small order at the top of the book is swept, or stands in the way of the VBBO.
            return terms | {"type": "limit", "quantity": self.lot, "price": self.price(side, -3, 1), "validity": "gfs"}
        if kind == "iceberg":
            terms["peak_quantity"] = self.quantity(30)
        if kind == "pegged":
            offset = self.price(side, -1, 4) - MIDDLE + self.choice((0, 0, TICK // 2))
            terms |= {"peg_to": self.pick(ebbo=1, pbbo=1), "peg_side": self.pick(bid=1, ask=1), "peg_offset": offset}
        if self.chance(0.2 if kind in ("limit", "market") else 0.02):
            terms |= {"stop_price": self.price(OTHER[side], -1, 5), "stop_trigger": self.pick(trade=2, quote=1)}
        if self.chance(0.4):
            terms |= {"capacity": self.pick(principal=2, agency=1), "prevent_self_match": True}
        if route != "book" and self.chance(0.1):
            terms["provider"] = self.choice(PROVIDERS)
        return terms | self.duration(terms, now, today)

    def duration(self, terms, now, today):
        lasting, at_once = (
            1 if self.opening_session else 0.05,
            4 if self.focus == "vbbo" and terms["route"] != "book" else 1,
        )
        matched = 4 if terms["type"] == "market" else 0.1
        weights = {"gfd": 12 * lasting, "gtc": lasting, "gtd": lasting, "gtt": 3 * lasting, "gfs": 12 - 10 * lasting}
        word = self.pick(**weights, ato=1, atc=1, moo=matched, moc=matched, ioc=3 * at_once, fok=2 * at_once)
        if word == "ioc" and self.chance(0.3):
            return {"condition": word, "min_quantity": self.randint(1, terms["quantity"])}
        if word == "gtd":
            return {"validity": word, "expire_date": today + timedelta(self.randint(0, 1))}
        if word == "gtt":
            return {"validity": word, "expire_time": now + self.randint(0, 40) * SECOND}
        return {"condition" if word in ("ioc", "fok", "moo", "moc") else "validity": word}

    def changes(self, side):
        options = [{"quantity": self.quantity()}, {"price": self.limit(side)}, {"price": None, "type": "market"}]
        return self.choices([*options, {"validity": self.pick(gfd=1, gfs=1, atc=1, ato=1)}], (5, 5, 1, 1))[0]

    def quote(self):
        firm = self.choice((*PROVIDERS, *PROVIDERS, "MM", "MM", "A"))
        bid, ask = (self.price(side, 3 if self.focus == "vbbo" else -1, 8) for side in OTHER)
        return firm, bid, self.quantity(), ask, self.quantity(), self.randint(0, 2)

    def reference_book(self):
        bids, asks = (
            tuple((self.price(side, -1, 6), self.randint(1, 50)) for _ in range(self.randint(0, 4))) for side in OTHER
        )
        return self.pick(XETR=2, CEUX=1), bids, asks, self.pick(continuous=15, auction=1)

    def notification(self):
        most = self.randint(5, 60)
        least = self.choice((0, 0, self.randint(1, most)))
        return self.choice(PROVIDERS), self.choice(TRADERS[1:]), most, least, self.chance(0.85)
