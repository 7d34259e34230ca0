"""From the early warning to the exclusion (Exchange Rules § 14(2), (3)), and the monthly statement."""

from importlib import import_module

import pytest
from django.apps import apps

from admission.models import Firm
from marketdata import intake
from marketdata.simulator.simulation import Simulation
from portal.core.models import AuditEntry, Message, User
from portal.core.staff import StaffGroup
from portal.demo import cast
from tests.harness.admission import Staff, act, refusal, subjects
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE, PROBE_ADMIN
from tests.harness.operations import FRIDAY, MONDAY, SATURDAY, TUESDAY, WEDNESDAY, notice, staff_in
from trading.usage.models import Breach, Presence, Shortfall, Statement, Thresholds

BREACH = "Musterbank (fictional): usage breach on 1 Jul 2030"


def decide(model, pk, verb, **fields):
    return staff_in(StaffGroup.SURVEILLANCE).attempt(f"usage/{model}", pk, verb, **fields)


@pytest.fixture
def strict(floor):
    """Five orders are allowed without an execution."""
    assert floor.set_thresholds(count_limit=5) == ""
    return floor


def breach(floor, day):
    floor.at(day, "10:00")
    floor.rest(6)
    floor.beat()
    return Breach.objects.get(day=day).pk


def test_a_firm_is_warned_once_at_80_percent_and_told_of_the_breach(floor):
    floor.rest(159)
    floor.beat()
    assert (subjects(MUSTER_ADMIN), floor.get("usage/")["warnings"]) == ([], [])
    for number in (1, 40):
        floor.rest(number)
        floor.beat()
        assert subjects(MUSTER_ADMIN) == ["Close to the excessive usage fee", "Close to a ratio's limit"]
    assert [each["code"] for each in floor.get("usage/")["warnings"]] == ["fee_near", "ratio_near"]
    assert Staff().queue() == []
    floor.rest(1)
    floor.beat()
    assert subjects(MUSTER_ADMIN)[2:] == ["Excessive usage fee due", f"{BREACH}: Recorded"]
    assert Staff().queue() == [("usage breach", BREACH)]
    (listed,) = floor.get("firm/usage-breaches/")["results"]
    assert (listed["grounds"], listed["instruments"]) == (["count"], ["SAP"])
    assert floor.get("firm/usage-breaches/", BEISPIEL)["results"] == []
    assert AuditEntry.objects.filter(action="dailyusage.warn").count() == 3


def test_a_breach_lapses_if_the_day_ends_within_the_limits(strict):
    pk = breach(strict, MONDAY)
    for _ in range(2):
        strict.trade()
    assert "within its limits" in decide("breach", pk, "warn")
    strict.at(MONDAY, "23:59:59")
    assert Breach.objects.get().status == "open"
    strict.at(TUESDAY, "00:00")
    assert Breach.objects.get().status == "lapsed"


def test_exclusion_needs_a_warning_and_is_for_good_only_the_second_time(strict):
    first = breach(strict, FRIDAY)
    assert "after a formal warning" in decide("breach", first, "exclude", until=SATURDAY)
    act(strict.exchange[MUSTER_ADMIN], f"usage-breaches/{first}/explain", reason="A loop in our router")
    assert decide("breach", first, "warn") == ""
    assert "after a formal warning" in decide("breach", first, "exclude", until=SATURDAY)
    strict.at(FRIDAY, "10:01")
    strict.rest(1)
    assert "for a time" in decide("breach", first, "exclude")
    assert decide("breach", first, "exclude", until="2030-07-07") == ""
    strict.at("2030-07-07", "23:59:59")
    assert refusal(strict.exchange[MUSTER].send("buy", 1, "100.00")) == (422, "not_admitted", "Exchange Rules § 14(2)")
    strict.at("2030-07-08", "00:00")
    assert Firm.objects.get(pk="MUSTER").status == "active"
    assert decide("breach", breach(strict, "2030-07-08"), "exclude") == ""
    strict.at("2031-07-08", "10:00")
    assert Firm.objects.get(pk="MUSTER").status == "excluded"
    timeline = strict.get(f"firm/usage-breaches/{first}/")["timeline"]
    assert [each["summary"] for each in timeline] == [
        "Excluded from the system",
        "Formally warned",
        "Explained",
        "Recorded",
    ]


