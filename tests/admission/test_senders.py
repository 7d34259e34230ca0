"""DEA clients and algorithms (Exchange Rules §§ 14a, 14b)."""

import pytest
from django.urls import reverse

from portal.core.models import User
from tests.harness.admission import act, in_days, issue_key, refusal, subjects
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE, PROBE_ADMIN, STAFF


@pytest.fixture
def admin(exchange):
    return exchange[MUSTER_ADMIN]


@pytest.fixture
def clients(exchange, admin):
    act(admin, "dea-notifications", declaration="We vet them")
    ids = [act(admin, "dea-clients", code=code, name=f"{code} (fictional)")["id"] for code in ("ACME", "ZETA")]
    return [(id, issue_key(exchange[MUSTER], f"dea-clients/{id}")) for id in ids]


def test_the_keys_page_says_what_each_key_is_bound_to(clients, exchange, admin, client):
    id = act(admin, "algorithms", code="THEIRS", name="Slicer", description="A", dea_client="ACME")["id"]
    issue_key(exchange[MUSTER], f"algorithms/{id}")
    client.force_login(User.objects.get(email=MUSTER))
    page = client.get(reverse("keys")).text
    for words in ("as the algorithm THEIRS (Slicer) · DEA client ACME", "as the DEA client ZETA", "Acts as you"):
        assert words in page


def test_a_client_needs_the_notification_first(admin):
    assert refusal(admin.post("firm/dea-clients/", {"code": "ACME", "name": "A"}))[2] == "Exchange Rules § 14a(1)"


def test_a_banned_firm_cannot_notify_anew(clients, admin, staff):
    id = admin.results("firm/dea-notifications/")[0]["id"]
    staff.act("deanotification", id, "ban")
    assert admin.post(f"firm/dea-notifications/{id}/end/").status_code == 422
    assert (
        refusal(admin.post("firm/dea-notifications/", {"declaration": "Again"}))[2] == "Exchange Rules § 14a(4) no. 2"
    )


def test_a_clients_key_stamps_entry_amendment_and_cancellation(clients, exchange):
    (_, acme), _ = clients
    order = acme.order("buy", 5, "230.00")
    acme.patch(f"orders/{order['id']}/", {"quantity": 6})
    exchange[MUSTER].patch(f"orders/{order['id']}/", {"quantity": 7})
    acme.delete(f"orders/{order['id']}/")
    events = exchange[MUSTER].results(f"orders/{order['id']}/events/")
    assert [(each["event"], each.get("dea_client")) for each in events] == [
        ("accepted", "ACME"),
        ("amended", "ACME"),
        ("amended", None),
        ("cancelled", "ACME"),
    ]


def test_a_client_reaches_only_its_own_orders_and_trades(clients, exchange):
    (_, acme), (_, zeta) = clients
    own = acme.order("buy", 5, "230.00", client_order_id="same")
    firms = exchange[MUSTER].order("buy", 1, "229.00")
    (trade,) = exchange[BEISPIEL].order("sell", 1, "230.00")["trades"]
    assert (zeta.results("orders/"), zeta.results("trades/")) == ([], [])
    assert zeta.get(f"trades/{trade['id']}/").status_code == zeta.delete(f"orders/{own['id']}/").status_code == 404
    assert refusal(zeta.send("buy", 5, "230.00", client_order_id="same"))[1] == "duplicate_client_order_id"
    assert refusal(zeta.send("buy", 1, "230.00", dea_client="ACME"))[1] == "unknown_dea_client"
    assert zeta.post("orders/cancel-all/").json()["orders"] == []
    assert [each["id"] for each in acme.results("trades/")] == [trade["id"]]
    assert acme.post("orders/cancel-all/").json()["orders"] == [own["id"]]
    assert exchange[MUSTER].get(f"orders/{firms['id']}/").json()["status"] == "open"


def test_an_id_is_never_used_again_and_closing_revokes_the_keys(clients, admin):
    (id, acme), _ = clients
    act(admin, f"dea-clients/{id}/close")
    assert acme.get("orders/").status_code == 401
    assert "code" in admin.post("firm/dea-clients/", {"code": "acme", "name": "Another"}).json()["errors"]


def test_a_block_for_a_time_ends_by_itself(clients, staff, on_day):
    (id, acme), _ = clients
    staff.act("deaclient", id, "block", until=in_days(2))
    on_day(in_days(2))
    assert acme.send("buy", 1, "230.00").status_code == 422
    on_day(in_days(1))
    acme.order("buy", 1, "230.00")


def test_the_register_goes_to_staff_once_a_quarter(on_day, request):
    on_day("2030-02-10")
    request.getfixturevalue("clients")
    admin = request.getfixturevalue("admin")
    for day in ("2030-03-31", "2030-04-03", "2030-06-30", "2031-01-15"):
        on_day(day)
    newest, oldest = admin.results("firm/dea-registers/")
    assert (oldest["sent_on"], newest["sent_on"]) == ("2030-04-03", "2031-01-15")
    assert list(admin.get(f"firm/dea-registers/{newest['id']}/").json()["clients"]) == ["ACME", "ZETA"]
    assert sum("DEA register" in subject for subject in subjects(STAFF)) == 2


