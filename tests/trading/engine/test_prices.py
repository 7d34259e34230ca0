from decimal import Decimal

import pytest

from trading.engine.prices import format_price, from_decimal, parse_amount, parse_price, to_decimal


@pytest.mark.parametrize(
    ("text", "millionths"),
    [("10", 10_000_000), ("0.000001", 1), ("-0.05", -50_000), ("1.50000000", 1_500_000), ("999999999", 10**15 - 10**6)],
)
def test_an_amount_is_read_exactly(text, millionths):
    assert parse_amount(text) == millionths


@pytest.mark.parametrize("text", ["", "1,5", "1e3", "NaN", ".5", "1.", " 1", "1\n", "١"])
def test_only_a_plain_decimal_is_an_amount(text):
    with pytest.raises(ValueError, match="decimal number"):
        parse_amount(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [("0", "above zero"), ("-1", "above zero"), ("0.0000001", "six decimals"), ("1000000000", "below")],
)
def test_a_price_has_bounds(text, message):
    with pytest.raises(ValueError, match=message):
        parse_price(text)


@pytest.mark.parametrize(
    ("millionths", "decimals", "text"),
    [(10_000_000, 2, "10.00"), (10_015_000, 2, "10.015"), (1, 2, "0.000001"), (-50_000, 2, "-0.05"), (10**6, 0, "1")],
)
def test_formatting_drops_no_digit(millionths, decimals, text):
    assert format_price(millionths, decimals) == text


def test_decimals_convert_both_ways():
    assert from_decimal(Decimal("1E+2")) == 100_000_000
    assert to_decimal(9_983_400) == Decimal("9.9834")
