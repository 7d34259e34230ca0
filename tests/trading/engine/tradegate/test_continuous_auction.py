import pytest

from tests.trading.engine.venue import SECOND, START, ModelVenue, only, px, trades
from trading.engine import commands as c
from trading.engine import views


def test_a_traded_quote_is_deleted_and_nothing_trades_without_one():
    venue = ModelVenue("tradegate")
    venue.feed("9.90", "10.10")
    assert venue.buy("a1", 30, "10.20")[1:] == ["auction 30 @ 10.10 a1/MM", "quote MM - / -"]
    venue.buy("a2", 30, "10.00")
    assert trades(venue.sell("b1", 30, "10.00")) == []
    assert venue.feed("9.90", "10.10") == ["auction 30 @ 10.00 a2/b1", "quote MM 100 @ 9.90 / 100 @ 10.10"]


@pytest.mark.parametrize(("bought", "sold", "price"), [(50, 50, "10.01"), (60, 50, "10.11"), (50, 60, "9.90")])
def test_an_indicative_quote_bounds_the_price_and_does_not_trade(bought, sold, price):
    venue = ModelVenue("tradegate")
    venue.feed("9.90", "10.11", 0)
    venue.restart()
    assert trades(venue.buy("a1", bought)) == []
    assert trades(venue.sell("b1", sold, "9.00")) == [f"auction 50 @ {price} a1/b1"]
    assert views.depth(venue.market).quote == (px("9.90"), 0, px("10.11"), 0)


def test_only_the_best_limits_of_some_size_are_published():
    venue = ModelVenue("tradegate", min_published_quantity=20)
    venue.feed("9.90", "10.10")
    venue.buy("a1", 19, "9.96")
    venue.buy("a2", 20, "9.95")
    assert venue.book() == (["20 @ 9.95"], ["100 @ 10.10"])
    assert only("cancelled", venue.send(c.Suspend())) == ["cancelled a1 suspension", "cancelled a2 suspension"]


def test_a_closing_without_turnover_is_valued_at_the_middle_and_sets_no_stop_off():
    venue = ModelVenue("tradegate")
    venue.feed("9.90", "10.10")
    venue.feed("9.00", "10.00", spot=True)
    venue.sell("a1", 10, stop_price="10.00")
    venue.to("closing")
    assert venue.to("post_trading") == ["valuation @ 10.00", "phase post_trading"]


def test_regular_auctions_follow_one_another():
    venue = ModelVenue("tradegate", regular_auction_seconds=3600)
    venue.feed("9.90", "10.10")
    assert trades(venue.buy("a1", 10)) == []
    assert trades(venue.wait(3600)) == ["auction 10 @ 10.10 a1/MM"]
    assert views.depth(venue.market).auction_ends == START + 7200 * SECOND


@pytest.mark.parametrize(
    ("fields", "traded"),
    [
        ({"condition": "fok"}, False),
        ({"condition": "ioc", "min_quantity": 121}, False),
        ({"condition": "ioc", "min_quantity": 120}, True),
        ({"condition": "ioc"}, True),
    ],
)
def test_an_immediate_order_gets_one_price_and_does_not_rest(fields, traded):
    venue = ModelVenue("tradegate")
    venue.feed("9.90", "10.10")
    venue.sell("b1", 20, "10.00")
    lines = venue.buy("a1", 121, "10.10", **fields)
    assert trades(lines) == (["auction 20 @ 10.10 a1/b1", "auction 100 @ 10.10 a1/MM"] if traded else [])
    assert only("cancelled", lines) == ["cancelled a1 not_filled_at_once"]


def test_fill_or_kill_trades_whole_and_stays_out_of_a_call():
    venue = ModelVenue("tradegate")
    venue.feed("9.90", "10.10")
    assert trades(venue.buy("a1", 100, condition="fok")) == ["auction 100 @ 10.10 a1/MM"]
    venue.to("auction")
    venue.feed("9.90", "10.10")
    assert venue.buy("a2", 100, condition="fok")[1:] == ["cancelled a2 not_filled_at_once"]
