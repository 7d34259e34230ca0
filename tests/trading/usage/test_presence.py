"""Exchange Rules §§ 37b, 37g, 37h; Regulation (EU) 2017/578."""

import pytest

from admission import services
from admission.models import Licence
from portal.core.staff import StaffGroup
from tests.harness.admission import Staff, act, subjects
from tests.harness.exchange import FABEL, MUSTER, PROBE, PROBE_ADMIN
from tests.harness.operations import FRIDAY, MONDAY, SATURDAY, TUESDAY, staff_in
from trading.usage.models import Mark, Presence, Shortfall

HOUR = 3600


def licence(firm="PROBE", kind="market_maker"):
    return Licence.objects.get(firm=firm, kind=kind, segment="REGULATED")


@pytest.fixture
def day(floor):
    """Continuous trading runs from nine to half past five, and only Fabel is committed to the full day."""
    probe = licence()
    probe.full_day = False
    services.change(probe, {"full_day": (True, False)}, actor="test")
    # Without a price from the home market, the opening goes on to an auction of two minutes.
    floor.schedule(continuous="08:58")
    return floor


def quote(floor, email=PROBE, bid="230.00", ask="240.00", **sizes):
    sides = {"instrument": "SAP", "bid": bid, "ask": ask, "bid_quantity": 200, "ask_quantity": 200} | sizes
    assert floor.exchange[email].post("quotes/", sides).status_code == 200


def withdraw(floor, email=PROBE):
    assert floor.exchange[email].delete("quotes/SAP/").status_code < 300


def run(floor, *times, on=MONDAY):
    for time in times:
        floor.at(on, time, beat=False)


def figures(floor, *names, email=PROBE, on=""):
    (row,) = floor.get(f"presence/?instrument=SAP{on and f'&day={on}'}", email)["instruments"]
    return tuple(row[name] for name in names or ("due_seconds", "quoted_seconds", "exempt_seconds"))


@pytest.mark.parametrize(("until", "percent", "met"), [("13:15:00", "50.00", True), ("13:14:59.999", "49.99", False)])
def test_half_of_continuous_trading_is_enough(day, until, percent, met):
    run(day, "07:30", "08:55", "08:58", "09:00")
    quote(day)
    day.at(MONDAY, until)
    withdraw(day)
    run(day, "17:30", "17:45")
    live = day.get("presence/", PROBE)
    day.at(TUESDAY, "00:00")
    assert day.get(f"presence/?day={MONDAY}", PROBE) == live
    assert figures(day, "due_seconds", "percent", "met", on=MONDAY) == (8.5 * HOUR, percent, met)
    assert Shortfall.objects.get(firm="PROBE").instruments.filter(pk="SAP").exists() is not met
    assert not Mark.objects.filter(day=MONDAY).exists()


@pytest.mark.parametrize(
    ("early", "start", "stop", "outcome"),
    [
        (True, "09:01:00", None, (True, False, False)),
        (True, "09:01:00.001", None, (False, False, False)),
        (False, "09:00:00", None, (False, True, False)),
        (True, "09:00:00", "17:29:59", (False, False, True)),
    ],
)
def test_the_full_day_has_a_minutes_grace_and_includes_opening_and_closing(day, early, start, stop, outcome):
    run(day, "07:30")
    if early:
        quote(day, FABEL)
    run(day, "08:55", "08:58", "09:00", start)
    quote(day, FABEL)
    if stop:
        run(day, stop)
        withdraw(day, FABEL)
    run(day, "17:30", "17:45")
    assert figures(day, "met", "missed_opening", "missed_closing", email=FABEL) == outcome


def test_only_a_two_sided_quote_of_comparable_size_within_the_spread_counts(day):
    run(day, "09:00")
    quote(day, ask_quantity=400)
    run(day, "09:01")
    quote(day, ask_quantity=401)
    run(day, "09:03")
    assert figures(day) == (180, 60, 0)
    quote(day, bid="198.00", ask="202.00", bid_quantity=1000, ask_quantity=1000)
    day.exchange[MUSTER].order("buy", 900, "202.00")
    day.set_instrument(max_spread_percent="2")
    day.exchange.settle()
    run(day, "09:07")
    assert figures(day) == (420, 300, 0)
    # The refill is a tick too wide.
    day.exchange[MUSTER].order("buy", 100, "202.00")
    run(day, "09:15")
    assert figures(day) == (900, 300, 0)


def test_flagged_orders_are_a_quote_while_both_sides_are_large_enough(day):
    maker = day.exchange[PROBE]
    run(day, "09:00")
    bid = maker.order("buy", 200, "230.00", market_making=True)
    maker.order("sell", 200, "241.00")
    day.at(MONDAY, "09:01")
    maker.order("sell", 200, "240.00", market_making=True)
    for time, quantity in (("09:03", 100), ("09:07", 1)):
        day.at(MONDAY, time)
        day.exchange[MUSTER].order("sell", quantity, "230.00")
    day.at(MONDAY, "09:15")
    maker.patch(f"orders/{bid['id']}/", {"quantity": 300})
    run(day, "09:31")
    assert figures(day) == (31 * 60, (6 + 16) * 60, 0)


def test_halts_and_days_without_a_licence_are_not_due(day):
    run(day, "09:00", "10:00")
    day.measure("interrupt")
    run(day, "10:00", "11:00")
    day.measure("resume")
    run(day, "11:00", "11:30")
    Staff().act("licence", licence().pk, "exclude", until=MONDAY)
    run(day, "11:30", "15:00")
    assert figures(day) == (1.5 * HOUR, 0, 0)
    assert day.get("presence/", MUSTER)["instruments"] == []


