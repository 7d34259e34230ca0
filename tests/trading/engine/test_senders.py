"""Traders, DEA clients and algorithms (Equiduct §§ 4(2), 13(4); Exchange Rules §§ 14a, 14b)."""

import pytest

from tests.trading.engine.venue import Venue, px
from trading.engine import commands as c

SCOPES = ["trader", "dea_client", "algorithm"]
KILLED = ["kill_switch: the rule"]


def bar(scope, id="X", **fields):
    return {"scope": scope, "id": id, "code": "kill_switch", "rule": "the rule", "detail": "the detail"} | fields


@pytest.fixture
def venue():
    venue = Venue()
    venue.licence("A")
    return venue


@pytest.mark.parametrize("price", ["10.00", "10.001"])
def test_the_answer_to_an_order_records_its_sender_and_short_codes(venue, price):
    venue.buy("a1", 10, price, trader="T", dea_client="K", algorithm="G", client_code=1, execution_code=3)
    (event,) = venue.events
    assert (event.trader, event.dea_client, event.algorithm) == ("T", "K", "G")
    assert (event.terms.client_code, event.terms.decision_code, event.terms.execution_code) == (1, None, 3)


@pytest.mark.parametrize("scope", SCOPES)
def test_a_bar_refuses_that_sender_alone_and_lets_it_withdraw(venue, scope):
    sender = {scope: "X"}
    venue.buy("a1", 10, "9.00", **sender)
    venue.quote("A", 10, "8.00", 10, "12.00", **sender)
    assert venue.member("A", bars=[bar(scope)]) == []
    assert venue.buy("a2", 10, "9.00", **sender) == venue.amend("a1", quantity=5, **sender) == KILLED
    assert venue.quote("A", 10, "8.00", 10, "12.00", **sender) == KILLED
    assert venue.events[0].refusal.detail == "the detail"
    assert venue.buy("a3", 10, "9.00", **{scope: "Y"}) + venue.buy("b1", 10, "9.00", **sender) == [
        "accepted a3",
        "accepted b1",
    ]
    assert venue.cancel("a1", **sender) == ["cancelled a1 member"]
    assert venue.send(c.WithdrawQuote("ABC", "A", **sender)) == ["quote A - / -"]


def test_the_first_bar_that_applies_answers_before_the_lack_of_admission(venue):
    bars = [bar("trader", code="dea_not_allowed"), bar("firm", code="algorithm_not_approved"), bar("firm")]
    venue.member("A", admitted=False, bars=bars)
    assert venue.buy("a1", 10, "9.00") == ["algorithm_not_approved: the rule"]


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize(("code", "reason"), [("kill_switch", "kill_switch"), ("dea_not_allowed", "not_admitted")])
def test_a_bar_may_delete_that_senders_orders_stops_and_quote_after_a_restart_too(venue, scope, code, reason):
    venue.buy("a1", 10, "9.00", **{scope: "X"})
    venue.buy("a2", 10, stop_price="11.00", **{scope: "X"})
    venue.buy("a3", 10, "9.00", **{scope: "Y"})
    venue.quote("A", 10, "8.00", 10, "12.00", **{scope: "X"})
    venue.restart()
    assert venue.member("A", bars=[bar(scope, code=code, deletes=True)]) == [
        f"cancelled a1 {reason}",
        f"cancelled a2 {reason}",
        "quote A - / -",
    ]


def test_a_kill_switch_works_in_a_locked_book_and_takes_the_offsets_away(venue):
    venue.licence("LP", liquidity_provider=True, full_day=True)
    venue.buy("a1", 10, "9.00")
    venue.buy("b1", 20, "9.00")
    venue.to("closing")
    assert venue.member("A", bars=[bar("firm", deletes=True)]) == [
        "cancelled a1 kill_switch",
        "offsets LP: sell 20 @ 9.00",
    ]
    assert venue.member("LP", bars=[bar("firm")]) == ["offsets LP: none"]


@pytest.mark.parametrize(("trader", "gone"), [("FIRST", True), ("BETWEEN", False), ("LATEST", True)])
def test_an_amended_order_answers_to_its_first_and_its_latest_sender(venue, trader, gone):
    venue.buy("a1", 10, "9.00", trader="FIRST")
    venue.amend("a1", quantity=20, trader="BETWEEN")
    venue.amend("a1", quantity=30, trader="LATEST")
    venue.restart()
    assert venue.member("A", bars=[bar("trader", trader, deletes=True)]) == ["cancelled a1 kill_switch"] * gone


def test_a_refilled_quote_is_still_its_senders():
    venue = Venue(min_quote_quantity=10)
    venue.licence("A")
    venue.quote("A", 10, "9.00", 10, "11.00", algorithm="X")
    venue.buy("b1", 10)
    venue.sell("b2", 10)
    assert venue.member("A", bars=[bar("algorithm", deletes=True)]) == ["quote A - / -"]


def test_a_bar_may_spare_test_instruments_for_as_long_as_they_are_such():
    venue = Venue(test=True)
    venue.member("A", bars=[bar("algorithm", deletes=True, spares_tests=True), bar("trader")])
    assert venue.buy("a1", 10, "9.00", algorithm="X") == ["accepted a1"]
    assert venue.buy("a2", 10, "9.00", trader="X") == KILLED
    assert venue.relist(test=False) == ["cancelled a1 kill_switch"]


@pytest.mark.parametrize("owner", ["", "L"])
def test_a_dea_client_does_not_reach_the_orders_or_the_quote_of_another(venue, owner):
    venue.buy("a1", 10, "9.00", dea_client=owner)
    venue.quote("A", 10, "8.00", 10, "12.00", dea_client=owner)
    venue.buy("a2", 10, "9.00", dea_client="K")
    venue.restart()
    unknown = ["unknown_order: Equiduct § 12(1)"]
    assert venue.amend("a1", quantity=5, dea_client="K") == venue.cancel("a1", dea_client="K") == unknown
    assert venue.buy("a1", 10, "9.00", dea_client="K") == ["duplicate_client_order_id: Equiduct § 11(1)"]
    assert venue.buy("a2", 10, "9.00", dea_client="K") == ["resent a2"]
    assert venue.send(c.CancelAll("A", dea_client="K")) == ["cancelled a2 member"]
    for command in (
        c.WithdrawQuote("ABC", "A", dea_client="K"),
        c.EnterQuote("ABC", "A", px("7"), 1, px("13"), 1, dea_client="K"),
    ):
        assert venue.send(command) == ["dea_not_allowed: Exchange Rules § 14a"]


def test_the_firm_reaches_its_clients_orders_which_stay_the_clients(venue):
    venue.buy("a1", 10, "9.00", dea_client="K")
    assert venue.amend("a1", quantity=5) + venue.cancel("a1", dea_client="K") == ["amended a1", "cancelled a1 member"]
