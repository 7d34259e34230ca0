"""Equiduct § 40; Exchange Rules §§ 41(1), 42a."""

from datetime import datetime

import pytest
from django.test import Client
from django.urls import reverse

from admission.models import Instrument
from portal.core import clock
from portal.core.models import AuditEntry, User
from portal.core.staff import StaffGroup
from tests.harness.admission import act, issue_key, refusal
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.operations import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, notice, staff_in
from trading import totals
from trading.engine.commands import Deal
from trading.models import Report
from trading.posttrade import prints
from trading.settlement import confirming
from trading.settlement.models import Confirmation, Terms

TERMS = "settlement/terms/REGULATED/change/"


def test_each_side_has_its_confirmation_at_once_and_the_book_stays_anonymous(office, signed_in):
    office.ops.time_machine.move_to(f"{MONDAY}T08:00:00Z", tick=False)
    trade = office.trade(10, "235.05")
    order = office.exchange[MUSTER].results("orders/")[0]["id"]
    assert office.confirmations(trade) == [
        {
            "reference": f"{trade}-B",
            "kind": "trade",
            "trade": trade,
            "corrects": None,
            "firm": "MUSTER",
            "order": order,
            "instrument": "SAP",
            "isin": "DE0007164600",
            "side": "buy",
            "quantity": 10,
            "price": "235.05",
            "price_currency": "EUR",
            "price_notation": "MONE",
            "amount": "2350.50",
            "currency": "EUR",
            "traded_at": f"{MONDAY}T08:00:00.000000Z",
            "published_at": f"{MONDAY}T08:00:00.000000Z",
            "day": MONDAY,
            "trade_date": MONDAY,
            "settlement_date": WEDNESDAY,
            "central_counterparty": "PHANTOM",
            "counterparty": None,
            "state": "pending",
            "instruction": None,
            "non_member": None,
            "accrued_interest": "0",
            "brokerage_fee": "0",
            "price_suffixes": "",
        }
    ]
    assert [(each["side"], each["amount"]) for each in office.confirmations(trade, BEISPIEL)] == [("sell", "2350.50")]
    page = signed_in(MUSTER).get(f"/trades/{trade}/confirmation/").text
    assert "2,350.50 EUR" in page
    assert "Phantom Clearing" in page
    assert "beispiel" not in page.lower()
    for unknown in (trade, 10**30):
        assert office.exchange[PROBE].get(f"trades/{unknown}/confirmation/").status_code == 404


def test_a_dea_client_gets_only_its_side_of_a_trade_within_the_firm(office):
    boss = office.exchange[MUSTER_ADMIN]
    act(boss, "dea-notifications", declaration="We comply")
    client = issue_key(office.exchange[MUSTER], f"dea-clients/{act(boss, 'dea-clients', code='ACME', name='A')['id']}")
    office.exchange[MUSTER].order("buy", 5, "235.00")
    trade = client.order("sell", 5, "235.00")["trades"][0]["id"]
    office.correct(trade)
    sides = [(each["kind"], each["side"]) for each in client.results(f"trades/{trade}/confirmation/")]
    assert sides == [("trade", "sell"), ("cancellation", "sell")]
    assert len(office.confirmations(trade)) == 4


def test_a_test_trade_is_neither_confirmed_nor_settled(office, signed_in):
    trade = office.trade(1, "100.00", instrument="TEST1")
    office.correct(trade)
    office.at(TUESDAY, "00:00")
    assert (office.confirmations(trade), office.instructions()) == ([], [])
    assert "test segment is not real" in signed_in(MUSTER).get(f"/trades/{trade}/confirmation/").text


def test_the_trade_date_is_the_day_in_berlin_across_both_clock_changes(office):
    # Summer time ends on Sunday 27 October 2030, and begins on Sunday 30 March 2031.
    for moment, traded, settles in (
        ("2030-10-23T21:59:59Z", "2030-10-23", "2030-10-25"),
        ("2030-10-23T22:00:00Z", "2030-10-24", "2030-10-28"),
        ("2030-10-27T22:59:59Z", "2030-10-27", "2030-10-29"),
        ("2030-10-27T23:00:00Z", "2030-10-28", "2030-10-30"),
        ("2031-03-30T21:59:59Z", "2031-03-30", "2031-04-01"),
        ("2031-03-30T22:00:00Z", "2031-03-31", "2031-04-02"),
    ):
        office.ops.time_machine.move_to(moment, tick=False)
        (found,) = office.confirmations(office.trade(1, "235.00"))
        assert (found["trade_date"], found["settlement_date"]) == (traded, settles)


@pytest.mark.parametrize(("published", "settles"), [(TUESDAY, WEDNESDAY), (WEDNESDAY, THURSDAY)])
def test_a_trade_published_late_settles_by_its_own_day_while_that_is_possible(office, published, settles):
    traded = clock.from_datetime(datetime.fromisoformat(f"{MONDAY}T15:00:00Z"))
    office.at(published, "10:00")
    prints.publish(Instrument.objects.get(pk="SAP"), Deal(235_000_000, 100, "MUSTER", "BEISPIEL", traded))
    office.exchange.settle()
    office.at("2030-07-05", "00:00")
    assert office.instructions("day", "trade_date", "settlement_date") == [(published, MONDAY, settles)]


