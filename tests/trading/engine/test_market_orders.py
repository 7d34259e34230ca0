"""Equiduct §§ 6 no. 1, 22(4)."""

import pytest

from tests.trading.engine.venue import Venue, px


def test_a_market_order_takes_every_level_and_its_remainder_rests_unpublished():
    venue = Venue()
    venue.sell("a1", 10, "10.00")
    venue.sell("a2", 10, "99.00")
    assert venue.buy("b1", 30) == ["accepted b1", "book 10 @ 10.00 b1/a1", "book 10 @ 99.00 b1/a2"]
    assert venue.book() == ([], [])
    assert venue.sell("c1", 15) == ["accepted c1", "book 10 @ 99.00 b1/c1"]


def test_a_resting_market_order_is_ahead_of_earlier_limits_and_of_the_firms_own():
    venue = Venue()
    venue.buy("c1", 10, "10.00")
    venue.buy("b1", 10)
    assert venue.sell("c2", 15, "10.00") == ["accepted c2", "book 10 @ 10.00 b1/c2", "book 5 @ 10.00 c1/c2"]


@pytest.mark.parametrize(
    ("last", "resting_limit", "own_limit", "for_a_seller", "for_a_buyer"),
    [
        ("10.00", None, None, "10.00", "10.00"),
        (None, "10.01", None, "10.01", "10.01"),
        (None, None, "10.02", "10.02", "10.02"),
        ("10.03", "10.02", "10.01", "10.03", "10.01"),
        ("10.01", "10.03", "10.02", "10.03", "10.01"),
        ("10.02", "10.01", "10.03", "10.03", "10.01"),
    ],
)
def test_whoever_meets_a_market_order_gets_the_best_of_three_prices(
    last, resting_limit, own_limit, for_a_seller, for_a_buyer
):
    for resting, incoming, trade in (("buy", "sell", f"{for_a_seller} a1/c1"), ("sell", "buy", f"{for_a_buyer} c1/a1")):
        venue = Venue(starting_price=px(last))
        venue.order(resting, "a1", 10)
        if resting_limit:
            venue.order(resting, "b1", 10, resting_limit)
        assert venue.order(incoming, "c1", 10, own_limit) == ["accepted c1", f"book 10 @ {trade}"]


def test_two_market_orders_do_not_trade_without_any_price():
    venue = Venue()
    venue.buy("a1", 10)
    assert venue.sell("b1", 10) == ["accepted b1"]
    assert venue.sell("b2", 10, condition="fok") == ["accepted b2", "cancelled b2 not_filled_at_once"]


def test_a_trade_replaces_the_starting_price():
    venue = Venue(starting_price=px("20.00"))
    venue.sell("a1", 10, "10.00")
    venue.buy("b1", 20)
    assert venue.sell("c1", 10) == ["accepted c1", "book 10 @ 10.00 b1/c1"]
