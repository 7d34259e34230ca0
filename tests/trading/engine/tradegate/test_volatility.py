from tests.trading.engine.venue import ModelVenue, only


def test_a_jump_interrupts_only_if_it_would_move_something():
    venue = ModelVenue("tradegate", dynamic_corridor_percent="5", interruption_seconds=30)
    venue.feed("9.90", "10.10")
    assert only("phase", venue.feed("10.90", "11.10")) == []
    venue.sell("a1", 10, stop_price="10.00", stop_trigger="quote")
    assert venue.feed("9.90", "10.10") == ["phase auction", "quote MM 100 @ 9.90 / 100 @ 10.10"]
    assert venue.wait(30)[:3] == ["phase continuous", "triggered a1", "auction 10 @ 9.90 MM/a1"]


def test_trailing_stops_stand_still_in_an_interruption():
    venue = ModelVenue("tradegate", dynamic_corridor_percent="5", interruption_seconds=30)
    venue.feed("9.90", "10.10")
    venue.sell("a1", 10, type="trailing_stop", trail_amount="0.50", stop_trigger="quote")
    assert only("stop", venue.feed("10.90", "11.10")) == []
    assert venue.wait(30) == ["phase continuous", "stop a1 @ 10.40"]
