"""Equiduct §§ 14(1), 14(3), 15(2)."""

import pytest

from tests.trading.engine.venue import Venue, px, trades
from trading.engine.commands import WithdrawQuote


def quoted(**listing):
    venue = Venue(**listing)
    venue.licence("MM")
    venue.quote("MM", 100, "9.99", 100, "10.01")
    return venue


def test_only_a_market_maker_quotes():
    assert Venue().quote("A", 100, "9.99", 100, "10.01") == ["not_market_maker: Equiduct § 14(1)"]


@pytest.mark.parametrize(
    ("quote", "refusal"),
    [
        ((100, "9.995", 100, "10.01"), "price_not_on_tick: Equiduct § 6 no. 2"),
        ((100, "9.99", 100, "10.015"), "price_not_on_tick: Equiduct § 6 no. 2"),
        ((105, "9.99", 100, "10.01"), "quantity_not_round_lot: Equiduct § 4(4)"),
        ((100, "9.99", 105, "10.01"), "quantity_not_round_lot: Equiduct § 4(4)"),
        ((100, "10.00", 100, "10.00"), "quote_crossed: Equiduct § 14(1)"),
        ((40, "9.99", 100, "10.01"), "quote_too_small: Equiduct § 14(3)"),
        ((100, "9.99", 40, "10.01"), "quote_too_small: Equiduct § 14(3)"),
        ((100, "9.90", 100, "10.11"), "spread_too_wide: Equiduct § 14(3)"),
    ],
)
def test_a_refused_quote_leaves_the_old_one(quote, refusal):
    venue = quoted(lot=10, min_quote_quantity=50, max_spread_percent=px("2"))
    assert venue.quote("MM", *quote) == [refusal]
    assert venue.book() == (["100 @ 9.99"], ["100 @ 10.01"])


def test_a_quote_may_have_exactly_the_minimum_size_and_the_maximum_spread():
    venue = quoted(min_quote_quantity=50, max_spread_percent=px("2"))
    assert venue.quote("MM", 50, "9.90", 50, "10.10") == ["quote MM 50 @ 9.90 / 50 @ 10.10"]


def test_a_new_quote_replaces_the_old_one_without_trading_with_it():
    venue = quoted()
    assert venue.quote("MM", 70, "10.02", 80, "10.04") == ["quote MM 70 @ 10.02 / 80 @ 10.04"]
    assert venue.book() == (["70 @ 10.02"], ["80 @ 10.04"])


def test_a_quote_trades_on_entry_at_the_resting_limit():
    venue = quoted()
    venue.sell("a1", 30, "10.00")
    assert venue.quote("MM", 100, "10.02", 100, "10.04") == [
        "book 30 @ 10.00 MM/a1",
        "quote MM 70 @ 10.02 / 100 @ 10.04",
    ]


@pytest.mark.parametrize(("quantity", "first"), [(99, "MM"), (100, "MM"), (101, "a1")])
def test_a_side_loses_its_place_only_when_it_grows(quantity, first):
    venue = quoted()
    venue.sell("a1", 100, "10.01")
    venue.quote("MM", 500, "9.98", quantity, "10.01")
    assert venue.book()[1] == [f"{100 + quantity} @ 10.01"]
    assert trades(venue.buy("b1", 10, "10.01")) == [f"book 10 @ 10.01 b1/{first}"]


def test_a_side_loses_its_place_with_a_new_price():
    venue = quoted()
    venue.sell("a1", 100, "10.02")
    venue.quote("MM", 100, "9.99", 50, "10.02")
    assert trades(venue.buy("b1", 10, "10.02")) == ["book 10 @ 10.02 b1/a1"]


def test_topping_up_after_a_fill_counts_as_growing():
    venue = quoted()
    venue.sell("a1", 100, "10.01")
    venue.buy("b1", 10, "10.01")
    venue.quote("MM", 100, "9.99", 100, "10.01")
    assert trades(venue.buy("b2", 10, "10.01")) == ["book 10 @ 10.01 b2/a1"]


def test_without_a_minimum_size_a_side_that_is_used_up_is_gone():
    venue = quoted()
    assert venue.buy("a1", 100, "10.01") == ["accepted a1", "book 100 @ 10.01 a1/MM", "quote MM 100 @ 9.99 / -"]
    assert venue.sell("a2", 100, "9.99") == ["accepted a2", "book 100 @ 9.99 MM/a2", "quote MM - / -"]


def test_a_quote_can_be_withdrawn():
    venue = quoted()
    assert venue.send(WithdrawQuote("ABC", "MM")) == ["quote MM - / -"]
    assert venue.book() == ([], [])
    assert venue.send(WithdrawQuote("ABC", "MM")) == []
