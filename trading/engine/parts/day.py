"""The procedure of a market that opens and closes with auctions of its own. Each model fills in how it trades."""

from abc import abstractmethod
from collections import deque
from datetime import date, timedelta

from trading.engine import auction, expiry, phases
from trading.engine.book import Order, Place
from trading.engine.context import MAX_PARTITIONS
from trading.engine.market import Market
from trading.engine.model import Execution, Procedure
from trading.engine.parts import stops
from trading.engine.parts.requests import Requests
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import (
    OVERNIGHT,
    AuctionReason,
    OrderType,
    Phase,
    Restriction,
    Side,
    StopTrigger,
    TradeKind,
    Validity,
)

OUT_OF_HOURS = (*OVERNIGHT, Phase.POST_TRADING)
_KINDS = {Phase.OPENING: TradeKind.OPENING, Phase.AUCTION: TradeKind.AUCTION, Phase.CLOSING: TradeKind.CLOSING}
_AS_RESTRICTION = {Validity.ATO: Restriction.OPENING_ONLY, Validity.ATC: Restriction.CLOSING_ONLY}


def restriction_of(terms: Terms) -> Restriction | None:
    return terms.more.restriction or (_AS_RESTRICTION.get(terms.validity) if terms.validity else None)


def in_scheduled_call(market: Market) -> bool:
    call = market.status.call
    return call is not None and call.reason in (AuctionReason.SCHEDULED, AuctionReason.BALANCING)


def tomorrow(market: Market) -> date:
    return (market.context.day or date.min) + timedelta(days=1)


def insert_in_turn(market: Market, order: Order) -> None:
    """Puts an order back, where its own time stamp ranks it."""
    market.insert(order)
    if order.place is Place.BOOK:
        for later in market.sides[order.side].beside(order):
            if later.stamp > order.stamp:
                market.remove(later)
                market.insert(later)


