"""Single orders that together count as a quote (Equiduct § 14(1))."""

import pytest

from tests.trading.engine.venue import px, vbbo_venue


@pytest.fixture
def venue():
    venue = vbbo_venue(None, min_quote_quantity=100, max_spread_percent=px("10"))
    venue.licence("LP", liquidity_provider=True)
    venue.notify("LP", 100)
    venue.buy("lp1", 100, "9.50", market_making=True)
    return venue


@pytest.mark.parametrize(
    ("quantity", "price", "flagged", "answer"),
    [
        (100, "10.50", True, "vbbo 10 @ 10.01 bank1/LP"),
        (100, "10.50", False, "no_provider: Equiduct § 28(1)"),
        (99, "10.50", True, "no_provider: Equiduct § 28(1)"),
        (100, "10.51", True, "no_provider: Equiduct § 28(1)"),
    ],
)
def test_two_flagged_orders_within_size_and_spread_are_a_quote(venue, quantity, price, flagged, answer):
    venue.sell("lp2", quantity, price, market_making=flagged)
    assert venue.buy("bank1", 10, route="vbbo")[-1] == answer


def test_only_a_market_maker_flags_orders_and_only_resting_limit_orders(venue):
    assert venue.buy("a1", 100, "9.50", market_making=True) == ["not_market_maker: Equiduct § 14(1)"]
    assert venue.buy("lp2", 100, market_making=True) == ["terms_not_allowed: Equiduct § 14(1)"]
