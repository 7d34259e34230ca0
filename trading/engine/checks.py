"""Checks that orders and quotes share. Each returns the refusal, or None."""

from trading.engine.market import Market
from trading.engine.prices import format_price
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms


def check_sender(market: Market, firm: str) -> Refusal | None:
    if not market.context.entitlements.admits(firm):
        return market.refuse(Code.NOT_ADMITTED, f"{firm} is not admitted to trading.")
    if not market.listing.tradable:
        return market.refuse(Code.INSTRUMENT_NOT_TRADABLE, f"{market.symbol} is not being traded.")
    return None


def check_price(market: Market, price: int | None) -> Refusal | None:
    ladder = market.listing.ladder
    if price is None or ladder.allows(price):
        return None
    nearest = " or ".join(format_price(p) for p in (ladder.round_down(price), ladder.round_up(price)) if p)
    tick = format_price(ladder.tick_at(price))
    return market.refuse(Code.PRICE_NOT_ON_TICK, f"{format_price(price)} is not on the tick of {tick}. Use {nearest}.")


def check_quantity(market: Market, quantity: int) -> Refusal | None:
    lot = market.listing.lot
    if quantity % lot == 0:
        return None
    return market.refuse(Code.QUANTITY_NOT_ROUND_LOT, f"{quantity} is not a multiple of the lot of {lot}.")


def check_expiry(market: Market, terms: Terms) -> Refusal | None:
    context = market.context
    if terms.expire_date is not None and context.day is not None and terms.expire_date < context.day:
        return market.refuse(Code.VALIDITY_NOT_ALLOWED, f"The expiry date {terms.expire_date} has passed.")
    if terms.expire_time is not None and terms.expire_time <= context.now:
        return market.refuse(Code.VALIDITY_NOT_ALLOWED, "The expiry time has passed.")
    return None
