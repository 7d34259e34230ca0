"""Any command at any time under each of the other market models, with their options drawn from the seed."""

from datetime import timedelta

from msgspec import convert
from msgspec.structs import replace

from tests.trading.engine.naive.book import OTHER, accepts
from tests.trading.engine.simulation.dice import MIDDLE, PROVIDERS, TICK, TRADERS
from tests.trading.engine.simulation.invariants import Row, WatchedVenue
from tests.trading.engine.simulation.unruly import Unruly
from tests.trading.engine.venue import SECOND
from trading.engine import commands as c
from trading.engine import events as e
from trading.engine import views
from trading.engine.models import MODELS
from trading.engine.options import Options
from trading.engine.terms import Terms
from trading.engine.vocabulary import AllocationMethod, Side

ASIDE = ("midpoint", "volume_discovery", "best_service", "balancing")
# For each option: how often it is set, and to what.
OPTIONS = {
    "security_class": (0.3, "derivative"),
    "anyone_may_quote": (0.3, True),
    "valuation_price": (0.7, True),
    "top_value": (0.5, 60 * MIDDLE),
    "balancing_seconds": (0.5, 12),
    "sponsor_seconds": (0.3, 3),
    "liquidity_interruption_seconds": (0.25, 3),
    "mini_auction_seconds": (0.2, 3),
    "regular_auction_seconds": (0.2, 6),
    "guaranteed_value": (0.4, 20 * MIDDLE),
    "check_value": (0.3, 70 * MIDDLE),
    "quote_gap_seconds": (1, 3),
    "watch_seconds": (1, 5),
    "automatic_fixing": (0.3, True),
    "answer_seconds": (1, 15),
    "acceptance_seconds": (1, 15),
    "market_maker_steps_in": (0.3, True),
}


class WatchedModel(WatchedVenue):
    def take(self, event):
        match event:
            case e.Accepted(terms=terms):
                waiting = terms.type in ("trailing_stop", "on_event") or terms.stop_price is not None
                self.rows[event.order_id] = Row(terms, terms.price, waiting and terms.type != "one_cancels_other")
            case e.Reduced():
                row = self.rows[event.order_id]
                row.terms = replace(row.terms, quantity=event.quantity)
            case e.Triggered():
                row = self.rows[event.order_id]
                if row.terms.type not in ("trailing_stop", "on_event"):
                    assert accepts(row.terms.side, event.price, row.terms.stop_price)
                if row.terms.type == "one_cancels_other":
                    row.terms = replace(row.terms, price=None)
                row.waiting = False
            case e.Amended() if event.terms.type == "one_cancels_other" != event.type:
                super().take(replace(event, terms=replace(event.terms, price=None)))
            case e.Traded():
                last_price = self.last_price
                super().take(event)
                assert self.phase not in ("closed", "pre_trading", "post_trading")
                if event.kind in ASIDE or (event.kind == "request" and self.listing.model == "xetra"):
                    self.last_price = last_price
            case _:
                super().take(event)

    def fill(self, trade, party, side):
        row = self.rows.get(party.order_id)
        if trade.kind != "volume_discovery":
            super().fill(trade, party, side)
            return
        assert accepts(side, row.terms.more.second_price, trade.price)
        super().fill(replace(trade, price=row.price), party, side)

    def check_auction(self):
        """Stops that an auction sets off can start the next one, so one command may hold several."""

    def check_state(self):
        market, depth = self.market, views.depth(self.market)
        assert {id: (row.open, row.price) for id, row in self.rows.items()} == {
            order.id: (order.remaining, order.price) for order in market.orders.values()
        }
        assert (depth.phase, market.last_price) == (self.phase, self.last_price)
        assert not market.prices
        assert not any(row.terms.is_immediate and not row.waiting for row in self.rows.values())
        for side in market.sides.values():
            for level in side.queues():
                orders = list(level.orders.values())
                assert level.quantity == sum(order.remaining for order in orders)
                assert level.hidden == sum(order.hidden for order in orders)
                assert all(order.remaining > order.hidden >= 0 for order in orders)
                assert [order.stamp for order in orders] == sorted(order.stamp for order in orders)
        if depth.phase == "continuous" and self.listing.model in ("xetra", "tradegate"):
            bid, ask = (side.best_price() for side in market.sides.values())
            assert not market.model.procedure.indicative(market)[1] or (
                self.listing.model == "xetra" and not (bid and ask and bid >= ask)
            )


