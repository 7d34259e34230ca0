from tests.trading.engine.venue import ModelVenue, trades


def test_both_orders_are_reduced_and_the_resting_one_keeps_its_place():
    venue = ModelVenue("xetra")
    venue.sell("a1", 100, "10.00", prevent_self_match=True)
    venue.sell("b1", 100, "10.00")
    assert venue.buy("a2", 30, "10.00", prevent_self_match=True)[1:] == ["reduced a1 to 70", "cancelled a2 self_match"]
    assert trades(venue.buy("c1", 80)) == ["book 70 @ 10.00 c1/a1", "book 10 @ 10.00 c1/b1"]


def test_the_rest_trades_at_that_price_and_no_further():
    venue = ModelVenue("xetra")
    venue.sell("a1", 100, "10.00", prevent_self_match=True)
    venue.sell("b1", 50, "10.00")
    venue.sell("b2", 50, "10.01")
    assert venue.buy("a2", 300, "10.01", prevent_self_match=True)[1:] == [
        "cancelled a1 self_match",
        "reduced a2 to 200",
        "book 50 @ 10.00 a2/b1",
        "cancelled a2 self_match",
    ]


def test_orders_with_different_marks_trade():
    venue = ModelVenue("xetra")
    venue.sell("a1", 10, "10.00", prevent_self_match=True, self_match_id="x")
    assert trades(venue.buy("a2", 10, prevent_self_match=True, self_match_id="y")) == ["book 10 @ 10.00 a2/a1"]


def test_after_its_own_market_order_the_rest_meets_the_limits_at_that_price():
    venue = ModelVenue("xetra", starting_price="10.00")
    venue.sell("a1", 100, prevent_self_match=True)
    venue.sell("b1", 50, "10.00")
    venue.sell("b2", 50, "10.01")
    assert trades(venue.buy("a2", 300, "10.01", prevent_self_match=True)) == ["book 50 @ 10.00 a2/b1"]
