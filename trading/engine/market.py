"""The state of one instrument, and the few operations through which it changes."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappush

from trading.engine.book import BookSide, Order, Place
from trading.engine.context import Context, Timer
from trading.engine.entitlements import Member
from trading.engine.events import Cancelled, Event, Expired, Party, PhaseChanged, Repriced, Traded
from trading.engine.indexes import PegSource, PriceIndex, Watchlist, peg_source
from trading.engine.listing import Listing
from trading.engine.model import MarketModel
from trading.engine.reference import References
from trading.engine.refusals import Code, Refusal
from trading.engine.status import Status
from trading.engine.vocabulary import PEGS, CancelReason, OrderType, Phase, Side, StopTrigger, TradeKind

# In these trades neither side is the incoming one.
CALL_TRADES = (TradeKind.AUCTION, TradeKind.OPENING, TradeKind.CLOSING, TradeKind.ALLOCATION)

# Reading a member from an enum's class costs several times as much as reading a global.
_IN_BOOK, _BUY, _BOOK, _CLOSING = Place.BOOK, Side.BUY, TradeKind.BOOK, TradeKind.CLOSING


@dataclass(slots=True)
class Quote:
    sides: dict[Side, Order]
    refill_ticks: int


class Market:
    def __init__(
        self, context: Context, listing: Listing, model: MarketModel, open_orders: defaultdict[str, int]
    ) -> None:
        self.context = context
        self.symbol = listing.symbol
        self.listing = listing
        self.model = model
        self.status = Status()
        self.sides = {side: BookSide(side) for side in Side}
        # Resting orders in any place, without the sides of quotes.
        self.orders: dict[int, Order] = {}
        # How many of those each firm has, in all markets of the partition.
        self.open_orders = open_orders
        self.quotes: dict[str, Quote] = {}
        # (order id, checksum of the terms it was sent with, DEA client), by firm and client order id.
        self.client_order_ids: dict[str, dict[str, tuple[int, int, str]]] = {}
        self.references = References(listing, context.rates)

        # `rest` and `remove` keep these indexes.
        self.stops = {trigger: {side: PriceIndex(side) for side in Side} for trigger in StopTrigger}
        self._stops_on_trades = tuple(self.stops[StopTrigger.TRADE].values())
        self.pegs: dict[PegSource, dict[int, Order]] = {}
        self.awaiting_reference = {side: PriceIndex(side) for side in Side}
        self.market_making: dict[str, dict[int, Order]] = {}
        self.watchlist = Watchlist()
        self.midpoint: dict[int, Order] = {}
        # The price that all pegs of a source are known to stand at. It only saves work.
        self.followed: dict[PegSource, int | None] = {}

        # The work of the current command. All of it is empty between commands.
        self.changed_quotes: dict[str, None] = {}
        self.refills: dict[str, int] = {}
        # Stops that the current order has set off, with the price that did it.
        self.fired: list[tuple[Order, int]] = []
        # Prices of trades that the watchlist has yet to see.
        self.prices: list[int] = []
        # Orders about to enter: a stop with that price, or a peg with None.
        self.queue: deque[tuple[Order, int | None]] = deque()

    @property
    def phase(self) -> Phase:
        return self.status.halt or self.status.stage

    @property
    def last_price(self) -> int | None:
        traded = self.status.traded_price
        return self.listing.starting_price if traded is None else traded

    def member(self, firm: str) -> Member:
        return self.context.entitlements.member(firm)

    def emit(self, event: Event) -> None:
        self.context.events.append(event)

    def refuse(self, code: Code, detail: str) -> Refusal:
        return Refusal(code, self.model.rules[code], detail)

    def set_timer(self, time: int, kind: Timer, order_id: int = 0) -> None:
        heappush(self.context.timers, (time, self.symbol, kind, order_id))

    def announce_phase(self) -> None:
        self.followed.clear()
        call = self.status.call
        if call is not None and self.status.halt is None:
            call.indicated = (None, 0)
            self.emit(PhaseChanged(self.symbol, self.phase, call.reason, call.ends))
        else:
            self.emit(PhaseChanged(self.symbol, self.phase, stage=self.status.halt and self.status.stage))

    def find(self, firm: str, key: int | str) -> Order | None:
        """The firm's resting order with this id or client order id."""
        if isinstance(key, str):
            names = self.client_order_ids.get(firm)
            key = known[0] if names and (known := names.get(key)) else 0
        order = self.orders.get(key)
        return order if order is not None and order.firm == firm else None

    def select(self, wanted: Callable[[Order], bool]) -> list[Order]:
        """The resting orders that are wanted, in the order in which they were first entered."""
        return sorted(filter(wanted, self.orders.values()), key=lambda order: order.id)

    def rest(self, order: Order) -> None:
        """Puts the order in its place, with a new time stamp."""
        self.status.stamp_count += 1
        order.stamp = self.status.stamp_count
        self.insert(order)

    def insert(self, order: Order) -> None:
        """Puts the order in its place. No order in the same queue may have a later time stamp."""
        if order.client_order_id is None:
            self.quotes[order.firm].sides[order.side] = order
        else:
            self.orders[order.id] = order
            self.open_orders[order.firm] += 1
        terms = order.terms
        if order.place is _IN_BOOK:
            self.sides[order.side].add(order)
            if order.type in PEGS:
                self.pegs.setdefault(peg_source(order), {})[order.id] = order
            if order.awaits_reference and order.price is not None:
                self.awaiting_reference[order.side].add(order.price, order)
            if terms.market_making:
                self.market_making.setdefault(order.firm, {})[order.id] = order
        elif order.place is Place.MIDPOINT:
            self.midpoint[order.id] = order
        elif order.place is Place.STOPS and order.stop is None:
            assert terms.stop_trigger is not None
            assert terms.stop_price is not None
            self.stops[terms.stop_trigger][order.side].add(terms.stop_price, order)
        if order.stop is not None or terms.extras is not None:
            self.watchlist.add(order)

    def remove(self, order: Order) -> None:
        if order.client_order_id is not None:
            del self.orders[order.id]
            self.open_orders[order.firm] -= 1
        terms = order.terms
        if order.place is _IN_BOOK:
            self.sides[order.side].remove(order)
            if order.type in PEGS:
                del self.pegs[peg_source(order)][order.id]
            if order.awaits_reference and order.price is not None:
                self.awaiting_reference[order.side].remove(order.price, order)
            if terms.market_making:
                del self.market_making[order.firm][order.id]
        elif order.place is Place.MIDPOINT:
            del self.midpoint[order.id]
        elif order.place is Place.STOPS and order.stop is None:
            assert terms.stop_trigger is not None
            assert terms.stop_price is not None
            self.stops[terms.stop_trigger][order.side].remove(terms.stop_price, order)
        if order.stop is not None or terms.extras is not None:
            self.watchlist.remove(order)

    def reprice(self, order: Order, order_type: OrderType, price: int | None) -> None:
        """Changes what an order that is not resting works as."""
        if order_type is not order.type or price != order.price:
            assert order.client_order_id is not None
            order.type, order.price = order_type, price
            self.emit(Repriced(self.symbol, order.firm, order.id, order.client_order_id, order_type, price))

    def cancel(self, order: Order, reason: CancelReason, refusal: Refusal | None = None) -> None:
        """Ends an order, resting or incoming."""
        assert order.client_order_id is not None
        if order.id in self.orders:
            self.remove(order)
        self.emit(Cancelled(self.symbol, order.firm, order.id, order.client_order_id, reason, refusal))

    def expire(self, order: Order) -> None:
        assert order.client_order_id is not None
        self.remove(order)
        self.emit(Expired(self.symbol, order.firm, order.id, order.client_order_id))

    def fill_resting(self, order: Order, quantity: int) -> Party:
        peak_used_up = quantity >= order.remaining - order.hidden
        self.sides[order.side].reduce(order, quantity)
        if peak_used_up:
            self.remove(order)
            if order.remaining:
                self.rest(order)
        return self._filled(order, quantity)

    def fill_unseen(self, order: Order, quantity: int) -> Party:
        """Fills what no one sees of a resting order, which keeps its peak and its place."""
        self.shrink(order, quantity)
        if not order.remaining:
            self.remove(order)
        return self._filled(order, quantity)

    def shrink(self, order: Order, quantity: int) -> None:
        if order.place is _IN_BOOK:
            self.sides[order.side].shrink(order, quantity)
        else:
            order.remaining -= quantity
            order.hidden = max(0, order.hidden - quantity)

    def fill_incoming(self, order: Order, quantity: int) -> Party:
        order.take(quantity)
        return self._filled(order, quantity)

    def trade(
        self,
        kind: TradeKind,
        price: int,
        quantity: int,
        side: Side,
        party: Party,
        other: Party,
        pricing_id: int | None = None,
    ) -> None:
        """Records a trade in which `party` is on `side` and, if either is, the incoming one."""
        status = self.status
        status.traded_price = price
        status.trade_count += 1
        status.prints_since_trade = 0
        buyer, seller = (party, other) if side is _BUY else (other, party)
        aggressor: Side | None = side
        if kind is not _BOOK and kind in CALL_TRADES:
            status.static_price, aggressor = price, None
        trade_id, number = self.context.next_trade_id(), status.trade_count
        trade = Traded(self.symbol, trade_id, number, kind, price, quantity, buyer, seller, aggressor, pricing_id)
        self.context.events.append(trade)
        # The closing price sets stops off only if post-trading follows (Equiduct § 36a(1)).
        if kind is not _CLOSING:
            self.fire_stops(price)

    def fire_stops(self, price: int) -> None:
        """Sets off the stops that a trade at this price reaches (Equiduct § 5)."""
        for index in self._stops_on_trades:
            if index.entries:
                self.fire(index, price)

    def fire(self, stops: PriceIndex, price: int) -> None:
        for order in reversed(stops.between(price, None)):
            self.remove(order)
            self.fired.append((order, price))

    def _filled(self, order: Order, quantity: int) -> Party:
        order.filled += quantity
        algorithm = (order.amender and order.amender.algorithm) or order.sender.algorithm
        if order.client_order_id is None:
            self.changed_quotes[order.firm] = None
            return Party(order.firm, algorithm=algorithm)
        return Party(order.firm, order.id, order.client_order_id, order.filled, order.remaining, algorithm)
