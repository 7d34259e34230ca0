"""Checks that orders and quotes share. Each returns the refusal, or None."""

from trading.engine.book import Order
from trading.engine.market import Market
from trading.engine.prices import format_price, is_within
from trading.engine.refusals import Code, Refusal
from trading.engine.terms import Terms
from trading.engine.vocabulary import OPPOSITE, PegTo


def check_market_maker(market: Market, firm: str) -> Refusal | None:
    if not market.model.procedure.may_quote(market, firm):
        return market.refuse(Code.NOT_MARKET_MAKER, f"{firm} is not a market maker in {market.symbol}.")
    return None


def check_order(market: Market, firm: str, terms: Terms, amended: Order | None = None) -> Refusal | None:
    """All that the terms of a new or amended order must satisfy."""
    return (
        _check_offer(market, terms)
        or (check_market_maker(market, firm) if terms.market_making else None)
        or check_price(market, terms.price)
        or check_price(market, terms.stop_price)
        or (None if market.model.offer.odd_lots else check_quantity(market, terms.quantity))
        or _check_expiry(market, terms)
        or market.model.check_terms(market, terms)
        or _check_iceberg(market, terms, terms.quantity - (amended.filled if amended else 0))
        or _check_controls(market, terms, amended)
    )


def check_room(market: Market, firm: str, terms: Terms) -> Refusal | None:
    """An order that cannot rest always has room."""
    most = market.context.max_open_orders
    if most is None or market.open_orders[firm] < most or terms.is_immediate:
        return None
    return market.refuse(Code.TOO_MANY_ORDERS, f"{firm} has {most} open orders, which is as many as it may.")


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


def check_collar(market: Market, price: int | None, reference: int | None) -> Refusal | None:
    percent = market.listing.price_collar_percent
    if price is None or reference is None or percent is None or is_within(price, reference, percent):
        return None
    detail = f"{format_price(price)} is more than {format_price(percent, 0)}% away from {format_price(reference)}."
    return market.refuse(Code.PRICE_OUTSIDE_COLLAR, detail)


def check_spread(market: Market, bid: int, ask: int) -> Refusal | None:
    if market.listing.allows_spread(bid, ask):
        return None
    percent = format_price(market.listing.max_spread_percent or 0, 0)
    return market.refuse(Code.SPREAD_TOO_WIDE, f"The spread may be at most {percent}% of the quote's midpoint.")


def check_size(market: Market, quantity: int, price: int | None) -> Refusal | None:
    most, most_value = market.listing.max_order_quantity, market.listing.max_order_value
    if most is not None and quantity > most:
        return market.refuse(Code.QUANTITY_TOO_LARGE, f"The quantity may be at most {most}.")
    if most_value is not None and price is not None and (value := market.listing.value(quantity, price)) > most_value:
        detail = f"The value of {format_price(value)} is above the maximum of {format_price(most_value)}."
        return market.refuse(Code.VALUE_TOO_LARGE, detail)
    return None


def _check_offer(market: Market, terms: Terms) -> Refusal | None:
    offer = market.model.offer
    if terms.validity is not None and terms.validity not in offer.validities:
        return market.refuse(Code.VALIDITY_NOT_ALLOWED, f'{offer.title} has no validity "{terms.validity}".')
    missing: str | None = None
    if terms.type not in offer.types:
        missing = f'order type "{terms.type}"'
    elif terms.route not in offer.routes:
        missing = f'route "{terms.route}"'
    elif terms.condition is not None and terms.condition not in offer.conditions:
        missing = f'condition "{terms.condition}"'
    elif (extras := terms.extras) is not None:
        if extras.restriction not in (None, *offer.restrictions):
            missing = f'restriction "{extras.restriction}"'
        for name in ("self_match_id", "request_id", "skip_checks"):
            if getattr(extras, name) and name not in offer.fields:
                missing = f'field "{name}"'
    return None if missing is None else market.refuse(Code.TERMS_NOT_ALLOWED, f"{offer.title} has no {missing}.")


def _check_controls(market: Market, terms: Terms, amended: Order | None) -> Refusal | None:
    # Equiduct § 4(6)
    listing = market.listing
    # An order that the market has moved away from can still be changed in other respects.
    collared = listing.price_collar_percent is not None and (amended is None or amended.terms.price != terms.price)
    if collared and (refusal := check_collar(market, terms.price, terms.stop_price or market.last_price)):
        return refusal
    return check_size(market, terms.quantity, None if listing.max_order_value is None else _valuation(market, terms))


def _valuation(market: Market, terms: Terms) -> int | None:
    """The price at which an order counts against the maximum value."""
    other = OPPOSITE[terms.side]
    return (
        terms.price
        or terms.stop_price
        or market.last_price
        or market.references.best(PegTo.EBBO, other, market.context.now)
        or market.sides[other].best_price()
    )


def _check_iceberg(market: Market, terms: Terms, open_quantity: int) -> Refusal | None:
    if terms.peak_quantity is None or terms.price is None:
        return None
    listing = market.listing
    if terms.peak_quantity < (least := listing.min_peak or 1):
        return market.refuse(Code.PEAK_TOO_SMALL, f"The peak must be at least {least}.")
    if listing.value(open_quantity, terms.price) < (least := listing.min_iceberg_value or 0):
        return market.refuse(Code.ICEBERG_TOO_SMALL, f"An iceberg order must be worth at least {format_price(least)}.")
    return check_quantity(market, terms.peak_quantity)


def _check_expiry(market: Market, terms: Terms) -> Refusal | None:
    context = market.context
    if terms.expire_date is not None and context.day is not None and terms.expire_date < context.day:
        return market.refuse(Code.VALIDITY_NOT_ALLOWED, f"The expiry date {terms.expire_date} has passed.")
    if terms.expire_time is not None and terms.expire_time <= context.now:
        return market.refuse(Code.VALIDITY_NOT_ALLOWED, "The expiry time has passed.")
    return None
