"""Entry and reports on /ws/member/. Each test has instruments of its own."""

import json
import time

import pytest

from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, PROBE
from tests.harness.servers import eventually
from tests.harness.sockets import limit, private, quote, shell


def story(reports):
    return [(report["event"], report.get("status")) for report in reports]


def status(client, order):
    return client.get(f"orders/{order['id']}/").json()["status"]


def test_an_orders_life_is_answered_and_reported_to_its_firm_alone(still_demo):
    with (
        private(still_demo, MUSTER) as muster,
        private(still_demo, MUSTER_COMPLIANCE) as compliance,
        private(still_demo, BEISPIEL) as beispiel,
    ):
        order = muster.do("order", **limit("SAP", quantity=10, client_order_id="mine"))
        assert order == still_demo.api(MUSTER).get(f"orders/{order['id']}/").json() | {"resent": False}
        assert muster.do("order", **limit("SAP", quantity=10, client_order_id="mine"))["resent"] is True
        assert muster.do("amend", client_order_id="mine", quantity=8)["quantity"] == 8
        assert beispiel.ask("cancel", order_id=order["id"])["status"] == 404
        assert compliance.ask("cancel", order_id=order["id"])["code"] == "wrong_role"
        beispiel.do("order", **limit("SAP", "sell", 3))
        assert muster.do("cancel", order_id=order["id"])["filled_quantity"] == 3
        assert muster.ask("cancel", client_order_id="mine")["code"] == "unknown_order"
        life = [("accepted", "open"), ("amended", "open"), ("trade", "open"), ("cancelled", "cancelled")]
        assert story(muster.collect(4)) == life
        assert compliance.collect(4) == muster.reports
        beispiel.next("heartbeat")
        assert story(beispiel.collect(2)) == [("accepted", "open"), ("trade", "filled")]
        assert not any(word in json.dumps(beispiel.reports) for word in ("MUSTER", "mine"))


def test_requests_that_are_sent_without_waiting_run_and_are_answered_in_order(still_demo):
    with private(still_demo, MUSTER) as socket:
        for number in range(0, 300, 3):
            socket.send(op="order", id=number, **limit("ADS", client_order_id=f"n{number}"))
            socket.send(op="order", id=number + 1, **limit("ADS", price="10.0000001" if number % 2 else "9.00"))
            socket.send(op="cancel", id=number + 2, instrument="ADS", client_order_id=f"n{number}")
        answers = [socket.next("ack", "error") for _ in range(300)]
        assert [answer["id"] for answer in answers] == list(range(300))
        assert [answer["id"] for answer in answers if answer["channel"] == "error"] == list(range(4, 300, 6))
        assert socket.do("cancel-all", instrument="ADS")["cancelled"] == 50


@pytest.mark.parametrize(
    ("frame", "code"),
    [
        ("{", "malformed"),
        ("[]", "malformed"),
        (b"\xff", "malformed"),
        ('{"op": ["order"]}', "malformed"),
        ('{"op": "ping", "id": 1.5}', "malformed"),
        ('{"op": "cancel"}', "malformed"),
        ('{"op": "cancel", "order_id": 99999999999999999999999}', "malformed"),
        ('{"op": "subscribe", "since": "c0-0"}', "malformed"),
        ('{"op": "subscribe", "since": "rc0-999999999"}', "malformed"),
        ('{"op": "quote"}', "wrong_role"),
        (json.dumps({"op": "order", **limit("SIE", prize="1")}), "malformed"),
        (json.dumps({"op": "order", **limit("NOSUCH")}), "unknown_instrument"),
        pytest.param(" " * 300_000, "too_large", id="large"),
    ],
)
def test_a_bad_message_gets_an_error_and_the_socket_stays(still_demo, frame, code):
    with private(still_demo, MUSTER) as socket:
        socket.connection.send(frame)
        assert socket.next("error")["code"] == code
        assert socket.do("ping") == {}


def test_a_reader_far_behind_gets_every_report_once_by_either_kind_of_since(still_demo):
    muster, symbols = still_demo.api(MUSTER), ["BAS", "BMW", "DTE", "IFX"]
    with private(still_demo, MUSTER) as live:
        for batch in range(5):
            orders = [limit(symbols[n % 4], client_order_id=f"{batch}-{n}") for n in range(500)]
            muster.post("orders/batch/", json=orders).raise_for_status()
        reports = live.collect(2500)
        assert len({report["client_order_id"] for report in reports}) == len(reports) == 2500
        assert live.next("heartbeat")["cursor"] == reports[-1]["cursor"]
        cursor, rest = reports[6]["cursor"], sorted(report["report_id"] for report in reports[7:])
        with private(still_demo, MUSTER, since=cursor) as by_query, private(still_demo, MUSTER) as by_message:
            by_message.do("subscribe", channel="orders", since=cursor)
            for socket in (by_query, by_message):
                assert sorted(report["report_id"] for report in socket.collect(2493)) == rest
    with private(still_demo, BEISPIEL) as other:
        assert "since" in other.ask("subscribe", since=cursor)["errors"]


