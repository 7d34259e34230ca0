"""Carrying out a VBBO that has been set: the sweep, then one trade per provider (Equiduct § 30(2) nos. 2–4)."""

from dataclasses import dataclass
from itertools import takewhile

from msgspec.structs import replace

from trading.engine import pegs
from trading.engine.book import Order
from trading.engine.context import Timer
from trading.engine.events import Party, Priced, Share, Slice, SourceBook
from trading.engine.market import Market
from trading.engine.prices import PRICE_CEILING, SCALE, SECOND
from trading.engine.vbbo import fair_usage
from trading.engine.vbbo.consolidated import VBBO_STEP
from trading.engine.vocabulary import OPPOSITE, SIGN, OrderType, Phase, Side, TradeKind


class Waiting:
    """Nothing trades at the VBBO now, and the order stays in the system for a later attempt (Equiduct § 34)."""

    quantity = 0

    def execute(self, market: Market, order: Order) -> None:
        fair_usage.count_order(market, order)
        _keep(market, order)


@dataclass(frozen=True, slots=True)
class VbboExecution:
    quantity: int
    vbbo: int
    slices: tuple[Slice, ...]
    shares: tuple[Share, ...]
    books: tuple[SourceBook, ...]

    def execute(self, market: Market, order: Order) -> None:
        fair_usage.count_order(market, order)
        self.trade(market, order)
        if order.remaining and not order.terms.is_immediate:
            _keep(market, order)

    def trade(self, market: Market, order: Order) -> None:
        """For an incoming order or a resting one."""
        fill = market.fill_resting if order.id in market.orders else market.fill_incoming
        side, pricing_id, home = order.side, market.context.next_pricing_id(), market.listing.home_market
        shares = tuple(self._bounded(market, share) for share in self.shares)
        market.context.events.append(
            Priced(market.symbol, pricing_id, side, self.quantity, self.vbbo, self.slices, shares, self.books, home)
        )
        self._sweep(market, side)
        for share in shares:
            price, taker = self._improved(side, share), fill(order, share.quantity)
            fair_usage.count_trade(market, order, price * share.quantity)
            market.trade(TradeKind.VBBO, price, share.quantity, side, taker, Party(share.provider), pricing_id)

    def _bounded(self, market: Market, share: Share) -> Share:
        if (percent := market.listing.max_price_improvement_percent) is None:
            return share
        most = self.vbbo * percent // (100 * SCALE * VBBO_STEP) * VBBO_STEP
        return replace(share, price_improvement=min(share.price_improvement, most))

    def _improved(self, side: Side, share: Share) -> int:
        price = self.vbbo - share.price_improvement * SIGN[side]
        return min(max(price, min(self.vbbo, VBBO_STEP)), PRICE_CEILING - 1)

    def _sweep(self, market: Market, side: Side) -> None:
        """The providers take the opposite orders that are limited better than the VBBO.

        Those orders are part of the average, so together they are always less than the providers' shares.
        """
        best = market.sides[OPPOSITE[side]].best_price()
        if best is None or (self.vbbo - best) * SIGN[side] <= 0:
            return
        providers = {share.provider for share in self.shares}
        levels = takewhile(lambda at: (self.vbbo - at[0]) * SIGN[side] > 0, market.sides[OPPOSITE[side]].levels())
        swept = [(price, o) for price, level in levels for o in level.orders.values() if o.firm not in providers]
        shares, provider, room = iter(self.shares), "", 0
        for price, resting in swept:
            while resting.remaining:
                if not room:
                    share = next(shares)
                    provider, room = share.provider, share.quantity
                quantity = min(room, resting.remaining)
                room -= quantity
                maker = market.fill_resting(resting, quantity)
                market.trade(TradeKind.SWEEP, price, quantity, side, Party(provider), maker)


def _keep(market: Market, order: Order) -> None:
    """A limit order waits for the reference markets, and a market order for one more attempt as a SafeOrder."""
    order.awaits_reference = order.terms.type is not OrderType.MARKET
    if order.type is OrderType.MARKET and market.phase is Phase.CONTINUOUS:
        pegs.make_safe(market, order, market.last_price)
        if (seconds := market.listing.safe_order_retry_seconds) is not None:
            order.retry_at = market.context.now + seconds * SECOND
            market.set_timer(order.retry_at, Timer.RETRY, order.id)
