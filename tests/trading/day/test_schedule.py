"""Equiduct §§ 7, 16, 19, 36, 36a: the day runs by the calendar, whatever beat and the engine have missed."""

import pytest

from admission import services
from admission.models import Instrument
from tests.harness.admission import refusal
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.operations import FRIDAY, MONDAY, SATURDAY, THURSDAY, TUESDAY, WEDNESDAY
from trading.models import JournalEntry, Schedule
from trading.runtime.verification import verify


def home_price(exchange, price, auction):
    trade = {"instrument": "SAP", "market": "XETR", "price": price, "quantity": 1000, "auction": auction}
    assert exchange.feed.post("reference/trades/", trade).status_code == 200


def test_a_whole_day_runs_through_its_phases_and_ends_with_the_expiries(ops):
    exchange, buyer = ops.exchange, ops.exchange[MUSTER]
    ops.schedule()
    assert ops.phase() == "closed"
    ops.at(MONDAY, "07:30")
    assert ops.phase() == "pre_trading"
    buyer.order("buy", 10, "236.00")
    day, lasting = buyer.order("buy", 1, "200.00"), buyer.order("buy", 1, "200.00", validity="gtc")
    ops.at(MONDAY, "08:50")
    assert refusal(buyer.send("buy", 1, condition="moo"))[1] == "cut_off_passed"
    ops.at(MONDAY, "08:55")
    assert refusal(buyer.send("buy", 1, "235.00"))[1] == "book_locked"
    home_price(exchange, "235.00", "opening")
    ops.at(MONDAY, "09:00")
    assert (ops.phase(), ops.prints()) == ("continuous", [("235.00", 10)])
    buyer.order("buy", 7, "240.00", validity="atc")
    ops.at(MONDAY, "17:25")
    assert (ops.phase(), refusal(buyer.send("buy", 1, condition="moc"))[1]) == ("continuous", "cut_off_passed")
    ops.at(MONDAY, "17:30")
    home_price(exchange, "237.00", "closing")
    ops.at(MONDAY, "17:35")
    assert (ops.phase(), ops.prints()[1:], ops.status(day)) == ("post_trading", [("237.00", 7)], "open")
    ops.at(MONDAY, "17:45")
    assert (ops.phase(), ops.status(day), ops.status(lasting)) == ("closed", "expired", "open")
    entries = JournalEntry.objects.count()
    exchange.start()
    ops.at(MONDAY, "23:00")
    assert JournalEntry.objects.count() == entries
    assert verify().differences == []


def test_no_order_trades_in_a_phase_that_is_over_although_beat_has_not_run(ops):
    ops.schedule()
    ops.at(MONDAY, "17:00")
    ops.exchange[MUSTER].order("buy", 1, "235.00", validity="gtc")
    ops.at(MONDAY, "17:30", beat=False)
    assert refusal(ops.exchange[BEISPIEL].send("sell", 1, "235.00"))[1] == "book_locked"


def test_after_two_days_of_downtime_the_orders_expire_once_and_nothing_trades_out_of_hours(ops):
    ops.schedule()
    ops.at(MONDAY, "12:00")
    terms = [{}, {"validity": "gtd", "expire_date": WEDNESDAY}, {"validity": "gtd", "expire_date": FRIDAY}]
    orders = [ops.exchange[MUSTER].order("buy", 1, "235.00", **each) for each in terms]
    ops.exchange.crash()
    ops.at(THURSDAY, "08:00")
    ops.exchange.start()
    assert ops.exchange[BEISPIEL].order("sell", 1, "235.00")["trades"] == []
    assert (ops.phase(), [ops.status(each) for each in orders]) == ("pre_trading", ["expired", "expired", "open"])
    ops.at(THURSDAY, "09:00")
    assert ops.prints() == [("235.00", 1)]


def test_orders_collected_for_a_day_that_is_missed_expire_without_trading(ops):
    ops.schedule()
    ops.at(MONDAY, "20:00")
    order = ops.exchange[MUSTER].order("buy", 1, "235.00")
    ops.exchange[BEISPIEL].order("sell", 1, "235.00", validity="gtc")
    ops.at(TUESDAY, "06:00")
    assert ops.status(order) == "open"
    ops.exchange.crash()
    ops.at(TUESDAY, "20:00")
    ops.exchange.start()
    assert (ops.phase(), ops.status(order), ops.prints()) == ("closed", "expired", [])


