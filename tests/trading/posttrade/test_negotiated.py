"""Equiduct §§ 37, 38."""

import pytest

from admission import tasks
from admission.models import ExchangeRate, Instrument
from portal.core.staff import StaffGroup
from portal.demo import reports
from tests.harness.admission import act, refusal, subjects
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.operations import notice
from tests.harness.posttrade import done
from trading.models import Holiday
from trading.runtime.verification import verify

OUTSIDE = {"non_member": "Fictional Fund"}
OFF_MARKET = (422, "price_off_market", "Equiduct § 37(2) no. 5 a")


@pytest.fixture
def after(after):
    """For 100 the spread is 235.00 to 235.10. For 200 it is 234.50 to 235.60."""
    after.exchange.reference([["235.00", 100], ["234.00", 9000]], [["235.10", 100], ["236.10", 9000]])
    return after


def outcome(response):
    return response.json().get("flags") or response.json()["code"]


def test_a_trade_between_members_is_published_once_the_buyer_confirms(after):
    report = done(after.report(100, "235.05", traded_at="2030-10-24T09:59:30+02:00"))
    assert (report["status"], report["seller"], report["buyer"], after.tape()) == ("proposed", "MUSTER", "BEISPIEL", [])
    assert subjects(BEISPIEL) == [f"Report {report['id']} in SAP: Reported"]
    assert after.answer(MUSTER, report, "confirm").status_code == 422
    assert after.answer(PROBE, report, "confirm").status_code == 404
    confirmed = done(after.answer(BEISPIEL, report, "confirm"))
    assert after.answer(BEISPIEL, report, "confirm").status_code == 422
    assert after.tape() == [("235.05", 100, "NLIQ")]
    [trade] = after.exchange[BEISPIEL].results("trades/")
    assert confirmed["prints"] == [trade["id"]]
    assert (trade["side"], trade["counterparty"], trade["kind"]) == ("buy", "MUSTER", "negotiated")
    assert trade["traded_at"] == "2030-10-24T07:59:30.000000Z"
    [*_, (label, count, address)] = after.staff.client.get("/admin/admission/firm/MUSTER/change/").context["related"]
    assert (label, count, after.staff.client.get(address).context["cl"].result_count) == (
        "negotiated trades as a seller",
        1,
        1,
    )


def test_who_reports(after):
    assert refusal(after.report(100, "235.05", side="buy")) == (422, "seller_reports", "Equiduct § 37(5)")
    assert done(after.report(100, "235.05", side="buy", buyer_reports=True))["buyer"] == "MUSTER"
    alone = done(after.report(50, "235.05", side="buy", **OUTSIDE))
    assert (alone["status"], alone["seller"], after.tape()) == ("published", None, [("235.05", 50, "NLIQ")])
    assert after.report(10, "235.05", by=MUSTER_ADMIN).status_code == 403
    act(after.exchange[MUSTER], "profile/kill", reason="A test")
    assert refusal(after.report(10, "235.05"))[:2] == (422, "kill_switch")


def test_a_liquid_instrument_trades_within_the_spread_for_its_quantity_or_within_a_quote(after):
    edges = [
        (100, "235.00", "234.999999"),
        (100, "235.10", "235.100001"),
        (200, "234.50", "234.49"),
        (200, "235.60", "235.61"),
    ]
    for quantity, inside, outside in edges:
        assert done(after.report(quantity, inside))["flags"] == "NLIQ"
        assert refusal(after.report(quantity, outside)) == OFF_MARKET
    assert "spread for 200, 234.50 to 235.60" in after.report(200, "230").json()["detail"]
    after.exchange[PROBE].quote("230.00", "240.00")
    found = [outcome(after.report(1, price)) for price in ("229.99", "230", "240", "240.01")]
    assert found == ["price_off_market", "NLIQ", "NLIQ", "price_off_market"]


def test_without_a_vbbo_the_spread_is_that_of_the_book(after):
    after.exchange.reference([], [], status="halted")
    assert "no market price" in after.report(20, "235").json()["detail"]
    for side, price in (("buy", "234"), ("buy", "232"), ("sell", "236")):
        after.exchange[MUSTER].order(side, 10, price)
    found = [outcome(after.report(20, price)) for price in ("232.99", "233", "236", "236.01")]
    assert found == ["price_off_market", "NLIQ", "NLIQ", "price_off_market"]


def test_an_illiquid_instrument_trades_around_the_reference_price_that_staff_choose(after):
    after.instrument_rules(liquid=False)
    found = [outcome(after.report(1, price)) for price in ("211.49", "211.50", "258.50", "258.51")]
    assert found == ["price_off_market", "OILQ", "OILQ", "price_off_market"]
    after.segment_rules(illiquid_reference="reference_trade", illiquid_percent=2)
    after.reference_trades("100", "200")
    assert done(after.report(1, "204"))["flags"] == "OILQ"
    assert refusal(after.report(1, "204.01"))[2] == "Equiduct § 37(2) no. 5 b"


