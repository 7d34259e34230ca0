from datetime import timedelta

import pytest

from tests.trading.engine.venue import SECOND, START, TODAY, ModelVenue
from trading.engine import commands as c
from trading.engine import views


def answered(**settings):
    venue = ModelVenue("quotrix", starting_price="10.00", **settings)
    venue.feed("9.90", "10.10", 0)
    venue.ask("a1", 100)
    venue.answer("a1", "9.95", "10.05", 100)
    return venue


def test_an_answer_is_accepted_once_by_the_firm_that_asked():
    venue = answered()
    venue.restart()
    assert [(each.awaits, each.request_id) for each in views.open_requests(venue.market, "MM")] == [
        ("acceptance", None)
    ]
    assert views.open_requests(venue.market, "B") == []
    assert venue.buy("b1", 100, request_id="a1") == ["unknown_request: Düsseldorf § 40(2)"]
    assert venue.buy("a2", 101, request_id="a1") == ["request_not_allowed: Düsseldorf § 40(2)"]
    assert venue.sell("a3", 100, request_id="a1")[1:] == ["request 100 @ 9.95 MM/a3", "closed a1 traded"]
    assert venue.sell("a4", 100, request_id="a1") == ["unknown_request: Düsseldorf § 40(2)"]


def test_the_acceptance_time_runs_out():
    venue = answered(acceptance_seconds=5)
    assert venue.wait(5) == ["closed a1 not_traded"]
    assert venue.buy("a2", 100, request_id="a1") == ["unknown_request: Düsseldorf § 40(2)"]


@pytest.mark.parametrize(("bid", "seconds", "allowed"), [("10.20", 29, True), ("10.20", 30, False), ("9.95", 0, False)])
def test_the_market_maker_may_withdraw_for_a_while_if_the_market_had_moved(bid, seconds, allowed):
    venue = answered(withdrawal_move_percent="2")
    venue.feed(bid, "10.30", 0)
    venue.buy("a2", 100, request_id="a1")
    venue.wait(seconds)
    undone = ["trade_cancelled", "last price @ 10.00", "closed a1 withdrawn"]
    assert venue.do(c.WithdrawFromTrade, request="a1") == (
        undone if allowed else ["request_not_allowed: Düsseldorf § 40(5)"]
    )


def test_trading_ends_at_the_time_set_for_the_last_cum_day():
    venue = answered(acceptance_seconds=100)
    venue.send(c.SetLastCumDay(instrument="ABC", day=TODAY, ends=START + 60 * SECOND))
    assert venue.wait(60) == ["phase post_trading", "closed a1 not_traded"]
    assert venue.to("continuous") == []
    assert venue.ask("a2", 10) == ["wrong_phase: Quotrix § 11(1)"]
    venue.send(c.StartDay(TODAY + timedelta(1)))
    assert venue.to("continuous")[-1] == "phase continuous"
