"""Equiduct § 14(4)."""

from tests.trading.engine.venue import Venue, trades
from trading.engine.prices import rts11_ladder


def quoted(bid="9.99", ask="10.01", refill_ticks=1, **listing):
    venue = Venue(**{"min_quote_quantity": 50} | listing)
    venue.licence("MM")
    venue.quote("MM", 100, bid, 100, ask, refill_ticks)
    return venue


def test_a_side_at_the_minimum_stays_and_one_below_it_is_refilled_further_out():
    venue = quoted(refill_ticks=3)
    assert venue.buy("a1", 50, "10.01") == ["accepted a1", "book 50 @ 10.01 a1/MM", "quote MM 100 @ 9.99 / 50 @ 10.01"]
    assert venue.buy("a2", 1, "10.01") == ["accepted a2", "book 1 @ 10.01 a2/MM", "quote MM 100 @ 9.99 / 50 @ 10.04"]
    assert venue.sell("a3", 100, "9.99") == ["accepted a3", "book 100 @ 9.99 MM/a3", "quote MM 50 @ 9.96 / 50 @ 10.04"]


def test_a_refilled_side_joins_the_back_of_its_level():
    venue = quoted()
    venue.sell("a1", 10, "10.02")
    venue.buy("b1", 100, "10.01")
    assert trades(venue.buy("b2", 10, "10.02")) == ["book 10 @ 10.02 b2/a1"]


def test_the_refill_waits_until_the_incoming_order_is_done():
    venue = quoted()
    venue.sell("a1", 10, "10.05")
    assert venue.buy("b1", 150, "10.05", condition="ioc") == [
        "accepted b1",
        "book 100 @ 10.01 b1/MM",
        "book 10 @ 10.05 b1/a1",
        "cancelled b1 not_filled_at_once",
        "quote MM 100 @ 9.99 / 50 @ 10.02",
    ]


def test_a_refill_trades_with_the_remainder_at_that_remainders_limit():
    venue = quoted()
    assert venue.buy("b1", 120, "10.05") == [
        "accepted b1",
        "book 100 @ 10.01 b1/MM",
        "book 20 @ 10.05 b1/MM",
        "quote MM 100 @ 9.99 / 50 @ 10.03",
    ]


def test_a_refill_follows_the_ladder_across_a_change_of_tick():
    venue = quoted("9.90", "9.99", refill_ticks=2, ladder=rts11_ladder(3))
    assert venue.buy("a1", 100, "9.99")[-1] == "quote MM 100 @ 9.90 / 50 @ 10.02"


def test_a_refill_is_a_whole_number_of_lots():
    assert quoted(lot=20).buy("a1", 60, "10.01")[-1] == "quote MM 100 @ 9.99 / 60 @ 10.02"


def test_a_bid_with_no_lower_price_to_go_to_withdraws_the_quote():
    assert quoted("0.02", "0.05").sell("a1", 60, "0.02")[-1] == "quote MM 50 @ 0.01 / 100 @ 0.05"
    assert quoted("0.01", "0.05").sell("a1", 60, "0.01")[-1] == "quote MM - / -"


def test_one_command_causes_ten_refills_and_the_need_for_another_withdraws_the_quote():
    def walk(refills):
        return ["accepted a1", *(f"book {100 if n == 0 else 50} @ 10.{n + 1:02} a1/MM" for n in range(refills + 1))]

    assert quoted().buy("a1", 100 + 9 * 50) == [*walk(9), "quote MM 100 @ 9.99 / 50 @ 10.11"]
    assert quoted().buy("a1", 10_000) == [*walk(10), "quote MM - / -"]
