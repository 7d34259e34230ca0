"""Auctions, the opening, the closing and the steps between them."""

from fractions import Fraction
from itertools import cycle
from math import floor

from tests.trading.engine.naive.book import OTHER, OVERNIGHT, SECOND, accepts
from tests.trading.engine.naive.vbbo import Vbbo, provider_side

SESSIONS = {"ato": "opening", "moo": "opening", "atc": "closing", "moc": "closing"}


class Day(Vbbo):
    def __init__(self, settings):
        super().__init__(settings)
        self.auction, self.published = None, (None, 0)
        self.home_prices, self.cut_offs = {}, set()
        self.pairs, self.takers, self.surpluses, self.surplus_taker = [], {}, 0, None

    def place_for(self, entry):
        in_book = {"opening": (*OVERNIGHT, "opening"), "closing": ("closing", "post_trading")}
        session = SESSIONS.get(entry.duration)
        return "book" if session is None or self.stage in in_book[session] else "parked"

    def announce(self):
        self.published = (None, 0)
        self.log.append(("phase", self.phase))

    def restate(self):
        """Each order that the phase gives another price goes to the back."""
        for entry in sorted(self.entries, key=lambda entry: entry.stamp):
            if entry.price != self.standing_price(entry):
                self.rest(entry)

    def call(self, reason, seconds, middle=None):
        self.stage = "auction"
        ends = seconds and self.now + seconds * SECOND
        self.auction = {"reason": reason, "seconds": seconds, "middle": middle, "ends": ends, "extended": False}
        self.announce()
        self.restate()

    def willing(self, side, price):
        return [entry for entry in self.queue(side) if accepts(side, entry.price, price)]

    def indicative(self):
        def nearest(price):
            return floor(Fraction(price) / self.tick + Fraction(1, 2)) * self.tick

        prices = {*self.limits("buy"), *self.limits("sell")} or ({nearest(self.last)} if self.last else ())
        rows = [(price, *(sum(e.left for e in self.willing(side, price)) for side in OTHER)) for price in prices]
        volume = max((min(bid, offered) for _, bid, offered in rows), default=0)
        if not volume:
            return None, 0
        surpluses = {price: bid - offered for price, bid, offered in rows if min(bid, offered) == volume}
        least = min(map(abs, surpluses.values()))
        surpluses = {price: surplus for price, surplus in surpluses.items() if abs(surplus) == least}
        low, high = min(surpluses), max(surpluses)
        if min(surpluses.values()) > 0:
            return high, volume
        if max(surpluses.values()) < 0:
            return low, volume
        return sorted((low, nearest(self.last or Fraction(low + high, 2)), high))[1], volume

    def publish(self):
        if self.phase == "auction" and (found := self.indicative()) != self.published:
            self.published = found
            self.log.append(("indicative", *found))

    def cross(self, kind, price):
        sells = self.willing("sell", price)
        for buy in self.willing("buy", price):
            for sell in sells:
                if quantity := min(buy.left, sell.left):
                    self.trade(kind, price, quantity, buy, sell)

    def uncross(self):
        if price := self.indicative()[0]:
            self.cross("auction", price)

    def end_auction(self):
        self.uncross()
        self.begin("continuous")

    def call_is_over(self):
        auction, price = self.auction, self.indicative()[0]
        outside = price and not self.in_corridors(price, auction["middle"])
        if auction["reason"] == "volatility" and outside and not auction["extended"]:
            auction.update(extended=True, ends=self.now + auction["seconds"] * SECOND)
            self.log.append(("extended", auction["ends"]))
        else:
            self.end_auction()

    def stop_trading(self, halt):
        self.halt = halt
        self.announce()

    def resume(self, with_auction):
        self.halt = None
        if self.auction:
            self.call(self.auction["reason"], self.auction["seconds"], self.auction["middle"])
        elif with_auction or self.indicative()[1]:
            self.call("resumption", self.settings["auction_seconds"])
        else:
            self.announce()
            self.follow()

    def begin(self, stage):
        self.stage, self.auction = stage, None
        self.close = self.last if stage == "post_trading" else None
        self.announce()
        for entry in self.entries:
            if entry.place == "parked":
                entry.place = self.place_for(entry)
        if stage in ("closing", *OVERNIGHT):
            self.restate()
        if stage in SESSIONS.values():
            self.lock()
        if self.close:
            self.fire("trade", {"buy": self.close, "sell": self.close})
        self.follow()

    def pull_all(self):
        for firm, side in list(self.quotes):
            self.pull(firm, side)

    def providers(self):
        return [
            firm for firm, licence in self.licences.items() if licence["liquidity_provider"] and licence["full_day"]
        ]

    def lock(self):
        self.pull_all()
        self.pairs, self.takers, self.surplus_taker = [], {}, None
        self.review()
        turns = cycle(self.providers())
        for entry in self.queue("buy") + self.queue("sell") if self.providers() else ():
            if entry.price is not None:
                takers, left = self.takers.setdefault(entry, []), entry.left
                for provider, _, most, _ in self.notified(entry.firm):
                    if left and provider in self.providers():
                        takers.append((provider, min(most, left)))
                        left -= min(most, left)
                if left:
                    takers.append((next(turns), left))

    def review(self):
        if self.stage not in SESSIONS.values():
            return
        bereft = [one for *two, _ in self.pairs for one in two if any(each not in self.entries for each in two)]
        for entry in self.orders():
            if entry in bereft and entry.duration in ("moo", "moc"):
                self.end(entry)
        self.pairs = self.pair(self.stage)
        buys, sells = (sum(e.left - e.surplus for e in self.queue(side) if e.price is None) for side in OTHER)
        if buys != sells and self.providers() and self.surplus_taker is None:
            self.surplus_taker = self.providers()[self.surpluses % len(self.providers())]
            self.surpluses += 1

    def cut_off(self, session):
        if session not in self.cut_offs:
            self.cut_offs.add(session)
            self.pair(session)

    def pair(self, session):
        orders = [
            entry
            for entry in sorted(self.entries, key=lambda entry: entry.stamp)
            if entry.price is None and entry.place != "stops" and entry.duration != "gfs"
            if SESSIONS.get(entry.duration, session) == session
        ]
        left, pairs = {entry: entry.left - entry.surplus for entry in orders}, []
        couples = [(buy, sell) for buy in orders for sell in orders if (buy.side, sell.side) == ("buy", "sell")]
        for buy, sell in sorted(couples, key=lambda couple: couple[0].firm != couple[1].firm):
            if quantity := min(left[buy], left[sell]):
                pairs.append((buy, sell, quantity))
                left[buy], left[sell] = left[buy] - quantity, left[sell] - quantity
        for entry in orders:
            if entry.duration in ("moo", "moc"):
                entry.surplus += left[entry]
                if entry.surplus == entry.left and self.stage != session:
                    self.end(entry)
        return pairs

    def execute_session(self, price):
        for buy, sell, quantity in self.pairs:
            self.trade(self.stage, price, quantity, buy, sell)
        for entry in self.orders():
            if entry.surplus and entry.place == "book":
                self.end(entry)
        for entry in self.willing("buy", price) + self.willing("sell", price) if self.providers() else ():
            if entry.price != price:
                for provider, quantity in self.takers.get(entry, [(self.surplus_taker, entry.left)]):
                    self.trade(self.stage, price, quantity, entry, provider_side(provider, OTHER[entry.side], quantity))
        self.cross(self.stage, price)

    def expire(self, has_ended):
        for entry in self.orders():
            if has_ended(entry):
                self.end(entry, "cancelled" if entry.duration in ("moo", "moc") else "expired")

    def open_market(self):
        locked, price = self.stage == "opening", self.home_prices.pop("opening", None)
        if price:
            if locked:
                self.execute_session(price)
            self.fire("trade", {"buy": price, "sell": price})
        self.cut_offs.clear()
        self.expire(lambda entry: entry.duration in ("ato", "moo"))
        if locked and (not price or self.indicative()[1]):
            self.call("opening", self.settings["auction_seconds"])
        else:
            self.end_auction()

    def begin_closing(self):
        if self.stage == "auction":
            self.uncross()
        self.drain()
        self.expire(lambda entry: entry.duration == "gfs")
        self.begin("closing")

    def end_closing(self, next_day):
        if price := self.home_prices.get("closing"):
            self.execute_session(price)
        if any(line[0] == "closing" for line in self.log):
            self.begin("post_trading")
        else:
            self.end_day(next_day)

    def end_day(self, next_day):
        def lives_on(entry):
            return entry.duration in ("gtc", "ato", "moo") or entry.terms.get("expire_date", next_day.min) >= next_day

        self.expire(lambda entry: not lives_on(entry))
        self.pull_all()
        self.static = self.last
        self.home_prices.clear()
        self.cut_offs.clear()
        self.begin("closed")
