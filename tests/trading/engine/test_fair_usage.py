"""Equiduct §§ 25(1), 33."""

from datetime import timedelta

import pytest

from tests.trading.engine.venue import TODAY, px, trades, vbbo_venue
from trading.engine.commands import StartDay

REFUSED = ["fair_usage: Equiduct § 33(2)"]


def test_a_firms_daily_total_is_limited_and_starts_afresh_each_day():
    venue = vbbo_venue(fair_usage_max_daily_value=px("1501.50"))
    venue.buy("bank1", 100, route="vbbo")
    assert venue.buy("bank2", 51, route="vbbo") == REFUSED
    assert trades(venue.buy("bank3", 50, route="vbbo")) == ["vbbo 50 @ 10.01 bank3/LP"]
    assert venue.buy("bank4", 1, route="vbbo") == REFUSED
    venue.send(StartDay(TODAY + timedelta(1)))
    venue.provider("LP")
    assert trades(venue.buy("bank5", 100, route="vbbo")) == ["vbbo 100 @ 10.01 bank5/LP"]


def test_the_frequency_is_counted_over_a_sliding_window_without_refused_orders():
    venue = vbbo_venue(fair_usage_max_orders=2, fair_usage_window_seconds=10)
    answers = []
    for number, pause in enumerate((0, 6, 3, 1, 5, 1)):
        venue.wait(pause)
        answers.append(venue.buy(f"bank{number}", 1, route="vbbo") != REFUSED)
    assert answers == [True, True, False, True, False, True]


def test_other_firms_and_orders_without_the_promise_do_not_count():
    venue = vbbo_venue(fair_usage_max_orders=1)
    venue.provider("LP", pool_quantity=10, no_promise_sides=["buy"])
    assert trades(venue.buy("a1", 1, route="vbbo"))
    assert trades(venue.buy("bank1", 1, route="vbbo_no_promise"))
    assert trades(venue.buy("bank2", 1, route="vbbo")) == ["vbbo 1 @ 10.01 bank2/LP"]


@pytest.mark.parametrize(
    ("fields", "quantity"),
    [({}, 50), ({"client_firm": "K"}, 80), ({"dea_client": "K"}, 80), ({"client_firm": "L", "dea_client": "K"}, 50)],
)
def test_a_client_firm_may_have_a_maximum_of_its_own(fields, quantity):
    venue = vbbo_venue()
    venue.notify("LP", 50, client_limits={"K": 80})
    assert trades(venue.buy("bank1", 100, route="vbbo", **fields)) == [f"vbbo {quantity} @ 10.01 bank1/LP"]
