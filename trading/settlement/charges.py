"""What a confirmation has besides the value of its trade."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from trading.engine import charges
from trading.engine.options import SecurityClass
from trading.engine.prices import SCALE, from_decimal, to_decimal
from trading.engine.vocabulary import TradeKind
from trading.instruments import offer_of
from trading.models import Trade
from trading.settlement import money


def accrued_interest(trade: Trade, settlement: date) -> Decimal:
    if not trade.instrument.in_percent or (terms := getattr(trade.instrument, "coupon", None)) is None:
        return Decimal(0)
    coupon = charges.Coupon(
        from_decimal(terms.percent),
        terms.maturity,
        terms.per_year,
        charges.DayCount(terms.day_count),
        terms.interest_from,
    )
    interest = to_decimal(charges.accrued_interest(coupon, trade.quantity, settlement))
    return money.consideration(interest, 1, trade.instrument.currency, in_percent=False)


def brokerage_fee(trade: Trade, order: int | None) -> Decimal:
    """Of one side. The specialist's own has no order, and owes none."""
    instrument = trade.instrument
    if order is None or trade.kind == TradeKind.NEGOTIATED or not offer_of(instrument).brokerage_fee:
        return Decimal(0)
    value = money.consideration(trade.price, trade.quantity, instrument.currency, in_percent=instrument.in_percent)
    kind = SecurityClass(instrument.security_class) if instrument.security_class else None
    return to_decimal(charges.brokerage_fee(kind, int(value * SCALE))).quantize(value, ROUND_HALF_UP)
