"""Recording a trade, with or without its consequences for the last price and for stops."""

from msgspec.structs import replace

from trading.engine.events import Party
from trading.engine.market import Market
from trading.engine.vocabulary import Side, TradeKind


def record(market: Market, kind: TradeKind, price: int, quantity: int, side: Side, party: Party, other: Party) -> None:
    market.trade(kind, price, quantity, side, party, other)
    market.prices.append(price)


def record_aside(
    market: Market, kind: TradeKind, price: int, quantity: int, side: Side, party: Party, other: Party
) -> None:
    """For a price that is no reference price and sets no stop off (Frankfurt §§ 72(5), 92(4))."""
    status = market.status
    last_price, prints = status.traded_price, status.prints_since_trade
    market.trade(kind, price, quantity, side, party, other)
    market.context.events[-1] = replace(market.context.events[-1], aside=True)
    status.traded_price, status.prints_since_trade = last_price, prints + 1
