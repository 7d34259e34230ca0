import pytest

from tests.trading.engine.venue import ModelVenue, only, trades
from trading.engine import views


def test_restricted_orders_and_odd_lots_wait_for_their_auctions():
    venue = ModelVenue("xetra", lot=10)
    venue.buy("a1", 10, "10.00", restriction="closing_only")
    venue.buy("a2", 10, "10.00", restriction="auctions_only")
    venue.buy("a3", 5, "10.00")
    venue.buy("a4", 10, "10.00", restriction="opening_only", validity="gtc")
    assert trades(venue.sell("b1", 100, "10.00")) == []
    venue.to("auction")
    assert trades(venue.to("continuous")) == ["auction 10 @ 10.00 a2/b1", "auction 5 @ 10.00 a3/b1"]
    venue.to("closing")
    assert trades(venue.to("post_trading")) == ["closing 10 @ 10.00 a1/b1"]
    venue.sell("c1", 10, "10.00")
    assert only("expired", venue.to("closed")) == ["expired b1"]
    assert trades(venue.to("continuous")) == ["opening 10 @ 10.00 a4/c1"]


def test_the_surplus_goes_first_to_sponsors_and_then_to_all():
    venue = ModelVenue("xetra", balancing_seconds=30, sponsor_seconds=10, min_quote_quantity=50)
    venue.to("auction")
    venue.buy("a1", 300, "10.00")
    venue.sell("b1", 100, "10.00")
    assert venue.to("continuous") == ["auction 100 @ 10.00 a1/b1", "phase auction"]
    assert views.depth(venue.market).surplus == ("buy", 200)
    assert venue.cancel("a1") == venue.sell("b2", 10) == ["book_locked: Frankfurt § 67(4)"]
    take = {"restriction": "accept_surplus"}
    assert venue.sell("b3", 10, **take) == ["not_market_maker: Frankfurt § 67(4)"]
    assert trades(venue.sell("mm1", 50, **take)) == ["balancing 50 @ 10.00 a1/mm1"]
    assert venue.sell("mm2", 1, **take) == ["quantity_too_large: Frankfurt § 67(4)"]
    venue.wait(10)
    assert venue.sell("b4", 200, **take)[1:] == ["balancing 150 @ 10.00 a1/b4", "cancelled b4 not_filled_at_once"]
    assert venue.wait(20) == ["phase continuous"]


@pytest.mark.parametrize(("last", "valued"), [("10.00", ["valuation @ 10.005"]), ("12.00", [])])
def test_a_closing_without_a_price_is_valued_inside_the_corridors(last, valued):
    venue = ModelVenue("xetra", valuation_price=True, starting_price=last, dynamic_corridor_percent="2")
    venue.buy("a1", 10, "9.99")
    venue.buy("a2", 10, "10.01", type="hidden")
    venue.sell("b1", 10, "10.02")
    venue.buy("c1", 10, stop_price="10.00")
    venue.to("closing")
    assert venue.to("post_trading") == [*valued, "phase post_trading"]


def test_whole_lots_that_an_auction_leaves_of_an_odd_lot_trade_continuously():
    venue = ModelVenue("xetra", lot=10)
    venue.to("auction")
    venue.buy("a1", 25, "10.00")
    venue.sell("b1", 5, "10.00")
    venue.to("continuous")
    assert trades(venue.sell("b2", 10, "10.00")) == ["book 10 @ 10.00 a1/b2"]
    venue.amend("a1", quantity=22)
    assert venue.book() == ([], [])
