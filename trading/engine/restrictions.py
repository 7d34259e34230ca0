"""What a firm's admission refuses it (Equiduct §§ 4(1), 27; Exchange Rules §§ 14(1a), 14a, 14b)."""

from trading.engine.book import Order
from trading.engine.entitlements import Member, Sender
from trading.engine.market import Market
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import VBBO_ROUTES

MILLISECOND = 1000


def check_admitted(market: Market, member: Member) -> Refusal | None:
    if not member.admitted:
        return market.refuse(Code.NOT_ADMITTED, f"{member.firm} is not admitted to trading.")
    if not member.trades_on(market.listing):
        return market.refuse(Code.NOT_ADMITTED, f"{member.firm} is not admitted to {market.model.offer.title}.")
    if not market.listing.tradable:
        return market.refuse(Code.INSTRUMENT_NOT_TRADABLE, f"{market.symbol} is not being traded.")
    return None


def check_sender(market: Market, firm: str, sender: Sender) -> Refusal | None:
    """Whether the sender may put anything into the market: an order, an amendment or a quote."""
    member = market.member(firm)
    if member.bars and (bar := member.bar(sender, market.listing)):
        return Refusal(bar.code, bar.rule, bar.detail)
    return check_admitted(market, member)


def check_terms(market: Market, firm: str, sender: Sender, terms: Terms) -> Refusal | None:
    member = market.member(firm)
    if forbidden := member.forbidden:
        stop = None if terms.stop_price is None else "stop"
        for word in (terms.type, terms.validity, terms.condition, terms.route, stop):
            if word in forbidden:
                return market.refuse(Code.ORDER_RESTRICTED, f'The admission of {firm} rules out "{word}" orders.')
    if terms.market_making and (refusal := check_market_making(market, firm, sender)):
        return refusal
    return check_exclusion(market, firm) if member.exclusions and terms.route in VBBO_ROUTES else None


def check_market_making(market: Market, firm: str, sender: Sender) -> Refusal | None:
    if sender.algorithm and market.member(firm).no_algorithmic_market_making:
        return market.refuse(Code.ORDER_RESTRICTED, f"The admission of {firm} rules out market making by algorithm.")
    return None


def check_exclusion(market: Market, firm: str) -> Refusal | None:
    if market.member(firm).excluded_as_firm(market.listing):
        return market.refuse(Code.VBBO_EXCLUDED, f"{firm} is excluded from the VBBO in {market.symbol}.")
    return None


def check_holding_time(market: Market, order: Order) -> Refusal | None:
    """Whether an order, or the side of a quote, has stood long enough for its firm to change or remove it."""
    least = market.member(order.firm).min_holding_ms
    if market.context.now - order.changed_at >= least * MILLISECOND:
        return None
    return market.refuse(Code.HOLDING_TIME, f"The orders and quotes of {order.firm} must stand for {least} ms.")