class OwnAuctions(Procedure):
    reacts = True
    # The stops that see the prices of trades.
    on_trades: tuple[StopTrigger, ...] = ()
    requests: Requests | None = None

    @abstractmethod
    def work(self, market: Market, order: Order) -> None:
        """Trades an incoming order, and rests or cancels what is left."""

    def place_for(self, market: Market, order: Order) -> Place:
        """Where an order belongs in this phase, unless it is a stop that is still waiting."""
        status, restriction = market.status, restriction_of(order.terms)
        if order.terms.more.request_id is not None:
            return Place.PARKED
        match restriction:
            case Restriction.OPENING_ONLY:
                takes_part = status.opening or status.stage in OVERNIGHT
            case Restriction.CLOSING_ONLY:
                takes_part = status.stage is Phase.CLOSING
            case Restriction.AUCTIONS_ONLY | Restriction.MAIN_AUCTIONS_ONLY:
                takes_part = in_scheduled_call(market)
            case Restriction.MAIN_TRADING_ONLY:
                takes_part = status.stage not in OUT_OF_HOURS
            case _:
                takes_part = True
        return Place.BOOK if takes_part else Place.PARKED

    def watched_price(self, market: Market, terms: Terms) -> int | None:
        """The price that a stop with these terms sees just now."""
        return market.last_price

    def uncross(self, market: Market, kind: TradeKind) -> int | None:
        """Executes an auction, and gives its price."""
        price, volume = self.indicative(market)
        if price is None or not volume:
            return None
        self.cross(market, price, kind)
        market.prices.append(price)
        return price

    def cross(self, market: Market, price: int, kind: TradeKind) -> None:
        """Trades what an auction at this price executes."""
        auction.cross_at(market, price, kind)

    def after_call(self, market: Market, price: int | None, then: Phase, next_day: date) -> bool:
        """A call phase is over, with this price or none. Says whether `then` has to wait."""
        return False

    def hits(self, market: Market) -> list[stops.Hit]:
        """The stops that anything but a trade has reached."""
        return []

    def step(self, market: Market) -> bool:
        """Trades resting orders that have become executable, and says whether any did."""
        return False

    def review(self, market: Market) -> None:
        """Looks at the market once it has come to rest."""
        return

    def check_entry(self, market: Market, order: Order) -> Refusal | None:
        terms = order.terms
        unanchored = terms.type is OrderType.TRAILING_STOP and terms.stop_price is None
        if unanchored and self.watched_price(market, terms) is None:
            return market.refuse(Code.NO_REFERENCE_PRICE, "There is no price to trail yet. Give a stop price.")
        if self.requests is not None and terms.more.request_id is not None:
            return self.requests.check_acceptance(market, order)
        return None

    def start(self, market: Market, order: Order, plan: Execution | None) -> None:
        expiry.limit_validity(market, order)
        waits = order.place is Place.STOPS or order.type in (OrderType.TRAILING_STOP, OrderType.ON_EVENT)
        if waits or order.type is OrderType.ONE_CANCELS_OTHER:
            stops.arm(market, order, self.watched_price(market, order.terms))
        if waits and order.type is not OrderType.ONE_CANCELS_OTHER:
            order.place = Place.STOPS
            market.rest(order)
        elif self.requests is not None and order.terms.more.request_id is not None:
            self.requests.accept(market, order)
        else:
            self._take_up(market, order)

    def react(self, market: Market) -> None:
        self.run(market, [])
        if self.requests is not None:
            self.requests.lapse(market)
        self.review(market)

    def run(self, market: Market, hits: list[stops.Hit]) -> None:
        """Lets triggered stops enter, oldest first and each once the one before is done, until nothing moves."""
        queue = deque(_taken_out(market, hits))
        while True:
            queue += self._hit_by_trades(market)
            queue += _taken_out(market, self.hits(market))
            if queue:
                order, price = queue.popleft()
                stops.release(market, order, price)
                self._take_up(market, order)
            elif not self.step(market):
                return

    def on_call(self, market: Market) -> None:
        self._sort(market)

    def end_call(self, market: Market) -> None:
        self.finish(
            market, Phase.POST_TRADING if market.status.stage is Phase.CLOSING else Phase.CONTINUOUS, tomorrow(market)
        )

    def move(self, market: Market, target: Phase, next_day: date) -> None:
        status = market.status
        if target is status.stage:
            if status.call is not None and not in_scheduled_call(market):
                self.enter(market, target)
            return
        if status.stage in OUT_OF_HOURS and target not in OUT_OF_HOURS:
            if status.stage is Phase.POST_TRADING:
                phases.end_day(market, next_day)
            if target is Phase.CONTINUOUS:
                # The orders that were collected meet in an opening auction, even if the schedule has no call for it.
                self.enter(market, Phase.OPENING)
        self.finish(market, target, next_day)

    def finish(self, market: Market, target: Phase, next_day: date) -> None:
        """Executes the call phase, if there is one, and goes on to the target."""
        status, stage = market.status, market.status.stage
        if status.call is not None:
            price = None if status.halt or status.balancing else self.uncross(market, _KINDS[stage])
            if self.after_call(market, price, target, next_day):
                return
        if status.opening:
            for order in market.select(lambda order: order.terms.validity is Validity.ATO):
                market.expire(order)
        if stage not in OVERNIGHT and target in OVERNIGHT:
            phases.end_day(market, next_day)
        self.enter(market, target)

    def enter(self, market: Market, phase: Phase) -> None:
        status = market.status
        status.opening = phase is Phase.OPENING or (phase is Phase.AUCTION and status.stage in OUT_OF_HOURS)
        status.balancing = status.session = status.closing_price = None
        # Frankfurt § 87(5)
        status.late_after = (
            (market.context.order_count + 1) * MAX_PARTITIONS - 1 if phase is Phase.POST_TRADING else None
        )
        if phase in _KINDS:
            auction.call(market, AuctionReason.SCHEDULED, None, stage=phase)
        else:
            status.stage, status.call = phase, None
            market.announce_phase()
            self._sort(market)

    def _take_up(self, market: Market, order: Order) -> None:
        order.place = self.place_for(market, order)
        if order.place is Place.PARKED:
            market.rest(order)
        else:
            self.work(market, order)

    def _hit_by_trades(self, market: Market) -> list[stops.Hit]:
        """A price is seen once its order or auction is done, because a one-cancels-other order leaves the book."""
        found: list[stops.Hit] = []
        for price in market.prices:
            for side in Side:
                stops.trail(market, self.on_trades, side, price)
                found += _taken_out(market, stops.reached(market, self.on_trades, side, price))
        market.prices.clear()
        return sorted(found, key=lambda hit: hit[0].stamp)

    def _sort(self, market: Market) -> None:
        """Moves the orders that are confined to some phases into the book, or out of it."""
        movable = (order for order in market.orders.values() if order.place in (Place.BOOK, Place.PARKED))
        moving = [order for order in movable if self.place_for(market, order) is not order.place]
        for order in moving:
            market.remove(order)
        for order in sorted(moving, key=lambda order: order.stamp):
            order.place = Place.BOOK if order.place is Place.PARKED else Place.PARKED
            if order.place is Place.BOOK and market.phase is Phase.CONTINUOUS:
                self.work(market, order)
            else:
                insert_in_turn(market, order)


def _taken_out(market: Market, hits: list[stops.Hit]) -> list[stops.Hit]:
    for order, _ in hits:
        market.remove(order)
    return sorted(hits, key=lambda hit: hit[0].stamp)
