"""Every state that forbids trading refuses the next order with its rule, also if the engine was down meanwhile."""

import pytest

from admission import bars
from admission.models import Firm, Trader
from tests.harness.admission import act, fills, in_days, issue_key, refusal
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE, PROBE_ADMIN
from trading.runtime.verification import verify

STAFF_SWITCH, OWN_SWITCH = "Regulation (EU) 2017/584 Art. 18(2)", "Regulation (EU) 2017/589 Art. 12"
DELETED, STAYS = "cancelled", "open"


def by_staff(model, pk, verb, **fields):
    return lambda staff, admin, ids: staff.act(model, ids.get(pk, pk), verb, **fields)


def by_firm(path, **fields):
    return lambda staff, admin, ids: act(admin, path.format(**ids), **fields)


# The decision, the refusal's code and rule, and what becomes of a resting order.
OF_THE_FIRM = {
    "dormant": (by_staff("firm", "MUSTER", "order_dormancy", until=in_days(30)), "not_admitted", "§ 16(4)", DELETED),
    "excluded": (by_staff("firm", "MUSTER", "exclude"), "not_admitted", "§ 14(2)", DELETED),
    "withdrawn": (by_staff("firm", "MUSTER", "withdraw"), "not_admitted", "§ 16(2)", DELETED),
    "revoked": (by_staff("firm", "MUSTER", "revoke"), "not_admitted", "§ 16(2)", DELETED),
    "resigned": (by_firm("profile/resign", reason="Closing"), "not_admitted", "§ 16(1)", DELETED),
    "no access": (by_staff("firm", "MUSTER", "check_access"), "not_admitted", "§ 14(1)", DELETED),
    "restricted": (by_staff("firm", "MUSTER", "restrict", forbidden=["limit"]), "order_restricted", "§ 14(1a)", STAYS),
    "killed by staff": (by_staff("firm", "MUSTER", "kill"), "kill_switch", STAFF_SWITCH, DELETED),
    "killed": (by_firm("profile/kill"), "kill_switch", OWN_SWITCH, DELETED),
}
OF_THE_TRADER = {
    "suspended": (by_staff("trader", "MUSTER-1", "suspend"), "not_admitted", "Equiduct § 39(3)", STAYS),
    "withdrawn": (by_staff("trader", "MUSTER-1", "withdraw"), "not_admitted", "§ 16(2)", STAYS),
    "revoked": (by_staff("trader", "MUSTER-1", "revoke"), "not_admitted", "§ 16(2)", STAYS),
    "lapsed": (by_firm("traders/MUSTER-1/declare-lapse"), "not_admitted", "§ 16(6)", STAYS),
    "killed by staff": (by_staff("trader", "MUSTER-1", "kill"), "kill_switch", STAFF_SWITCH, DELETED),
    "killed": (by_firm("traders/MUSTER-1/kill"), "kill_switch", OWN_SWITCH, DELETED),
}
OF_A_CLIENT = {
    "blocked": (by_staff("deaclient", "client", "block"), "dea_not_allowed", "§ 14a(4) no. 1", DELETED),
    "banned": (by_staff("deanotification", "dea", "ban"), "dea_not_allowed", "§ 14a(4) no. 2", DELETED),
    "ended": (by_firm("dea-notifications/{dea}/end"), "dea_not_allowed", "§ 14a(1)", DELETED),
    "closed": (by_firm("dea-clients/{client}/close"), "dea_not_allowed", "§ 14a(3)", DELETED),
    "killed by staff": (by_staff("deaclient", "client", "kill"), "kill_switch", STAFF_SWITCH, DELETED),
    "killed": (by_firm("dea-clients/{client}/kill"), "kill_switch", OWN_SWITCH, DELETED),
}
OF_AN_ALGORITHM = {
    "retest": (by_staff("algorithm", "algorithm", "retest"), "algorithm_not_approved", "§ 14b(1)", DELETED),
    "retired": (by_firm("algorithms/{algorithm}/retire"), "algorithm_not_approved", "§ 14b(1)", DELETED),
    "forbidden": (by_staff("firm", "MUSTER", "restrict", no_algorithms="on"), "order_restricted", "§ 14(1a)", STAYS),
    "killed by staff": (by_staff("algorithm", "algorithm", "kill"), "kill_switch", STAFF_SWITCH, DELETED),
    "killed": (by_firm("algorithms/{algorithm}/kill"), "kill_switch", OWN_SWITCH, DELETED),
}
CASES = [
    pytest.param(stamp, *case, id=f"{name} {state}")
    for name, stamp, cases in (
        ("firm", {}, OF_THE_FIRM),
        ("trader", {}, OF_THE_TRADER),
        ("client", {"dea_client": "ACME"}, OF_A_CLIENT),
        ("algorithm", {"algorithm": "VWAP"}, OF_AN_ALGORITHM),
    )
    for state, case in cases.items()
]


