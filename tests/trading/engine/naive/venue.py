"""What members, the reference markets and the clock can do."""

from tests.trading.engine.naive.book import OTHER, OVERNIGHT, Entry, Refused, accepts, refuse_if
from tests.trading.engine.naive.day import SESSIONS, Day
from tests.trading.engine.naive.vbbo import HOME, LATER

PLAIN = ("limit", "market")


class NaiveVenue(Day):
    def __init__(self, settings):
        super().__init__(settings)
        self.sent, self.entering = {}, []

    def run(self, action, *args):
        """All that an action leads to."""
        self.log = []
        try:
            getattr(self, action)(*args)
        except Refused as refusal:
            return [("refused", str(refusal))]
        self.settle()
        return self.log

    def settle(self):
        self.review()
        self.drain()
        self.publish()
        self.touched, self.refills = [], []

    def order(self, firm, name, terms):
        if (firm, name) in self.sent:
            refuse_if(self.sent[firm, name] != terms, "duplicate_client_order_id")
            return
        entry = Entry(firm, name, terms["side"], terms["quantity"], terms, terms["type"], terms["price"])
        entry.number, entry.place = next(self.counter), "stops" if "stop_price" in terms else self.place_for(entry)
        self.check_open(entry)
        self.check(terms)
        at_best = entry.type == "at_best" and self.stage not in (*OVERNIGHT, "post_trading")
        refuse_if(at_best and (self.phase, entry.place) != ("continuous", "book"), "not_executable")
        if at_best or entry.is_peg:
            entry.limit = self.followed_limit(entry) or self.close
            refuse_if(entry.limit is None, "no_reference_price")
        entry.price = self.standing_price(entry)
        deal = self.deal(entry)
        refuse_if(at_best and deal in (None, LATER) and not self.tradable(entry), "not_executable")
        self.sent[firm, name] = terms
        self.log.append(("accepted", firm, name))
        self.work(entry, deal)

    def amend(self, firm, name, changes):
        entry = self.find(firm, name)
        old, terms = entry.terms, entry.terms | changes
        if changes.get("price") and old["type"] == "market":
            terms["type"] = "limit"
        if "validity" in changes:
            terms = {key: value for key, value in terms.items() if not key.startswith("expire")}
        self.check_open(entry)
        refuse_if(terms["quantity"] <= entry.filled, "quantity_below_filled")
        if terms["type"] != old["type"]:
            refuse_if(
                entry.type not in PLAIN or (old["type"], self.phase) == ("market", "continuous"),
                "amendment_not_allowed",
            )
        refuse_if(
            terms.get("validity") != old.get("validity") and not self.settings["opening_session"],
            "amendment_not_allowed",
        )
        if entry.place != "stops":
            self.check_fair_usage(terms)
        refuse_if(terms["price"] and terms["type"] not in ("limit", "iceberg"), "amendment_not_allowed")
        refuse_if("validity" in terms and "condition" in terms, "amendment_not_allowed")
        refuse_if(terms.get("min_quantity", 0) > terms["quantity"], "amendment_not_allowed")
        self.check(terms)
        self.take_out(entry)
        if (terms["type"], terms["price"]) != (old["type"], old["price"]):
            entry.type, entry.limit = terms["type"], terms["price"]
        entry.terms, entry.left = terms, terms["quantity"] - entry.filled
        entry.new_peak()
        if entry.place != "stops":
            entry.place = self.place_for(entry)
        if entry.is_peg:
            entry.limit = self.followed_limit(entry) or entry.limit
        self.log.append(("amended", firm, name))
        try:
            deal = self.deal(entry)
            entry.waits = entry.waits and deal is not None
        except Refused:
            deal = None
        self.work(entry, deal)

    def cancel(self, firm, name):
        entry = self.find(firm, name)
        may_leave_a_session = entry.terms["route"] == "vbbo" and self.notified(firm)
        if not may_leave_a_session or self.halt == "suspended" or entry.duration in ("moo", "moc"):
            self.check_open(entry)
        self.end(entry)

    def quote(self, firm, bid, bid_quantity, ask, ask_quantity, refill_ticks):
        refuse_if(firm not in self.licences, "not_market_maker")
        refuse_if(self.phase in ("suspended", "opening", "closing"), "book_locked")
        refuse_if(self.phase == "post_trading", "market_closed")
        refuse_if(bid >= ask, "quote_crossed")
        refuse_if(min(bid_quantity, ask_quantity) < (self.settings["min_quote_quantity"] or 0), "quote_too_small")
        self.refill_ticks[firm] = refill_ticks
        self.touched.append(firm)
        fresh = []
        for side, price, quantity in (("buy", bid, bid_quantity), ("sell", ask, ask_quantity)):
            old = self.quotes.get((firm, side))
            if old and old.price == price and quantity <= old.left:
                old.left = old.shown = quantity
            else:
                self.pull(firm, side)
                fresh.append((side, price, quantity))
        for new_side in fresh:
            self.post(firm, *new_side)

    def reference(self, market, bids, asks, status):
        before = {side: self.elsewhere(side) for side in OTHER}
        stops = [entry for entry in self.entries if entry.place == "stops"]
        self.references[market] = {"buy": bids, "sell": asks, "status": status, "time": self.now}
        self.follow()

        def within(entry, levels):
            return sum(size for price, size in levels if accepts(entry.side, entry.price, price))

        gains = [
            (entry, within(entry, self.elsewhere(OTHER[entry.side])) - within(entry, before[OTHER[entry.side]]))
            for entry in self.waiting()
            if entry not in stops
        ]
        for entry, gain in gains:
            if gain > 0:
                self.try_again(entry, gain)
                self.drain()

    def reference_trade(self, market, price, quantity, auction):
        if auction and market == HOME:
            self.home_prices[auction] = price
        if self.phase == "continuous":
            self.fire("trade", {"buy": price, "sell": price})
            if market == HOME and not self.vbbo_is_halted():
                self.trade_through(price, quantity)

    def new_day(self, day):
        self.expire(lambda entry: entry.terms.get("expire_date", day) < day)
        self.home_prices.clear()
        self.cut_offs.clear()
        self.sent = {(entry.firm, entry.name): self.sent[entry.firm, entry.name] for entry in self.orders()}

    def second_passes(self):
        self.follow()
        self.settle()
        for entry in self.orders():
            if entry.terms.get("expire_time") == self.now and entry in self.entries:
                self.end(entry, "expired")
                self.settle()
        for entry in self.orders():
            if entry.retry_at == self.now and entry in self.entries and self.stage not in SESSIONS.values():
                self.try_again(entry, entry.left)
                if entry.left:
                    self.end(entry)
                self.settle()
        if self.phase == "auction" and self.auction["ends"] == self.now:
            self.call_is_over()

    def find(self, firm, name):
        for entry in self.entries:
            if (entry.firm, entry.name) == (firm, name):
                return entry
        raise Refused("unknown_order")

    def check_open(self, entry):
        refuse_if(self.phase in ("suspended", "opening", "closing"), "book_locked")
        if entry.duration in ("moo", "moc"):
            too_late = (entry.duration, self.stage) == ("moc", "post_trading")
            refuse_if(too_late or SESSIONS[entry.duration] in self.cut_offs, "cut_off_passed")

    def check(self, terms):
        duration = terms.get("validity") or terms["condition"]
        refuse_if(terms["price"] and terms["price"] % self.tick, "price_not_on_tick")
        refuse_if(terms["quantity"] % self.lot, "quantity_not_round_lot")
        refuse_if(terms.get("expire_time", self.now + 1) <= self.now, "validity_not_allowed")
        refuse_if("stop_price" in terms and (terms["type"] not in PLAIN or duration in SESSIONS), "terms_not_allowed")
        refuse_if(duration in ("moo", "moc") and terms["type"] != "market", "terms_not_allowed")
        ruled_out = (
            terms["route"] == "vbbo_no_promise" and duration not in ("ioc", "fok"),
            not self.settings["opening_session"] and duration in ("gfd", "gtd", "gtt", "gtc"),
            self.stage in OVERNIGHT and duration in ("gfs", "ioc", "fok"),
            self.stage == "post_trading" and duration == "gfs",
        )
        refuse_if(any(ruled_out), "validity_not_allowed")
        refuse_if(terms["type"] == "iceberg" and terms["peak_quantity"] < self.settings["min_peak"], "peak_too_small")

    def work(self, entry, deal):
        last, entry.price = self.last, self.standing_price(entry)
        if entry.place != "book":
            self.rest(entry)
            self.fire_quote_stops()
            return
        if deal:
            self.execute(entry, *deal)
        if entry.duration in ("ioc", "fok"):
            if not deal and self.tradable(entry) >= entry.least:
                self.match(entry, last)
            if entry.left:
                self.end(entry)
            return
        if deal and entry.left:
            self.keep(entry)
        self.match(entry, last)
        if entry.left:
            self.rest(entry)

    def fire_quote_stops(self):
        if self.phase == "continuous":
            self.fire("quote", {side: self.best_elsewhere(OTHER[side]) for side in OTHER})

    def follow(self):
        if self.phase in ("continuous", *OVERNIGHT):
            for entry in sorted(self.entries, key=lambda entry: entry.stamp):
                if entry.is_peg and entry.place == "book":
                    entry.limit = self.followed_limit(entry) or entry.limit
                    if entry.limit != entry.price:
                        self.take_out(entry)
                        self.entering.append((entry, None))
        self.fire_quote_stops()
        self.drain()

    def drain(self):
        while True:
            self.refill()
            self.entering += sorted(self.fired, key=lambda fired: fired[0].stamp)
            self.fired = []
            if not self.entering:
                return
            entry, trigger_price = self.entering.pop(0)
            if trigger_price:
                self.enter_stop(entry, trigger_price)
            else:
                self.work(entry, None)

    def enter_stop(self, entry, trigger_price):
        self.log.append(("triggered", entry.firm, entry.name))
        entry.place = "book"
        try:
            deal = self.deal(entry)
        except Refused:
            self.end(entry)
            return
        if deal is None and entry.type == "market":
            self.make_safe(entry, trigger_price)
        self.work(entry, deal)
