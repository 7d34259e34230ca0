"""Equiduct §§ 4(5), 22(3)."""

import pytest

from tests.trading.engine.venue import NO_SELF_MATCH, Venue


@pytest.fixture
def venue():
    venue = Venue()
    venue.sell("b1", 50, "10.00")
    venue.sell("a1", 500, "10.01", **NO_SELF_MATCH)
    venue.sell("b2", 50, "10.01")
    return venue


def test_the_resting_order_is_cancelled_whole_and_the_incoming_one_goes_on(venue):
    assert venue.buy("a2", 60, "10.01", **NO_SELF_MATCH) == [
        "accepted a2",
        "book 50 @ 10.00 a2/b1",
        "cancelled a1 self_match",
        "book 10 @ 10.01 a2/b2",
    ]


def test_an_order_that_is_not_reached_stays(venue):
    assert venue.buy("a2", 50, "10.01", **NO_SELF_MATCH) == ["accepted a2", "book 50 @ 10.00 a2/b1"]
    assert venue.book() == ([], ["550 @ 10.01"])


def test_fok_does_not_count_self_matches_and_cancels_none_when_it_falls_short(venue):
    lines = venue.buy("a2", 101, "10.01", condition="fok", **NO_SELF_MATCH)
    assert lines == ["accepted a2", "cancelled a2 not_filled_at_once"]
    assert venue.book() == ([], ["50 @ 10.00", "550 @ 10.01"])


def test_fok_that_others_can_fill_cancels_the_self_match_on_its_way(venue):
    assert venue.buy("a2", 100, "10.01", condition="fok", **NO_SELF_MATCH) == [
        "accepted a2",
        "book 50 @ 10.00 a2/b1",
        "cancelled a1 self_match",
        "book 50 @ 10.01 a2/b2",
    ]


@pytest.mark.parametrize(
    "lacking", [{"prevent_self_match": False}, {"capacity": "agency"}, {"capacity": "matched_principal"}]
)
def test_both_orders_need_the_flag_and_principal_capacity(lacking):
    for resting, incoming in ((NO_SELF_MATCH | lacking, NO_SELF_MATCH), (NO_SELF_MATCH, NO_SELF_MATCH | lacking)):
        venue = Venue()
        venue.sell("a1", 10, "10.00", **resting)
        assert venue.buy("a2", 10, "10.00", **incoming) == ["accepted a2", "book 10 @ 10.00 a2/a1"]


def test_flagged_orders_of_two_firms_trade():
    venue = Venue()
    venue.sell("a1", 10, "10.00", **NO_SELF_MATCH)
    assert venue.buy("b1", 10, "10.00", **NO_SELF_MATCH) == ["accepted b1", "book 10 @ 10.00 b1/a1"]