def test_a_warning_does_not_reach_back_to_an_earlier_breach(strict):
    first, second = breach(strict, MONDAY), breach(strict, TUESDAY)
    assert decide("breach", first, "warn") == ""
    assert "after a formal warning" in decide("breach", second, "exclude", until=FRIDAY)
    assert decide("breach", second, "dismiss") == ""


@pytest.mark.parametrize("limits", [{"max_orders": 3}, {"max_volume": 30}])
def test_the_load_of_a_day_is_limited_across_instruments(floor, limits):
    assert floor.set_thresholds(**limits) == ""
    floor.rest(2, quantity=10)
    floor.rest(1, quantity=10, instrument="ALV")
    floor.beat()
    assert (subjects(MUSTER_ADMIN), Breach.objects.count()) == (["Close to the daily limit"], 0)
    floor.rest(1)
    floor.beat()
    assert Breach.objects.get().grounds == ["load"]


def test_a_market_maker_gets_higher_limits_on_application(floor):
    assert floor.set_thresholds(count_limit=1, maker_count_limit=5, maker_volume_limit=10_000) == ""
    asked = {"count_limit": 6, "volume_limit": 10_000, "instruments": ["SAP"], "until": TUESDAY, "reason": "Volatile"}
    answer = floor.exchange[MUSTER_ADMIN].post("firm/ratio-limits/", asked)
    assert refusal(answer) == (422, "not_allowed", "Munich § 3(4)")
    assert (
        "count_limit"
        in floor.exchange[PROBE_ADMIN].post("firm/ratio-limits/", asked | {"count_limit": 5}).json()["errors"]
    )
    pk = act(floor.exchange[PROBE_ADMIN], "ratio-limits", **asked)["id"]

    def standings(day):
        floor.at(day, "10:00")
        for symbol in ("ALV", "ALV", "SAP", "SAP"):
            floor.exchange[PROBE].quote("230.00", "240.00", instrument=symbol)
        return [(each["count_limit"], each["standing"]) for each in floor.get("usage/", PROBE)["ratios"]]

    assert standings(MONDAY) == [(5, "exceeded")] * 2
    floor.at(TUESDAY, "09:00")
    assert decide("higherlimit", pk, "grant", count_limit=6, volume_limit=10_000, until=TUESDAY) == ""
    assert standings(TUESDAY) == [(5, "exceeded"), (6, "near")]
    assert standings(WEDNESDAY) == [(5, "exceeded")] * 2
    limits = [floor.get(f"usage/?day={day}", PROBE)["ratios"][1]["count_limit"] for day in (MONDAY, TUESDAY)]
    assert limits == [5, 6]


def test_thresholds_are_published_and_never_change_a_past_day(floor):
    assert floor.set_thresholds(free_events=2) == ""
    floor.rest(3)
    floor.at(TUESDAY, "10:00")
    assert "passed" in floor.set_thresholds(first_day=MONDAY, free_events=9)
    assert "whole cents" in floor.set_thresholds(fee_per_event="0.505")
    assert "below the limit" in floor.set_thresholds(maker_count_limit=199)
    monday = AuditEntry.objects.get(action="thresholds.set").subject_id
    assert floor.edit(f"usage/thresholds/{monday}/change/", fee_per_event="2") == ""
    assert "Fee for each excess event in EUR: 0.50 → 2" in notice()
    floor.rest(3)
    assert (floor.fee()[3], floor.fee(query=f"?day={MONDAY}")[3]) == ("6.00", "1.50")
    assert floor.set_thresholds(charges_fee=False) == ""
    assert floor.fee() == (3, 0, 3, "0.00")
    assert staff_in(StaffGroup.SURVEILLANCE).client.get("/admin/usage/thresholds/add/").status_code == 403


