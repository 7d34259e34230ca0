"""Taking out of the market what a change of entitlements no longer allows (Equiduct §§ 13(4), 14(1))."""

from trading.engine import quotes
from trading.engine.book import Order
from trading.engine.entitlements import Member
from trading.engine.market import Market
from trading.engine.refusals import Code
from trading.engine.vocabulary import CancelReason


def removes_anything(member: Member) -> bool:
    limited = member.no_algorithmic_market_making or member.systems is not None
    return not member.admitted or limited or any(bar.deletes for bar in member.bars)


def enforce_admission(market: Market, member: Member) -> None:
    """Binds whatever the phase, the lock of the book or the holding time."""
    for order in market.select(lambda order: order.firm == member.firm):
        if reason := _reason(market, member, order):
            market.cancel(order, reason)
    if any(_reason(market, member, side) for side in quotes.sides_of(market, member.firm)):
        quotes.withdraw(market, member.firm)


def enforce_licence(market: Market, firm: str) -> None:
    if firm in market.quotes and not market.model.procedure.may_quote(market, firm):
        quotes.withdraw(market, firm)


def _reason(market: Market, member: Member, order: Order) -> CancelReason | None:
    for bar in member.bars:
        if bar.deletes and any(bar.applies(sender, market.listing) for sender in order.senders):
            return CancelReason.KILL_SWITCH if bar.code == Code.KILL_SWITCH else CancelReason.NOT_ADMITTED
    if not (member.admitted and member.trades_on(market.listing)):
        return CancelReason.NOT_ADMITTED
    makes_market = order.client_order_id is None or order.terms.market_making
    if member.no_algorithmic_market_making and makes_market and any(sender.algorithm for sender in order.senders):
        return CancelReason.RESTRICTED
    return None
