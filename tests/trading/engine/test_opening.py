"""Equiduct §§ 8 no. 3, 19, 20."""

import pytest

from tests.trading.engine.venue import Venue, only, px, trades
from trading.engine import commands as c
from trading.engine import views
from trading.engine.listing import Listing
from trading.engine.terms import Terms
from trading.engine.vocabulary import OrderType, Phase, ReferenceAuction, Side

LOCKED = ["book_locked: Equiduct § 19(1)"]


def before_opening(*providers, **licence):
    venue = Venue(home_market="XETR", starting_price=px("10"))
    for provider in providers:
        venue.licence(provider, liquidity_provider=True, full_day=True, **licence)
    venue.to("pre_trading")
    return venue


def opens(venue, price):
    venue.to("opening")
    venue.reference_trade(price, auction="opening")
    return venue.to("continuous")


def report(venue, firm, price, **quantities):
    return venue.send(c.ReportOffsets("ABC", firm, px(price), **quantities))


def test_quotes_close_and_the_book_is_locked():
    venue = before_opening()
    venue.licence("MM")
    venue.quote("MM", 10, "9.00", 10, "11.00")
    venue.buy("mm1", 10, "9.00", market_making=True)
    venue.buy("a1", 10, "9.50")
    assert venue.to("opening") == ["cancelled mm1 quotes_closed", "quote MM - / -", "phase opening"]
    assert venue.buy("a2", 10) == venue.amend("a1", quantity=5) == venue.cancel("a1") == LOCKED
    assert venue.quote("MM", 10, "9.00", 10, "11.00") == LOCKED
    assert venue.send(c.CancelAll("A")) == []


def test_an_order_under_a_notification_can_still_be_cancelled():
    venue = before_opening("LP")
    venue.notify("LP", 100)
    venue.buy("bank1", 10, "9.50", route="vbbo", validity="gfd")
    venue.buy("bank2", 20, "9.50")
    venue.to("opening")
    assert venue.amend("bank1", quantity=5) == venue.cancel("bank2") == LOCKED
    assert venue.cancel("bank1") == ["cancelled bank1 member", "offsets LP: sell 20 @ 9.50"]


def test_offsets_go_round_the_full_day_providers_by_limit_and_time():
    venue = before_opening("LPA", "LPB")
    venue.licence("LPC", liquidity_provider=True)
    venue.licence("MM", full_day=True)
    for name, quantity, price in (("a1", 10, "9.90"), ("a2", 20, "10.10"), ("a3", 30, "9.90")):
        venue.buy(name, quantity, price)
    assert venue.to("opening")[1:] == ["offsets LPA: sell 20 @ 10.10, sell 30 @ 9.90", "offsets LPB: sell 10 @ 9.90"]
    assert [offset.quantity for offset in views.offsets(venue.market, "LPA")] == [20, 30]


def test_a_firms_notifications_take_its_offsets_first_in_its_priority():
    venue = before_opening("LP", "LPA", "LPB")
    venue.notify("LPA", 100)
    venue.notify("LPB", 60)
    venue.member("BANK", priority=["LPB"])
    venue.sell("bank1", 200, "9.90")
    assert trades(opens(venue, "10.00")) == [
        "opening 60 @ 10.00 LPB/bank1",
        "opening 100 @ 10.00 LPA/bank1",
        "opening 40 @ 10.00 LP/bank1",
    ]


def test_market_orders_meet_their_own_firm_first_then_by_time_and_a_provider_takes_the_surplus():
    venue = before_opening("LP")
    venue.buy("a1", 100)
    venue.buy("b1", 100)
    venue.sell("c1", 30)
    venue.sell("b2", 60)
    assert trades(opens(venue, "10.10")) == [
        "opening 60 @ 10.10 b1/b2",
        "opening 30 @ 10.10 a1/c1",
        "opening 70 @ 10.10 a1/LP",
        "opening 40 @ 10.10 b1/LP",
    ]


