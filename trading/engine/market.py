"""The state of one instrument, and the few operations through which it changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from trading.engine.book import BookSide, Order
from trading.engine.context import Context
from trading.engine.events import Cancelled, Expired, Party, Traded
from trading.engine.listing import Listing
from trading.engine.reference import ReferenceBook
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import CancelReason, Phase, Side, TradeKind


class Execution(Protocol):
    """A way to trade an order outside the book, decided before the order is accepted."""

    def execute(self, market: "Market", order: Order) -> None: ...


@dataclass(frozen=True)
class MarketModel:
    """A rulebook, as the choices in which it differs from others."""

    name: str
    # The section behind each refusal.
    rules: Mapping[Code, str]
    own_firm_first: bool
    # Refuses terms that the rulebook does not allow.
    check_terms: Callable[["Market", Terms], Refusal | None]
    # Refuses a change from the first terms to the second.
    check_amendment: Callable[["Market", Terms, Terms], Refusal | None]
    # Decides, without changing anything, how a firm's terms trade for a quantity. None sends them to the book.
    plan: Callable[["Market", str, Terms, int], Execution | Refusal | None]


@dataclass(slots=True)
class Quote:
    sides: dict[Side, Order]
    refill_ticks: int


class Market:
    def __init__(self, context: Context, listing: Listing, model: MarketModel) -> None:
        self.context = context
        self.symbol = listing.symbol
        self.listing = listing
        self.model = model
        self.phase = Phase.CLOSED
        self.traded_price: int | None = None
        self.trade_count = 0
        self.sides = {side: BookSide(side) for side in Side}
        # Resting orders, without the sides of quotes.
        self.orders: dict[int, Order] = {}
        self.quotes: dict[str, Quote] = {}
        # (order id, checksum of the terms it was sent with), by firm and client order id.
        self.client_order_ids: dict[str, dict[str, tuple[int, int]]] = {}
        self.references: dict[str, ReferenceBook] = {}
        # The firms whose quotes the current command has changed, in order. Empty between commands.
        self.changed_quotes: dict[str, None] = {}

    @property
    def last_price(self) -> int | None:
        return self.listing.starting_price if self.traded_price is None else self.traded_price

    def refuse(self, code: Code, detail: str) -> Refusal:
        return Refusal(code, self.model.rules[code], detail)

    def find(self, firm: str, key: int | str) -> Order | None:
        """The firm's resting order with this id or client order id."""
        order_id = key if isinstance(key, int) else self.client_order_ids.get(firm, {}).get(key, (0, 0))[0]
        order = self.orders.get(order_id)
        return order if order is not None and order.firm == firm else None

    def rest(self, order: Order) -> None:
        self.sides[order.side].add(order)
        if order.client_order_id is None:
            self.quotes[order.firm].sides[order.side] = order
        else:
            self.orders[order.id] = order

    def remove(self, order: Order) -> None:
        self.sides[order.side].remove(order)
        if order.client_order_id is not None:
            del self.orders[order.id]

    def cancel(self, order: Order, reason: CancelReason) -> None:
        """Ends an order, resting or incoming."""
        assert order.client_order_id is not None
        if order.id in self.orders:
            self.remove(order)
        self.context.events.append(Cancelled(self.symbol, order.firm, order.id, order.client_order_id, reason))

    def expire(self, order: Order) -> None:
        assert order.client_order_id is not None
        self.remove(order)
        self.context.events.append(Expired(self.symbol, order.firm, order.id, order.client_order_id))

    def fill_resting(self, order: Order, quantity: int) -> Party:
        self.sides[order.side].reduce(order, quantity)
        if not order.remaining:
            self.remove(order)
        return self._filled(order, quantity)

    def fill_incoming(self, order: Order, quantity: int) -> Party:
        order.remaining -= quantity
        return self._filled(order, quantity)

    def trade(
        self,
        kind: TradeKind,
        price: int,
        quantity: int,
        side: Side,
        taker: Party,
        maker: Party,
        pricing_id: int | None = None,
    ) -> None:
        """Records a trade in which `taker` is on `side`."""
        self.traded_price = price
        self.trade_count += 1
        buyer, seller = (taker, maker) if side is Side.BUY else (maker, taker)
        trade_id = self.context.next_trade_id()
        self.context.events.append(
            Traded(self.symbol, trade_id, self.trade_count, kind, price, quantity, buyer, seller, side, pricing_id)
        )

    def _filled(self, order: Order, quantity: int) -> Party:
        order.filled += quantity
        if order.client_order_id is None:
            self.changed_quotes[order.firm] = None
            return Party(order.firm)
        return Party(order.firm, order.id, order.client_order_id, order.filled, order.remaining)
