"""Equiduct §§ 41 to 43; Munich § 15."""

from datetime import date
from decimal import Decimal

import pytest

from admission.models import ExchangeRate, Instrument
from marketdata import candles
from portal.core.models import Message
from portal.core.staff import StaffGroup
from tests.harness.admission import refusal
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.operations import notice, staff_in
from tests.harness.posttrade import done
from trading.models import Holiday, Trade
from trading.posttrade import costs
from trading.posttrade.assessment import assess
from trading.posttrade.models import Mistrade
from trading.runtime.verification import verify

DEFAULT_RULES = {"illiquid_percent": 10, "illiquid_reference": "last_price", "minutes": 60}
DEFAULT_RULES |= {"deviation_percent": 5, "costs": 0, "fee": 250}


def read(after, case, by=MUSTER):
    return after.exchange[by].get(f"firm/mistrades/{case['id']}/").json()


def charged(firm="MUSTER"):
    return [(each.euros, each.rule) for each in costs.charges(firm, date(2030, 10, 1), date(2030, 10, 31))]


def worked_out(regime, reference, price, quantity, *, in_percent=False, rate="1", further="0"):
    terms = {"regime": regime, "deviation_percent": Decimal(5), "minimum_damage": 100 if regime == "munich" else 500}
    case = Mistrade(**terms, in_percent=in_percent, euro_rate=rate, further_damage=further)
    case.reference_price, case.trade = Decimal(reference), Trade(price=Decimal(price), quantity=quantity)
    return assess(case)


@pytest.mark.parametrize(
    ("regime", "in_percent", "reference", "short", "enough"),
    [
        ("equiduct", False, "100", "105", "105.000001"),
        ("equiduct", False, "100", "95", "94.999999"),
        ("munich", False, "10", "10.499999", "10.50"),
        ("munich", False, "100", "98.000001", "98"),
        ("munich", False, "0.400001", "0.42", "0.420002"),
        ("munich", False, "0.40", "0.439999", "0.44"),
        ("munich", False, "0.10", "0.119999", "0.12"),
        ("munich", True, "200", "202.499999", "202.5"),
        ("munich", True, "100", "102.499999", "102.5"),
        ("munich", True, "99.9", "102.397499", "102.3975"),
        ("munich", True, "60", "61.999999", "62"),
        ("munich", True, "59.9", "61.397499", "61.3975"),
        ("munich", True, "30", "31.249999", "31.25"),
        ("munich", True, "29.9", "30.899999", "30.9"),
    ],
)
def test_the_deviation_on_both_sides_of_each_edge(regime, in_percent, reference, short, enough):
    found = [
        worked_out(regime, reference, price, 1, in_percent=in_percent).price_is_faulty for price in (short, enough)
    ]
    assert found == [False, True]


def test_the_damage_on_both_sides_of_each_edge():
    def suffices(regime, *quantities, **options):
        return [worked_out(regime, 10, 11, quantity, **options).damage_suffices for quantity in quantities]

    assert suffices("equiduct", 499, 500) == suffices("munich", 99, 100) == [False, True]
    assert (
        suffices("equiduct", 999, 1000, rate="1/2")
        == suffices("munich", 9999, 10_000, in_percent=True)
        == [False, True]
    )
    # 2.5% is half of the usual threshold, and EUR 0.25 a piece.
    assert [worked_out("munich", 10, "10.25", each).price_is_faulty for each in (39_999, 40_000)] == [False, True]
    assert worked_out("munich", 10, "10.249999", 50_000).price_is_faulty is False
    assert worked_out("equiduct", 10, "10.25", 50_000).price_is_faulty is False


