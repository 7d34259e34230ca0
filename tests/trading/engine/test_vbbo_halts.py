"""Equiduct §§ 30(2) nos. 1 and 2, 31: when there is no VBBO to trade at."""

import pytest

from tests.trading.engine.venue import SECOND, Venue, trades, vbbo_venue

HALTED = ["vbbo_halted: Equiduct § 31"]
CROSSED = ["vbbo_crossed: Equiduct § 30(2) no. 1"]
BETTER_ORDER = ["better_order_in_book: Equiduct § 30(2) no. 2"]


@pytest.mark.parametrize("home_market", [None, "XETR"])
def test_without_data_from_a_home_market_the_vbbo_is_halted(home_market):
    venue = Venue(home_market=home_market)
    venue.provider("LP", 100)
    venue.reference("CEUX", [("9.99", 100)], [("10.01", 100)])
    assert venue.buy("bank1", 10, route="vbbo") == HALTED


@pytest.mark.parametrize("status", ["auction", "halted", "closed"])
def test_the_home_market_must_be_in_continuous_trading_whatever_the_validity(status):
    venue = vbbo_venue()
    venue.reference("XETR", [("9.98", 300)], [("10.01", 100)], status)
    assert venue.buy("bank1", 10, route="vbbo") == HALTED
    assert venue.buy("bank2", 10, "10.01", route="vbbo", validity="gfd") == HALTED


def test_the_home_markets_data_must_be_fresh():
    venue = vbbo_venue(reference_max_age_seconds=5)
    venue.now += 5 * SECOND
    assert trades(venue.buy("bank1", 10, route="vbbo")) == ["vbbo 10 @ 10.01 bank1/LP"]
    venue.now += 1
    assert venue.buy("bank2", 10, route="vbbo") == HALTED


def test_a_firm_may_have_its_orders_sent_to_the_book_during_a_halt():
    venue = vbbo_venue()
    venue.member("BANK", on_vbbo_halt="book")
    venue.reference("XETR", status="halted")
    venue.sell("a1", 10, "10.05")
    assert venue.buy("bank1", 30, "10.05", route="vbbo") == [
        "accepted bank1",
        "book 10 @ 10.05 bank1/a1",
        "cancelled bank1 not_filled_at_once",
    ]
    assert venue.buy("bank2", 30, "10.05", route="vbbo", validity="gfd") == ["accepted bank2"]


@pytest.mark.parametrize(("side", "trade"), [("buy", "bank2/LP"), ("sell", "LP/bank2")])
def test_whether_the_market_is_crossed_depends_on_the_quantity(side, trade):
    venue = vbbo_venue()
    # For 200, the bids average (10.06 + 9.98) ÷ 2 and the asks (10.01 + 10.03) ÷ 2.
    venue.reference("CEUX", bids=[("10.06", 100)])
    assert venue.order(side, "bank1", 199, route="vbbo") == CROSSED
    assert venue.order(side, "bank1", 199, route="vbbo", validity="gfd") == CROSSED
    assert trades(venue.order(side, "bank2", 200, route="vbbo")) == [f"vbbo 200 @ 10.02 {trade}"]


@pytest.mark.parametrize(
    ("side", "other_side", "beyond", "at_the_edge", "last_line"),
    [
        ("sell", "buy", "10.02", "10.01", "vbbo 200 @ 10.01 LP/bank2"),
        ("buy", "sell", "9.98", "9.99", "vbbo 200 @ 9.99 bank2/LP"),
    ],
)
def test_an_order_here_cannot_pull_the_vbbo_through_the_reference_markets(
    side, other_side, beyond, at_the_edge, last_line
):
    venue = vbbo_venue()
    # So thin that the averages do not cross.
    venue.reference("XETR", [("9.99", 1)], [("10.01", 1)])
    venue.reference("CEUX")
    venue.order(other_side, "a1", 200, beyond)
    assert venue.order(side, "bank1", 200, route="vbbo") == CROSSED
    venue.amend("a1", price=at_the_edge)
    assert venue.order(side, "bank2", 200, route="vbbo")[-1] == last_line


@pytest.mark.parametrize(
    ("side", "at_the_vbbo", "better", "trade"),
    [("buy", "10.01", "10.02", "10.01 bank1/LP"), ("sell", "9.99", "9.98", "9.99 LP/bank1")],
)
def test_a_strictly_better_order_on_the_same_side_blocks_the_vbbo(side, at_the_vbbo, better, trade):
    venue = vbbo_venue()
    venue.order(side, "a1", 1, at_the_vbbo)
    assert trades(venue.order(side, "bank1", 100, route="vbbo")) == [f"vbbo 100 @ {trade}"]
    venue.order(side, "a2", 1, better)
    assert venue.order(side, "bank2", 100, route="vbbo") == BETTER_ORDER
    assert venue.order(side, "bank3", 100, better, route="vbbo", validity="gfd") == ["accepted bank3"]
