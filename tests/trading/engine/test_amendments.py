"""Equiduct § 12."""

import pytest

from tests.trading.engine.venue import TODAY, Venue
from trading.engine.commands import CancelAll, CancelOrder, SetListing
from trading.engine.listing import Listing
from trading.engine.vocabulary import Side

UNKNOWN = ["unknown_order: Equiduct § 12(1)"]


@pytest.fixture
def venue():
    venue = Venue(lot=10)
    venue.sell("a1", 100, "10.00")
    venue.sell("b1", 100, "10.00")
    return venue


@pytest.mark.parametrize(
    "change", [{"quantity": 60}, {"quantity": 200}, {"price": "10.00"}, {"validity": "gtc"}, {"side": "sell"}]
)
def test_every_amendment_loses_time_priority(venue, change):
    assert venue.amend("a1", **change) == ["amended a1"]
    assert venue.buy("c1", 110, "10.00") == ["accepted c1", "book 100 @ 10.00 c1/b1", "book 10 @ 10.00 c1/a1"]


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        ({"price": "10.001"}, "price_not_on_tick: Equiduct § 6 no. 2"),
        ({"quantity": 15}, "quantity_not_round_lot: Equiduct § 4(4)"),
        ({"side": "buy"}, "amendment_not_allowed: Equiduct § 12"),
        ({"condition": "ioc"}, "amendment_not_allowed: Equiduct § 12"),
        ({"route": "vbbo"}, "amendment_not_allowed: Equiduct § 12"),
        ({"capacity": "principal"}, "amendment_not_allowed: Equiduct § 12"),
        ({"validity": "gtd"}, "amendment_not_allowed: Equiduct § 12"),
        ({"expire_date": TODAY}, "amendment_not_allowed: Equiduct § 12"),
        ({"type": "market", "price": "10.00"}, "amendment_not_allowed: Equiduct § 12"),
        ({"validity": "gtt", "expire_time": 0}, "validity_not_allowed: Equiduct § 7(1)"),
    ],
)
def test_a_refused_amendment_leaves_the_order_in_its_place(venue, change, refusal):
    assert venue.amend("a1", **change) == [refusal]
    assert venue.buy("c1", 100, "10.00") == ["accepted c1", "book 100 @ 10.00 c1/a1"]


def test_an_amended_order_is_matched_as_if_new(venue):
    venue.buy("c1", 30, "9.99")
    assert venue.amend("a1", price="9.98") == ["amended a1", "book 30 @ 9.99 c1/a1"]
    assert venue.book() == ([], ["70 @ 9.98", "100 @ 10.00"])


def test_the_quantity_is_the_new_total_and_must_exceed_what_has_traded(venue):
    venue.buy("c1", 40, "10.00")
    assert venue.amend("a1", quantity=30) == ["quantity_below_filled: Equiduct § 12(1)"]
    assert venue.amend("a1", quantity=40) == ["quantity_below_filled: Equiduct § 12(1)"]
    assert venue.amend("a1", quantity=50) == ["amended a1"]
    assert venue.book() == ([], ["110 @ 10.00"])


def test_a_limit_order_may_become_a_market_order_but_not_the_reverse(venue):
    venue.buy("c1", 30, "9.00")
    assert venue.amend("a1", type="market") == ["amended a1", "book 30 @ 9.00 c1/a1"]
    assert venue.amend("a1", price="10.00") == ["amendment_not_allowed: Equiduct § 12(2)"]
    assert venue.amend("a1", type="limit", price="10.00") == ["amendment_not_allowed: Equiduct § 12(2)"]
    assert venue.amend("a1", quantity=50) == ["amended a1"]


def test_an_order_is_cancelled_once(venue):
    assert venue.cancel("a1") == ["cancelled a1 member"]
    assert venue.cancel("a1") == UNKNOWN
    assert venue.book() == ([], ["100 @ 10.00"])


def test_a_filled_order_is_no_longer_known(venue):
    venue.buy("c1", 100, "10.00")
    assert [venue.amend("a1", quantity=200), venue.cancel("a1"), venue.cancel("c1")] == [UNKNOWN] * 3


def test_only_its_firm_reaches_an_order_by_either_id(venue):
    venue.sell("a2", 10, "11.00")
    order_id = venue.events[0].order_id
    assert venue.amend("a2", quantity=20, firm="B") == UNKNOWN
    assert venue.send(CancelOrder("ABC", "B", order_id)) == UNKNOWN
    assert venue.send(CancelOrder("ABC", "A", order_id)) == ["cancelled a2 member"]


def test_cancel_all_narrows_by_instrument_and_side_and_spares_quotes(venue):
    venue.send(SetListing(Listing("XYZ", venue.listing.ladder)))
    venue.licence("A")
    venue.quote("A", 10, "8.00", 10, "12.00")
    venue.buy("a2", 10, "9.00")
    venue.sell("a3", 10, "9.50")
    assert venue.send(CancelAll("A", "XYZ")) == []
    assert venue.send(CancelAll("A", "ABC", Side.BUY)) == ["cancelled a2 member"]
    assert venue.send(CancelAll("A")) == ["cancelled a1 member", "cancelled a3 member"]
    assert venue.book() == (["10 @ 8.00"], ["100 @ 10.00", "10 @ 12.00"])
