"""Executing an opening or closing at the home market's price (Equiduct § 19(3)–(7))."""

from trading.engine import auction
from trading.engine.events import Party
from trading.engine.market import Market
from trading.engine.status import Offset, Session
from trading.engine.vocabulary import CancelReason, ReferenceAuction, Side, TradeKind

_KINDS = {ReferenceAuction.OPENING: TradeKind.OPENING, ReferenceAuction.CLOSING: TradeKind.CLOSING}


def execute(market: Market, price: int) -> bool:
    """Says whether the providers took all that they were bound to."""
    session = market.status.session
    assert session is not None
    kind = _KINDS[session.name]
    for buy_id, sell_id, quantity in session.pairs:
        buyer, seller = (market.fill_resting(market.orders[order_id], quantity) for order_id in (buy_id, sell_id))
        market.trade(kind, price, quantity, Side.BUY, buyer, seller)
    for order in market.select(lambda order: order.surplus > 0 and order.terms.session is session.name):
        market.cancel(order, CancelReason.UNMATCHED)
    complete = [_trade_with_providers(market, session, side, price) for side in Side]
    # § 19(4), (7): what no provider has taken trades with the other side of the book.
    auction.cross_at(market, price, kind)
    return all(complete)


def _trade_with_providers(market: Market, session: Session, side: Side, price: int) -> bool:
    """Without a report, a provider takes all but the orders limited at the price. With one, it takes that volume."""
    offsets: dict[int | None, list[Offset]] = {}
    for offset in session.offsets:
        offsets.setdefault(offset.order_id, []).append(offset)
    reported = {
        provider: sold if side is Side.BUY else bought
        for provider, (reported_price, bought, sold) in session.reports.items()
        if reported_price == price
    }
    complete = True
    for order in auction.executable(market.sides[side], price):
        for offset in offsets.get(None if order.price is None else order.id, ()):
            provider, due = offset.provider, min(offset.order.quantity, order.remaining)
            bound = order.price != price
            quantity = due if bound else 0
            if provider in reported:
                quantity = min(due, reported[provider])
                reported[provider] -= quantity
            complete = complete and not (bound and quantity < due)
            if quantity:
                party = market.fill_resting(order, quantity)
                market.trade(_KINDS[session.name], price, quantity, side, party, Party(provider))
    return complete
