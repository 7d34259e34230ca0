import pytest

from tests.trading.engine.venue import ModelVenue, only, trades


@pytest.mark.parametrize(("security_class", "fired"), [("share", []), ("derivative", ["triggered a1"])])
def test_stops_watch_the_midpoint_or_for_derivatives_their_side(security_class, fired):
    venue = ModelVenue("gettex", security_class=security_class)
    venue.sell("a1", 10, stop_price="9.95")
    assert only("triggered", venue.feed("9.90", "10.10")) == fired
    assert trades(venue.feed("9.85", "10.05")) == ([] if fired else ["quote 10 @ 9.85 MM/a1"])


def test_a_trailing_stop_can_become_a_limit_order():
    venue = ModelVenue("gettex")
    venue.feed("9.90", "10.10")
    assert venue.sell("a1", 10, "9.60", type="trailing_stop", trail_amount="0.50")[1:] == ["stop a1 @ 9.50"]
    assert venue.feed("9.40", "9.60")[:2] == ["triggered a1", "repriced a1 limit @ 9.60"]


def test_a_trade_on_the_limit_of_one_cancels_other_ends_its_stop():
    venue = ModelVenue("gettex")
    venue.sell("a1", 150, "10.50", type="one_cancels_other", stop_price="9.50", second_price="9.00")
    assert trades(venue.feed("10.50", "10.60")) == ["quote 100 @ 10.50 MM/a1"]
    assert only("triggered", venue.feed("9.20", "9.30")) == []


def test_fok_and_ioc_take_what_the_quote_has_and_stay_out_of_the_opening():
    venue = ModelVenue("gettex")
    venue.feed("9.90", "10.10")
    assert venue.buy("a1", 101, condition="fok")[1:] == ["cancelled a1 not_filled_at_once"]
    assert venue.buy("a2", 101, condition="ioc")[1:3] == ["quote 100 @ 10.10 a2/MM", "cancelled a2 not_filled_at_once"]
    venue.to("opening")
    assert venue.sell("a3", 1, condition="ioc")[1:] == ["cancelled a3 not_filled_at_once"]


def test_a_flagged_etf_order_waits_for_the_intraday_auction():
    venue = ModelVenue("gettex", security_class="etf")
    venue.feed("9.90", "10.10")
    assert trades(venue.buy("a1", 50, restriction="auctions_only")) == []
    venue.sell("b1", 50, "10.00")
    venue.to("auction")
    assert trades(venue.to("continuous")) == ["auction 50 @ 10.00 a1/b1"]
    assert ModelVenue("gettex", security_class="share").buy("a1", 5, restriction="auctions_only") == [
        "terms_not_allowed: Munich § 12(2)"
    ]


def test_in_an_auction_an_order_comes_before_an_older_quote_at_its_price():
    venue = ModelVenue("gettex")
    venue.feed("9.90", "10.10")
    venue.to("auction")
    venue.sell("b1", 30, "10.10")
    venue.buy("a1", 50)
    assert trades(venue.to("continuous")) == ["auction 30 @ 10.10 a1/b1", "auction 20 @ 10.10 a1/MM"]