def test_a_statement_is_issued_once_when_its_month_is_over(floor, signed_in):
    assert floor.set_thresholds(free_events=2) == ""
    for day, time, number in (("2030-08-02", "10:00", 3), ("2030-08-03", "10:00", 2), ("2030-08-31", "23:59:59", 4)):
        floor.at(day, time)
        floor.rest(number)
    assert (floor.get("fees/")["total"], floor.get("fees/")["issued_at"]) == ("3.50", None)
    floor.at("2030-09-01", "00:00", beat=False)
    floor.rest(5)
    floor.at("2030-09-02", "08:00")
    month = floor.get("fees/?month=2030-08")
    assert [(line["day"], line["amount"]) for line in month["lines"]] == [
        ("2030-08-02", "1.50"),
        ("2030-08-31", "2.00"),
    ]
    assert [(each["month"], each["total"]) for each in floor.get("fees/statements/")["results"]] == [
        ("2030-08", "3.50")
    ]
    assert subjects(MUSTER_ADMIN).count("Musterbank (fictional): statement for August 2030") == 1
    assert floor.get("fees/?month=2030-08", BEISPIEL)["lines"] == []
    rows = b"".join(signed_in(MUSTER).get("/firm/fees/?month=2030-08&export=csv").streaming_content).splitlines()
    assert [row.rsplit(b",", 1)[1] for row in rows] == [b"EUR", b"1.50", b"2.00"]
    assert b"3.50" in floor.staff.client.get(f"/admin/usage/statement/{Statement.objects.get().pk}/change/").content


def test_what_was_traded_under_an_earlier_release_is_measured_but_costs_nothing(floor):
    floor.rest(201)
    floor.at(TUESDAY, "10:00", beat=False)
    Thresholds.objects.all().delete()
    import_module("trading.usage.migrations.0002_first_thresholds").enter(apps, None)
    floor.rest(201)
    floor.beat()
    assert (floor.fee(query=f"?day={MONDAY}"), floor.fee()[3]) == ((201, 0, 201, "0.00"), "100.50")
    assert ([str(each.day) for each in Breach.objects.all()], Shortfall.objects.count()) == ([TUESDAY], 0)


def test_bad_days_months_and_instruments_are_named(floor, signed_in):
    queries = ["day=monday", f"day={TUESDAY}", "day=0001-01-01", "month=2030-13", "month=2030-08", "month=0001-01"]
    for query in queries:
        name = query.partition("=")[0]
        for path in ["usage", "presence"] if name == "day" else ["fees"]:
            assert list(floor.exchange[MUSTER].get(f"{path}/?{query}").json()["errors"]) == [name]
            assert query.partition("=")[2] in str(
                list(signed_in(MUSTER).get(f"/firm/{path}/?{query}").context["messages"])
            )
    assert floor.exchange[MUSTER].get("usage/?instrument=NOPE").json()["code"] == "unknown_instrument"


def test_the_demos_market_makers_keep_the_rules(floor, monkeypatch):
    monkeypatch.setattr(intake, "_noted", {})
    makers = [User.objects.get(email=cast.simulated_email(firm)) for firm in cast.PROVIDERS]
    retail = User.objects.get(email=cast.simulated_email(cast.RETAIL_FIRM[0]))
    simulation = Simulation([share.symbol for share in cast.SHARES], makers, retail, seed=1)
    for second in range(1, 15):
        floor.at(MONDAY, f"06:00:{second:02}")
        simulation.step()
    floor.at(TUESDAY, "00:00")
    assert Presence.objects.filter(met=True).count() == 2 * len(cast.SHARES)
    assert (Breach.objects.count(), Shortfall.objects.count()) == (0, 0)
    assert not Message.objects.filter(user__membership__firm__in=cast.PROVIDERS).exists()