def test_a_dea_clients_key_stamps_its_orders_and_hears_of_no_others(still_demo):
    admin, muster = still_demo.api(MUSTER_ADMIN), still_demo.api(MUSTER)
    admin.post("firm/dea-notifications/", json={"declaration": "We vet them"}).raise_for_status()
    id = admin.post("firm/dea-clients/", json={"code": "ACME", "name": "Acme (fictional)"}).json()["id"]
    key = muster.post(f"firm/dea-clients/{id}/issue-key/", json={"key_name": "Test"}).json()["key"]
    with private(still_demo, key=key, since="0") as acme:
        firms = muster.post("orders/", json=limit("ALV")).json()
        assert acme.ask("cancel", order_id=firms["id"])["status"] == 404
        own = acme.do("order", **limit("ALV"))
        assert [(each["order_id"], each["dea_client"]) for each in acme.collect(1)] == [(own["id"], "ACME")]


def test_a_provider_quotes_and_reports_its_offsets(still_demo):
    with private(still_demo, PROBE) as probe:
        results = probe.do("quote", quotes=[quote("ENL"), quote("NOSUCH")])["results"]
        assert [result["status"] for result in results] == ["accepted", "rejected"]
        assert probe.do("quote", **quote("ENL", "9.01"))["bid"] == "9.01"
        still_demo.api(MUSTER).post("orders/", json=limit("ENL", price="9.10")).raise_for_status()
        assert probe.do("withdraw_quote", instrument="ENL")["ask"] is None
        told = [(report["channel"], report.get("ask_quantity")) for report in probe.collect(3)]
        assert told == [("trades", None), ("quotes", 4999), ("quotes", 0)]
        assert probe.ask("offset_report", instrument="ENL", price="9.00", sold=1)["code"] == "report_not_allowed"


def test_a_disconnect_cancels_what_the_socket_entered_and_nothing_else(still_demo):
    probe = still_demo.api(PROBE)
    with private(still_demo, PROBE) as plain:
        kept = [plain.do("order", **limit("NOA3", price="4.00"))]
    with private(still_demo, PROBE, cancel_on_disconnect="true") as socket:
        kept.append(socket.do("order", **limit("NOA3", price="4.00")))
        socket.do("configure", cancel_on_disconnect=False)
        assert socket.do("configure", cancel_on_disconnect=True)["cancel_on_disconnect"] is True
        kept.append(probe.post("orders/", json=limit("NOA3", price="4.00")).json())
        tied = socket.do("batch", orders=[limit("NOA3", price="4.00"), limit("AIR", validity="gtc")])["results"]
        socket.do("quote", **quote("NOA3"))
    eventually(lambda: [status(probe, order) for order in tied] == ["cancelled"] * 2, 5)
    assert [status(probe, order) for order in kept] == ["open"] * 3
    assert probe.get("quotes/").json()["results"] == []


def test_a_peer_that_goes_silent_is_disconnected(still_demo):
    with private(still_demo, MUSTER, cancel_on_disconnect=1, silence_seconds=2) as socket:
        order = socket.do("order", **limit("BNP"))
        for _ in range(3):
            socket.next("heartbeat")
            socket.do("ping")
        assert socket.last_words() == ("silent", 4408)
    eventually(lambda: status(still_demo.api(MUSTER), order) == "cancelled", 5)


def test_over_the_quota_messages_are_slowed_in_order_and_then_refused(still_demo):
    shell(still_demo, "Firm.objects.filter(pk='BEISPIEL').update(message_quota=10, slow_percent=50)")
    with private(still_demo, BEISPIEL) as socket, private(still_demo, MUSTER) as other:
        started = time.monotonic()
        for number in range(80):
            socket.send(op="order", id=number, **limit("MOH"))
        other.do("order", **limit("MOH"))
        unhindered = time.monotonic() - started
        answers = [socket.next("ack", "error") for _ in range(80)]
    assert unhindered < 3 < 4.5 < time.monotonic() - started
    assert [answer["id"] for answer in answers] == list(range(80))
    entered = [answer["result"]["id"] for answer in answers if answer["channel"] == "ack"]
    assert entered == sorted(entered)
    assert 35 <= len(entered) < 55
    refusals = {(each["status"], each["code"], each["rule"]) for each in answers if each["channel"] == "error"}
    assert refusals == {(429, "over_quota", "Equiduct § 10a")}
    overseer, records = still_demo.api("admin@beispiel.example"), "firm/order-records/?instrument=MOH"
    eventually(lambda: len(overseer.get(records).json()["results"]) == 80)
    assert [each["code"] for each in overseer.get(records).json()["results"]].count("over_quota") == 80 - len(entered)
