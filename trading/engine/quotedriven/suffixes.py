"""The suffixes and notes on a specialist's price (Düsseldorf § 33)."""

from trading.engine.commands import Allocate
from trading.engine.events import Event, PriceFixed, Traded
from trading.engine.market import Market
from trading.engine.parts import levels
from trading.engine.quotedriven import inside
from trading.engine.vocabulary import Phase, Side, Suffix

# "A small part" of the orders limited at the price is at most one in this many.
_SMALL_PART = 10
_PAID = {Side.BUY: Suffix.PAID_BID, Side.SELL: Suffix.PAID_OFFER}
_LITTLE = {Side.BUY: Suffix.LITTLE_BID, Side.SELL: Suffix.LITTLE_OFFER}
_RATIONED = {Side.BUY: Suffix.RATIONED_BID, Side.SELL: Suffix.RATIONED_OFFER}
_ONLY = {Side.BUY: Suffix.BID, Side.SELL: Suffix.OFFER}
_UNLIMITED = {Side.BUY: Suffix.UNLIMITED_BID, Side.SELL: Suffix.UNLIMITED_OFFER}
_ESTIMATED = {Side.BUY: Suffix.ESTIMATED_BID, Side.SELL: Suffix.ESTIMATED_OFFER}
OF_PHASE = {Phase.SUSPENDED: Suffix.SUSPENDED, Phase.INTERRUPTED: Suffix.INTERRUPTED}


def at_limit(market: Market, price: int) -> dict[Side, int]:
    """How much is limited at exactly this price."""
    return {
        side: sum(order.remaining for order in inside.orders_at(market, side, price) if order.price == price)
        for side in Side
    }


def publish_traded(
    market: Market, price: int, before: dict[Side, int], events: list[Event], notes: tuple[Suffix, ...]
) -> None:
    trades, after, suffix = (
        [event for event in events if isinstance(event, Traded)],
        at_limit(market, price),
        Suffix.PAID,
    )
    for side in Side:
        left = sum(order.remaining for order in inside.orders_at(market, side, price))
        if 0 < left <= (market.listing.options.small_quantity or 0):
            suffix = Suffix.SMALL_AMOUNTS
        elif left > after[side]:
            suffix = _RATIONED[side]
        elif left:
            suffix = _LITTLE[side] if 0 < (before[side] - left) * _SMALL_PART <= before[side] else _PAID[side]
    cross = (Suffix.CROSS,) if all(trade.buyer.firm == trade.seller.firm for trade in trades) else ()
    publish(market, price, sum(trade.quantity for trade in trades), (suffix, *cross, *notes))


def publish_untraded(market: Market, price: int | None, notes: tuple[Suffix, ...] = ()) -> None:
    """Without turnover: what the orders say about the price, or else an estimate."""
    firsts = (next((order for order in side.orders() if order.client_order_id), None) for side in market.sides.values())
    best, band = [order for order in firsts if order is not None], levels.band(market)
    reaching = [order for order in best if price is None or market.sides[order.side].reaches(order.price, price)]
    if len(reaching) == 1 and reaching[0].price is None:
        price, suffix = None, _UNLIMITED[reaching[0].side]
    elif len(reaching) == 1:
        price, suffix = price or reaching[0].price, _ONLY[reaching[0].side]
    else:
        suffix = _ESTIMATED[best[0].side] if len(best) == 1 else Suffix.ESTIMATE
        price = price or (market.listing.ladder.round_half_up(band.bid + band.ask, 2) if band else market.last_price)
    publish(market, price, 0, (suffix, *notes))


def publish_allocated(market: Market, issue: Allocate, price: int | None, volume: int) -> None:
    """The footnote's suffixes for a subscription, before the orders that are left are deleted."""
    left = inside.orders_at(market, Side.BUY, price or issue.low)
    if not volume:
        suffix = Suffix.UNSUBSCRIBED
    elif not left:
        suffix = Suffix.SUBSCRIBED if volume == issue.quantity else Suffix.SUBSCRIBED_OFFER
    elif volume + sum(order.remaining for order in left) <= issue.quantity:
        # There was enough for all, but the limits on an allotment have kept the issue from being placed.
        suffix = Suffix.SUBSCRIBED_RATIONED_OFFER
    elif all(order.price == price for order in left):
        suffix = Suffix.SUBSCRIBED_BID
    else:
        suffix = Suffix.SUBSCRIBED_RATIONED_BID
    publish(market, price or issue.low, volume, (suffix,))


def publish(market: Market, price: int | None, volume: int, suffixes: tuple[Suffix, ...]) -> None:
    pending = market.status.ex_suffixes
    if pending and price is not None:
        suffixes = (*suffixes, pending[0] if len(set(pending)) == 1 else Suffix.EX_SEVERAL)
        pending.clear()
    market.emit(PriceFixed(market.symbol, price, volume, suffixes))
