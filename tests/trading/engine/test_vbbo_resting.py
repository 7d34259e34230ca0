"""Equiduct § 34."""

import pytest

from tests.trading.engine.venue import trades, vbbo_venue

BIDS = [("9.90", 300)]
RESTS = {"route": "vbbo", "validity": "gfd"}


@pytest.fixture
def venue():
    venue = vbbo_venue()
    venue.reference("CEUX")
    venue.buy("bank1", 100, "10.00", **RESTS)
    return venue


def test_a_resting_order_gets_an_attempt_for_each_increase_within_its_limit_and_no_more(venue):
    assert trades(venue.reference("XETR", BIDS, [("10.00", 30), ("10.01", 900)])) == ["vbbo 30 @ 10.00 bank1/LP"]
    assert venue.reference("XETR", BIDS, [("10.00", 30), ("10.01", 950)]) == []
    assert trades(venue.reference("XETR", BIDS, [("9.99", 10), ("10.00", 40)])) == ["vbbo 20 @ 9.995 bank1/LP"]
    assert venue.book()[0][0] == "50 @ 10.00"


def test_it_keeps_its_time_stamp(venue):
    venue.buy("a1", 10, "10.00")
    venue.reference("XETR", BIDS, [("10.00", 30)])
    assert trades(venue.sell("b1", 10)) == ["book 10 @ 10.00 bank1/b1"]


def test_two_orders_do_not_block_each_other_and_go_by_price_and_time(venue):
    venue.buy("bank2", 50, "9.99", **RESTS)
    venue.buy("bank3", 20, "10.00", **RESTS)
    assert trades(venue.reference("XETR", BIDS, [("9.95", 500)])) == [
        "vbbo 100 @ 9.95 bank1/LP",
        "vbbo 20 @ 9.95 bank3/LP",
        "vbbo 50 @ 9.95 bank2/LP",
    ]


def test_an_order_of_the_book_that_is_ahead_and_better_blocks_it(venue):
    venue.buy("a1", 1, "10.01")
    assert venue.reference("XETR", BIDS, [("9.99", 500)]) == []


def test_a_sell_order_is_treated_alike():
    venue = vbbo_venue()
    venue.sell("bank1", 100, "10.00", **RESTS)
    assert trades(venue.reference("CEUX", [("10.01", 40)])) == ["vbbo 40 @ 10.01 LP/bank1"]
    assert trades(venue.reference_trade("10.01", 25)) == ["trade_through 25 @ 10.00 LP/bank1"]


def test_a_stop_gets_no_second_attempt_from_the_update_that_triggers_it():
    venue = vbbo_venue(30)
    venue.buy("bank1", 10, "9.00", **RESTS)
    venue.buy("bank2", 100, "10.05", stop_price="10.02", stop_trigger="quote", **RESTS)
    assert trades(venue.reference("XETR", BIDS, [("10.02", 900)])) == ["vbbo 30 @ 10.02 bank2/LP"]


def test_a_better_trade_at_home_fills_orders_at_their_limits_up_to_its_quantity(venue):
    venue.buy("bank2", 100, "9.99", **RESTS)
    venue.buy("bank3", 100, "9.98", **RESTS)
    assert venue.reference_trade("9.98", 130) == [
        "trade_through 100 @ 10.00 bank1/LP",
        "trade_through 30 @ 9.99 bank2/LP",
    ]


def test_a_trade_at_the_limit_or_on_another_market_fills_nothing(venue):
    assert venue.reference_trade("10.00") + venue.reference_trade("9.90", market="CEUX") == []


def test_a_fill_after_a_trade_at_home_keeps_to_the_providers_maximum(venue):
    venue.notify("LP", 40)
    assert venue.reference_trade("9.99") == ["trade_through 40 @ 10.00 bank1/LP"]


def test_an_order_that_a_halt_sent_to_the_book_stays_a_book_order():
    venue = vbbo_venue()
    venue.member("BANK", on_vbbo_halt="book")
    venue.reference("XETR", status="halted")
    venue.buy("bank1", 100, "10.00", **RESTS)
    assert venue.reference("XETR", BIDS, [("9.99", 500)]) + venue.reference_trade("9.90") == []


def test_a_market_order_leaves_a_safe_order_that_is_assigned_once_more_and_then_cancelled():
    venue = vbbo_venue(40, safe_order_retry_seconds=30)
    assert venue.buy("bank1", 100, **RESTS)[2:] == ["vbbo 40 @ 10.01 bank1/LP", "repriced bank1 safe @ 10.01"]
    assert venue.reference("XETR", BIDS, [("10.02", 900)]) == ["repriced bank1 safe @ 10.02"]
    assert venue.wait(29) == []
    assert venue.wait(1)[1:] == ["vbbo 40 @ 10.02 bank1/LP", "cancelled bank1 not_filled_on_retry"]


def test_the_safe_order_can_trade_in_the_book_meanwhile():
    venue = vbbo_venue(40, safe_order_retry_seconds=30)
    venue.buy("bank1", 100, **RESTS)
    assert trades(venue.sell("a1", 60, "10.01")) == ["book 60 @ 10.01 bank1/a1"]
    assert venue.wait(30) == []
