"""Exchange days and euros, in which the rulebooks state their deadlines and thresholds."""

from datetime import date, datetime, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction

from django.utils import timezone

from admission.models import ExchangeRate, Instrument
from portal.core.templatetags.parts import amount
from trading.engine.currencies import conversion
from trading.engine.prices import from_decimal
from trading.schedule.timetable import Timetable


def exchange_day_after(instrument: Instrument, moment: datetime, count: int = 1) -> date:
    """Equiduct § 47. A segment without a schedule trades on every day."""
    day = timezone.localdate(moment)
    timetable = Timetable.load(day)
    for _ in range(count):
        day = timetable.next_trading_day(instrument.segment_id, day) or day + timedelta(1)
    return day


def euro_rate(instrument: Instrument) -> Fraction | None:
    """Euros for one unit of its currency; None if the exchange has no rate."""
    rates = {currency: from_decimal(rate) for currency, rate in ExchangeRate.objects.values_list("currency", "rate")}
    return conversion(instrument.currency, "EUR", rates)


def rounded(value: Fraction, decimals: int, rounding: str = "ROUND_HALF_UP") -> Decimal:
    with localcontext(prec=60):
        return (Decimal(value.numerator) / value.denominator).quantize(Decimal(1).scaleb(-decimals), rounding)


def euros(value: Fraction | Decimal | int) -> str:
    """Rounded down, so that an amount just short of a threshold never reads as reaching it."""
    return f"EUR {amount(rounded(Fraction(value), 2, 'ROUND_DOWN'), 2)}"
