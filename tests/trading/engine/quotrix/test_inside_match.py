from tests.trading.engine.venue import ModelVenue, trades


def test_the_opening_auction_takes_market_and_limit_orders_inside_the_spread():
    venue = ModelVenue("quotrix")
    venue.to("opening")
    venue.feed("9.90", "10.10", 0)
    venue.sell("c1", 500, "9.95", type="one_cancels_other", stop_price="9.00")
    venue.buy("a1", 100, "10.04")
    venue.sell("b1", 100, "10.00")
    assert trades(venue.to("continuous")) == ["opening 100 @ 10.02 a1/b1"]


def test_a_new_order_meets_limits_inside_the_spread_before_the_market_maker():
    venue = ModelVenue("quotrix")
    venue.feed("9.90", "10.10")
    venue.sell("a1", 30, "10.05")
    venue.sell("a2", 30, "10.02")
    assert trades(venue.buy("b1", 70)) == ["book 30 @ 10.02 b1/a2", "book 30 @ 10.05 b1/a1", "quote 10 @ 10.10 b1/MM"]


def test_neither_an_amendment_nor_an_order_that_would_be_left_partly_filled_is_matched():
    venue = ModelVenue("quotrix")
    venue.feed("9.90", "10.10")
    venue.sell("a1", 30, "10.00")
    venue.buy("b1", 30, "9.95")
    assert trades(venue.amend("b1", "10.00") + venue.buy("c1", 31, "10.00")) == []


def test_the_market_maker_may_step_into_the_opening_and_the_inside_match():
    venue = ModelVenue("quotrix", market_maker_steps_in=True)
    venue.to("opening")
    venue.feed("9.90", "10.10")
    venue.buy("a1", 40, "10.00")
    venue.sell("b1", 100, "10.00")
    assert trades(venue.to("continuous")) == ["opening 40 @ 10.00 a1/MM", "opening 40 @ 10.00 MM/b1"]
    assert trades(venue.buy("c1", 30)) == ["book 30 @ 10.00 c1/MM", "book 30 @ 10.00 MM/b1"]
    assert trades(venue.buy("mm1", 10)) == ["book 10 @ 10.00 mm1/b1"]
    venue.to("auction")
    venue.buy("a2", 20, "10.00")
    assert trades(venue.to("continuous")) == ["auction 20 @ 10.00 a2/b1"]
    assert venue.book() == (["100 @ 9.90"], ["100 @ 10.10"])
