"""Equiduct § 8."""

import pytest

from tests.trading.engine.venue import Venue
from trading.engine.terms import Terms
from trading.engine.vocabulary import Condition, OrderType, Route, Side, Validity

BOTH_LEVELS = ["accepted c1", "book 60 @ 10.00 c1/a1", "book 40 @ 10.01 c1/b1"]
CANCELLED = "cancelled c1 not_filled_at_once"


@pytest.fixture
def venue():
    venue = Venue()
    venue.sell("a1", 60, "10.00")
    venue.sell("b1", 40, "10.01")
    venue.sell("b2", 500, "10.02")
    return venue


def test_ioc_trades_what_it_can_and_never_rests(venue):
    assert venue.buy("c1", 150, "10.01", condition="ioc") == [*BOTH_LEVELS, CANCELLED]
    assert venue.book() == ([], ["500 @ 10.02"])


def test_ioc_out_of_reach_is_accepted_and_cancelled(venue):
    assert venue.buy("c1", 10, "9.99", condition="ioc") == ["accepted c1", CANCELLED]


def test_fok_trades_when_exactly_enough_is_within_its_limit(venue):
    assert venue.buy("c1", 100, "10.01", condition="fok") == BOTH_LEVELS


def test_a_minimum_that_is_just_met_trades(venue):
    assert venue.buy("c1", 150, "10.01", condition="ioc", min_quantity=100) == [*BOTH_LEVELS, CANCELLED]


@pytest.mark.parametrize("terms", [{"condition": "fok"}, {"condition": "ioc", "min_quantity": 101}])
def test_one_share_short_changes_nothing(venue, terms):
    assert venue.buy("c1", 101, "10.01", **terms) == ["accepted c1", CANCELLED]
    assert venue.book() == ([], ["60 @ 10.00", "40 @ 10.01", "500 @ 10.02"])


def test_fok_counts_resting_market_orders(venue):
    venue.sell("d1", 5)
    assert venue.buy("c1", 5, "9.00", condition="fok") == ["accepted c1", "book 5 @ 9.00 c1/d1"]


@pytest.mark.parametrize(
    ("fields", "faulty"),
    [
        ({}, []),
        ({"price": None}, ["price"]),
        ({"type": OrderType.MARKET}, ["price"]),
        ({"validity": Validity.GTD}, ["expire_date"]),
        ({"expire_time": 1}, ["expire_time"]),
        ({"validity": Validity.GFD, "condition": Condition.IOC}, ["condition"]),
        ({"condition": Condition.FOK, "min_quantity": 1}, ["min_quantity"]),
        ({"condition": Condition.IOC, "min_quantity": 11}, ["min_quantity"]),
        ({"route": Route.VBBO, "min_quantity": 10}, []),
        ({"provider": "LP"}, ["provider"]),
    ],
)
def test_terms_name_the_fields_that_do_not_fit_together(fields, faulty):
    assert list(Terms(Side.BUY, 10, **{"price": 1} | fields).contradictions()) == faulty
