from tests.trading.engine.venue import ModelVenue


def test_book_or_cancel_trades_only_with_hidden_orders_and_ends_with_a_call():
    venue = ModelVenue("xetra")
    venue.sell("a1", 100, "10.02")
    venue.sell("a2", 30, "10.01", type="hidden")
    assert venue.buy("b1", 100, "10.02", condition="boc") == ["accepted b1", "cancelled b1 not_passive"]
    assert venue.buy("b2", 100, "10.01", condition="boc") == ["accepted b2", "book 30 @ 10.01 b2/a2"]
    assert venue.to("auction") == ["phase auction", "cancelled b2 auction_called"]


def test_top_orders_need_less_than_their_threshold_ahead_of_them():
    venue = ModelVenue("xetra", top_value="1000", top_plus_value="1000.01")
    venue.buy("a1", 100, "10.00")
    assert venue.buy("b1", 10, "10.00", condition="top")[1:] == ["cancelled b1 not_passive"]
    assert venue.buy("b2", 10, "10.00", condition="top_plus") == ["accepted b2"]
    assert venue.buy("b3", 10, "10.01", condition="top") == ["accepted b3"]