def test_the_surpluses_of_the_instruments_go_round_the_providers():
    venue = before_opening("LPA", "LPB", segment="shares")
    venue.send(c.SetListing(Listing("XYZ", venue.listing.ladder, segment="shares"), Phase.PRE_TRADING))
    venue.buy("a1", 10)
    venue.send(c.EnterOrder("XYZ", "A", "a1", Terms(Side.SELL, 20, OrderType.MARKET)))
    locked = venue.send(c.SetPhase(Phase.OPENING, segment="shares"))
    assert only("offsets", locked) == ["offsets LPA: sell 10 @ -", "offsets LPB: buy 20 @ -"]


def test_without_a_report_better_limits_trade_with_the_provider_and_those_at_the_price_with_each_other():
    venue = before_opening("LP")
    venue.buy("a1", 10, "10.01")
    venue.buy("a2", 50, "10.00")
    venue.buy("a3", 10, "9.99")
    venue.sell("b1", 20, "9.99")
    venue.sell("b2", 30, "10.00")
    assert opens(venue, "10.00") == [
        "opening 10 @ 10.00 a1/LP",
        "opening 20 @ 10.00 LP/b1",
        "opening 30 @ 10.00 a2/b2",
        "phase continuous",
    ]
    assert venue.book() == (["20 @ 10.00", "10 @ 9.99"], [])


@pytest.fixture
def locked():
    venue = before_opening("LP")
    venue.buy("a1", 10, "10.01")
    venue.buy("a2", 50, "10.00")
    venue.to("opening")
    venue.reference_trade("10.00", auction="opening")
    return venue


def test_a_report_can_fill_orders_at_the_price_too(locked):
    assert report(locked, "LP", "10.00", sold=35) == ["offset_report"]
    assert locked.to("continuous") == ["opening 10 @ 10.00 a1/LP", "opening 25 @ 10.00 a2/LP", "phase continuous"]


def test_a_report_that_falls_short_leads_to_the_opening_auction(locked):
    report(locked, "LP", "10.00", sold=4)
    assert locked.to("continuous") == ["opening 4 @ 10.00 a1/LP", "phase auction"]


@pytest.mark.parametrize(
    ("firm", "price", "quantities"),
    [("LP", "10.01", {}), ("LP", "10.00", {"sold": 61}), ("LP", "10.00", {"bought": 1}), ("A", "10.00", {})],
)
def test_a_report_keeps_to_the_home_price_and_the_providers_own_offsets(locked, firm, price, quantities):
    assert report(locked, firm, price, **quantities) == ["report_not_allowed: Equiduct § 19(5)"]


def test_a_report_lapses_when_the_providers_offsets_change(locked):
    report(locked, "LP", "10.00", sold=0)
    locked.send(c.SetProviderAvailability("LP", False))
    locked.send(c.SetProviderAvailability("LP", True))
    assert trades(locked.to("continuous")) == ["opening 10 @ 10.00 a1/LP"]


def test_a_stop_that_the_opening_triggers_ends_with_a_day_that_ends_there():
    venue = before_opening()
    venue.buy("a1", 10, "9.00", stop_price="10.00")
    venue.to("opening")
    venue.reference_trade("10.00", auction="opening")
    assert venue.to("closed") == ["triggered a1", "expired a1", "phase closed"]


def test_a_provider_may_limit_the_value_of_its_offsets():
    venue = before_opening("LPA", offset_max_value=px("1000"))
    venue.licence("LPB", liquidity_provider=True, full_day=True)
    for name, quantity in (("a1", 100), ("a2", 5), ("a3", 1)):
        venue.buy(name, quantity, "10.00")
    assert venue.to("opening")[1:] == ["offsets LPA: sell 100 @ 10.00", "offsets LPB: sell 5 @ 10.00, sell 1 @ 10.00"]


def test_the_offsets_of_a_provider_that_fails_go_to_the_next():
    venue = before_opening("LPA", "LPB")
    venue.buy("a1", 10, "10.10")
    venue.to("opening")
    assert venue.send(c.SetProviderAvailability("LPA", False)) == ["offsets LPA: none", "offsets LPB: sell 10 @ 10.10"]