def test_what_is_large_in_scale_needs_no_price_check(after):
    # Regulation (EU) 2017/587, Annex II: the lowest and highest turnover of each class, and its threshold.
    classes = [
        (0, 49_999, 15),
        (50_000, 99_999, 30),
        (100_000, 499_999, 60),
        (500_000, 999_999, 100),
        (1_000_000, 4_999_999, 200),
        (5_000_000, 24_999_999, 300),
        (25_000_000, 49_999_999, 400),
        (50_000_000, 99_999_999, 500),
        (100_000_000, None, 650),
    ]
    for lowest, highest, thousands in classes:
        after.instrument_rules(daily_turnover=highest)
        assert done(after.report(thousands, "1000"))["flags"] == "LRGS"
        after.instrument_rules(daily_turnover=lowest)
        assert refusal(after.report(thousands, "999.999999")) == OFF_MARKET
    Instrument.objects.filter(pk="SAP").update(kind="etf", currency="CHF")
    assert "Without a rate for CHF" in after.report(6000, "1000").json()["detail"]
    ExchangeRate.objects.create(currency="CHF", rate=2)
    assert [outcome(after.report(quantity, "1000")) for quantity in (5999, 6000)] == ["price_off_market", "LRGS"]


def test_an_off_market_price_needs_consent_first_and_again_for_an_amendment(after):
    report = done(after.report(10, "200", ground="benchmark", reason="The day's VWAP"))
    assert after.answer(BEISPIEL, report, "confirm").status_code == 422
    assert after.staff.queue() == [("negotiated trade", f"Report {report['id']} in SAP")]
    assert after.decide("negotiation", report, "consent", StaffGroup.MARKET_OPERATIONS) == ""
    done(after.answer(BEISPIEL, report, "confirm"))
    assert after.exchange.public.results("instruments/SAP/trades/")[0]["price_note"] == "O"
    assert done(after.answer(BEISPIEL, report, "amend", price="201"))["status"] == "change_applied"
    assert after.decide("negotiation", report, "refuse") == ""
    assert after.exchange[MUSTER].get(f"firm/negotiated-trades/{report['id']}/").json()["status"] == "published"
    alone = done(after.report(5, "100", ground="give_up", reason="A give-up", **OUTSIDE))
    assert after.tape() == [("200.00", 10, "PRIC BENC")]
    assert after.decide("negotiation", alone, "consent") == ""
    assert after.tape()[1:] == [("100.00", 5, "PRIC")]


def test_the_demo_has_a_report_for_staff_to_decide(after):
    after.exchange.crash()
    reports.report_a_trade()
    assert [kind for kind, _ in after.staff.queue()] == ["negotiated trade"]


def test_the_volume_cap_stops_all_but_large_trades_and_cancellations(after):
    published, waiting = done(after.report(1, "235.05", **OUTSIDE)), done(after.report(2, "235.05"))
    after.do("posttrade/instrumentrules/add/", instrument="SAP", liquid="on", capped="on")
    assert "Volume cap reached: No → Yes" in notice()
    capped = (422, "volume_cap", "Equiduct § 37(3)")
    assert refusal(after.report(3, "235.05")) == refusal(after.answer(BEISPIEL, waiting, "confirm")) == capped
    assert refusal(after.report(3, "200", ground="portfolio", reason="A basket")) == capped
    assert done(after.report(3000, "235.05"))["flags"] == "LRGS"
    # EUR 649,800 and EUR 650,000.
    assert refusal(after.report(3249, "200", ground="portfolio", reason="A basket")) == capped
    assert done(after.report(3250, "200", ground="portfolio", reason="A basket"))["status"] == "applied"
    assert done(after.answer(MUSTER, published, "cancel"))["status"] == "cancelled"
    after.instrument_rules(capped=False)
    assert done(after.report(4, "235.05"))["flags"] == "NLIQ"
    after.segment_rules(capped=True)
    assert refusal(after.report(5, "235.05")) == capped


def test_a_suspension_an_exclusion_and_a_bond_each_refuse(after):
    waiting = done(after.report(1, "235.05"))
    assert after.decide("reportingexclusion", None, "exclude", firm="MUSTER", until="2030-10-24") == ""
    assert refusal(after.report(3000, "235")) == (422, "excluded", "Equiduct § 37(8)")
    assert refusal(after.answer(BEISPIEL, waiting, "confirm"))[1] == "party_not_eligible"
    after.at("2030-10-25", "00:00")
    done(after.report(3000, "235"))
    after.measure("suspend", orders="keep")
    after.exchange.settle()
    assert refusal(after.answer(BEISPIEL, waiting, "confirm")) == (422, "suspended", "Equiduct § 37(3)")
    Instrument.objects.filter(pk="SAP").update(kind="bond")
    assert refusal(after.report(4000, "235"))[2] == "Equiduct § 37(2) no. 1"


