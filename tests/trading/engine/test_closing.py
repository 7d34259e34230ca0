"""Equiduct §§ 8 no. 4, 36, 36a."""

import pytest

from tests.trading.engine.venue import Venue, trades
from trading.engine.commands import CutOff, Interrupt, Resume
from trading.engine.vocabulary import ReferenceAuction


@pytest.fixture
def venue():
    venue = Venue(home_market="XETR")
    venue.licence("LP", liquidity_provider=True, full_day=True)
    return venue


def closes(venue, price):
    venue.to("closing")
    venue.reference_trade(price, auction="closing")
    return venue.to("post_trading")


@pytest.fixture
def after(venue):
    """Post-trading at 10.00."""
    venue.buy("d1", 10, validity="atc")
    assert closes(venue, "10.00") == ["closing 10 @ 10.00 d1/LP", "phase post_trading"]
    return venue


def test_orders_for_the_close_join_the_book_then_with_their_own_time_stamps(venue):
    venue.buy("a1", 10, "10.00", validity="atc")
    venue.buy("b1", 10, "10.00")
    venue.sell("c1", 15, "10.00", validity="atc")
    assert venue.book() == (["10 @ 10.00"], [])
    assert trades(closes(venue, "10.00")) == ["closing 10 @ 10.00 a1/c1", "closing 5 @ 10.00 b1/c1"]


def test_the_closing_locks_the_book_and_refuses_vbbo_orders(venue):
    venue.to("closing")
    assert venue.buy("a1", 10, "10.00") == ["book_locked: Equiduct § 19(1)"]
    assert venue.buy("a1", 10, route="vbbo") == ["book_locked: Equiduct § 36(3)"]


def test_match_at_the_close_waits_for_it_and_trades_only_with_market_orders(venue):
    venue.buy("a1", 100, condition="moc")
    venue.sell("b1", 30, validity="atc")
    assert venue.sell("c1", 50, "9.90") == ["accepted c1"]
    assert venue.send(CutOff(ReferenceAuction.CLOSING)) == ["trimmed a1 to 30"]
    assert venue.cancel("a1") == ["cut_off_passed: Equiduct § 8"]
    assert closes(venue, "10.00")[:3] == [
        "closing 30 @ 10.00 a1/b1",
        "cancelled a1 unmatched",
        "closing 50 @ 10.00 LP/c1",
    ]


def test_a_closing_without_trades_ends_the_day(venue):
    venue.buy("a1", 10, "9.00")
    venue.buy("a2", 10, "9.00", validity="atc")
    venue.buy("a3", 10, "9.00", validity="gtc")
    venue.buy("a4", 10, stop_price="9.50", validity="gtc")
    assert closes(venue, "10.00") == ["expired a1", "expired a2", "phase closed"]


def test_without_a_home_price_nothing_trades(venue):
    venue.buy("a1", 10, validity="atc")
    venue.sell("b1", 10, validity="atc")
    venue.to("closing")
    assert venue.to("post_trading") == ["expired a1", "expired b1", "phase closed"]


def test_the_closing_price_triggers_stops_which_trade_at_it(venue):
    venue.buy("a1", 10, validity="atc")
    venue.buy("b1", 40, "10.00")
    venue.sell("c1", 25, stop_price="10.00")
    assert closes(venue, "10.00")[1:] == [
        "phase post_trading",
        "triggered c1",
        "repriced c1 safe @ 10.00",
        "post_trading 25 @ 10.00 b1/c1",
    ]


def test_new_orders_count_as_limited_at_the_closing_price_and_meet_their_own_firm_first(after):
    after.sell("a1", 10, "9.50")
    after.sell("b1", 10)
    assert after.book() == ([], ["20 @ 10.00"])
    assert trades(after.buy("b2", 15, "10.50")) == ["post_trading 10 @ 10.00 b2/b1", "post_trading 5 @ 10.00 b2/a1"]


def test_a_limit_that_does_not_reach_the_closing_price_does_not_trade(after):
    after.sell("a1", 10)
    assert after.buy("b1", 10, "9.99") == ["accepted b1"]


def test_post_trading_takes_no_quotes(after):
    assert after.quote("LP", 10, "9.00", 10, "11.00") == ["market_closed: Equiduct § 36a(1)"]


def test_the_day_ends_after_post_trading_and_lasting_orders_get_their_limits_back(after):
    after.buy("a1", 10, "10.00")
    after.buy("a2", 10, "10.50", validity="gtc")
    assert after.to("closed") == ["expired a1", "phase closed", "repriced a2 limit @ 10.50"]


def test_trading_goes_on_after_the_close_only_as_a_new_day_with_no_home_price(after):
    after.buy("a1", 10, "9.00")
    assert after.to("continuous") == ["expired a1", "phase closed", "phase continuous"]
    after.buy("a2", 10)
    after.to("closing")
    assert after.to("post_trading") == ["expired a2", "phase closed"]


def test_post_trading_catches_up_after_an_interruption(after):
    after.send(Interrupt())
    assert trades(after.buy("a1", 10) + after.sell("b1", 4)) == []
    assert after.send(Resume()) == ["phase post_trading", "post_trading 4 @ 10.00 a1/b1"]