def test_without_providers_the_orders_trade_with_each_other_at_the_home_price():
    venue = before_opening()
    venue.buy("a1", 50, "10.10")
    venue.sell("b1", 30, "9.90")
    assert opens(venue, "10.05") == ["opening 30 @ 10.05 a1/b1", "phase continuous"]


def test_a_book_that_is_still_crossed_goes_on_to_an_auction_that_ends_by_itself():
    venue = before_opening()
    venue.buy("a1", 30, "10.10")
    venue.sell("b1", 30, "9.90")
    assert opens(venue, "10.50") == ["phase auction", "indicative 30 @ 10.00"]
    assert venue.wait(120) == ["auction 30 @ 10.00 a1/b1", "phase continuous"]


def test_without_a_home_price_the_auction_follows_without_the_orders_for_the_opening():
    venue = before_opening("LP")
    venue.buy("a1", 10, "10.00", validity="ato")
    venue.buy("a2", 10, condition="moo")
    venue.sell("b1", 10)
    venue.to("opening")
    venue.reference_trade("10.00", market="CEUX", auction="opening")
    assert venue.to("continuous") == ["expired a1", "cancelled a2 unmatched", "phase auction"]
    assert venue.events[-1].reason == "opening"


def test_match_at_the_open_gets_no_offset_and_loses_its_surplus():
    venue = before_opening("LP")
    venue.buy("a1", 100, condition="moo")
    venue.buy("a2", 100, condition="moo")
    venue.sell("b1", 60)
    assert venue.to("opening") == ["phase opening", "trimmed a1 to 60", "trimmed a2 to 0"]
    assert opens(venue, "10.00") == [
        "opening 60 @ 10.00 a1/b1",
        "cancelled a1 unmatched",
        "cancelled a2 unmatched",
        "phase continuous",
    ]


def test_the_cut_off_fixes_the_orders_that_match_at_the_open():
    venue = before_opening("LP")
    venue.buy("a1", 100, condition="moo")
    venue.buy("a3", 100, condition="moo")
    venue.sell("b1", 60)
    assert venue.send(c.CutOff(ReferenceAuction.OPENING)) == ["trimmed a1 to 60", "cancelled a3 unmatched"]
    late = ["cut_off_passed: Equiduct § 8"]
    assert venue.buy("a2", 10, condition="moo") == venue.amend("a1", quantity=60) == venue.cancel("a1") == late
    venue.sell("b2", 40)
    assert trades(opens(venue, "10.00")) == ["opening 60 @ 10.00 a1/b1", "opening 40 @ 10.00 LP/b2"]


def test_an_order_whose_opening_never_came_is_matched_afresh_once_amended():
    venue = before_opening()
    venue.buy("a1", 100, condition="moo")
    venue.sell("b1", 60, validity="gtc")
    venue.send(c.CutOff(ReferenceAuction.OPENING))
    venue.to("closed")
    assert venue.amend("a1", quantity=30) == ["amended a1"]
    assert trades(opens(venue, "10.00")) == ["opening 30 @ 10.00 a1/b1"]


def test_match_at_the_open_is_for_market_orders():
    assert before_opening().buy("a1", 10, "10.00", condition="moo") == ["terms_not_allowed: Equiduct § 4(3)"]


def test_when_its_counterpart_is_cancelled_the_order_goes_and_the_rest_are_matched_again():
    venue = before_opening("LP")
    venue.notify("LP", 100)
    venue.buy("a1", 50, condition="moo")
    venue.sell("bank1", 80, route="vbbo", validity="gfd")
    venue.buy("b1", 30)
    venue.sell("c1", 10)
    assert venue.to("opening") == ["phase opening", "offsets LP: buy 10 @ -"]
    assert venue.cancel("bank1") == [
        "cancelled bank1 member",
        "cancelled a1 counterpart_gone",
        "offsets LP: sell 20 @ -",
    ]
    assert trades(opens(venue, "10.00")) == ["opening 10 @ 10.00 b1/c1", "opening 20 @ 10.00 b1/LP"]
