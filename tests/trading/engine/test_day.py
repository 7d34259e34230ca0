"""Equiduct §§ 7(1), 9, 10, 16, 18, 21."""

from datetime import timedelta

import pytest

from tests.trading.engine.venue import TODAY, Venue, px, trades
from trading.engine.commands import CallAuction, CutOff, EndAuction, SetListing, SetPhase, StartDay
from trading.engine.listing import Listing
from trading.engine.vocabulary import Phase, ReferenceAuction

TOMORROW = TODAY + timedelta(1)


@pytest.mark.parametrize("phase", ["closed", "pre_trading"])
def test_orders_are_collected_outside_trading_hours_but_not_those_for_the_moment(phase):
    venue = Venue()
    venue.to(phase)
    assert venue.buy("a1", 10, "10.05") + venue.sell("b1", 10, "10.00") == ["accepted a1", "accepted b1"]
    for fields in ({"validity": "gfs"}, {"condition": "ioc"}, {"condition": "fok"}):
        assert venue.buy("a2", 10, "10.00", **fields) == ["validity_not_allowed: Equiduct § 10(2)"]


def test_staff_may_confine_collecting_to_pre_trading():
    venue = Venue(collects_when_closed=False)
    venue.to("closed")
    assert venue.buy("a1", 10, "10.00") == ["market_closed: Equiduct § 10(1)"]
    venue.to("pre_trading")
    assert venue.buy("a1", 10, "10.00") == ["accepted a1"]


def test_a_day_order_from_after_the_close_is_for_the_next_day():
    venue = Venue()
    venue.to("closed")
    venue.buy("a1", 10, "10.00")
    assert venue.send(StartDay(TOMORROW)) + venue.to("continuous") == ["phase continuous"]
    assert venue.to("closed") == ["expired a1", "phase closed"]


def test_good_for_session_ends_with_continuous_trading_and_outlives_an_auction():
    venue = Venue()
    venue.buy("a1", 10, "10.00", validity="gfs")
    assert venue.to("auction") + venue.to("continuous") == ["phase auction", "phase continuous"]
    assert venue.to("closing") == ["expired a1", "phase closing"]


def test_at_the_open_waits_unseen_for_the_next_opening_and_ends_with_it():
    venue = Venue(home_market="XETR")
    venue.buy("a1", 10, "10.00", validity="ato")
    assert venue.sell("b1", 10, "10.00") == ["accepted b1"]
    assert venue.book() == ([], ["10 @ 10.00"])
    assert venue.to("closed") == ["expired b1", "phase closed"]
    assert venue.book() == (["10 @ 10.00"], [])
    venue.to("opening")
    venue.reference_trade("10.10", auction="opening")
    assert venue.to("continuous") == ["expired a1", "phase continuous"]


def test_a_date_without_trading_ends_on_the_last_trading_day_before_it():
    venue = Venue()
    for days in (2, 3):
        venue.buy(f"a{days}", 10, "10.00", validity="gtd", expire_date=TODAY + timedelta(days))
    assert venue.to("closed", next_day=TODAY + timedelta(3)) == ["expired a2", "phase closed"]


def test_a_validity_can_be_changed():
    venue = Venue()
    venue.buy("a1", 10, "10.00")
    assert venue.amend("a1", validity="atc") == ["amended a1"]
    assert venue.book() == ([], [])
    venue.amend("a1", validity="gtc")
    assert venue.to("closed") == ["phase closed"]


def test_without_an_opening_session_an_order_needs_a_short_validity_that_cannot_be_changed():
    venue = Venue(opening_session=False)
    for fields in ({}, {"validity": "gtc"}, {"validity": "gtd", "expire_date": TOMORROW}):
        assert venue.buy("a1", 10, "10.00", **fields) == ["validity_not_allowed: Equiduct § 9"]
    for number, validity in enumerate(("gfs", "ato", "atc")):
        assert venue.buy(f"b{number}", 10, validity=validity) == [f"accepted b{number}"]
    for number, condition in enumerate(("ioc", "fok", "moo", "moc")):
        assert venue.buy(f"c{number}", 10, condition=condition)[0] == f"accepted c{number}"
    assert venue.amend("b0", validity="atc") == ["amendment_not_allowed: Equiduct § 12(3)"]