def test_new_terms_are_published_and_bind_only_later_trades(office):
    before = office.trade(1, "235.00")
    office.ops.do(TERMS, bilateral="on", cycle=1)
    assert "settle on T+1, counted in TARGET days. Counterparty: The other firm." in notice()
    assert AuditEntry.objects.about(Terms.objects.get()).first().details["cycle"] == ["2", "1"]
    office.trade(2, "235.00")
    office.trade(3, "235.00", seller=PROBE)
    office.at(TUESDAY, "00:00")
    assert office.instructions("quantity", "settlement_date", "central_counterparty", "counterparty") == [
        (1, WEDNESDAY, "PHANTOM", None),
        (2, TUESDAY, None, "BEISPIEL"),
        (3, TUESDAY, None, "PROBE"),
    ]
    office.correct(before)
    assert office.confirmations(before)[1]["central_counterparty"] == "PHANTOM"
    assert [each["cycle"] for each in office.exchange[MUSTER].results("firm/settlement/terms/")] == [1]


def test_faulty_terms_are_refused_and_a_segment_without_any_settles_on_the_second_day(office):
    for fields, complaint in (
        ({"cycle": 0}, "greater than or equal to 1"),
        ({"cycle": 11}, "less than or equal to 10"),
        ({"cycle": 2, "bilateral": "on", "clearing_house": "PHANTOM"}, "not both"),
    ):
        assert complaint in office.ops.post(TERMS, **fields)
    assert "valid choice" in office.ops.post("settlement/terms/add/", segment="TEST", cycle=2)
    assert staff_in(StaffGroup.SURVEILLANCE).client.post(f"/admin/{TERMS}", {"cycle": 3}).status_code == 403
    Terms.objects.all().delete()
    (found,) = office.confirmations(office.trade(1, "235.00"))
    assert (found["settlement_date"], found["central_counterparty"], found["counterparty"]) == (WEDNESDAY, None, None)
    assert "name no counterparty" in office.ops.staff.client.get("/admin/settlement/terms/").text

    office.ops.do("settlement/clearinghouse/add/", code="SPOOK", name="Spook Clearing (fictional)", seat="Paris")
    office.ops.do("settlement/terms/add/", segment="REGULATED", clearing_house="SPOOK", cycle=3)
    (found,) = office.confirmations(office.trade(1, "235.00"))
    assert (found["settlement_date"], found["central_counterparty"]) == (THURSDAY, "SPOOK")
    assert AuditEntry.objects.filter(action="clearinghouse.enter").count() == 1


def test_a_backlog_gives_no_partial_file(office, monkeypatch):
    monkeypatch.setattr(confirming, "BATCH", 1)
    last = [office.trade(1, "235.00") for _ in range(3)][-1]
    api = office.exchange[MUSTER]
    assert refusal(api.get(f"firm/confirmations/{MONDAY}.csv"))[:2] == (503, "catching_up")
    assert refusal(api.get(f"trades/{last}/confirmation/"))[:2] == (503, "catching_up")
    office.at(MONDAY, "12:00")
    assert Confirmation.objects.count() == 6
    statuses = [api.get(f"firm/confirmations/{day}.csv").status_code for day in (MONDAY, TUESDAY, "2030-02-30")]
    assert statuses == [200, 404, 400]


@pytest.mark.parametrize(("side", "net"), [("buy", 4000), ("sell", -4000)])
def test_a_firm_has_only_its_own_side_of_a_trade_with_a_non_member(office, side, net):
    muster, party = office.exchange[MUSTER], "Fictional Fund"
    terms = {"instrument": "SAP", "side": side, "quantity": 3000, "price": "235", "agreed": True, "non_member": party}
    report = muster.post("firm/negotiated-trades/", terms).json()
    office.exchange.settle()
    muster.post(f"firm/negotiated-trades/{report['id']}/amend/", {"quantity": 4000, "reason": "A slip"})
    office.exchange.settle()
    trades = muster.results("trades/")
    confirmations = office.confirmations(min(each["id"] for each in trades))
    assert [each["kind"] for each in confirmations] == ["trade", "cancellation", "amendment"]
    reports = [each.content for each in Report.objects.filter(firm="MUSTER")]
    assert (len(trades), len(reports)) == (2, 3)
    told = {(each["side"], each["counterparty"], each["non_member"]) for each in (*trades, *confirmations, *reports)}
    assert told == {(side, None, party)}
    assert [each.net for each in totals.positions("MUSTER")] == [net]
    browser = Client()
    browser.force_login(User.objects.get(email=MUSTER))
    for path in ("/trades/", reverse("confirmation", args=[trades[0]["id"]])):
        assert party in browser.get(path).text
