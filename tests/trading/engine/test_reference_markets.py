"""Equiduct §§ 28(1) no. 4, 29."""

import pytest

from tests.trading.engine.venue import px, trades, vbbo_venue
from trading.engine import views
from trading.engine.commands import SetRates


def quoted(venue, quantity=100):
    quote = views.vbbo_quote(venue.market, quantity, venue.now)
    return quote.halted or (quote.bid, quote.ask)


def test_only_the_set_number_of_levels_counts():
    # 100 at 10.01 and 100 at 10.02; the provider's ask of 10.50 replaces the home market's second level.
    assert quoted(vbbo_venue(reference_depth=1), 250)[1] == px("10.112")
    assert quoted(vbbo_venue(), 250)[1] == px("10.018")


def test_pence_are_converted_at_the_rate_and_left_out_without_one():
    venue = vbbo_venue(reference_currencies={"CEUX": "GBX"})
    venue.reference("CEUX", [("799.2", 100)], [("800", 100)])
    assert quoted(venue) == (px("9.98"), px("10.01"))
    venue.send(SetRates({"GBP": px("0.8")}))
    assert quoted(venue) == (px("9.99"), px("10.00"))


def test_conversion_goes_through_the_euro_and_rounds_outwards():
    venue = vbbo_venue(None, currency="CHF", reference_currencies={"XETR": "USD"})
    venue.send(SetRates({"CHF": px("1"), "USD": px("3")}))
    venue.reference("XETR", [("10", 1)], [("10", 1)])
    book = venue.market.references.books["XETR"]
    assert (book.bids, book.asks) == (((px("3.333333"), 1),), ((px("3.333334"), 1),))


def test_a_new_rate_moves_pegs_and_trades_are_converted_too():
    venue = vbbo_venue(None, reference_currencies={"XETR": "GBX"})
    venue.send(SetRates({"GBP": px("0.8")}))
    venue.reference("XETR", [("800", 100)])
    venue.buy("a1", 10, type="pegged", peg_to="pbbo")
    assert venue.send(SetRates({"GBP": px("1")})) == ["repriced a1 pegged @ 8.00"]
    venue.sell("b1", 10, "9.00", stop_price="7.90")
    assert (venue.reference_trade("791"), venue.reference_trade("790")) == ([], ["triggered b1"])


@pytest.mark.parametrize("failure", ["halted", "stale"])
def test_a_substitute_counts_only_while_its_market_fails(failure):
    venue = vbbo_venue(substitute_markets={"XETR": "XFRA"}, reference_max_age_seconds=10)
    venue.wait(5)
    venue.reference("XFRA", [("9.995", 100)], [("10.00", 100)])
    assert quoted(venue) == (px("9.99"), px("10.01"))
    venue.reference("XETR", status="halted") if failure == "halted" else venue.wait(6)
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 100 @ 10.00 bank1/LP"]


def test_the_reference_markets_can_change_during_the_day():
    venue = vbbo_venue()
    venue.buy("a1", 10, type="pegged")
    assert venue.relist(reference_markets=("TQEX",)) == ["repriced a1 pegged @ 9.98"]
    assert venue.reference("CEUX") == ["unknown_reference_market: Equiduct § 29(2)"]
    assert venue.reference("TQEX", [("10.00", 5)]) == ["repriced a1 pegged @ 10.00"]


def test_staff_may_let_the_vbbo_go_on_without_the_home_market():
    venue = vbbo_venue(vbbo_without_home=True)
    venue.reference("XETR", status="halted")
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 100 @ 10.02 bank1/LP"]
    venue.reference("CEUX", status="halted")
    assert venue.buy("bank2", 100, route="vbbo") == ["vbbo_halted: Equiduct § 31"]


def test_the_overview_shows_the_health_of_each_feed():
    venue = vbbo_venue(reference_max_age_seconds=10)
    venue.wait(11)
    venue.reference("CEUX", [("9.99", 1)])
    overview = views.overview(venue.market, venue.now)
    assert [(f.market, f.stale, f.in_use) for f in overview.feeds] == [("CEUX", False, True), ("XETR", True, False)]
    assert overview.vbbo_halted == "The data from the home market XETR is more than 10 s old."


def test_a_substitute_stands_in_for_its_own_market_only():
    venue = vbbo_venue(substitute_markets={"XETR": "XFRA", "CEUX": "TQEX"})
    venue.reference("XFRA", [], [("10.00", 100)])
    venue.reference("CEUX", status="halted")
    assert quoted(venue)[1] == px("10.01")


def test_a_quote_that_a_new_rate_makes_a_peg_trade_with_is_reported():
    venue = vbbo_venue(reference_currencies={"XETR": "CHF"})
    venue.buy("a1", 10, type="pegged")
    assert venue.send(SetRates({"CHF": px("0.9")}))[1:] == [
        "book 10 @ 10.50 a1/LP",
        "quote LP 5000 @ 9.50 / 4990 @ 10.50",
    ]


def test_a_halt_says_whether_the_home_markets_data_or_its_rate_is_missing():
    venue = vbbo_venue(reference_currencies={"XETR": "CHF"})
    assert quoted(venue) == "There is no exchange rate for the prices of the home market XETR."
    venue.relist(home_market="XPAR")
    assert quoted(venue) == "There is no data from the home market XPAR."


def test_a_level_that_conversion_takes_to_nothing_is_left_out():
    venue = vbbo_venue(None, currency="GBP", reference_currencies={"XETR": "GBX"})
    venue.reference("XETR", [("100", 5), ("0.00005", 5)])
    assert venue.market.references.books["XETR"].bids == ((px("1"), 5),)
