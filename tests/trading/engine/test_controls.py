"""Equiduct §§ 4(6), 23a."""

import pytest

from tests.trading.engine.venue import NO_SELF_MATCH, SECOND, START, Venue, px, trades, vbbo_venue
from trading.engine.commands import SetLimits

COLLAR = "price_outside_collar: Equiduct § 4(6)"


@pytest.mark.parametrize(
    ("price", "answer"), [("9.49", COLLAR), ("9.50", "accepted a1"), ("10.50", "accepted a1"), ("10.51", COLLAR)]
)
def test_a_limit_lies_within_the_collar_around_the_last_price(price, answer):
    assert Venue(starting_price=px("10"), price_collar_percent=px("5")).buy("a1", 1, price) == [answer]


def test_the_collar_binds_quotes_and_new_limits_and_lies_around_a_stop_price():
    venue = Venue(starting_price=px("10"), price_collar_percent=px("5"))
    venue.licence("MM")
    assert venue.quote("MM", 1, "9.90", 1, "10.60") == [COLLAR]
    assert venue.sell("a1", 1, "7.90", stop_price="8.00") == ["accepted a1"]
    venue.buy("b1", 10, "9.50")
    venue.relist(starting_price=px("11"))
    assert venue.amend("b1", "9.51") == [COLLAR]
    assert venue.amend("b1", quantity=5) == ["amended b1"]


@pytest.mark.parametrize(
    ("quantity", "price", "answer"),
    [
        (500, "2.00", "accepted a1"),
        (501, "1.00", "quantity_too_large: Equiduct § 4(6)"),
        (500, "2.01", "value_too_large: Equiduct § 4(6)"),
        (100, None, "accepted a1"),
        (101, None, "value_too_large: Equiduct § 4(6)"),
    ],
)
def test_quantity_and_value_have_a_maximum_and_a_market_order_counts_at_the_last_price(quantity, price, answer):
    venue = Venue(starting_price=px("10"), max_order_quantity=500, max_order_value=px("1000"))
    assert venue.buy("a1", quantity, price) == [answer]


def ladder(**corridors):
    venue = Venue(starting_price=px("10"), interruption_seconds=60, **corridors)
    for name, price in (("a1", "10.10"), ("a2", "10.20"), ("a3", "10.21")):
        venue.sell(name, 10, price)
    return venue


def test_the_trade_that_would_leave_the_dynamic_corridor_starts_an_auction_instead():
    venue = ladder(dynamic_corridor_percent=px("2"))
    assert venue.buy("b1", 30, "10.21")[1:] == [
        "book 10 @ 10.10 b1/a1",
        "book 10 @ 10.20 b1/a2",
        "phase auction",
        "indicative 10 @ 10.21",
    ]
    assert (venue.events[3].reason, venue.events[3].ends) == ("volatility", START + 60 * SECOND)


def test_the_dynamic_corridor_moves_with_each_order_and_the_static_one_does_not():
    dynamic, static = ladder(dynamic_corridor_percent=px("2")), ladder(static_corridor_percent=px("2"))
    for venue in (dynamic, static):
        venue.buy("b1", 20, "10.20")
    assert dynamic.buy("b2", 10, "10.21")[1] == "book 10 @ 10.21 b2/a3"
    assert static.buy("b2", 10, "10.21")[1] == "phase auction"


def test_an_interruption_is_extended_once_and_then_executes_and_moves_the_static_corridor():
    venue = ladder(static_corridor_percent=px("2"))
    venue.buy("b1", 25, "10.21")
    assert venue.wait(59) == []
    assert venue.wait(1) == ["extended"]
    assert venue.wait(59) == []
    assert venue.wait(1) == ["auction 5 @ 10.21 b1/a3", "phase continuous"]
    assert trades(venue.buy("b2", 5, "10.21")) == ["book 5 @ 10.21 b2/a3"]


def test_an_interruption_whose_price_is_back_inside_ends_on_time():
    venue = ladder(dynamic_corridor_percent=px("2"))
    venue.buy("b1", 30, "10.21")
    venue.sell("c1", 10, "10.15")
    assert venue.wait(60) == ["auction 10 @ 10.15 b1/c1", "phase continuous"]


def test_fill_or_kill_counts_nothing_outside_a_corridor_and_interrupts_nothing():
    venue = ladder(dynamic_corridor_percent=px("2"))
    assert venue.buy("b1", 30, "10.21", condition="fok") == ["accepted b1", "cancelled b1 not_filled_at_once"]


def test_immediate_or_cancel_interrupts_and_does_not_stay_for_the_auction():
    venue = ladder(dynamic_corridor_percent=px("2"))
    assert venue.buy("b1", 30, "10.21", condition="ioc")[3:] == ["phase auction", "cancelled b1 not_filled_at_once"]


def test_corridors_do_not_apply_to_the_vbbo():
    venue = vbbo_venue(starting_price=px("5"), dynamic_corridor_percent=px("1"), static_corridor_percent=px("1"))
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 100 @ 10.01 bank1/LP"]


def test_fill_or_kill_looks_past_a_self_match_outside_the_corridor():
    venue = Venue(starting_price=px("10"), static_corridor_percent=px("2"))
    venue.sell("a1", 10, "9.00", **NO_SELF_MATCH)
    venue.sell("b1", 10, "10.00")
    assert trades(venue.buy("a2", 10, "10.00", condition="fok", **NO_SELF_MATCH)) == ["book 10 @ 10.00 a2/b1"]


def test_a_firm_at_its_limit_of_open_orders_may_only_send_what_cannot_rest():
    venue = Venue(starting_price=px("10"))
    venue.send(SetLimits(max_open_orders=2))
    venue.buy("a1", 1, "9.00")
    venue.buy("a2", 1, stop_price="12.00")
    venue.restart()
    assert venue.buy("a3", 1, "9.00") == ["too_many_orders: Equiduct § 4(6)"]
    assert venue.buy("a4", 1, "9.00", condition="ioc")[0] == "accepted a4"
    assert venue.sell("b1", 1, "9.00")[0] == "accepted b1"
    assert venue.buy("a5", 1, "9.00") == ["accepted a5"]
