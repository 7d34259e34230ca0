from tests.trading.engine.venue import ModelVenue, trades


def test_a_stop_becomes_a_market_order_and_ignores_other_markets():
    venue = ModelVenue("xetra")
    venue.buy("a1", 100, "9.00")
    venue.sell("b1", 50, stop_price="9.90")
    assert venue.reference_trade("9.80") == []
    assert venue.print_at("9.90") == ["triggered b1", "book 50 @ 9.00 a1/b1"]


def test_a_trailing_stop_follows_rises_only():
    venue = ModelVenue("xetra", starting_price="10.00")
    assert venue.sell("b1", 50, type="trailing_stop", trail_percent="2") == ["accepted b1", "stop b1 @ 9.80"]
    assert venue.print_at("10.55") == ["stop b1 @ 10.33"]  # 10.55 × 0.98 = 10.339
    venue.restart()
    assert venue.print_at("10.34") == []
    assert venue.print_at("10.33") == ["triggered b1", "repriced b1 market @ -"]


def test_one_cancels_other_shows_its_limit_until_the_stop_replaces_it():
    venue = ModelVenue("xetra")
    venue.sell("b1", 50, "11.00", type="one_cancels_other", stop_price="9.50", second_price="9.40")
    assert trades(venue.buy("a1", 20, "11.00")) == ["book 20 @ 11.00 a1/b1"]
    assert venue.print_at("9.50") == ["triggered b1", "repriced b1 limit @ 9.40"]
    assert venue.book() == ([], ["30 @ 9.40"])


def test_an_on_event_order_waits_for_its_source():
    venue = ModelVenue("xetra")
    venue.buy("b1", 50, "10.00", type="on_event", event_source="DAX", event_direction="falls", event_price="18000")
    assert venue.reference_trade("18000.01", market="DAX") + venue.reference_trade("10") == []
    assert venue.book() == ([], [])
    assert venue.reference_trade("18000", market="DAX")[0] == "triggered b1"
    assert venue.book() == (["50 @ 10.00"], [])
