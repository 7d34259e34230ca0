"""Settlement dates, on the calendar of the euro area's payment system TARGET."""

from datetime import date, timedelta
from functools import lru_cache

import holidays


@lru_cache(maxsize=32)
def _closing_days(year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("ECB", years=year))


def target_days_after(day: date, count: int) -> date:
    """`day` itself never counts, whether TARGET is open on it or not."""
    while count:
        day += timedelta(1)
        count -= day.weekday() < 5 and day not in _closing_days(day.year)
    return day


def earliest(agreed: date, published_on: date) -> date:
    """Instructions are made after the close, so nothing published on a day can settle before the next one."""
    return max(agreed, target_days_after(published_on, 1))
