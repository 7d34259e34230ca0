from tests.trading.engine.venue import START, ModelVenue, only, trades
from trading.engine import commands as c
from trading.engine import views


def test_an_executable_order_waits_for_the_specialist_under_a_watch():
    venue = ModelVenue("specialist")
    venue.feed("9.90", "10.10")
    assert venue.buy("a1", 50, "10.09") == ["accepted a1"]
    assert venue.buy("a2", 50, "10.10") == ["accepted a2", "shown"]
    assert [each.quantity for each in views.specialists_book(venue.market, "MM").shown] == [50]
    assert views.specialists_book(venue.market, "A") is None
    assert venue.wait(120) == []
    venue.restart()
    assert venue.wait(1) == ["duty_missed"]
    assert venue.do(c.FixPrice)[:2] == ["auction 50 @ 10.10 a2/MM", "fixed 50 @ 10.10 bz"]
    assert (venue.events[2].since, venue.events[2].executed, venue.events[2].late) == (START, True, True)


def test_no_price_is_worse_than_the_reference_market_or_outside_the_quote():
    venue = ModelVenue("specialist", home_market="XETR")
    venue.feed("9.90", "10.10")
    venue.reference("XETR", [("9.98", 500)], [("10.00", 50), ("10.04", 500)])
    venue.buy("a1", 100)
    assert venue.do(c.FixPrice, price="10.03") == ["price_not_allowed: Munich § 10(3)"]
    assert venue.do(c.FixPrice, price="9.89") == ["price_not_allowed: Düsseldorf § 34(1)"]
    assert venue.do(c.FixPrice, "A") == ["not_market_maker: Munich § 10(1)"]
    assert trades(venue.do(c.FixPrice)) == ["auction 100 @ 10.02 a1/MM"]


def test_stops_need_turnover_which_the_specialist_may_make():
    venue = ModelVenue("specialist")
    venue.feed("9.90", "10.10")
    assert venue.sell("a1", 10, stop_price="9.90") == ["accepted a1", "shown"]
    assert only("triggered", venue.do(c.FixPrice, price="9.90")) == []
    assert venue.do(c.FixPrice, price="9.90", trigger_stops=True)[:3] == [
        "auction 1 @ 9.90 MM/MM",
        "fixed 1 @ 9.90 C",
        "triggered a1",
    ]


def test_staff_can_allow_automatic_prices():
    venue = ModelVenue("specialist", automatic_fixing=True)
    venue.feed("9.90", "10.10")
    assert trades(venue.sell("a1", 10)) == ["auction 10 @ 9.90 MM/a1"]


def test_quotes_keep_the_guarantees():
    venue = ModelVenue("specialist", guaranteed_value="1000", spread_like_reference=True)
    venue.reference("XETR", [("9.98", 500)], [("10.02", 500)])
    assert venue.feed("9.98", "10.02", 100) == ["quote_too_small: Munich § 10(4)"]
    assert venue.feed("9.98", "10.03", 101) == ["spread_too_wide: Munich § 10(4)"]
    assert venue.feed("9.98", "10.02", 101) == ["quote MM 101 @ 9.98 / 101 @ 10.02"]