def test_an_auction_that_was_due_yesterday_does_not_trade_yesterdays_orders(ops):
    ops.measure("call_auction", seconds=60)
    ops.exchange[MUSTER].order("buy", 1, "235.00")
    ops.exchange[BEISPIEL].order("sell", 1, "235.00")
    ops.exchange.crash()
    ops.at(TUESDAY, "12:00")
    ops.exchange.start()
    assert (ops.phase(), ops.prints()) == ("continuous", [])


@pytest.mark.parametrize(("back", "prints"), [("17:00:30", [("235.00", 1)]), ("20:00", [])])
def test_an_auction_at_the_close_is_executed_unless_the_engine_is_back_long_after_it(ops, back, prints):
    ops.schedule(closing_cut_off="", closing="", post_trading="", close="17:00")
    ops.at(MONDAY, "16:59")
    ops.measure("call_auction", seconds=120)
    order = ops.exchange[MUSTER].order("buy", 2, "235.00")
    ops.exchange[BEISPIEL].order("sell", 1, "235.00")
    ops.exchange.crash()
    ops.at(MONDAY, back)
    ops.exchange.start()
    assert (ops.phase(), ops.prints(), ops.status(order)) == ("closed", prints, "expired")


def test_an_order_dated_for_a_day_without_trading_ends_with_the_trading_day_before(ops):
    ops.schedule()
    ops.do("trading/holiday/add/", day=FRIDAY, name="A feast")
    ops.at(THURSDAY, "12:00")
    dated = [
        ops.exchange[MUSTER].order("buy", 1, "200.00", validity="gtd", expire_date=day)
        for day in (SATURDAY, "2030-07-08")
    ]
    ops.at(THURSDAY, "17:45")
    assert [ops.status(each) for each in dated] == ["expired", "open"]
    for day, phase in ((FRIDAY, "closed"), (SATURDAY, "closed"), ("2030-07-08", "continuous")):
        ops.at(day, "12:00")
        assert ops.phase() == phase


def test_an_intraday_auction_is_called_and_executed_at_its_times(ops):
    ops.schedule(auction="13:00", auction_end="13:02")
    ops.at(MONDAY, "13:00")
    ops.exchange[MUSTER].order("buy", 5, "235.00")
    assert ops.exchange[BEISPIEL].order("sell", 5, "235.00")["trades"] == []
    ops.at(MONDAY, "13:02")
    assert (ops.phase(), ops.prints()) == ("continuous", [("235.00", 5)])


def test_a_new_listing_starts_in_its_segments_phase_and_follows_it(ops):
    ops.schedule()
    ops.at(MONDAY, "08:00")
    services.enter(Instrument(symbol="NEW", isin="DE0005140008", name="New", segment_id=ops.segment), actor="test")
    ops.exchange.settle()
    assert ops.phase("NEW") == "pre_trading"
    ops.at(MONDAY, "08:55")
    assert ops.phase("NEW") == "opening"


def test_removing_a_schedule_returns_to_trading_at_all_hours_and_it_can_come_back(ops):
    ops.schedule()
    for _ in range(2):
        ops.at(MONDAY, "20:00")
        assert ops.phase() == "closed"
        ops.do(f"trading/schedule/{Schedule.objects.get().pk}/delete/")
        ops.exchange.settle()
        assert ops.phase() == "continuous"
        ops.schedule()
    ops.do(f"trading/schedule/{Schedule.objects.get().pk}/delete/")
    ops.exchange.settle()
    for day in (TUESDAY, SATURDAY):
        ops.at(day, "00:00:01", beat=False)
        ops.exchange[MUSTER].order("buy", 1, "235.00")
        assert len(ops.exchange[BEISPIEL].order("sell", 1, "235.00")["trades"]) == 1


def test_a_segment_without_a_schedule_ignores_holidays_and_other_segments(ops):
    ops.schedule()
    ops.do("trading/holiday/add/", day=TUESDAY, name="A feast")
    ops.at(TUESDAY, "12:00")
    symbol = Instrument.objects.get(segment="TEST").pk
    assert ops.exchange[MUSTER].get(f"instruments/{symbol}/").json()["phase"] == "continuous"
    assert ops.phase() == "closed"


def test_an_instrument_that_starts_after_the_closing_has_no_post_trading(ops):
    ops.schedule()
    ops.do("admission/instrument/SAP/act/stop_trading/")
    ops.at(MONDAY, "17:40")
    ops.do("admission/instrument/SAP/act/start_trading/")
    ops.exchange[MUSTER].order("buy", 5, "235.00")
    ops.exchange[BEISPIEL].order("sell", 5, "235.00")
    assert (ops.phase(), ops.prints()) == ("closed", [])
    ops.at(TUESDAY, "08:00")
    assert ops.phase() == "pre_trading"
