"""Equiduct §§ 28(1) no. 3, 28(3), 33, 34(2): how much of an order trades, and what becomes of the rest."""

import pytest

from tests.trading.engine.venue import px, trades, vbbo_venue

NOT_REACHED = ["limit_not_reached: Equiduct § 28(1) no. 3"]
NOT_FILLABLE = ["not_fillable: Equiduct § 8"]
CANCELLED = "cancelled bank1 not_filled_at_once"


@pytest.mark.parametrize(
    ("side", "limit", "lot", "trade"),
    [
        # The average for 101 would round to the limit, but is above it.
        ("buy", "10.01", 1, "vbbo 100 @ 10.01 bank1/LP"),
        ("buy", "10.02", 1, "vbbo 300 @ 10.02 bank1/LP"),
        # 300 is seven and a half lots. 2805.40 ÷ 280 = 10.019285…
        ("buy", "10.02", 40, "vbbo 280 @ 10.0192 bank1/LP"),
        ("sell", "9.99", 1, "vbbo 100 @ 9.99 LP/bank1"),
        ("sell", "9.98", 1, "vbbo 500 @ 9.98 LP/bank1"),
    ],
)
def test_the_order_is_cut_to_the_lots_whose_exact_average_is_within_its_limit(side, limit, lot, trade):
    assert vbbo_venue(lot=lot).order(side, "bank1", 600, limit, route="vbbo")[2:] == [trade, CANCELLED]


def test_the_cut_comes_off_the_last_providers():
    venue = vbbo_venue(None)
    for provider in ("LPA", "LPB", "LPC"):
        venue.provider(provider, 200)
    assert trades(venue.buy("bank1", 600, "10.02", route="vbbo")) == [
        "vbbo 200 @ 10.02 bank1/LPA",
        "vbbo 100 @ 10.02 bank1/LPB",
    ]


def test_a_limit_that_not_one_lot_reaches_is_refused():
    assert vbbo_venue().buy("bank1", 100, "10.00", route="vbbo") == NOT_REACHED
    assert vbbo_venue().sell("bank1", 100, "10.00", route="vbbo") == NOT_REACHED
    assert vbbo_venue(lot=200).buy("bank1", 200, "10.01", route="vbbo") == NOT_REACHED


def test_an_allocation_is_cut_to_whole_lots():
    assert trades(vbbo_venue(199, lot=100).buy("bank1", 200, route="vbbo")) == ["vbbo 100 @ 10.01 bank1/LP"]
    assert vbbo_venue(99, lot=100).buy("bank1", 200, route="vbbo") == NOT_REACHED


def test_fok_needs_the_whole_quantity_within_both_the_maximum_and_the_limit():
    assert vbbo_venue(200).buy("bank1", 201, route="vbbo", condition="fok") == NOT_FILLABLE
    assert vbbo_venue().buy("bank1", 301, "10.02", route="vbbo", condition="fok") == NOT_FILLABLE
    assert vbbo_venue(300).buy("bank1", 300, "10.02", route="vbbo", condition="fok")[-1] == "vbbo 300 @ 10.02 bank1/LP"


def test_a_minimum_quantity_must_be_met():
    venue = vbbo_venue(200)
    assert venue.buy("bank1", 300, route="vbbo", min_quantity=201) == NOT_FILLABLE
    assert venue.buy("bank1", 300, route="vbbo", min_quantity=200)[2:] == ["vbbo 200 @ 10.015 bank1/LP", CANCELLED]


def test_with_a_validity_the_remainder_goes_to_the_book_and_trades_there():
    venue = vbbo_venue(100)
    venue.sell("a1", 30, "10.04")
    assert venue.buy("bank1", 200, "10.05", route="vbbo", validity="gfd") == [
        "accepted bank1",
        "priced 100 @ 10.01",
        "vbbo 100 @ 10.01 bank1/LP",
        "book 30 @ 10.04 bank1/a1",
    ]
    assert venue.book()[0] == ["70 @ 10.05", "5000 @ 9.50"]


@pytest.mark.parametrize(("order", "limit"), [("a1", "10.02"), ("bank1", "10.00")], ids=["no provider", "limit"])
def test_with_a_validity_an_order_that_cannot_trade_at_the_vbbo_rests(order, limit):
    venue = vbbo_venue()
    assert venue.buy(order, 100, limit, route="vbbo", validity="gtc") == [f"accepted {order}"]
    assert venue.book()[0] == [f"100 @ {limit}", "5000 @ 9.50"]


def test_an_amended_order_tries_the_vbbo_again_for_what_remains():
    venue = vbbo_venue()
    venue.buy("bank1", 300, "10.01", route="vbbo", validity="gfd")
    assert venue.amend("bank1", price="10.02") == ["amended bank1", "priced 200 @ 10.015", "vbbo 200 @ 10.015 bank1/LP"]


def test_an_amendment_stands_while_the_vbbo_is_halted():
    venue = vbbo_venue()
    venue.buy("bank1", 100, "10.00", route="vbbo", validity="gfd")
    venue.reference("XETR", status="halted")
    assert venue.amend("bank1", price="10.02") == ["amended bank1"]
    assert venue.book()[0] == ["100 @ 10.02", "5000 @ 9.50"]


def test_fair_usage_values_an_order_at_the_best_opposite_price():
    venue = vbbo_venue(fair_usage_max_value=px("2002"))
    refused = ["fair_usage: Equiduct § 33(2)"]
    assert venue.buy("bank1", 200, route="vbbo")[-1] == "vbbo 200 @ 10.015 bank1/LP"
    assert venue.buy("bank2", 201, "1.00", route="vbbo") == refused
    assert venue.sell("bank3", 201, route="vbbo") == refused


def test_fair_usage_comes_before_a_halt_and_concerns_only_the_promise():
    venue = vbbo_venue(fair_usage_max_value=px("1"))
    venue.licence("LP", liquidity_provider=True, no_promise_sides=["buy"])
    assert venue.buy("bank1", 100, route="vbbo_no_promise")[-1] == "vbbo 100 @ 10.01 bank1/LP"
    assert venue.buy("bank2", 100, "9.00") == ["accepted bank2"]
    venue.reference("XETR", status="halted")
    assert venue.buy("bank3", 100, route="vbbo") == ["fair_usage: Equiduct § 33(2)"]


@pytest.mark.parametrize(
    ("code", "bids", "own_bid", "fields"),
    [
        ("not_fillable", [], None, {"price": "10.00", "condition": "fok"}),
        ("vbbo_crossed", [("10.05", 1000)], None, {"price": "10.00"}),
        ("better_order_in_book", [], "10.15", {}),
    ],
)
def test_a_refusal_reads_the_same_whatever_an_iceberg_hides(code, bids, own_bid, fields):
    def refusal(quantity):
        venue = vbbo_venue()
        venue.reference("CEUX", bids)
        venue.reference("XETR", [("9.00", 5000)], [("10.01", 600)])
        venue.sell("a1", quantity, "10.16" if own_bid else "10.00", peak_quantity=10)
        if own_bid:
            venue.buy("b1", 1, own_bid)
        venue.buy("bank1", 900, route="vbbo", **fields)
        return venue.events[0].refusal

    assert refusal(200).code == code
    assert refusal(200) == refusal(250)