def test_no_trade_is_published_twice(after):
    first = done(after.report(100, "235.05"))
    twice = (422, "already_reported", "Equiduct § 37(4)")
    assert refusal(after.report(100, "235.05", further=True)) == twice
    after.at("2030-10-24", "10:00:05")
    mirrored = {"by": BEISPIEL, "side": "buy", "counterparty": "MUSTER", "buyer_reports": True}
    assert refusal(after.report(100, "235.05")) == refusal(after.report(100, "235.05", **mirrored)) == twice
    second = done(after.report(100, "235.05", further=True))
    assert done(after.answer(BEISPIEL, first, "decline"))["status"] == "declined"
    assert done(after.answer(MUSTER, second, "retract"))["status"] == "retracted"
    assert done(after.report(100, "235.05", **mirrored))["status"] == "proposed"


def test_an_amendment_and_a_cancellation_are_confirmed_and_add_prints(after):
    report = done(after.report(200, "235.50"))
    done(after.answer(BEISPIEL, report, "confirm"))
    after.at("2030-10-25", "10:00")
    after.exchange.reference([["240.00", 9000]], [["240.10", 9000]])
    # Yesterday's spread for 200 does not hold for 100, whose own was narrower.
    assert refusal(after.answer(BEISPIEL, report, "amend", quantity=100)) == OFF_MARKET
    assert after.answer(BEISPIEL, report, "amend").json()["errors"] == {"quantity": ["Change a figure first."]}
    assert done(after.answer(BEISPIEL, report, "amend", quantity=300))["change"] == "amendment"
    assert len(after.tape()) == 1
    done(after.answer(MUSTER, report, "confirm"))
    done(after.answer(MUSTER, report, "cancel"))
    assert done(after.answer(BEISPIEL, report, "decline"))["status"] == "published"
    assert [(each["quantity"], each["status"]) for each in after.exchange[MUSTER].results("trades/")] == [
        (300, "standing"),
        (200, "amended"),
    ]
    done(after.answer(MUSTER, report, "cancel"))
    assert done(after.answer(BEISPIEL, report, "confirm"))["status"] == "cancelled"
    assert [each[1:] for each in after.tape()] == [
        (200, "NLIQ"),
        (200, "NLIQ CANC"),
        (300, "NLIQ AMND"),
        (300, "NLIQ CANC"),
    ]
    assert verify().differences == []


@pytest.mark.parametrize(
    ("entered", "holiday", "last_day", "next_day"),
    [
        ("2030-10-29", None, "2030-10-31", "2030-11-01"),
        # Across the weekend on which summer time ends.
        ("2030-10-24", None, "2030-10-28", "2030-10-29"),
        ("2030-10-25", "2030-10-28", "2030-10-30", "2030-10-31"),
        ("2030-10-26", None, "2030-10-29", "2030-10-30"),
        # And that on which it begins.
        ("2031-03-28", None, "2031-04-01", "2031-04-02"),
    ],
)
def test_changes_end_with_the_second_exchange_day(after, entered, holiday, last_day, next_day):
    after.schedule()
    Holiday.objects.bulk_create([Holiday(day=holiday, name="A holiday")] if holiday else [])
    after.at(entered, "10:00")
    first, second = (done(after.report(quantity, "235", **OUTSIDE)) for quantity in (3000, 4000))
    changing, unconfirmed = (done(after.report(quantity, "235")) for quantity in (5000, 6000))
    done(after.answer(BEISPIEL, changing, "confirm"))
    after.at(last_day, "23:59:59.999999")
    tasks.meet_deadlines()
    assert done(after.answer(MUSTER, first, "amend", price="236"))["price"] == "236.00"
    done(after.answer(MUSTER, changing, "cancel"))
    assert len(after.exchange[MUSTER].results("firm/negotiated-trades/?status=proposed")) == 1
    after.at(next_day, "00:00")
    late = [(MUSTER, second, "amend"), (MUSTER, second, "cancel"), (BEISPIEL, changing, "confirm")]
    for by, record, verb in (*late, (BEISPIEL, unconfirmed, "confirm")):
        assert refusal(after.answer(by, record, verb)) == (422, "too_late", "Equiduct § 37(6)")
    tasks.meet_deadlines()
    statuses = [each["status"] for each in after.exchange[MUSTER].results("firm/negotiated-trades/")]
    assert statuses == ["lapsed", "published", "published", "published"]


def test_bad_input_names_its_field_and_a_stopped_engine_says_so(after):
    faults = [
        {"price": "0"},
        {"price": "1.0000001"},
        {"price": 235.05},
        {"quantity": 0},
        {"quantity": 10**9 + 1},
        {"instrument": "NOPE"},
        {"side": "both"},
        {"counterparty": "MUSTER"},
        {"non_member": ""},
        {"agreed": False},
        {"ground": "whim"},
        {"traded_at": "2030-10-24T10:00:01+02:00"},
        {"traded_at": "2030-10-17T09:59:59+02:00"},
        {"traded_at": "0001-01-01T00:00:00"},
    ]
    for fault in faults:
        assert list(after.report(**{"quantity": 1, "price": "235.05"} | fault).json()["errors"]) == list(fault)
    waiting = done(after.report(1, "235.05"))
    after.exchange.crash()
    assert refusal(after.report(2, "235.05"))[:2] == (503, "engine_unreachable")
    assert done(after.answer(BEISPIEL, waiting, "confirm"))["prints"] == []
    after.exchange.start()
    assert after.tape() == [("235.05", 1, "NLIQ")]
