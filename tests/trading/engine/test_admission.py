"""Equiduct §§ 1(1), 4(1), 13."""

import pytest

from tests.trading.engine.venue import Venue
from trading.engine.commands import CancelOrder, SetReferenceBook


@pytest.fixture
def venue():
    venue = Venue()
    venue.licence("A")
    venue.quote("A", 10, "9.00", 10, "11.00")
    venue.buy("a1", 10, "9.50", validity="gtc")
    venue.buy("b1", 10, "9.60")
    return venue


def test_an_unknown_firm_is_not_admitted(venue):
    assert venue.buy("stranger1", 10, "10.00") == ["not_admitted: Equiduct § 4(1)"]


@pytest.mark.parametrize("command", [CancelOrder("XYZ", "A", "a1"), SetReferenceBook("XYZ", "XETR")])
def test_an_unknown_instrument_is_refused(venue, command):
    assert venue.send(command) == ["unknown_instrument: Equiduct § 1(1)"]


def test_a_firm_that_loses_its_admission_loses_its_orders_and_quotes(venue):
    assert venue.member("A", admitted=False) == ["cancelled a1 not_admitted", "quote A - / -"]
    assert venue.book() == (["10 @ 9.60"], [])
    assert venue.buy("a2", 10, "9.00") == ["not_admitted: Equiduct § 4(1)"]
    assert venue.quote("A", 10, "9.00", 10, "11.00") == ["not_admitted: Equiduct § 4(1)"]


def test_a_firm_that_loses_its_licence_keeps_its_orders(venue):
    assert venue.licence("A", active=False) == ["quote A - / -"]
    assert venue.book() == (["10 @ 9.60", "10 @ 9.50"], [])


def test_an_instrument_that_stops_trading_is_emptied_and_closed(venue):
    assert venue.relist(tradable=False) == [
        "cancelled a1 not_tradable",
        "cancelled b1 not_tradable",
        "quote A - / -",
        "phase closed",
    ]
    assert venue.buy("b2", 10, "9.00") == ["instrument_not_tradable: Equiduct § 1(1)"]
    assert venue.relist(tradable=True) == ["phase continuous"]
    assert venue.buy("b2", 10, "9.00") == ["accepted b2"]


def test_other_changes_to_a_listing_leave_the_book_alone(venue):
    assert venue.relist(lot=100) == []
    assert venue.book() == (["10 @ 9.60", "10 @ 9.50", "10 @ 9.00"], ["10 @ 11.00"])


@pytest.mark.parametrize(
    ("segment", "answer"), [("shares", "quote B 1 @ 8.00 / 1 @ 12.00"), ("funds", "not_market_maker: Equiduct § 14(1)")]
)
def test_a_licence_may_cover_a_segment(venue, segment, answer):
    venue.licence("B", segment=segment, instruments=[])
    assert venue.quote("B", 1, "8.00", 1, "12.00") == [answer]
