from tests.trading.engine.venue import SECOND, START, ModelVenue, trades
from trading.engine import commands as c
from trading.engine import events as e


def test_the_pre_trade_check_needs_all_limits_exceeded_and_can_be_waived():
    venue = ModelVenue("gettex", check_value="1010", check_spread="0.10", check_spread_percent="1.5")
    venue.feed("9.90", "10.10")
    assert venue.buy("a1", 101, "9.00") == ["pre_trade_check: Munich § 9(1)"]
    assert venue.buy("a2", 100, "9.00") + venue.buy("a3", 101, "9.00", skip_checks=True) == [
        "accepted a2",
        "accepted a3",
    ]
    venue.feed("9.96", "10.10")
    assert venue.buy("a4", 500, "9.00") == ["accepted a4"]


def test_requests_up_to_the_guaranteed_volume_are_answered_in_full_and_in_turn():
    venue = ModelVenue("gettex", guaranteed_value="1000", starting_price="10.00")
    venue.ask("a1", 100)
    venue.ask("b1", 101)
    assert venue.answer("b1", "9.90", "10.10", 101) == ["request_not_allowed: Munich § 11(1)"]
    assert venue.answer("a1", "9.90", "10.10", 99) == ["quote_too_small: Munich § 11(2)"]
    assert venue.wait(30) == ["closed a1 unanswered", "duty_missed", "closed b1 unanswered"]


def test_there_is_no_duty_while_the_home_market_is_interrupted():
    venue = ModelVenue("gettex", guaranteed_value="1000", starting_price="10.00", home_market="XETR")
    venue.reference("XETR", status="auction")
    venue.ask("a1", 100)
    assert venue.do(c.DeclineRequest, request="a1") == ["closed a1 declined"]


def test_a_gap_of_more_than_15_minutes_is_reported_and_so_is_its_end():
    venue = ModelVenue("gettex")
    assert venue.wait(900) == []
    venue.restart()
    assert venue.wait(1) == ["quote_gap"]
    venue.feed("9.90", "10.10")
    assert venue.events[0] == e.QuoteGap("ABC", START, START + 901 * SECOND)


def test_after_a_knock_out_only_the_redemption_price_trades():
    venue = ModelVenue("gettex", security_class="derivative")
    venue.feed("0.50", "0.52")
    assert venue.do(c.KnockOut, price="0.01") == ["knock_out", "quote MM - / -"]
    assert venue.feed("0.02", "0.03") == ["price_not_allowed: Munich § 12(3)"]
    venue.feed("0.01", "0.03")
    assert trades(venue.buy("a1", 10) + venue.sell("b1", 10)) == ["quote 10 @ 0.01 MM/b1"]
