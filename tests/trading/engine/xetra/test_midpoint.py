import pytest

from tests.trading.engine.venue import ModelVenue, px, trades


@pytest.fixture
def venue():
    venue = ModelVenue("xetra", starting_price="9.90", min_discovery_quantity=100)
    venue.feed("10.00", "10.03")
    return venue


def test_the_entered_volume_ranks_before_time_and_nothing_else_moves(venue):
    venue.buy("a1", 100, route="midpoint")
    venue.buy("b1", 200, route="midpoint")
    venue.buy("b2", 900, "10.01", route="midpoint")
    venue.buy("d1", 10, stop_price="10.01")
    assert venue.sell("c1", 150, route="midpoint")[1:] == ["midpoint 150 @ 10.015 b1/c1"]
    assert venue.sell("c2", 60, route="midpoint")[1:] == ["midpoint 50 @ 10.015 b1/c2", "midpoint 10 @ 10.015 a1/c2"]
    assert (venue.book(), venue.market.last_price) == ((["100 @ 10.00"], ["100 @ 10.03"]), px("9.90"))


def test_a_larger_order_gives_way_where_that_trades_more(venue):
    venue.buy("a1", 500, route="midpoint", min_quantity=300)
    venue.buy("b1", 400, route="midpoint", min_quantity=400)
    assert trades(venue.sell("c1", 750, route="midpoint")) == [
        "midpoint 350 @ 10.015 a1/c1",
        "midpoint 400 @ 10.015 b1/c1",
    ]
    assert trades(venue.sell("c2", 149, route="midpoint", condition="ioc")) == []
    assert trades(venue.sell("c3", 150, route="midpoint", condition="fok")) == ["midpoint 150 @ 10.015 a1/c3"]


def test_it_rests_in_an_auction_and_follows_the_book(venue):
    venue.to("auction")
    venue.buy("a1", 100, "10.00", route="midpoint")
    venue.sell("b1", 100, route="midpoint")
    assert trades(venue.to("continuous")) == []
    assert trades(venue.feed("9.98", "10.02")) == ["midpoint 100 @ 10.00 a1/b1"]


def test_volume_discovery_trades_hidden_parts_that_are_large_enough(venue):
    kind = {"type": "volume_discovery", "peak_quantity": 50}
    venue.buy("a1", 600, "9.98", second_price="10.02", **kind)
    venue.buy("b1", 300, "9.99", second_price="10.02", restriction="until_auction", **kind)
    assert trades(venue.sell("c1", 800, "10.05", second_price="10.01", **kind)) == [
        "volume_discovery 250 @ 10.015 b1/c1",
        "volume_discovery 500 @ 10.015 a1/c1",
    ]
    assert trades(venue.sell("c2", 800, "10.05", second_price="10.01", **kind)) == []
    assert venue.book()[0] == ["100 @ 10.00", "50 @ 9.99", "50 @ 9.98"]
    assert "cancelled b1 auction_called" in venue.to("auction")
