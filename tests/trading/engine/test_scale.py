"""Large books. Work is counted in lines of Python, which does not depend on the machine."""

import sys
from contextlib import contextmanager

import pytest

from tests.trading.engine.venue import Venue, only, px, trades, vbbo_venue
from trading.engine.prices import format_price

MANY = 10_000


@contextmanager
def watched():
    """Counts the lines that run, and the deepest nesting of calls."""
    work, depth = {"lines": 0, "deepest": 0}, 0

    def trace(frame, event, argument):
        nonlocal depth
        depth += (event == "call") - (event == "return")
        work["lines"] += event == "line"
        work["deepest"] = max(work["deepest"], depth)
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        yield work
    finally:
        sys.settrace(earlier)


def rung(number):
    return format_price(px("20") + number * px("0.01"))


def long_queue(size):
    venue = Venue()
    for number in range(size):
        venue.sell(f"a{number}", 1, rung(number // 2))
    return venue


def chain_of_stops(size):
    """Each stop buys the one share whose price triggers the next."""
    venue = Venue()
    for number in range(size + 1):
        venue.sell(f"a{number}", 1, rung(number))
    for number in range(size):
        venue.buy(f"b{number}", 1, rung(number + 1), stop_price=rung(number))
    return venue


def test_an_order_meets_ten_thousand_resting_orders():
    venue = long_queue(MANY)
    traded = trades(venue.buy("c1", MANY, condition="fok"))
    assert (len(traded), traded[-1], venue.book()) == (MANY, "book 1 @ 69.99 c1/a9999", ([], []))


def test_ten_thousand_stops_set_each_other_off():
    venue = chain_of_stops(MANY)
    lines = venue.buy("c1", 1)
    assert only("triggered", lines) == [f"triggered b{number}" for number in range(MANY)]
    assert lines[-1] == "book 1 @ 120.00 b9999/a10000"


@pytest.mark.parametrize("build", [long_queue, chain_of_stops])
def test_the_work_grows_in_step_with_the_trades_and_the_stack_not_at_all(build):
    found = []
    for size in (50, 500):
        venue = build(size)
        with watched() as work:
            venue.buy("c1", size if build is long_queue else 1)
        found.append(work)
    assert found[1]["deepest"] == found[0]["deepest"]
    assert 8 < found[1]["lines"] / found[0]["lines"] < 11


def crowd(size):
    """Many orders of each kind that the updates below leave alone, and one of each that they concern."""
    venue = vbbo_venue(reference_max_age_seconds=60)
    for number in range(size):
        far = format_price(px("9.40") - number * px("0.01"))
        venue.buy(f"a{number}", 1, type="pegged", peg_to="pbbo", peg_offset="-1")
        venue.sell(f"b{number}", 1, stop_price=far)
        venue.sell(f"c{number}", 1, stop_price=far, stop_trigger="quote")
        venue.buy(f"bank{number}", 1, far, route="vbbo", validity="gfd")
        venue.sell(f"d{number}", 1, rung(number))
    venue.buy("mm1", 1, type="pegged", peg_side="ask", peg_offset="-0.40")
    venue.sell("mm2", 1, "30.00", stop_price="9.97")
    venue.buy("bank9999", 50, "10.00", route="vbbo", validity="gfd")
    # The first update after a peg has entered looks at the pegs with the same source.
    venue.reference("CEUX", [("9.99", 100)], [("10.02", 100)])
    return venue


def test_a_reference_update_costs_nothing_for_the_orders_that_it_does_not_affect():
    found = []
    for size in (20, 400):
        venue = crowd(size)
        with watched() as work:
            lines = venue.reference("CEUX", [("9.99", 100)], [("10.00", 10)]) + venue.reference_trade("9.97", 5)
        assert lines == [
            "repriced mm1 pegged @ 9.60",
            "priced 10 @ 10.00",
            "vbbo 10 @ 10.00 bank9999/LP",
            "trade_through 5 @ 10.00 bank9999/LP",
            "triggered mm2",
        ]
        found.append(work["lines"])
    assert found[0] == found[1]


def test_a_reference_update_does_not_work_out_the_auction_again():
    found = []
    for size in (20, 400):
        venue = crowd(size)
        venue.to("auction")
        with watched() as work:
            venue.reference("CEUX", [("9.90", 100)], [("10.00", 10)])
        found.append(work["lines"])
    assert found[0] == found[1]
