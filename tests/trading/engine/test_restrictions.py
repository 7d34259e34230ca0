"""Exchange Rules § 14(1a); Equiduct §§ 24, 27."""

import pytest

from tests.trading.engine.venue import Venue, only, px, trades, vbbo_venue
from trading.engine import commands as c

RESTRICTED = ["order_restricted: Exchange Rules § 14(1a)"]
TOO_SOON = ["holding_time: Exchange Rules § 14(1a)"]
NO_PROVIDER = ["no_provider: Equiduct § 28(1)"]


@pytest.mark.parametrize(
    ("word", "fields"),
    [
        ("market", {}),
        ("gfd", {}),
        ("ioc", {"route": "vbbo"}),
        ("vbbo", {"route": "vbbo"}),
        ("stop", {"stop_price": "11.00"}),
    ],
)
def test_a_forbidden_kind_of_order_is_refused_defaults_included(word, fields):
    venue = Venue()
    venue.member("A", forbidden=[word])
    assert venue.buy("a1", 10, **fields) == RESTRICTED
    assert venue.buy("a2", 10, "9.00", validity="gtc") == ["accepted a2"]


def test_a_resting_order_of_a_forbidden_kind_stays_and_can_only_be_amended_out_of_it():
    venue = Venue()
    venue.buy("a1", 10, "9.00", validity="gtc")
    assert venue.member("A", forbidden=["gtc"]) == []
    assert venue.amend("a1", quantity=5) == RESTRICTED
    assert venue.amend("a1", validity="gfd") == ["amended a1"]


def test_an_order_stands_for_the_holding_time_after_each_change():
    venue = Venue()
    venue.member("A", min_holding_ms=500)
    venue.buy("a1", 10, "9.00")
    venue.wait(0.499999)
    assert venue.amend("a1", quantity=5) == venue.cancel("a1") == TOO_SOON
    venue.wait(0.000001)
    assert venue.amend("a1", quantity=5) == ["amended a1"]
    venue.restart()
    assert venue.cancel("a1") == TOO_SOON


def test_a_quote_stands_for_the_holding_time_too():
    venue = Venue()
    venue.member("A", min_holding_ms=500)
    venue.licence("A")
    venue.quote("A", 10, "9.00", 10, "11.00")
    assert venue.quote("A", 5, "9.00", 5, "11.00") == venue.send(c.WithdrawQuote("ABC", "A")) == TOO_SOON
    venue.wait(0.5)
    assert venue.quote("A", 5, "9.00", 5, "11.00") == ["quote A 5 @ 9.00 / 5 @ 11.00"]
    assert venue.send(c.WithdrawQuote("ABC", "A")) == TOO_SOON


def test_the_holding_time_binds_cancel_all_but_not_the_venue():
    venue = Venue()
    venue.member("A", min_holding_ms=500)
    venue.buy("a1", 10, "9.00")
    venue.wait(1)
    venue.buy("a2", 10, "9.00")
    assert venue.send(c.CancelAll("A")) == ["cancelled a1 member"]
    assert venue.send(c.DeleteOrders("A")) == ["cancelled a2 staff"]


def test_market_making_by_algorithm_can_be_ruled_out():
    venue = Venue()
    venue.licence("A")
    venue.quote("A", 10, "9.00", 10, "11.00", algorithm="G")
    venue.buy("a1", 10, "9.00", algorithm="G", market_making=True)
    venue.buy("a2", 10, "9.00", algorithm="G")
    assert venue.member("A", no_algorithmic_market_making=True) == ["cancelled a1 restricted", "quote A - / -"]
    assert venue.quote("A", 10, "9.00", 10, "11.00", algorithm="G") == RESTRICTED
    assert venue.buy("a3", 10, "9.00", algorithm="G", market_making=True) == RESTRICTED
    assert venue.quote("A", 10, "9.00", 10, "11.00") == ["quote A 10 @ 9.00 / 10 @ 11.00"]


@pytest.mark.parametrize(
    ("scope", "excluded"),
    [
        ({"everywhere": True}, True),
        ({"segment": "shares"}, True),
        ({"instruments": ["ABC"]}, True),
        ({"segment": "funds", "instruments": ["XYZ"]}, False),
    ],
)
def test_an_excluded_firm_is_refused_the_vbbo_but_not_the_book(scope, excluded):
    venue = vbbo_venue()
    venue.member("BANK", exclusions=[{"as_firm": True, **scope}])
    assert (venue.buy("bank1", 10, route="vbbo") == ["vbbo_excluded: Equiduct § 27"]) == excluded
    assert venue.buy("bank2", 10, "9.00") == ["accepted bank2"]


def test_its_resting_orders_and_stops_no_longer_reach_a_provider():
    venue = vbbo_venue()
    venue.buy("bank1", 10, "10.00", route="vbbo", validity="gfd")
    venue.sell("bank2", 10, stop_price="9.95", route="vbbo")
    venue.member("BANK", exclusions=[{"as_firm": True, "everywhere": True}])
    assert venue.reference("CEUX", [], [("10.00", 500)]) == []
    assert venue.reference_trade("9.90") == ["triggered bank2", "cancelled bank2 refused_on_trigger"]


def test_an_excluded_provider_is_passed_over_by_notifications_the_pool_and_the_closing():
    venue = vbbo_venue(None)
    venue.provider("LP", 100, pool_quantity=100, full_day=True)
    venue.member("LP", exclusions=[{"as_provider": True, "everywhere": True}])
    assert venue.buy("bank1", 10, route="vbbo") == venue.buy("a1", 10, route="vbbo") == NO_PROVIDER
    venue.buy("a2", 10, "9.00")
    assert only("offsets", venue.to("closing")) == []


def test_a_grant_for_a_segment_can_except_instruments():
    venue = vbbo_venue()
    venue.notify("LP", 100, segment="shares", instruments=[], excepted=["XYZ"])
    assert trades(venue.buy("bank1", 10, route="vbbo")) == ["vbbo 10 @ 10.01 bank1/LP"]
    venue.notify("LP", 100, segment="shares", instruments=[], excepted=["ABC"])
    assert venue.buy("bank2", 10, route="vbbo") == NO_PROVIDER
    assert venue.licence("LP", segment="shares", instruments=[], excepted=["ABC"]) == ["quote LP - / -"]


def test_a_provider_only_licence_adds_to_a_market_makers_and_gives_no_right_to_quote():
    venue = vbbo_venue(None)
    venue.licence("LP", id="provider", provider_only=True, pool_quantity=30, price_improvement=px("0.001"))
    assert venue.quote("LP", 10, "9.50", 10, "10.50") == ["not_market_maker: Equiduct § 14(1)"]
    venue.licence("LP", segment="shares", instruments=[], full_day=True)
    venue.quote("LP", 10, "9.50", 10, "10.50")
    assert trades(venue.buy("a1", 50, route="vbbo")) == ["vbbo 30 @ 10.009 a1/LP"]
    assert venue.engine.context.entitlements.licence("LP", venue.listing).full_day
    assert venue.licence("LP", id="provider", provider_only=True, active=False) == []
    assert venue.buy("a2", 50, route="vbbo") == NO_PROVIDER
