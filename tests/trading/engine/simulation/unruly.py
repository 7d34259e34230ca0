"""Any command at any time, with all controls on. There is no second opinion here, only the invariants and the twin."""

from datetime import timedelta

from msgspec import convert

from tests.trading.engine.simulation.dice import MIDDLE, PROVIDERS, TRADERS, Dice
from tests.trading.engine.simulation.invariants import WatchedVenue
from tests.trading.engine.venue import SECOND, TODAY
from trading.engine import commands as c
from trading.engine import views
from trading.engine.terms import Terms
from trading.engine.vocabulary import HALTS, Phase, ReferenceAuction, ReferenceStatus, Side

BAR_CODES = ("kill_switch", "access_cut", "not_admitted", "dea_not_allowed", "algorithm_not_approved")
STAGES = [phase for phase in Phase if phase not in HALTS]


class Unruly:
    def __init__(self, seed):
        self.dice = Dice(seed)
        self.venue = self.open_venue(home_market="XETR", reference_markets=("CEUX",), **self.dice.listing())
        self.today, self.count = TODAY, 0
        for _ in range(8):
            self.licence()

    def open_venue(self, **listing):
        return WatchedVenue(**listing)

    def run(self, steps):
        dice, venue = self.dice, self.venue
        weights = {self.order: 40, self.change: 12, self.quote: 14, self.reference: 16, self.notify: 3, self.phase: 3}
        weights |= {self.staff: 4, self.member: 3, self.licence: 2, self.relist: 1, self.report: 3, self.correct: 1}
        for act in dice.choices(list(weights), list(weights.values()), k=steps):
            venue.now += dice.randint(0, 2 * SECOND)
            if dice.chance(0.05):
                venue.restart()
            if venue.market.phase is not Phase.CONTINUOUS and dice.chance(0.08):
                act = dice.choice((self.phase, self.staff, self.relist))
            venue.send(c.Tick())
            act()
        return venue.seen

    def sender(self):
        return {
            name: "X"
            for name in ("trader", "dea_client", "algorithm")
            if self.dice.chance(0.5 if name == "algorithm" else 0.1)
        }

    def order(self):
        dice, self.count = self.dice, self.count + 1
        firm, terms = dice.choice(TRADERS), dice.terms(self.venue.now, self.today)
        terms["market_making"] = dice.chance(0.03)
        if dice.chance(0.05):
            firm, side = dice.choice(PROVIDERS), terms["side"]
            terms = {"side": side, "quantity": dice.quantity(), "price": dice.price(side, 3, 8), "market_making": True}
        self.venue.send(c.EnterOrder("ABC", firm, f"o{self.count}", convert(terms, Terms), **self.sender()))

    def change(self):
        for order in self.dice.sample(list(self.venue.market.orders.values()), min(1, len(self.venue.market.orders))):
            amendment, sender = convert(self.dice.changes(order.side), c.Amendment), self.sender()
            commands = (
                c.AmendOrder("ABC", order.firm, order.id, amendment, **sender),
                c.CancelOrder("ABC", order.firm, order.id, **sender),
                c.CancelAll(order.firm, side=order.side, **sender),
                c.WithdrawQuote("ABC", self.dice.choice(PROVIDERS), **sender),
            )
            self.venue.send(self.dice.choices(commands, (8, 8, 1, 1))[0])

    def quote(self):
        self.venue.send(c.EnterQuote("ABC", *self.dice.quote(), **self.sender()))

    def reference(self):
        dice = self.dice
        market, bids, asks, status = dice.reference_book()
        market = "XFRA" if dice.chance(0.1) else market
        if dice.chance(0.6):
            self.venue.send(c.SetReferenceBook("ABC", market, bids, asks, ReferenceStatus(status)))
        else:
            auction = dice.choice((None, *ReferenceAuction))
            self.venue.send(c.ReportReferenceTrade("ABC", market, dice.price("buy", -4, 4), dice.quantity(), auction))

    def notify(self):
        provider, firm, most, least, active = self.dice.notification()
        self.venue.notify(provider, most, firm, min_quantity=least, active=active, client_limits={"X": most // 2})

    def phase(self):
        dice, stage = self.dice, self.venue.market.status.stage
        if dice.chance(0.1):
            self.today += timedelta(dice.randint(1, 3))
            self.venue.send(c.StartDay(self.today))
        elif dice.chance(0.1):
            self.venue.send(c.CutOff(dice.choice(list(ReferenceAuction))))
        else:
            phase = dice.choice((*STAGES, *[Phase.CONTINUOUS, STAGES[(STAGES.index(stage) + 1) % len(STAGES)]] * 6))
            self.venue.send(c.SetPhase(phase, day=dice.choice((None, self.today)), step=self.count))

    def staff(self):
        dice = self.dice
        commands = (
            c.Suspend(dice.chance(0.2)),
            c.Interrupt(),
            *[c.Resume(dice.chance(0.3), instrument="ABC")] * 7,
            c.CallAuction(dice.choice((None, 5)), instrument="ABC"),
            c.EndAuction(),
            c.HaltVbbo(dice.chance(0.3)),
            c.DeleteOrders(dice.choice(TRADERS)),
            c.CorporateAction("ABC", str(self.count), deduction=dice.randint(0, 30_000)),
            c.SetRates({"CHF": dice.randint(998_000, 1_002_000)}),
            c.SetProviderAvailability(dice.choice(PROVIDERS), dice.chance(0.6)),
            c.SetLimits(dice.choice((4, 10**6))),
        )
        self.venue.send(dice.choice(commands))

    def correct(self):
        dice, market = self.dice, self.venue.market
        deal = c.Deal(market.last_price or MIDDLE, dice.quantity(), *dice.sample(TRADERS, 2), self.venue.now)
        rollback = c.Rollback(market.status.trade_count, dice.price("buy", -4, 4), dice.chance(0.5))
        corrections = (c.CorrectTrade("ABC", 100, deal, deal), c.CorrectTrade("ABC", 100, deal, rollback=rollback))
        self.venue.send(dice.choice((c.PublishTrade("ABC", deal), *corrections)))

    def member(self):
        dice = self.dice
        bar = {"scope": dice.pick(firm=1, trader=2, dea_client=2, algorithm=2), "id": "X", "deletes": dice.chance(0.6)}
        options = {
            "admitted": False,
            "on_vbbo_halt": "book",
            "bars": [
                bar | {"code": dice.choice(BAR_CODES), "rule": "", "detail": "", "spares_tests": dice.chance(0.3)}
            ],
            "forbidden": ["stop", "fok"],
            "min_holding_ms": 20_000,
            "no_algorithmic_market_making": True,
            "exclusions": [{"everywhere": True, dice.pick(as_firm=1, as_provider=1): True}],
        }
        chances = {"admitted": 0.05, "no_algorithmic_market_making": 0.5}
        chosen = {name: value for name, value in options.items() if dice.chance(chances.get(name, 0.25))}
        self.venue.member(dice.choice((*TRADERS, *PROVIDERS)), **chosen)

    def licence(self):
        dice = self.dice
        firm, licence = dice.choice(list(dice.licences().items()))
        self.venue.licence(firm, **licence, active=dice.chance(0.9), offset_max_value=dice.choice((None, 90 * MIDDLE)))

    def relist(self):
        dice = self.dice
        options = {
            "price_collar_percent": (None, 900_000),
            "max_order_value": (None, 250 * MIDDLE),
            "max_order_quantity": (None, 300),
            "min_iceberg_value": (None, 30 * MIDDLE),
            "max_spread_percent": (None, 1_200_000),
            "fair_usage_max_orders": (None, 5),
            "fair_usage_max_daily_value": (None, 300 * MIDDLE),
            "reference_depth": (None, 2),
            "reference_currencies": ({}, {"CEUX": "CHF"}),
            "substitute_markets": ({}, {"XETR": "XFRA"}),
            "collects_when_closed": (True, False),
            "vbbo_without_home": (True, False),
            "test": (True, False),
            "tradable": (True,) * 15 + (False,),
        }
        self.venue.relist(**{name: dice.choice(values) for name, values in options.items()})

    def report(self):
        dice, market, provider = self.dice, self.venue.market, self.dice.choice(PROVIDERS)
        offsets = views.offsets(market, provider)
        bought, sold = (dice.randint(0, sum(each.quantity for each in offsets if each.side is side)) for side in Side)
        price = next(iter(market.status.home_prices.values()), MIDDLE)
        self.venue.send(c.ReportOffsets("ABC", provider, price, bought, sold))