def test_the_reference_is_the_average_of_up_to_three_earlier_trades_of_that_day(after):
    def reference():
        trade = after.trade(1, "235")
        after.reference_trades("210")
        return done(after.contest(trade))["test"]["reference_price"]

    after.at("2030-10-24", "23:59:59.999999")
    after.reference_trades("100")
    after.at("2030-10-25", "00:00")
    assert [reference(), reference()] == [None, "210.00"]
    Instrument.objects.filter(pk="SAP").update(currency="CHF")
    ExchangeRate.objects.create(currency="CHF", rate=2)
    assert reference() == "210.00"
    after.reference_trades("200", "191", market="CEUX")
    test = done(after.contest(after.trade(30, "235")))["test"]
    assert [(each["market"], each["price"]) for each in test["reference_trades"]] == [
        ("XETR", "210.00"),
        ("CEUX", "200.00"),
        ("CEUX", "191.00"),
    ]
    # 601 ÷ 3, and 30 × (705 − 601) ÷ 3 ÷ 2.
    assert (test["reference_price"], test["damage_eur"], test["damaged_side"]) == ("200.333333", "520.00", "buy")


def test_a_granted_mistrade_is_published_and_charged_and_the_parties_stay_unknown_to_each_other(after, signed_in):
    after.trade(1, "235")
    after.reference_trades("234", "236")
    trade = after.trade(100, "250")
    assert after.contest(trade, reason="").json()["errors"].keys() == {"reason"}
    assert after.contest(trade, by=PROBE).json()["errors"].keys() == {"trade"}
    case, other = done(after.contest(trade)), done(after.contest(trade, by=BEISPIEL))
    assert refusal(after.contest(trade))[1] == "already_contested"
    assert (case["test"]["reference_price"], case["test"]["damage_eur"], case["test"]["met"]) == (
        "235.00",
        "1500.00",
        True,
    )
    assert read(after, case, BEISPIEL)["test"] == case["test"]
    path = f"/admin/posttrade/mistrade/{case['id']}/act/grant/"
    assert staff_in(StaffGroup.MARKET_OPERATIONS).client.post(path, {"reason": "No"}).status_code == 403
    for record, verb in ((None, "intervene"), *((case, each) for each in ("ask", "set_reference", "refuse", "grant"))):
        assert "must not name MUSTER" in after.decide("mistrade", record, verb, trade=trade, reason="MUSTER's slip")
    assert after.decide("mistrade", case, "grant", costs="77.70") == ""

    assert after.tape()[1:] == [("250.00", 100, ""), ("250.00", 100, "CANC")]
    assert notice().startswith("SAP: Trade cancelled")
    assert after.exchange[BEISPIEL].get(f"trades/{trade}/").json()["status"] == "cancelled"
    assert (read(after, other, BEISPIEL)["status"], read(after, case)["costs"]) == ("moot", "77.70")
    assert (charged(), charged("BEISPIEL")) == ([(Decimal("77.70"), "Equiduct § 41(10)")], [])
    assert refusal(after.contest(trade, ground="joint"))[1] == "already_cancelled"
    browser, seller = signed_in(BEISPIEL), after.exchange[BEISPIEL]
    seen = [str(read(after, case, BEISPIEL)), str(seller.results("firm/mistrades/"))]
    seen += [str(after.answer(BEISPIEL, case, "agree", "mistrades").json())]
    seen += [browser.get(f"/firm/mistrades/{end}").text for end in ("", f"{case['id']}/")]
    seen += Message.objects.filter(user__email=BEISPIEL).values_list("text", flat=True)
    assert [word for word in ("muster", "finger", "77.7") if word in " ".join(seen).lower()] == []
    assert "100 × 15.00 = EUR 1,500.00, to the buyer" in seen[4]


@pytest.mark.parametrize(
    ("made", "last", "late"),
    [
        ("2030-10-24T21:30:00Z", "2030-10-24T22:30:00Z", "2030-10-24T22:30:00.000010Z"),
        # Both are half past two on the clock.
        ("2030-10-27T00:30:00Z", "2030-10-27T01:30:00Z", "2030-10-27T01:30:00.000010Z"),
        # Half past one, and half past three.
        ("2031-03-30T00:30:00Z", "2031-03-30T01:30:00Z", "2031-03-30T01:30:00.000010Z"),
    ],
)
def test_an_application_has_one_hour(after, time_machine, made, last, late):
    time_machine.move_to(made, tick=False)
    trade = after.trade(100, "250")
    time_machine.move_to(last, tick=False)
    done(after.contest(trade))
    time_machine.move_to(late, tick=False)
    assert refusal(after.contest(trade, by=BEISPIEL, hindrance="Away")) == (422, "too_late", "Equiduct § 41(6)")
    assert done(after.contest(trade, by=BEISPIEL, ground="joint"))["status"] == "proposed"