class UnrulyModel(Unruly):
    def __init__(self, model, seed):
        self.model, self.offer = model, MODELS[model].offer
        super().__init__(seed)

    def open_venue(self, **listing):
        options = {name: value for name, (share, value) in OPTIONS.items() if self.dice.chance(share)}
        options = {name: value for name, value in options.items() if name in self.offer.options}
        return WatchedModel(model=self.model, options=convert(options, Options), **listing)

    def order(self):
        dice, offer, self.count = self.dice, self.offer, self.count + 1
        if dice.chance(0.05):
            super().order()
            return
        # A third of the seeds keep a spread open, which trading at its midpoint needs.
        calm = dice.focus == "vbbo" and "midpoint" in offer.routes and dice.chance(0.9)
        side = dice.choice(list(Side))
        if calm:
            terms = {"side": side, "quantity": dice.quantity(), "price": dice.price(side, 2, 6)}
            if dice.chance(0.4):
                terms |= {"route": "midpoint", "price": dice.price(side, -4, 1)}
                terms["min_quantity"] = dice.choice((None, dice.lot, terms["quantity"]))
            self.enter(dice.choice(TRADERS), terms, {})
            return
        kind = dice.choice((*offer.types, *["limit"] * 4))
        terms = {"side": side, "quantity": dice.quantity() + dice.chance(0.05), "type": kind}
        extras, stop = {}, dice.price(OTHER[side], -1, 5)
        if kind not in ("market", "market_to_limit", "trailing_stop", "on_event"):
            terms["price"] = dice.limit(side)
        if kind in ("iceberg", "volume_discovery"):
            terms["peak_quantity"] = dice.quantity(20)
        if kind == "volume_discovery":
            extras = {"second_price": dice.price(side, -8, -2), "restriction": dice.choice((None, "until_auction"))}
        elif kind == "trailing_stop":
            extras = {"trail_amount": dice.randint(1, 4) * TICK}
        elif kind == "on_event":
            extras = {"event_source": "XETR", "event_direction": dice.pick(rises=1, falls=1), "event_price": stop}
        elif kind == "one_cancels_other" or (kind in ("limit", "market") and dice.chance(0.1)):
            terms |= {"stop_price": stop, "stop_trigger": dice.choice(offer.stop_triggers or [None])}
        elif kind in ("limit", "market"):
            terms["route"] = dice.choice(("book", *offer.routes))
            if terms["route"] == "midpoint" and dice.chance(0.4):
                terms["min_quantity"] = dice.randint(1, terms["quantity"])
            elif terms["route"] == "best_service":
                terms["provider"] = dice.choice(PROVIDERS)
            elif offer.restrictions and dice.chance(0.2):
                extras = {"restriction": dice.choice(offer.restrictions)}
            terms["prevent_self_match"] = "prevent_self_match" in offer.fields and dice.chance(0.4)
        if offer.conditions and dice.chance(0.2):
            terms["condition"] = dice.choice(offer.conditions)
        elif dice.chance(0.3):
            terms["validity"] = validity = dice.choice(offer.validities)
            terms["expire_date"] = self.today + timedelta(1) if validity == "gtd" else None
        if self.venue.market.status.balancing and dice.chance(0.7):
            terms, extras = (
                {"side": side, "quantity": dice.quantity(), "type": "market"},
                {"restriction": "accept_surplus"},
            )
        self.enter(dice.choice(TRADERS), terms, extras)

    def enter(self, firm, terms, extras):
        terms = convert(terms | {"extras": extras or None}, Terms)
        assert not terms.contradictions()
        self.venue.send(c.EnterOrder("ABC", firm, f"o{self.count}", terms))

    def quote(self):
        dice = self.dice
        firm, bid, bid_quantity, ask, ask_quantity, _ = dice.quote()
        if self.offer.quote_driven and dice.chance(0.9):
            firm = next(iter(self.venue.market.quotes), firm)
        sizes = (0, 0) if dice.chance(0.25) else (bid_quantity, ask_quantity)
        spot = "spot" in self.offer.routes and dice.chance(0.25)
        self.venue.send(c.EnterQuote("ABC", firm, bid, sizes[0], ask, sizes[1], spot=spot))

    def notify(self):
        """The model's own commands take the place of VBBO notifications and reports."""
        for _ in range(5):
            self.count += 1
            self.deal()

    report = notify

    def deal(self):
        dice, market = self.dice, self.venue.market
        request = dice.choice(market.status.requests or [None])
        answer, bid, ask = request and request.answer, dice.price("buy", 0, 3), dice.price("sell", 1, 3)
        if answer and not request.order_id and not request.undo:
            terms = {"side": "buy", "quantity": min(answer.quantity, dice.quantity()), "price": answer.ask}
            self.enter(request.firm, terms, {"request_id": request.name})
            return
        maker = answer.maker if answer else next(iter(market.quotes), dice.choice(PROVIDERS))
        on = {"instrument": "ABC", "firm": maker}
        number, method = request.id if request else 0, dice.choice(list(AllocationMethod))
        weights = {
            c.RequestQuote(
                instrument="ABC", firm=dice.choice(TRADERS), request_id=f"r{self.count}", quantity=dice.quantity()
            ): 4,
            c.AnswerRequest(**on, request=number, bid=bid, ask=ask, quantity=dice.quantity(200)): 10,
            c.DeclineRequest(**on, request=number): 1,
            c.WithdrawFromTrade(**on, request=number): 3,
            c.SetBestService(**on, improvement=1000, max_quantity=60, total_quantity=300): 3,
            c.FixPrice(**on, price=dice.choice((None, None, bid)), trigger_stops=dice.chance(0.3)): 10,
            c.KnockOut(**on, price=bid): 0.05,
            c.Allocate(**on, quantity=dice.quantity(), low=bid, high=ask, method=method): 0.3,
            c.SetLastCumDay(instrument="ABC", day=self.today, ends=self.venue.now + 9 * SECOND): 0.1,
        }
        own = market.model.procedure.commands
        self.venue.send(
            dice.choices(list(weights), [w if type(each) in own else w / 100 for each, w in weights.items()])[0]
        )

    def member(self):
        if self.dice.chance(0.2):
            self.venue.member(
                self.dice.choice((*TRADERS, *PROVIDERS)), systems=[self.dice.choice(("equiduct", self.model))]
            )
        else:
            super().member()
