"""Equiduct §§ 4(4), 6 no. 2. The CSV file is the annex to Regulation (EU) 2017/588."""

import csv
from pathlib import Path

import pytest

from tests.trading.engine.venue import Venue, px
from trading.engine.prices import TickLadder, rts11_ladder

ANNEX = list(csv.DictReader(Path(__file__).with_name("rts11-tick-sizes.csv").read_text().splitlines()))


@pytest.mark.parametrize("band", range(1, 7))
def test_the_ladders_are_those_of_the_annex(band):
    ladder = rts11_ladder(band)
    assert ladder.starts == tuple(px(row["price_from"]) for row in ANNEX)
    for row in ANNEX:
        ends = (px(row["price_from"]), px(row["price_below"] or "1000000000") - 1)
        assert [ladder.tick_at(price) for price in ends] == [px(row[f"band{band}"])] * 2


@pytest.mark.parametrize("band", [0, 7])
def test_there_are_six_bands(band):
    with pytest.raises(ValueError, match="1 to 6"):
        rts11_ladder(band)


@pytest.mark.parametrize(("starts", "ticks"), [((), ()), ((1,), (1,)), ((0, 5), (1,)), ((0,), (0,)), ((0, 0), (1, 2))])
def test_a_ladder_must_make_sense(starts, ticks):
    with pytest.raises(ValueError, match="A tick ladder"):
        TickLadder(starts, ticks)


def test_rounding_and_moving_find_the_rungs_where_steps_are_off_their_ticks():
    ladder = TickLadder((0, 10, 12, 31), (3, 7, 5, 4))
    rungs = [3, 6, 9, 15, 20, 25, 30, 32, 36, 40]
    assert [price for price in range(1, 41) if ladder.allows(price)] == rungs
    for price in range(1, 41):
        assert ladder.round_down(price) == max((rung for rung in rungs if rung <= price), default=0)
        assert ladder.round_up(price) == min(rung for rung in rungs if rung >= price)
    assert [ladder.move(9, ticks) for ticks in (-4, -3, -2, 0, 1, 5)] == [0, 0, 3, 9, 15, 32]


@pytest.mark.parametrize(
    ("price", "answer"),
    [
        ("9.99", "accepted a1"),
        ("10.00", "accepted a1"),
        ("10.01", "price_not_on_tick: Equiduct § 6 no. 2"),
        ("10.02", "accepted a1"),
    ],
)
def test_a_limit_lies_on_the_tick_of_its_own_price_range(price, answer):
    assert Venue(ladder=rts11_ladder(3)).buy("a1", 10, price) == [answer]


def test_an_off_tick_order_is_told_the_nearest_prices_and_changes_no_book():
    venue = Venue()
    venue.sell("a1", 10, "10.00")
    venue.buy("b1", 10, "10.005")
    assert [event.refusal.detail for event in venue.events] == [
        "10.005 is not on the tick of 0.01. Use 10.00 or 10.01."
    ]
    assert venue.book() == ([], ["10 @ 10.00"])


@pytest.mark.parametrize("quantity", [49, 51, 75])
def test_an_odd_lot_is_refused(quantity):
    assert Venue(lot=50).buy("a1", quantity, "10.00") == ["quantity_not_round_lot: Equiduct § 4(4)"]


@pytest.mark.parametrize("quantity", [50, 150])
def test_round_lots_are_accepted(quantity):
    assert Venue(lot=50).buy("a1", quantity, "10.00") == ["accepted a1"]