def test_a_segment_has_its_own_minutes_and_thresholds_and_a_case_keeps_them(after):
    after.segment_rules(minutes=15, deviation_percent=2, minimum_damage=50)
    after.reference_trades("250")
    trades = [after.trade(*terms) for terms in ((10, "255"), (9, "255.05"), (10, "255.05"))]
    after.at("2030-10-24", "10:15")
    cases = [done(after.contest(trade)) for trade in trades]
    after.at("2030-10-24", "10:15:00.000010")
    assert refusal(after.contest(trades[0], by=BEISPIEL))[1] == "too_late"
    after.segment_rules(deviation_percent=5, minimum_damage=None)
    tests = [read(after, case)["test"] for case in cases]
    assert [(each["deviation_met"], each["damage_met"]) for each in tests] == [
        (False, True),
        (True, False),
        (True, True),
    ]


def test_staff_judge_the_price_but_cannot_waive_the_minimum_damage(after):
    unmeasured = done(after.contest(after.trade(100, "240")))
    assert "do not show a faulty price" in after.decide("mistrade", unmeasured, "grant")
    assert after.decide("mistrade", unmeasured, "set_reference", reference_price="235.01") == ""
    assert "below EUR 500.00" in after.decide("mistrade", unmeasured, "grant", faulty="on")
    assert after.decide("mistrade", unmeasured, "set_reference", reference_price="235") == ""
    assert "do not show a faulty price" in after.decide("mistrade", unmeasured, "grant")
    assert after.decide("mistrade", unmeasured, "grant", faulty="on") == ""


def test_after_a_refusal_both_parties_can_ask_together(after):
    after.segment_rules(costs=40)
    trade = after.trade(1, "235")
    assert after.decide("mistrade", done(after.contest(trade)), "refuse") == ""
    assert (refusal(after.contest(trade))[1], charged()) == ("already_contested", [])
    after.at("2030-10-25", "10:00")
    declined = done(after.contest(trade, ground="joint"))
    assert done(after.answer(BEISPIEL, declined, "decline", "mistrades"))["status"] == "declined"
    joint = done(after.contest(trade, by=BEISPIEL, ground="joint"))
    assert after.answer(BEISPIEL, joint, "agree", "mistrades").status_code == 422
    after.decide("mistrade", joint, "grant")
    assert (len(after.tape()), after.staff.queue()) == (1, [])
    done(after.answer(MUSTER, joint, "agree", "mistrades"))
    assert after.decide("mistrade", joint, "grant") == ""
    assert (after.tape()[1], charged("BEISPIEL")) == (("235.00", 1, "CANC"), [(40, "Equiduct § 41(10)")])


def test_the_exchange_cancels_a_negotiated_trade_of_its_own_motion(after):
    report = done(after.report(3000, "235", non_member="Fictional Fund"))
    [trade] = report["prints"]
    assert refusal(after.contest(trade))[1] == "not_contestable"
    assert "can only cancel" in after.decide("mistrade", None, "intervene", trade=trade, corrected_price="230")
    assert after.decide("mistrade", None, "intervene", trade=trade) == ""
    assert "cancelled already" in after.decide("mistrade", None, "intervene", trade=trade)
    assert after.exchange[MUSTER].get(f"firm/negotiated-trades/{report['id']}/").json()["status"] == "cancelled"
    assert (after.tape()[1], charged()) == (("235.00", 3000, "LRGS CANC"), [])


