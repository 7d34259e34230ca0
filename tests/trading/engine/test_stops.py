"""Equiduct § 5; Exchange Rules § 38a(2). The EBBO is 9.99 to 10.01."""

import pytest

from tests.trading.engine.venue import Venue, only, trades, vbbo_venue


@pytest.fixture
def venue():
    return vbbo_venue(None)


@pytest.mark.parametrize(("side", "short_of", "stop"), [("buy", "10.04", "10.05"), ("sell", "9.96", "9.95")])
def test_a_stop_is_unseen_until_a_reference_trade_reaches_it(venue, side, short_of, stop):
    venue.order(side, "a1", 100, stop, stop_price=stop)
    assert venue.reference_trade(short_of) == []
    assert venue.book() == ([], [])
    assert venue.reference_trade(stop, market="CEUX") == ["triggered a1"]
    assert venue.book()[side == "sell"] == [f"100 @ {stop}"]


def test_only_a_later_trade_triggers(venue):
    venue.sell("b1", 20, "10.10")
    venue.buy("c1", 10, "10.10")
    assert venue.buy("a1", 10, "10.10", stop_price="10.05") == ["accepted a1"]
    assert venue.buy("c2", 5, "10.10")[2:] == ["triggered a1", "book 5 @ 10.10 a1/b1"]


def test_stops_enter_oldest_first_once_the_order_is_done_and_later_ones_queue_behind():
    venue = Venue()
    for name, price in (("d1", "10.00"), ("d2", "10.01"), ("d3", "10.02"), ("d4", "10.03")):
        venue.sell(name, 10, price)
    venue.buy("a1", 10, "10.05", stop_price="10.02")
    venue.buy("a2", 10, "10.05", stop_price="10.01")
    venue.buy("a3", 10, "10.05", stop_price="10.00")
    assert venue.buy("b1", 20, "10.01") == [
        "accepted b1",
        "book 10 @ 10.00 b1/d1",
        "book 10 @ 10.01 b1/d2",
        "triggered a2",
        "book 10 @ 10.02 a2/d3",
        "triggered a3",
        "book 10 @ 10.03 a3/d4",
        "triggered a1",
    ]


def test_a_stop_market_order_becomes_a_safe_order(venue):
    venue.buy("b1", 100, "9.90")
    venue.sell("a1", 100, stop_price="9.95")
    assert venue.reference_trade("9.95") == ["triggered a1", "repriced a1 safe @ 9.99"]


def test_without_an_ebbo_its_limit_is_the_triggering_price():
    venue = Venue()
    venue.sell("a1", 100, stop_price="9.95")
    assert venue.reference_trade("9.935") == ["triggered a1", "repriced a1 safe @ 9.94"]


def test_a_stop_on_quote_watches_the_opposite_side_of_the_ebbo_and_no_trade(venue):
    venue.sell("a1", 100, "9.90", stop_price="9.98", stop_trigger="quote")
    assert venue.reference_trade("9.50") == []
    assert venue.reference("CEUX", [("9.97", 100)]) == ["triggered a1"]


def test_a_stop_on_quote_is_checked_on_entry(venue):
    assert venue.buy("a1", 100, "9.90", stop_price="10.01", stop_trigger="quote") == ["accepted a1", "triggered a1"]
    assert venue.buy("a2", 100, "9.90", stop_price="10.02", stop_trigger="quote") == ["accepted a2"]


def test_a_stop_for_the_vbbo_enters_as_a_market_order():
    venue = vbbo_venue()
    venue.buy("bank1", 200, stop_price="10.01", route="vbbo")
    assert trades(venue.reference_trade("10.01")) == ["vbbo 200 @ 10.015 bank1/LP"]


def test_a_stop_that_is_refused_when_triggered_is_cancelled_with_the_refusal(venue):
    venue.buy("bank1", 200, stop_price="10.01", route="vbbo")
    assert venue.reference_trade("10.01") == ["triggered bank1", "cancelled bank1 refused_on_trigger"]
    assert venue.events[-1].refusal.code == "no_provider"


def test_a_vbbo_trade_triggers_stops():
    venue = vbbo_venue()
    venue.buy("a1", 10, "9.00", stop_price="10.01")
    assert venue.buy("bank1", 10, route="vbbo")[-1] == "triggered a1"


def test_other_markets_trigger_nothing_during_an_auction_but_its_price_does(venue):
    venue.buy("a1", 10, "9.00", stop_price="10.05")
    venue.to("auction")
    assert venue.reference_trade("10.20") == []
    venue.buy("b1", 10, "10.05")
    venue.sell("c1", 10, "10.05")
    assert venue.to("continuous") == ["auction 10 @ 10.05 b1/c1", "phase continuous", "triggered a1"]


def test_the_home_markets_opening_price_is_the_days_first_trigger(venue):
    venue.to("pre_trading")
    venue.sell("a1", 10, "9.00", stop_price="9.50")
    venue.to("opening")
    assert venue.reference_trade("9.40", auction="opening") == []
    assert venue.to("continuous") == ["phase continuous", "triggered a1"]


def test_the_stop_price_can_be_changed_until_it_is_reached(venue):
    venue.buy("a1", 10, "9.00", stop_price="10.05")
    assert venue.amend("a1", stop_price="10.10") == ["amended a1"]
    assert venue.reference_trade("10.09") == []
    assert only("triggered", venue.reference_trade("10.10")) == ["triggered a1"]
    assert venue.amend("a1", stop_price="10.20") == ["amendment_not_allowed: Equiduct § 12"]


@pytest.mark.parametrize("fields", [{"type": "safe"}, {"validity": "atc"}, {"condition": "moo"}])
def test_a_stop_is_a_market_or_limit_order_for_continuous_trading(venue, fields):
    assert venue.buy("a1", 10, stop_price="10.05", **fields) == ["terms_not_allowed: Equiduct § 5"]
