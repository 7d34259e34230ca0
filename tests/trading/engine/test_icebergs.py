"""Equiduct § 6 no. 3; Exchange Rules § 38a(2)."""

import pytest

from tests.trading.engine.venue import Venue, px, trades, vbbo_venue
from trading.engine import views


@pytest.fixture
def venue():
    venue = Venue()
    venue.sell("a1", 250, "10.00", peak_quantity=100)
    venue.sell("b1", 30, "10.00")
    return venue


def test_only_the_peak_is_published(venue):
    assert views.depth(venue.market).asks == [(px("10.00"), 130, 2)]


def test_a_refilled_peak_goes_to_the_back_and_never_shows_more_than_is_left(venue):
    assert trades(venue.buy("c1", 240, "10.00")) == [
        "book 100 @ 10.00 c1/a1",
        "book 30 @ 10.00 c1/b1",
        "book 100 @ 10.00 c1/a1",
        "book 10 @ 10.00 c1/a1",
    ]
    assert venue.book() == ([], ["40 @ 10.00"])


def test_a_peak_that_is_partly_filled_keeps_its_place(venue):
    venue.buy("c1", 60, "10.00")
    assert trades(venue.buy("c2", 50, "10.00")) == ["book 40 @ 10.00 c2/a1", "book 10 @ 10.00 c2/b1"]


def test_the_own_firms_refilled_peak_comes_first_again(venue):
    assert trades(venue.buy("a2", 150, "10.00")) == ["book 100 @ 10.00 a2/a1", "book 50 @ 10.00 a2/a1"]


def test_an_incoming_iceberg_trades_whole_and_uses_its_peaks_in_turn():
    venue = Venue()
    venue.sell("a1", 230, "10.00")
    assert trades(venue.buy("b1", 1000, "10.00", peak_quantity=100)) == ["book 230 @ 10.00 b1/a1"]
    assert venue.book() == (["70 @ 10.00"], [])


def test_an_amendment_starts_a_fresh_peak_but_cannot_change_its_size(venue):
    venue.buy("c1", 60, "10.00")
    assert venue.amend("a1", peak_quantity=50) == ["amendment_not_allowed: Equiduct § 12"]
    venue.amend("a1", "10.01")
    assert venue.book() == ([], ["30 @ 10.00", "100 @ 10.01"])


def test_fill_or_kill_counts_hidden_quantity(venue):
    assert venue.buy("c1", 281, "10.00", condition="fok") == ["accepted c1", "cancelled c1 not_filled_at_once"]
    assert len(trades(venue.buy("c2", 280, "10.00", condition="fok"))) == 4


@pytest.mark.parametrize(
    ("quantity", "peak", "answer"),
    [
        (1000, 50, "accepted a1"),
        (1000, 40, "peak_too_small: Equiduct § 6 no. 3"),
        (990, 50, "iceberg_too_small: Equiduct § 6 no. 3"),
        (1000, 55, "quantity_not_round_lot: Equiduct § 4(4)"),
    ],
)
def test_the_peak_and_the_value_have_a_minimum(quantity, peak, answer):
    venue = Venue(lot=10, min_peak=50, min_iceberg_value=px("10000"))
    assert venue.buy("a1", quantity, "10.00", peak_quantity=peak) == [answer]


def test_what_is_open_after_an_amendment_must_still_have_the_minimum_value():
    venue = Venue(min_iceberg_value=px("10000"))
    venue.buy("a1", 1200, "10.00", peak_quantity=100)
    venue.sell("b1", 100, "10.00")
    assert venue.amend("a1", quantity=1099) == ["iceberg_too_small: Equiduct § 6 no. 3"]
    assert venue.amend("a1", quantity=1100) == ["amended a1"]


def test_hidden_quantity_counts_for_the_vbbo_but_shows_in_neither_the_published_one_nor_the_record():
    venue = vbbo_venue()
    venue.sell("a1", 1000, "10.00", peak_quantity=50)
    # 50 at 10.00, 100 at 10.01 and 50 at 10.02.
    assert views.vbbo_quote(venue.market, 200, venue.now).ask == px("10.01")
    assert trades(venue.buy("bank1", 200, route="vbbo")) == ["vbbo 200 @ 10.00 bank1/LP"]
    assert venue.priced.books[0].asks[0] == (px("10.00"), 200)


def test_the_sweep_takes_an_iceberg_whole():
    venue = vbbo_venue()
    venue.sell("a1", 100, "10.00", peak_quantity=10)
    assert trades(venue.buy("bank1", 200, route="vbbo")) == ["sweep 100 @ 10.00 LP/a1", "vbbo 200 @ 10.005 bank1/LP"]
