"""What a confirmation adds to the value of a trade: the brokerage fee and accrued interest. Amounts are millionths."""

from calendar import monthrange
from datetime import date
from enum import StrEnum
from fractions import Fraction
from math import floor

from msgspec import Struct

from trading.engine.options import SecurityClass
from trading.engine.prices import SCALE

_CENT = SCALE // 100
_FEE_RATE, _LEAST_FEE = Fraction(8, 10_000), 75 * _CENT
_FREE = (SecurityClass.SHARE, SecurityClass.BOND)


class DayCount(StrEnum):
    ACTUAL_ACTUAL = "act/act"
    ACTUAL_360 = "act/360"
    ACTUAL_365 = "act/365"
    THIRTY_360 = "30e/360"


class Coupon(Struct, frozen=True):
    """Coupon dates run back from the maturity in even steps."""

    # For a year, in millionths of a percent.
    percent: int
    maturity: date
    per_year: int = 1
    day_count: DayCount = DayCount.ACTUAL_ACTUAL
    # Where the first period is a short one.
    interest_from: date | None = None
    flat: bool = False

    def __post_init__(self) -> None:
        if self.per_year not in (1, 2, 3, 4, 6, 12):
            raise ValueError("A bond pays 1, 2, 3, 4, 6 or 12 times a year.")


def brokerage_fee(security_class: SecurityClass | None, value: int) -> int:
    """The most that each side owes the specialist (Düsseldorf fee annex §§ 1 to 4). No class is § 3's “other”."""
    return 0 if security_class in _FREE else max(_LEAST_FEE, _in_cents(value * _FEE_RATE))


def accrued_interest(coupon: Coupon, nominal: int, settlement: date) -> int:
    """The seller's, up to and including the day before settlement (Düsseldorf trading conditions § 20)."""
    if coupon.flat or settlement >= coupon.maturity:
        return 0
    months = 12 // coupon.per_year
    back = ((coupon.maturity.year - settlement.year) * 12 + coupon.maturity.month - settlement.month) // months * months
    if _before(coupon.maturity, back) > settlement:
        back += months
    last, following = _before(coupon.maturity, back), _before(coupon.maturity, back - months)
    start = min(max(last, coupon.interest_from or last), settlement)
    days = (settlement - start).days
    match coupon.day_count:
        case DayCount.ACTUAL_ACTUAL:
            years = Fraction(days, (following - last).days * coupon.per_year)
        case DayCount.THIRTY_360:
            years = Fraction(_day_of_360(settlement) - _day_of_360(start), 360)
        case _:
            years = Fraction(days, 360 if coupon.day_count is DayCount.ACTUAL_360 else 365)
    return _in_cents(nominal * coupon.percent * years / 100)


def _before(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def _day_of_360(day: date) -> int:
    return day.year * 360 + day.month * 30 + min(day.day, 30)


def _in_cents(amount: Fraction) -> int:
    return floor(amount / _CENT + Fraction(1, 2)) * _CENT