def approved_algorithm(exchange, staff, admin=MUSTER_ADMIN, trader=MUSTER):
    admin, trader = exchange[admin], exchange[trader]
    id = act(admin, "algorithms", code="VWAP", name="Slicer", description="Slices")["id"]
    robot = issue_key(trader, f"algorithms/{id}")
    first, _, _ = (robot.order("buy", 1, price, instrument="TEST1") for price in ("99.00", "98.00", "97.00"))
    robot.patch(f"orders/{first['id']}/", {"quantity": 2})
    robot.delete(f"orders/{first['id']}/")
    trader.order("sell", 1, "98.00", instrument="TEST1")
    act(admin, f"algorithms/{id}/kill")
    exchange.settle()
    act(admin, f"kill-switches/{admin.results('firm/kill-switches/')[0]['id']}/release")
    act(admin, f"algorithms/{id}/submit")
    staff.act("algorithm", id, "approve")
    return id


@pytest.mark.parametrize("engine_down", [False, True], ids=["running", "down"])
@pytest.mark.parametrize(("stamp", "decide", "code", "rule", "resting"), CASES)
def test_the_next_order_is_refused(exchange, staff, engine_down, stamp, decide, code, rule, resting):
    admin, trader, ids = exchange[MUSTER_ADMIN], exchange[MUSTER], {}
    if "dea_client" in stamp:
        ids["dea"] = act(admin, "dea-notifications", declaration="We vet them")["id"]
        ids["client"] = act(admin, "dea-clients", code="ACME", name="Acme (fictional)")["id"]
    if "algorithm" in stamp:
        ids["algorithm"] = approved_algorithm(exchange, staff)
    order = trader.order("buy", 7, "230.00", **stamp)
    unstamped = trader.order("buy", 1, "220.00") if stamp else None
    if engine_down:
        exchange.crash()
    decide(staff, admin, ids)
    if engine_down:
        exchange.start()

    # Sent first, so it would meet the resting order if the decision came too late.
    sold = exchange[BEISPIEL].order("sell", 1, "230.00", condition="ioc")
    assert sold["filled_quantity"] == (resting == STAYS)
    rule = f"Exchange Rules {rule}" if rule.startswith("§") else rule
    assert refusal(trader.send("buy", 1, "229.00", **stamp)) == (422, code, rule)
    assert refusal(trader.patch(f"orders/{order['id']}/", {"quantity": 9, **stamp}))[0] == 422
    assert trader.get(f"orders/{order['id']}/").json()["status"] == resting
    if unstamped:
        assert trader.get(f"orders/{unstamped['id']}/").json()["status"] == "open"
        trader.order("buy", 1, "221.00")
    assert verify().differences == []


def test_only_an_admission_in_force_goes_without_a_bar():
    assert [status for status in Firm.Status if bars.on_firm(Firm(status=status)) is None] == ["active"]
    assert {status for status in Trader.Status if status not in Trader.LIVE} - {"refused"} <= set(bars._TRADER)


