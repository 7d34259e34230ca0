"""Equiduct §§ 11, 22(1), 22(2)."""

from tests.trading.engine.venue import Venue, px
from trading.engine import views
from trading.engine.events import Accepted, Party, Traded
from trading.engine.terms import Terms
from trading.engine.vocabulary import Side, TradeKind, Validity


def test_a_trade_names_both_orders_and_what_is_left_of_them():
    venue = Venue()
    venue.sell("a1", 100, "10.00")
    venue.buy("b1", 30, "10.05")
    buyer, seller = Party("B", 200, "b1", filled=30, remaining=0), Party("A", 100, "a1", filled=30, remaining=70)
    assert venue.events == [
        Accepted("ABC", "B", 200, "b1", Terms(Side.BUY, 30, price=px("10.05"), validity=Validity.GFD)),
        Traded("ABC", 100, 1, TradeKind.BOOK, px("10.00"), 30, buyer, seller, aggressor=Side.BUY),
    ]


def test_a_buy_takes_the_lowest_asks_at_their_limits_and_rests_at_its_own():
    venue = Venue()
    venue.sell("a1", 100, "10.02")
    venue.sell("a2", 100, "10.03")
    venue.sell("b1", 100, "10.01")
    assert venue.buy("c1", 250, "10.02") == ["accepted c1", "book 100 @ 10.01 c1/b1", "book 100 @ 10.02 c1/a1"]
    assert venue.book() == (["50 @ 10.02"], ["100 @ 10.03"])


def test_a_sell_takes_the_highest_bids_at_their_limits_and_rests_at_its_own():
    venue = Venue()
    venue.buy("a1", 100, "9.98")
    venue.buy("a2", 100, "9.97")
    venue.buy("b1", 100, "9.99")
    assert venue.sell("c1", 250, "9.98") == ["accepted c1", "book 100 @ 9.99 b1/c1", "book 100 @ 9.98 a1/c1"]
    assert venue.book() == (["100 @ 9.97"], ["50 @ 9.98"])


def test_at_one_price_the_earlier_order_is_first_even_after_a_partial_fill():
    venue = Venue()
    venue.sell("b1", 100, "10.00")
    venue.sell("a1", 100, "10.00")
    venue.buy("c1", 60, "10.00")
    assert venue.buy("c2", 60, "10.00") == ["accepted c2", "book 40 @ 10.00 c2/b1", "book 20 @ 10.00 c2/a1"]


def test_the_firms_own_orders_come_before_earlier_ones_and_keep_their_time_order():
    venue = Venue()
    for order in ("a1", "b1", "c1", "b2"):
        venue.sell(order, 10, "10.00")
    assert venue.buy("b3", 35, "10.00") == [
        "accepted b3",
        "book 10 @ 10.00 b3/b1",
        "book 10 @ 10.00 b3/b2",
        "book 10 @ 10.00 b3/a1",
        "book 5 @ 10.00 b3/c1",
    ]


def test_a_better_price_comes_before_the_firms_own_order():
    venue = Venue()
    venue.sell("b1", 10, "10.01")
    venue.sell("a1", 10, "10.00")
    assert venue.buy("b2", 10, "10.01") == ["accepted b2", "book 10 @ 10.00 b2/a1"]


def test_the_best_ten_levels_are_published_with_their_order_counts():
    venue = Venue()
    for price in range(1, 12):
        venue.buy(f"a{price}", 10, str(price))
    venue.buy("b1", 5, "11")
    assert views.depth(venue.market).bids == [(px("11"), 15, 2), *((px(price), 10, 1) for price in range(10, 1, -1))]
