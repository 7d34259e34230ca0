from tests.trading.engine.venue import ModelVenue, trades


def test_it_takes_the_best_limit_and_rests_there():
    venue = ModelVenue("xetra")
    assert venue.sell("c1", 10, type="market_to_limit") == ["not_executable: Frankfurt § 72(6)"]
    venue.buy("a1", 100, "10.00")
    venue.buy("a2", 100, "9.99")
    assert trades(venue.sell("c2", 300, type="market_to_limit")) == ["book 100 @ 10.00 a1/c2"]
    assert venue.book() == (["100 @ 9.99"], ["200 @ 10.00"])


def test_it_is_refused_against_a_market_order():
    venue = ModelVenue("xetra")
    venue.buy("a1", 100, "10.00")
    venue.buy("a2", 100)
    assert venue.sell("c1", 10, type="market_to_limit") == ["not_executable: Frankfurt § 72(6)"]


def test_after_an_auction_it_has_that_price_and_its_own_time():
    venue = ModelVenue("xetra")
    venue.to("auction")
    venue.buy("a1", 300, type="market_to_limit")
    venue.buy("b1", 100, "10.00")
    venue.sell("c1", 100, "10.00")
    assert venue.to("continuous") == ["auction 100 @ 10.00 a1/c1", "repriced a1 limit @ 10.00", "phase continuous"]
    assert trades(venue.sell("c2", 200)) == ["book 200 @ 10.00 a1/c2"]


def test_an_auction_without_a_price_cancels_it():
    venue = ModelVenue("xetra")
    venue.to("auction")
    venue.buy("a1", 300, type="market_to_limit")
    assert "cancelled a1 no_auction_price" in venue.to("continuous")
