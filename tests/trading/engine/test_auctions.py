"""Equiduct § 17."""

import pytest

from tests.trading.engine.venue import Venue, px, trades, vbbo_venue
from trading.engine import views


def auction(buys, sells, last=None):
    venue = Venue(starting_price=px(last))
    venue.to("auction")
    for side, firm, orders in (("buy", "a", buys), ("sell", "b", sells)):
        for number, (quantity, price) in enumerate(orders, 1):
            venue.order(side, f"{firm}{number}", quantity, price)
    return venue


def result(venue):
    """The price and volume, which the last indication must have given."""
    depth = views.depth(venue.market)
    traded = [text.split() for text in trades(venue.to("continuous"))]
    (price,), volume = {words[3] for words in traded} or {None}, sum(int(words[1]) for words in traded)
    assert (depth.indicative_price, depth.indicative_volume) == (px(price), volume)
    return price, volume


def test_the_price_with_the_most_volume_wins():
    # 100 trade at 10.00, 250 at 10.01 and 200 at 10.02.
    venue = auction([(200, "10.02"), (100, "10.01")], [(100, "10.00"), (150, "10.01"), (500, "10.02")], last="9.00")
    assert result(venue) == ("10.01", 250)


def test_then_the_least_surplus():
    # 100 trade at either price, leaving 50 to buy at 10.00 or 20 to sell at 10.02.
    venue = auction([(100, "10.02"), (50, "10.00")], [(100, "10.00"), (20, "10.02")], last="9.00")
    assert result(venue) == ("10.02", 100)


@pytest.mark.parametrize(("bought", "sold", "price"), [(150, 100, "10.05"), (100, 150, "10.00")])
def test_then_the_side_of_the_surplus(bought, sold, price):
    assert result(auction([(bought, "10.05")], [(sold, "10.00")], last="10.02")) == (price, 100)


@pytest.mark.parametrize(
    ("last", "price"), [("11.00", "10.05"), ("9.00", "10.00"), ("10.01", "10.01"), ("10.015", "10.02"), (None, "10.03")]
)
def test_then_the_price_nearest_to_the_last_or_without_one_the_midpoint(last, price):
    assert result(auction([(100, "10.05")], [(100, "10.00")], last)) == (price, 100)


def test_equal_surpluses_on_both_sides_leave_it_to_the_last_price():
    venue = auction([(100, "10.05"), (30, "10.00")], [(100, "10.00"), (30, "10.05")], last="10.04")
    assert result(venue) == ("10.04", 100)


@pytest.mark.parametrize(("last", "expected"), [("10.00", ("10.00", 60)), (None, (None, 0))])
def test_market_orders_alone_trade_at_the_last_price(last, expected):
    assert result(auction([(100, None)], [(60, None)], last)) == expected


def test_a_book_that_does_not_cross_goes_on_into_continuous_trading():
    venue = auction([(100, "9.99")], [(100, "10.00")])
    assert result(venue) == (None, 0)
    assert venue.book() == (["100 @ 9.99"], ["100 @ 10.00"])


def test_market_orders_come_first_then_price_then_time_with_no_regard_to_the_firm():
    venue = auction([(10, "10.00"), (10, "10.01"), (10, None)], [])
    venue.buy("b1", 10, "10.00")
    venue.sell("b2", 35, "10.00")
    assert trades(venue.to("continuous")) == [
        "auction 10 @ 10.00 a3/b2",
        "auction 10 @ 10.00 a2/b2",
        "auction 10 @ 10.00 a1/b2",
        "auction 5 @ 10.00 b1/b2",
    ]
    assert venue.events[0].aggressor is None


def test_hidden_quantity_and_quotes_take_part():
    venue = auction([(500, "10.00")], [])
    venue.sell("b1", 300, "10.00", peak_quantity=10)
    venue.licence("MM")
    venue.quote("MM", 50, "9.00", 50, "9.99")
    assert result(venue) == ("10.00", 350)


def test_each_change_of_the_indication_is_published_and_nothing_trades_meanwhile():
    venue = auction([(100, "10.00")], [])
    assert venue.sell("b1", 60, "10.00") == ["accepted b1", "indicative 60 @ 10.00"]
    assert venue.sell("b2", 60, "10.50") == ["accepted b2"]
    assert venue.amend("b1", quantity=70) == ["amended b1", "indicative 70 @ 10.00"]
    assert venue.sell("b3", 5, condition="ioc") == ["accepted b3", "cancelled b3 not_filled_at_once"]
    assert venue.cancel("b1") == ["cancelled b1 member", "indicative 0 @ -"]


def test_a_market_order_may_become_a_limit_order_outside_continuous_trading():
    venue = auction([(100, None)], [])
    assert venue.amend("a1", "10.00") == ["amended a1"]
    assert venue.book() == (["100 @ 10.00"], [])


def test_the_vbbo_is_halted_during_an_auction():
    venue = vbbo_venue()
    venue.to("auction")
    assert venue.buy("bank1", 10, route="vbbo") == ["vbbo_halted: Equiduct § 31"]
