"""The specialist fixes a price (Munich §§ 10(1), (3), 14(2); Düsseldorf §§ 29(2), 34)."""

from typing import NamedTuple

from trading.engine import auction, checks
from trading.engine.commands import FixPrice
from trading.engine.events import Party
from trading.engine.market import Market
from trading.engine.parts import levels, trades
from trading.engine.prices import format_price
from trading.engine.quotedriven import inside, reference_prices, suffixes
from trading.engine.refusals import Code, Refusal
from trading.engine.vocabulary import OPPOSITE, SIGN, Phase, Side, Suffix, TradeKind


class Fixing(NamedTuple):
    price: int
    # What the book trades, the quote included, and what the specialist takes on top, from orders on `side`.
    crossed: int
    side: Side
    own: int

    @property
    def volume(self) -> int:
        return self.crossed + self.own


def proposal(market: Market) -> Fixing | None:
    """The auction inside the quote. Where the reference market is better, the specialist's quote moves up to it."""
    band, (price, _) = levels.band(market), inside.indicative(market)
    if band is None or price is None:
        return None
    fixing = _at(market, band, price, 0)
    if (better := _better_price(market, fixing)) is None:
        return fixing
    fixing = _at(market, band, better, None)
    return (
        fixing if band.bid <= better <= band.ask and fixing.volume and _better_price(market, fixing) is None else None
    )


def execute(market: Market, fixing: Fixing, kind: TradeKind, notes: tuple[Suffix, ...] = ()) -> None:
    band, price, own, start = levels.band(market), fixing.price, fixing.own, len(market.context.events)
    assert band is not None
    before = suffixes.at_limit(market, price)
    auction.cross_at(market, price, kind)
    for order in inside.orders_at(market, fixing.side, price):
        if quantity := min(own, order.remaining):
            market.trade(kind, price, quantity, order.side, market.fill_resting(order, quantity), Party(band.firm))
            own -= quantity
    market.prices.append(price)
    suffixes.publish_traded(market, price, before, market.context.events[start:], notes)


def fix(market: Market, command: FixPrice) -> Refusal | None:
    band, price = levels.band(market), command.price
    if (
        refusal := checks.check_market_maker(market, command.firm)
        or checks.check_price(market, price)
        or checks.check_quantity(market, command.quantity or 0)
    ):
        return refusal
    if market.phase is not Phase.CONTINUOUS:
        return market.refuse(Code.WRONG_PHASE, f"{market.symbol} is not in continuous trading.")
    if band is None or band.firm != command.firm or not band.bid <= (price or band.bid) <= band.ask:
        return Refusal(
            Code.PRICE_NOT_ALLOWED,
            "Düsseldorf § 34(1)",
            "A price lies within a quote that the specialist has announced.",
        )
    fixing = proposal(market) if price is None else _at(market, band, price, command.quantity)
    if fixing is not None and price is None and command.quantity is not None:
        fixing = _at(market, band, fixing.price, command.quantity)
    if fixing is None and inside.indicative(market)[1]:
        return market.refuse(Code.PRICE_NOT_ALLOWED, "No price within the quote matches the reference market.")
    if fixing is not None and fixing.volume:
        if (better := _better_price(market, fixing)) is not None:
            return market.refuse(Code.PRICE_NOT_ALLOWED, f"The reference market gives {format_price(better)}.")
        execute(market, fixing, TradeKind.AUCTION, command.notes)
    elif inside.indicative(market)[1]:
        return Refusal(Code.PRICE_NOT_ALLOWED, "Düsseldorf § 34(2)", "Orders are executable, but not at this price.")
    elif command.trigger_stops and price is not None:
        trades.record(market, TradeKind.AUCTION, price, 1, Side.BUY, Party(band.firm), Party(band.firm))
        suffixes.publish(market, price, 1, (Suffix.CROSS, *command.notes))
    else:
        suffixes.publish_untraded(market, price, command.notes)
    return None


def _at(market: Market, band: levels.Band, price: int, own: int | None) -> Fixing:
    """With None, the specialist takes as much as it quotes, even at a better price than it quotes."""
    demand, supply = (auction.cumulated(market.sides[side], [price])[0] for side in Side)
    side, crossed = Side.BUY if demand > supply else Side.SELL, min(demand, supply)
    if own is None:
        own = 0 if price == band.facing(side) else band.sides[OPPOSITE[side]].remaining
    orders = sum(order.remaining for order in inside.orders_at(market, side, price))
    return Fixing(price, crossed, side, max(0, min(own, orders - crossed)))


def _better_price(market: Market, fixing: Fixing) -> int | None:
    """The reference market's price, if it is better for orders that would be executed."""
    for side in Side:
        quantity = min(fixing.volume, sum(order.remaining for order in inside.orders_at(market, side, fixing.price)))
        worst = reference_prices.worst_allowed(market, side, quantity) if quantity else None
        if worst is not None and (fixing.price - worst) * SIGN[side] > 0:
            return worst
    return None