@pytest.mark.parametrize("field", ["dea_client", "algorithm"])
def test_an_id_of_another_firm_is_unknown(clients, admin, exchange, field):
    act(admin, "algorithms", code="ACME", name="A", description="A")
    assert refusal(exchange[BEISPIEL].send("buy", 1, "230.00", **{field: "ACME"}))[:2] == (422, f"unknown_{field}")


def test_a_client_runs_only_its_own_algorithms(clients, admin, exchange):
    (_, acme), (_, zeta) = clients
    act(admin, "algorithms", code="OURS", name="A", description="A")
    id = act(admin, "algorithms", code="THEIRS", name="A", description="A", dea_client="ACME")["id"]
    assert acme.send("buy", 1, "99.00", instrument="TEST1", algorithm="THEIRS").status_code == 201
    for caller, algorithm in ((acme, "OURS"), (zeta, "THEIRS")):
        assert (
            refusal(caller.send("buy", 1, "99.00", instrument="TEST1", algorithm=algorithm))[1] == "unknown_algorithm"
        )
    order = issue_key(exchange[MUSTER], f"algorithms/{id}").order("buy", 1, "99.00", instrument="TEST1")
    assert (order["dea_client"], order["algorithm"]) == ("ACME", "THEIRS")


def test_an_algorithm_is_tested_step_by_step_before_it_may_trade(exchange, admin, staff):
    id = act(admin, "algorithms", code="VWAP", name="Slicer", description="Slices")["id"]
    path, robot = f"algorithms/{id}", issue_key(exchange[MUSTER], f"algorithms/{id}")
    assert refusal(robot.send("buy", 1, "230.00")) == (422, "algorithm_not_approved", "Exchange Rules § 14b(1)")
    first, second = (robot.order("buy", 2, price, instrument="TEST1") for price in ("99.00", "98.00"))
    # What a person does to its orders proves nothing about it.
    exchange[MUSTER].patch(f"orders/{first['id']}/", {"quantity": 3})
    assert "amended, cancelled, filled, stopped" in admin.post(f"firm/{path}/submit/").json()["detail"]
    robot.patch(f"orders/{first['id']}/", {"quantity": 4})
    robot.delete(f"orders/{first['id']}/")
    exchange[BEISPIEL].order("sell", 1, "98.00", instrument="TEST1")
    act(admin, f"{path}/kill")
    exchange.settle()
    assert robot.get(f"orders/{second['id']}/").json()["cancel_reason"] == "kill_switch"
    act(admin, f"kill-switches/{admin.results('firm/kill-switches/')[0]['id']}/release")
    report = act(admin, f"{path}/submit")["report"]
    assert report == {"entered": 2, "amended": 1, "cancelled": 1, "filled": 1, "stopped": 1}
    assert robot.send("buy", 1, "230.00").status_code == 422
    staff.act("algorithm", id, "approve")
    assert robot.order("buy", 1, "230.00")["algorithm"] == "VWAP"


def test_an_algorithm_that_only_quotes_can_pass_too(exchange):
    admin = exchange[PROBE_ADMIN]
    id = act(admin, "algorithms", code="MM", name="Quoter", description="Quotes")["id"]
    robot = issue_key(exchange[PROBE], f"algorithms/{id}")
    for bid in ("99.00", "99.50"):
        robot.quote(bid, "101.00", instrument="TEST1")
    exchange[MUSTER].order("sell", 1, "99.50", instrument="TEST1")
    robot.delete("quotes/TEST1/")
    robot.quote("99.00", "101.00", instrument="TEST1")
    act(admin, f"algorithms/{id}/kill")
    exchange.settle()
    evidence = admin.get(f"firm/algorithms/{id}/").json()["evidence"]
    assert evidence == {"entered": 2, "amended": 1, "cancelled": 1, "filled": 1, "stopped": 1}


def test_a_test_instrument_is_kept_out_of_public_data(exchange, client):
    exchange[MUSTER].order("buy", 1, "99.00", instrument="TEST1")
    for path in ("", "depth/", "trades/", "vbbo/"):
        assert exchange.public.get(f"instruments/TEST1/{path}").status_code == 404
        assert exchange[MUSTER].get(f"instruments/TEST1/{path}").status_code == 200
    for path in ("/", "/notices/", "/api/v1/instruments/", "/api/v1/instruments/?test=true", "/api/v1/notices/"):
        assert "TEST1" not in client.get(path).text
    assert client.get("/instruments/TEST1/").status_code == 404
    assert [each["symbol"] for each in exchange[MUSTER].results("instruments/?test=true")] == ["TEST1"]