@pytest.mark.parametrize("folded", [False, True])
def test_a_corrected_price_takes_the_place_of_the_old_one(after, folded):
    def figures():
        day = after.exchange.public.get("instruments/SAP/day/").json()
        last = after.exchange.public.get("instruments/SAP/").json()["last_price"]
        return day["high"], day["close"], day["volume"], last

    after.trade(1, "234")
    after.exchange[MUSTER].order("buy", 10, "260")
    trade = after.exchange[BEISPIEL].order("sell", 10, "230")["trades"][0]["id"]
    if folded:
        candles.fold()
    after.at("2030-10-24", "12:00")
    assert "beyond the limit of 230" in after.decide("mistrade", None, "intervene", trade=trade, corrected_price="229")
    assert after.decide("mistrade", None, "intervene", trade=trade, corrected_price="236") == ""
    assert after.tape()[2:] == [("260.00", 10, "CANC"), ("236.00", 10, "AMND")]
    assert figures() == ("236.00", "236.00", 11, "236.00")
    candles.fold()
    assert after.decide("mistrade", None, "intervene", trade=after.trade(5, "240")) == ""
    assert figures() == ("236.00", "236.00", 11, "236.00")
    amendment = after.exchange[MUSTER].get(f"trades/{trade}/").json()["replaced_by"]
    assert after.exchange[MUSTER].get(f"trades/{amendment}/").json()["counterparty"] is None
    assert after.decide("mistrade", None, "intervene", trade=amendment) == ""
    assert figures() == ("234.00", "234.00", 1, "234.00")
    assert verify().differences == []


@pytest.mark.parametrize(("holiday", "last_day"), [(None, "2030-10-28"), ("2030-10-28", "2030-10-29")])
def test_under_munich_a_heavy_loss_can_be_contested_until_eleven_on_the_next_exchange_day(after, holiday, last_day):
    after.segment_rules(regime="munich")
    after.at("2030-10-25", "16:00")
    light, heavy, too_late = (after.trade(quantity, "240") for quantity in (999, 1000, 2000))
    after.schedule()
    Holiday.objects.bulk_create([Holiday(day=holiday, name="A holiday")] if holiday else [])
    after.at(last_day, "11:00")
    refused = (422, "too_late", "Munich § 15(5)")
    assert refusal(after.contest(light, claimed_price="235")) == refused
    assert refusal(after.contest(heavy, by=BEISPIEL, claimed_price="235")) == refused
    done(after.contest(heavy, claimed_price="235"))
    done(after.contest(light, claimed_price="235", hindrance="Our line was down"))
    after.at(last_day, "11:00:00.000010")
    assert refusal(after.contest(too_late, claimed_price="235", hindrance="Our line was down")) == refused


def test_under_munich_damage_adds_up_by_underlying_and_every_decision_bears_the_fee(after):
    after.do("posttrade/segmentrules/add/", segment=after.segment, regime="munich", **DEFAULT_RULES)
    for symbol in ("SAP", "SIE"):
        after.instrument_rules(symbol, underlying="DAX")
    first = done(after.contest(after.trade(6000, "236"), claimed_price="235"))
    done(after.contest(after.trade(9000, "83", "BMW"), claimed_price="82"))
    done(after.contest(after.trade(3999, "221", "SIE"), claimed_price="220"))
    assert read(after, first)["test"]["met"] is False
    small = done(after.contest(after.trade(1, "221", "SIE"), claimed_price="220"))
    assert read(after, first)["test"]["deviation_needed"] == "At least 2.5% or EUR 1.00"
    assert "reduced, not raised" in after.decide("mistrade", first, "grant", costs="250.01")
    assert after.decide("mistrade", first, "grant") == ""
    assert "Munich § 15(4)" in after.decide("mistrade", small, "grant")
    assert after.decide("mistrade", small, "refuse", costs="100") == ""
    assert read(after, first)["test"]["met"] is True
    split = done(after.contest(after.trade(1, "250"), claimed_price="235"))
    assert after.decide("mistrade", split, "grant", split="on", costs="0") == ""
    assert charged() == [(250, "Munich § 15(6)"), (100, "Munich § 15(6)")]
    statement = after.exchange[MUSTER_ADMIN].get("fees/?month=2030-10").json()
    assert (statement["total"], [line["kind"] for line in statement["lines"]]) == ("350.00", ["mistrade"] * 2)
