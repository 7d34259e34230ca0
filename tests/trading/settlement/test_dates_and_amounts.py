from datetime import date
from decimal import Decimal

import pytest

from trading.settlement import dates, money


@pytest.mark.parametrize(
    ("traded", "cycle", "settles"),
    [
        ("2026-03-04", 2, "2026-03-06"),
        # Over a weekend, and from one.
        ("2026-03-05", 2, "2026-03-09"),
        ("2026-03-06", 1, "2026-03-09"),
        ("2026-03-07", 2, "2026-03-10"),
        # Good Friday is 3 April, and Easter Monday the 6th.
        ("2026-03-31", 2, "2026-04-02"),
        ("2026-04-01", 2, "2026-04-07"),
        ("2026-04-29", 2, "2026-05-04"),
        ("2026-05-01", 2, "2026-05-05"),
        # TARGET is open on Ascension Day, Whit Monday, the Day of German Unity, Christmas Eve and New Year's Eve.
        ("2026-05-12", 2, "2026-05-14"),
        ("2026-05-21", 2, "2026-05-25"),
        ("2025-10-01", 2, "2025-10-03"),
        ("2025-12-22", 2, "2025-12-24"),
        ("2025-12-23", 2, "2025-12-29"),
        ("2025-12-29", 2, "2025-12-31"),
        ("2025-12-30", 2, "2026-01-02"),
        # A closing day on a weekend is not made up for.
        ("2027-12-23", 2, "2027-12-27"),
        ("2028-02-25", 2, "2028-02-29"),
    ],
)
def test_only_target_days_count(traded, cycle, settles):
    assert str(dates.target_days_after(date.fromisoformat(traded), cycle)) == settles


@pytest.mark.parametrize(
    ("price", "quantity", "currency", "in_percent", "amount"),
    [
        ("10.0049", 1, "EUR", False, "10.00"),
        ("10.005", 1, "EUR", False, "10.01"),
        ("99.875", 5000, "EUR", True, "4993.75"),
        ("250.5", 3, "GBX", False, "7.52"),
        ("1234.5", 1, "JPY", False, "1235"),
        ("0.1235", 1, "KWD", False, "0.124"),
        ("999999999.999999", 1_000_000_000, "EUR", False, "999999999999999000.00"),
    ],
)
def test_an_amount_is_rounded_half_up_to_the_smallest_coin(price, quantity, currency, in_percent, amount):
    assert str(money.consideration(Decimal(price), quantity, currency, in_percent=in_percent)) == amount
