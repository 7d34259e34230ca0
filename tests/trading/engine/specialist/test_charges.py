from datetime import date

import pytest

from tests.trading.engine.venue import ModelVenue, px
from trading.engine.charges import Coupon, DayCount, accrued_interest, brokerage_fee
from trading.engine.options import SecurityClass


@pytest.mark.parametrize(
    ("kind", "value", "fee"),
    [
        ("fund", "10000", "8"),
        ("derivative", "500", "0.75"),
        ("right", "1256.25", "1.01"),
        (None, "10000", "8"),
        ("share", "10000", "0"),
        ("bond", "10000", "0"),
    ],
)
def test_the_brokerage_fee(kind, value, fee):
    assert brokerage_fee(kind and SecurityClass(kind), px(value)) == px(fee)


@pytest.mark.parametrize(
    ("fields", "settlement", "interest"),
    [
        # 15 August to 3 March is 201 days, of a year of 365: 400 × 201 ÷ 365.
        ({}, date(2026, 3, 4), "220.27"),
        ({"day_count": DayCount.ACTUAL_360}, date(2026, 3, 4), "223.33"),
        # Six months and 19 days: 400 × 199 ÷ 360.
        ({"day_count": DayCount.THIRTY_360}, date(2026, 3, 4), "221.11"),
        # 17 of the 181 days from 15 February: 200 × 17 ÷ 181.
        ({"per_year": 2}, date(2026, 3, 4), "18.78"),
        ({}, date(2026, 8, 14), "398.90"),
        ({}, date(2026, 8, 15), "0"),
        ({"flat": True}, date(2026, 3, 4), "0"),
    ],
)
def test_interest_accrues_up_to_the_day_before_settlement(fields, settlement, interest):
    assert accrued_interest(Coupon(px("4"), date(2030, 8, 15), **fields), 10_000, settlement) == px(interest)


def test_a_bond_is_worth_its_price_in_percent_of_the_nominal():
    venue = ModelVenue("specialist", percent_quoted=True, max_order_value="9850")
    assert venue.buy("a1", 10_000, "98.50") == ["accepted a1"]
    assert venue.buy("a2", 10_000, "98.51") == ["value_too_large: Munich § 9(1)"]