def test_exemptions_and_exceptional_circumstances_are_taken_off_once(day):
    boss, staff = day.exchange[PROBE_ADMIN], Staff()
    run(day, "09:00")
    provider = licence(kind="liquidity_provider").pk
    hardship = act(boss, "exemptions", licence=provider, ground="hardship", until=MONDAY, reason="Too many")
    staff.act("exemption", hardship["id"], "grant", until=MONDAY)
    run(day, "10:00")
    claim = {"licence": licence().pk, "ground": "technical", "until": MONDAY, "reason": "Line down"}
    fault = act(boss, "exemptions", instruments=["SAP"], **claim)
    run(day, "11:00")
    staff.act("segment", "REGULATED", "announce_exception")
    run(day, "12:00")
    act(boss, f"exemptions/{fault['id']}/end")
    quote(day)
    run(day, "13:00")
    staff.act("segment", "REGULATED", "end_exception")
    run(day, "14:00")
    assert figures(day) == (2 * HOUR, HOUR, 3 * HOUR)
    assert figures(day, email=FABEL) == (3 * HOUR, 0, 2 * HOUR)
    assert day.get("presence/?instrument=BMW", PROBE)["instruments"][0]["exempt_seconds"] == 2 * HOUR
    hours = day.get("presence/?instrument=SAP", PROBE)["hours"]
    assert [each["percent"] for each in hours] == ["0.00", None, None, None, "100.00"]
    assert [each["short"] for each in hours] == [True, False, False, False, False]


def test_a_claim_that_the_exchange_refuses_excuses_nothing(day):
    run(day, "09:00", "10:00")
    claim = {"licence": licence().pk, "ground": "technical", "until": MONDAY, "reason": "Line down"}
    fault = act(day.exchange[PROBE_ADMIN], "exemptions", **claim)
    run(day, "12:00")
    assert figures(day) == (HOUR, 0, 2 * HOUR)
    Staff().act("exemption", fault["id"], "refuse")
    assert figures(day) == (3 * HOUR, 0, 0)


def test_an_exemption_lasts_over_a_weekend_and_a_holiday_has_no_duty(day):
    day.do("trading/holiday/add/", day="2030-07-09", name="A holiday", confirmed="on")
    run(day, "09:00", "17:00", on=FRIDAY)
    claim = {"licence": licence().pk, "ground": "official_order", "until": "2030-07-08", "reason": "A ban"}
    act(day.exchange[PROBE_ADMIN], "exemptions", **claim)
    for date in (FRIDAY, SATURDAY, "2030-07-08", "2030-07-09", "2030-07-10"):
        run(day, *(["09:00"] if date != FRIDAY else []), "17:30", "17:45", on=date)
    day.at("2030-07-11", "00:00")
    rows = Presence.objects.filter(firm="PROBE", instrument="SAP").order_by("day")
    assert [(row.day.day, row.exempt / 3.6e9, row.met) for row in rows] == [
        (5, 0.5, False),
        (8, 8.5, True),
        (10, 0, False),
    ]
    assert sorted(each.day.day for each in Shortfall.objects.filter(firm="PROBE")) == [5, 10]
    days = [(each["percent"], each["short"]) for each in day.get("presence/", PROBE)["days"]]
    assert days == [("0.00", True), (None, False), ("0.00", True)]


@pytest.mark.parametrize(
    ("date", "after", "hours"), [("2030-10-27", "2030-10-28", 25), ("2031-03-30", "2031-03-31", 23)]
)
def test_a_day_on_which_the_clocks_change_has_its_real_length(floor, signed_in, date, after, hours):
    floor.at(date, "00:00")
    quote(floor)
    floor.at(date, "12:00")
    withdraw(floor)
    floor.at(after, "00:00")
    assert figures(floor, on=date) == (hours * HOUR, (hours - 12) * HOUR, 0)
    columns = signed_in(PROBE).get(f"/firm/presence/?day={date}&q=SAP").context["hours"]["columns"]
    assert len({column["label"] for column in columns}) == hours


def test_staff_decide_on_a_shortfall_after_the_firm_has_explained_it(day):
    run(day, "09:00", "17:30")
    day.at(MONDAY, "23:59:59")
    assert Staff().queue() == []
    day.at(TUESDAY, "00:00")
    name = "Probe Liquidity (fictional): presence shortfall on 1 Jul 2030"
    assert ("presence shortfall", name) in Staff().queue()
    assert subjects(PROBE_ADMIN).count(f"{name}: Recorded") == 1
    pk, surveillance = Shortfall.objects.get(firm="PROBE").pk, staff_in(StaffGroup.SURVEILLANCE)
    act(day.exchange[PROBE_ADMIN], f"shortfalls/{pk}/explain", reason="Our feed was down")
    page = surveillance.client.get(f"/admin/usage/shortfall/{pk}/change/")
    assert b"Our feed was down" in page.content
    assert surveillance.client.get(page.context["links"][-1][1]).context["cl"].result_count == 20
    surveillance.act("usage/shortfall", pk, "warn")
    assert day.get(f"firm/shortfalls/{pk}/", PROBE)["status"] == "warned"
    assert day.exchange[FABEL].get(f"firm/shortfalls/{pk}/").status_code == 404
