"""What the public sees of one side of a book, and the quote that bounds a quote-driven market."""

from collections.abc import Iterator
from typing import NamedTuple

from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.vocabulary import OrderType, Side


class Band(NamedTuple):
    """The standing quote. A side with nothing remaining is indicative."""

    firm: str
    bid: int
    ask: int
    sides: dict[Side, Order]

    @property
    def midpoint(self) -> int:
        return (self.bid + self.ask) // 2

    def facing(self, side: Side) -> int:
        """The price at which an order on this side would trade with it."""
        return self.ask if side is Side.BUY else self.bid


def band(market: Market) -> Band | None:
    if market.model.offer.quote_driven:
        for firm, quote in market.quotes.items():
            bid, ask = (quote.sides[side].price for side in Side)
            assert bid is not None
            assert ask is not None
            return Band(firm, bid, ask, quote.sides)
    return None


def visible(market: Market, side: Side) -> Iterator[tuple[int, int, int]]:
    """(price, quantity, orders) for each level, best first, without hidden orders."""
    for price, level in market.sides[side].levels():
        unseen = [order.remaining for order in level.orders.values() if order.type is OrderType.HIDDEN]
        if len(unseen) < len(level.orders):
            yield price, level.quantity - level.hidden - sum(unseen), len(level.orders) - len(unseen)


def best_visible(market: Market, side: Side) -> int | None:
    for price, level in market.sides[side].levels():
        if any(order.type is not OrderType.HIDDEN for order in level.orders.values()):
            return price
    return None


def midpoint(market: Market) -> int | None:
    bid, ask = best_visible(market, Side.BUY), best_visible(market, Side.SELL)
    return None if bid is None or ask is None else (bid + ask) // 2