def test_without_an_opening_session_continuous_trading_begins_at_once():
    venue = Venue(opening_session=False)
    venue.to("pre_trading")
    venue.buy("a1", 10, "10.00", validity="ato")
    assert venue.to("opening") == ["expired a1", "phase continuous"]


def test_collected_orders_that_no_opening_has_cleared_meet_in_one_auction():
    venue = Venue(starting_price=px("10.02"))
    venue.to("pre_trading")
    venue.buy("a1", 10, "10.05")
    venue.sell("b1", 10, "10.00")
    assert venue.to("continuous") == ["auction 10 @ 10.02 a1/b1", "phase continuous"]


def test_a_step_of_the_schedule_acts_once_and_never_after_a_later_one():
    venue = Venue()
    venue.to("opening", day=TODAY, step=1)
    assert venue.to("continuous", day=TODAY, step=2) == ["phase auction"]
    venue.restart()
    assert venue.to("continuous", day=TODAY, step=2) == []
    assert venue.to("opening", day=TODAY, step=1) == []
    assert venue.to("closed", day=TODAY - timedelta(1), step=9) == []


def test_the_schedule_does_not_cut_an_interruption_short():
    venue = Venue(opening_session=False, starting_price=px("10"), dynamic_corridor_percent=px("1"))
    venue.to("opening", day=TODAY, step=1)
    venue.sell("a1", 10, "11.00", validity="gfs")
    assert "phase auction" in venue.buy("b1", 10, validity="gfs")
    assert venue.to("continuous", day=TODAY, step=2) == []
    assert trades(venue.wait(240)) == ["auction 10 @ 11.00 b1/a1"]


def test_after_two_days_of_downtime_the_old_day_ends_once_and_the_new_one_begins():
    venue, later = Venue(), TODAY + timedelta(2)
    venue.to("continuous", day=TODAY, step=2)
    venue.buy("a1", 10, "9.00")
    venue.buy("a2", 10, "9.00", validity="gtc")
    assert venue.to("continuous", day=later, step=2) == ["expired a1", "phase closed", "phase continuous"]
    venue.buy("a3", 10, "9.00")
    assert venue.send(StartDay(later)) == []
    assert venue.book() == (["20 @ 9.00"], [])


def test_an_instrument_without_a_schedule_stays_in_continuous_trading():
    venue = Venue()
    venue.send(SetListing(Listing("XYZ", venue.listing.ladder, segment="funds")))
    venue.send(SetPhase(Phase.CLOSED, segment="funds", day=TODAY, step=5))
    venue.send(StartDay(TOMORROW))
    assert [market.phase for market in venue.engine.markets.values()] == ["continuous", "closed"]


@pytest.mark.parametrize("phase", ["pre_trading", "opening", "auction", "continuous", "closing", "closed"])
def test_moving_to_the_phase_in_force_changes_nothing(phase):
    venue = Venue()
    venue.to(phase)
    assert venue.to(phase) == []


def test_a_step_that_comes_again_does_not_undo_what_staff_have_done_since():
    venue = Venue()
    venue.to("auction", day=TODAY, step=3)
    venue.send(EndAuction())
    assert venue.to("auction", day=TODAY, step=3) == []


def test_a_cut_off_does_not_outlast_its_day():
    venue = Venue()
    venue.to("pre_trading")
    venue.send(CutOff(ReferenceAuction.OPENING))
    venue.send(StartDay(TOMORROW))
    assert venue.buy("a1", 10, condition="moo") == ["accepted a1"]


def test_a_scheduled_auction_takes_over_one_that_is_under_way():
    venue = Venue()
    venue.send(CallAuction(60))
    assert venue.to("auction") + venue.wait(60) == ["phase auction"]


def test_a_new_starting_price_is_published_until_the_first_trade():
    venue = Venue()
    assert venue.relist(starting_price=px("10")) == ["last price @ 10.00"]
    venue.buy("a1", 1, "9.00")
    venue.sell("b1", 1)
    assert venue.relist(starting_price=px("11")) == []
