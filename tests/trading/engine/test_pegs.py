"""Equiduct §§ 6 nos. 4–6, 12(2), (4). The EBBO is 9.99 to 10.01; the home market shows 9.98 to 10.01."""

import pytest

from tests.trading.engine.venue import Venue, only, trades, vbbo_venue


@pytest.fixture
def venue():
    return vbbo_venue(None)


def peg(venue, side, name, to="ebbo", peg_side="bid", offset="0", **fields):
    return venue.order(side, name, 100, type="pegged", peg_to=to, peg_side=peg_side, peg_offset=offset, **fields)


@pytest.mark.parametrize(
    ("side", "to", "peg_side", "offset", "limit"),
    [
        ("buy", "ebbo", "bid", "0", "9.99"),
        ("buy", "pbbo", "bid", "0", "9.98"),
        ("buy", "ebbo", "ask", "-0.03", "9.98"),
        ("sell", "pbbo", "bid", "0.05", "10.03"),
        ("buy", "ebbo", "bid", "0.009", "9.99"),
        ("sell", "ebbo", "ask", "0.001", "10.02"),
    ],
)
def test_a_peg_takes_its_price_and_offset_rounded_away_from_the_market(venue, side, to, peg_side, offset, limit):
    assert peg(venue, side, "a1", to, peg_side, offset) == ["accepted a1", f"repriced a1 pegged @ {limit}"]


def test_our_own_book_is_no_part_of_the_ebbo(venue):
    venue.buy("b1", 10, "10.00")
    assert peg(venue, "buy", "a1")[-1] == "repriced a1 pegged @ 9.99"


def test_a_peg_that_moves_gets_a_new_time_stamp_and_one_that_stays_does_not(venue):
    peg(venue, "buy", "a1")
    peg(venue, "buy", "b1", "pbbo")
    venue.buy("c1", 100, "9.98")
    assert venue.reference("CEUX", [("9.90", 100)]) == ["repriced a1 pegged @ 9.98"]
    assert [text.split()[-1] for text in trades(venue.sell("d1", 300))] == ["b1/d1", "c1/d1", "a1/d1"]


def test_all_pegs_leave_the_book_before_any_comes_back(venue):
    peg(venue, "buy", "a1", "pbbo")
    peg(venue, "sell", "b1", "pbbo", "ask")
    moved = venue.reference("XETR", [("10.10", 100)], [("10.12", 100)])
    assert moved == ["repriced a1 pegged @ 10.10", "repriced b1 pegged @ 10.12"]


def test_a_peg_trades_when_it_moves_into_the_book(venue):
    peg(venue, "buy", "a1")
    venue.sell("b1", 40, "10.00")
    assert trades(venue.reference("CEUX", [("10.01", 100)])) == ["book 40 @ 10.00 a1/b1"]


def test_without_reference_prices_a_peg_keeps_its_limit_and_a_new_one_is_refused(venue):
    peg(venue, "buy", "a1", "pbbo")
    assert venue.reference("XETR", [("9.00", 1)], status="halted") == []
    assert venue.book() == (["100 @ 9.98"], [])
    assert peg(venue, "buy", "a2", "pbbo") == ["no_reference_price: Equiduct § 6 no. 4"]


def test_a_peg_moves_when_the_market_that_it_follows_goes_stale():
    venue = vbbo_venue(None, reference_max_age_seconds=10)
    peg(venue, "buy", "a1")
    venue.wait(5)
    venue.reference("XETR", [("9.98", 300)])
    assert venue.wait(5) == []
    assert venue.wait(0.000001) == ["repriced a1 pegged @ 9.98"]


def test_a_safe_order_follows_the_opposite_side_of_the_ebbo(venue):
    assert venue.sell("a1", 100, type="safe")[-1] == "repriced a1 safe @ 9.99"
    assert venue.reference("CEUX") == ["repriced a1 safe @ 9.98"]


def test_a_safe_order_has_no_offset(venue):
    assert venue.buy("a1", 100, type="safe", peg_offset="0.01") == ["terms_not_allowed: Equiduct § 6 no. 5"]


def test_a_peg_is_a_market_order_in_an_auction_and_a_peg_again_after_it(venue):
    venue.buy("b1", 50, "10.05")
    peg(venue, "buy", "a1")
    assert venue.to("auction") == ["phase auction", "repriced a1 pegged @ -"]
    venue.sell("c1", 60, "10.05")
    assert venue.to("continuous") == ["auction 60 @ 10.05 a1/c1", "phase continuous", "repriced a1 pegged @ 9.99"]


def test_a_peg_is_a_market_order_in_the_closing(venue):
    venue.licence("LP", liquidity_provider=True, full_day=True)
    peg(venue, "buy", "a1")
    venue.to("closing")
    venue.reference_trade("10.40", auction="closing")
    assert trades(venue.to("closed")) == ["closing 100 @ 10.40 a1/LP"]


@pytest.mark.parametrize(
    ("change", "rule"), [({"type": "market"}, "§ 12(2)"), ({"price": "9.00"}, "§ 12"), ({"peg_offset": "0.01"}, "§ 12")]
)
def test_the_price_instruction_of_a_peg_cannot_be_changed(venue, change, rule):
    peg(venue, "buy", "a1")
    assert venue.amend("a1", **change) == [f"amendment_not_allowed: Equiduct {rule}"]
    assert venue.amend("a1", quantity=50) == ["amended a1"]


def test_an_at_best_order_is_limited_once_at_the_opposite_ebbo(venue):
    venue.sell("a1", 30, "10.01")
    venue.sell("a2", 30, "10.02")
    assert trades(venue.buy("b1", 100, type="at_best")) == ["book 30 @ 10.01 b1/a1"]
    assert venue.reference("XETR", [], [("10.05", 100)]) == []
    assert venue.book() == (["70 @ 10.01"], ["30 @ 10.02"])


def test_an_at_best_order_that_cannot_trade_at_once_is_refused(venue):
    venue.sell("a1", 30, "10.02")
    assert venue.buy("b1", 100, type="at_best") == ["not_executable: Equiduct § 6 no. 6"]
    venue.sell("a2", 30, "10.01")
    venue.to("auction")
    assert venue.buy("b1", 100, type="at_best") == ["not_executable: Equiduct § 6 no. 6"]


def test_an_at_best_order_from_outside_trading_hours_is_a_market_order_in_the_opening():
    venue = Venue(home_market="XETR")
    venue.to("pre_trading")
    assert venue.buy("a1", 100, type="at_best") == ["accepted a1"]
    venue.sell("b1", 100)
    venue.to("opening")
    venue.reference_trade("12.00", auction="opening")
    assert only("opening", venue.to("continuous")) == ["opening 100 @ 12.00 a1/b1"]


def test_a_shorter_maximum_age_takes_effect_for_the_pegs_that_rest():
    venue = vbbo_venue(None, reference_max_age_seconds=60)
    peg(venue, "buy", "a1")
    venue.wait(5)
    venue.reference("XETR", [("9.98", 300)])
    venue.relist(reference_max_age_seconds=10)
    assert venue.wait(6) == ["repriced a1 pegged @ 9.98"]
