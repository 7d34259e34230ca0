from tests.trading.engine.venue import ModelVenue, trades


def test_a_price_outside_a_corridor_calls_an_auction():
    venue = ModelVenue("xetra", starting_price="10.00", dynamic_corridor_percent="1", interruption_seconds=60)
    venue.sell("a1", 10, "10.11")
    assert venue.buy("b1", 10)[1] == "phase auction"
    assert venue.wait(60) == ["extended"]
    assert venue.wait(60) == ["auction 10 @ 10.11 b1/a1", "phase continuous"]


def test_without_a_sponsors_quote_a_worse_price_waits_for_one():
    venue = ModelVenue("xetra", liquidity_interruption_seconds=60)
    venue.feed("9.90", "10.00")
    venue.sell("a1", 20, "10.00")
    venue.sell("a2", 100, "10.50")
    assert venue.buy("b0", 121, condition="fok")[1:] == ["cancelled b0 not_filled_at_once"]
    assert venue.buy("b1", 150)[1:4] == ["book 100 @ 10.00 b1/MM", "book 20 @ 10.00 b1/a1", "phase auction"]
    assert venue.feed("9.90", "10.10")[:2] == ["auction 30 @ 10.10 b1/MM", "phase continuous"]
    assert venue.market.status.static_price is None


def test_a_mini_auction_ends_by_time_or_by_the_quote_of_the_sponsor_that_ranked_first():
    venue = ModelVenue("xetra", mini_auction_seconds=5)
    venue.licence("LP")
    venue.quote("LP", 100, "9.80", 100, "10.20")
    venue.feed("9.90", "10.10")
    assert venue.buy("a1", 50, "10.10")[1] == "phase auction"
    assert trades(venue.quote("LP", 100, "9.80", 100, "10.15")) == []
    assert trades(venue.feed("9.90", "10.05")) == ["auction 50 @ 10.05 a1/MM"]
    venue.buy("a2", 10, "10.05")
    assert trades(venue.wait(5)) == ["auction 10 @ 10.05 a2/MM"]
