"""Equiduct §§ 13, 14(5), 23(1), 31; Exchange Rules § 27."""

import pytest

from tests.trading.engine.venue import Venue, px, trades, vbbo_venue
from trading.engine import commands as c


@pytest.fixture
def venue():
    venue = vbbo_venue(starting_price=px("10"))
    venue.buy("a1", 10, "10.00", validity="gtc")
    venue.sell("b1", 10, "9.00", stop_price="9.90")
    return venue


def staff(venue, command, *args):
    return venue.send(command(*args, instrument="ABC"))


def test_a_suspension_locks_the_book_and_keeps_the_orders(venue):
    assert staff(venue, c.Suspend) == ["phase suspended"]
    assert staff(venue, c.Suspend) == venue.reference_trade("9.00") == []
    assert venue.sell("c1", 10) == venue.cancel("a1") == ["book_locked: Equiduct § 12(1)"]
    assert staff(venue, c.Resume) == ["phase continuous"]
    assert trades(venue.sell("c1", 10)) == ["book 10 @ 10.00 a1/c1"]


def test_a_suspension_may_delete_orders_and_quotes(venue):
    assert staff(venue, c.Suspend, True) == [
        "cancelled a1 suspension",
        "cancelled b1 suspension",
        "quote LP - / -",
        "phase suspended",
    ]


def test_an_interruption_takes_orders_but_sets_no_price_and_triggers_no_stop(venue):
    assert staff(venue, c.Interrupt) == ["phase interrupted"]
    assert venue.sell("c1", 4, "10.00") + venue.reference_trade("9.00") == ["accepted c1"]
    assert venue.buy("bank1", 10, route="vbbo") == ["vbbo_halted: Equiduct § 31"]
    assert staff(venue, c.Resume) == ["phase auction", "indicative 4 @ 10.00"]
    assert venue.wait(120) == ["auction 4 @ 10.00 a1/c1", "phase continuous"]


def test_resuming_a_segment_leaves_a_suspension_in_force(venue):
    staff(venue, c.Suspend)
    assert venue.send(c.Interrupt(segment="shares")) + venue.send(c.Resume(segment="shares")) == []
    assert staff(venue, c.Resume, True) == ["phase auction"]


def test_the_day_goes_on_under_a_suspension_without_trading(venue):
    venue.sell("c1", 10, validity="atc")
    staff(venue, c.Suspend)
    assert venue.to("closing") == ["quote LP - / -", "phase suspended"]
    assert venue.events[-1].stage == "closing"
    venue.reference_trade("10.00", auction="closing")
    assert venue.to("post_trading") == ["expired b1", "expired c1", "phase suspended"]
    assert staff(venue, c.Resume) == ["phase closed"]


def test_a_halt_stops_the_clock_of_an_auction_which_then_starts_afresh(venue):
    staff(venue, c.CallAuction, 60)
    staff(venue, c.Interrupt)
    assert venue.wait(100) == []
    assert staff(venue, c.Resume) == ["phase auction"]
    assert (venue.wait(59), venue.wait(1)) == ([], ["phase continuous"])


def test_staff_call_an_auction_and_end_it(venue):
    wrong = ["wrong_phase: Equiduct § 23(1)"]
    assert staff(venue, c.EndAuction) == wrong
    assert staff(venue, c.CallAuction) == ["phase auction"]
    assert staff(venue, c.CallAuction) == wrong
    venue.sell("c1", 10, "10.00")
    assert venue.wait(3600) == []
    assert staff(venue, c.EndAuction) == ["auction 10 @ 10.00 a1/c1", "phase continuous"]


def test_staff_halt_the_vbbo_while_the_book_goes_on(venue):
    assert (staff(venue, c.HaltVbbo), staff(venue, c.HaltVbbo)) == (["vbbo_halt"], [])
    assert venue.buy("bank1", 10, route="vbbo") == ["vbbo_halted: Equiduct § 31"]
    assert trades(venue.sell("c1", 10)) == ["book 10 @ 10.00 a1/c1"]
    staff(venue, c.HaltVbbo, False)
    assert trades(venue.buy("bank1", 10, route="vbbo")) == ["vbbo 10 @ 10.01 bank1/LP"]


def test_staff_delete_a_firms_orders_even_in_a_locked_book(venue):
    assert venue.send(c.DeleteOrders("LP")) == ["quote LP - / -"]
    venue.to("closing")
    assert venue.send(c.DeleteOrders("A")) == ["cancelled a1 staff"]


def test_a_corporate_action_deletes_everything_and_acts_once(venue):
    dividend = c.CorporateAction("ABC", "dividend", deduction=px("0.40"))
    assert venue.send(dividend) == [
        "cancelled a1 corporate_action",
        "cancelled b1 corporate_action",
        "quote LP - / -",
        "last price @ 9.60",
    ]
    assert venue.buy("a2", 10, type="pegged") == ["no_reference_price: Equiduct § 6 no. 4"]
    venue.buy("a3", 10, "9.00")
    venue.restart()
    assert venue.send(dividend) == []


def test_after_a_split_auctions_and_corridors_start_from_the_adjusted_price():
    venue = Venue(starting_price=px("10"), static_corridor_percent=px("5"))
    assert venue.send(c.CorporateAction("ABC", "split", new_shares=3)) == ["last price @ 3.33"]
    venue.sell("a1", 10, "3.40")
    assert trades(venue.buy("b1", 10)) == ["book 10 @ 3.40 b1/a1"]


def test_the_adjusted_price_is_on_the_tick_so_market_orders_trade_on_it():
    venue = Venue(starting_price=px("20"))
    venue.send(c.CorporateAction("ABC", "split", new_shares=3))
    venue.sell("a1", 10)
    assert trades(venue.buy("b1", 10)) == ["book 10 @ 6.67 b1/a1"]
    assert venue.send(c.CorporateAction("ABC", "all of it", deduction=px("7"))) == ["last price @ 0.01"]


def test_an_instrument_that_is_not_traded_stays_closed(venue):
    venue.relist(tradable=False)
    assert staff(venue, c.Suspend) + venue.to("continuous") == []
