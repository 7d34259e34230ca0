"""An incoming order against the limit orders inside the market maker's spread (Quotrix § 7a(2), (3))."""

from trading.engine import corridors
from trading.engine.book import Order
from trading.engine.events import Party
from trading.engine.market import Market
from trading.engine.parts import levels, trades
from trading.engine.quotedriven import inside, price_feed
from trading.engine.vocabulary import OPPOSITE, SIGN, OrderType, Phase, Side, TradeKind


def match(market: Market, order: Order) -> None:
    """To avoid a partial execution, nothing trades unless these orders and the feed together fill it."""
    band, sign = levels.band(market), SIGN[order.side]
    if band is None or market.phase is not Phase.CONTINUOUS:
        return
    worst = sign * min(sign * price for price in (order.price, band.facing(order.side)) if price is not None)
    within = [
        (resting.price, resting)
        for resting in inside.orders_at(market, OPPOSITE[order.side], worst)
        if resting.type is OrderType.LIMIT
        and resting.price is not None
        and band.bid <= resting.price <= band.ask
        and corridors.allow(market, resting.price, market.last_price)
    ]
    if sum(resting.remaining for _, resting in within) + price_feed.on_offer(market, order) < order.remaining:
        return
    for price, resting in within:
        if quantity := min(order.remaining, resting.remaining):
            parties = market.fill_incoming(order, quantity), market.fill_resting(resting, quantity)
            record(market, TradeKind.BOOK, price, quantity, order.side, *parties)


def record(market: Market, kind: TradeKind, price: int, quantity: int, side: Side, party: Party, other: Party) -> None:
    """A market maker that steps in trades with each of the two firms at this price, and keeps its quote."""
    band = levels.band(market)
    if band is not None and market.listing.options.market_maker_steps_in and band.firm not in (party.firm, other.firm):
        maker = Party(band.firm)
        trades.record(market, kind, price, quantity, side, party, maker)
        party = maker
    trades.record(market, kind, price, quantity, side, party, other)