def test_dormancy_lasts_six_months_at_most_and_ends_by_itself(on_day, request):
    on_day("2030-08-31")
    exchange, staff = request.getfixturevalue("exchange"), request.getfixturevalue("staff")
    assert "28 Feb 2031" in staff.attempt("firm", "MUSTER", "order_dormancy", until="2031-03-01")
    staff.act("firm", "MUSTER", "order_dormancy", until="2031-02-28")
    on_day("2031-02-28")
    assert exchange[MUSTER].send("buy", 1, "230.00").status_code == 422
    on_day("2031-03-04")
    exchange[MUSTER].order("buy", 1, "230.00")
    steps = [each["summary"] for each in exchange[MUSTER_ADMIN].get("firm/profile/").json()["timeline"]]
    assert steps[:2] == ["Trading again", "Dormant"]


def test_a_firm_that_ends_takes_its_traders_licences_and_notifications_with_it(exchange, priced):
    admin = exchange[PROBE_ADMIN]
    act(admin, "profile/resign", reason="Closing")
    for kind, status in (("traders", "lapsed"), ("licences", "lapsed"), ("notifications", "ended")):
        assert {each["status"] for each in admin.results(f"firm/{kind}/")} == {status}
    assert fills(exchange[MUSTER].order("buy", 10, route="vbbo")) == [("FABEL", 10)]
    assert exchange.depth()[0] == [["230.00", 100, 1]]


def test_only_the_side_that_pulled_a_switch_releases_it(exchange, staff):
    admin = exchange[MUSTER_ADMIN]
    staff.act("firm", "MUSTER", "kill")
    act(exchange[MUSTER], "profile/kill")
    own, theirs = (each["id"] for each in admin.results("firm/kill-switches/"))
    assert admin.post(f"firm/kill-switches/{theirs}/release/").status_code == 422
    assert "Only the side" in staff.attempt("killswitch", own, "release")
    act(admin, f"kill-switches/{own}/release")
    assert refusal(exchange[MUSTER].send("buy", 1, "230.00"))[2] == STAFF_SWITCH
    staff.act("killswitch", theirs, "release")
    exchange[MUSTER].order("buy", 1, "230.00")


def test_a_trader_can_end_their_own_admission_but_not_a_colleagues(exchange):
    assert exchange[PROBE].post("firm/traders/PROBE-SIM/declare-lapse/").status_code == 403
    assert act(exchange[PROBE], "traders/PROBE-1/declare-lapse")["status"] == "lapsed"


def test_the_minimum_holding_time(exchange, staff, time_machine):
    staff.act("firm", "MUSTER", "restrict", min_holding_ms=60_000)
    time_machine.move_to("2030-07-01T10:00:00Z", tick=False)
    path = f"orders/{exchange[MUSTER].order('buy', 1, '230.00')['id']}/"
    time_machine.shift(59)
    assert refusal(exchange[MUSTER].delete(path)) == (422, "holding_time", "Exchange Rules § 14(1a)")
    time_machine.shift(1)
    assert exchange[MUSTER].delete(path).status_code == 200


def test_no_algorithmic_market_making_leaves_quotes_by_hand(exchange, staff):
    approved_algorithm(exchange, staff, PROBE_ADMIN, PROBE)
    staff.act("firm", "PROBE", "restrict", no_algorithmic_market_making="on")
    quote = {"instrument": "SAP", "bid": "230.00", "ask": "240.00", "bid_quantity": 100, "ask_quantity": 100}
    answer = exchange[PROBE].post("quotes/", quote | {"algorithm": "VWAP"})
    assert refusal(answer) == (422, "order_restricted", "Exchange Rules § 14(1a)")
    exchange[PROBE].quote("230.00", "240.00")


def test_a_harsh_act_counts_what_it_would_delete(exchange, staff):
    for price in ("230.00", "231.00"):
        exchange[PROBE].order("buy", 1, price)
    exchange[PROBE].quote("229.00", "240.00")
    page = staff.client.get("/admin/admission/firm/PROBE/act/revoke/").text
    assert "Open orders at present: 2. Quotes: 1." in page
