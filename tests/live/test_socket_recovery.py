"""The member socket across crashes and processes."""

import time

import httpx

from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.servers import eventually, free_port
from tests.harness.sockets import limit, private, shell
from tests.harness.venues import everything

SYMBOLS = ["BAS", "BMW", "DTE", "IFX"]


def test_after_kill_9_reports_resume_without_a_gap_and_tied_orders_are_cancelled(venue):
    muster = venue.start().api(MUSTER)
    with private(venue, MUSTER) as socket, private(venue, MUSTER, cancel_on_disconnect="true") as tied:
        order = tied.do("order", **limit("SAP"))
        for number in range(600):
            socket.send(op="order", **limit(SYMBOLS[number % 4]))
        before = socket.collect(40)
        venue.kill()
    venue.start()
    eventually(lambda: muster.get(f"orders/{order['id']}/").json()["status"] == "cancelled", 30)
    muster.post("orders/", json=limit("BAS")).raise_for_status()
    stored = [row["id"] for row in everything(muster, "orders/?limit=1000")]
    with private(venue, MUSTER, since=before[-1]["cursor"], cancel_on_disconnect="true") as socket:
        reports = before + socket.collect(len(stored) + 1 - len(before))
        assert sorted(report["order_id"] for report in reports) == sorted([*stored, order["id"]])
        socket.do("order", **limit("SAP"))
        assert venue.stop("web") == {"web": 0}
    count = "from trading.models import Order; print(Order.objects.filter(instrument='SAP', status='open').count())"
    assert shell(venue, count) == "0"
    venue.run("verify")
    assert "Traceback" not in venue.log()


def test_two_web_processes_share_reports_after_an_idle_time_and_one_quota(distributed):
    venue, port = distributed.start(), free_port()
    venue.spawn("second", "demo", "--still", "--web-only", "--port", str(port))
    second = venue.api(BEISPIEL)
    second.base_url = f"http://127.0.0.1:{port}/api/v1/"
    with private(venue, BEISPIEL) as socket:
        shell(venue, "Firm.objects.filter(pk='BEISPIEL').update(message_quota=10, slow_percent=20, calm_seconds=60)")
        eventually(lambda: second.get("orders/").is_success, 90, ignoring=[httpx.TransportError])
        # Longer than the time after which redis-py would give a read up.
        while socket.next("heartbeat")["sequence"] < 7:
            pass
        order = second.post("orders/", json=limit("SAP")).json()
        assert socket.collect(1)[0]["order_id"] == order["id"]
        time.sleep(1.1)
        # Fifteen messages would wait 2.5 s in a process that knew nothing of the other, and now about 7 s.
        socket.do("batch", orders=[limit("SAP")] * 11)
        refused = second.post("orders/batch/", json=[limit("SAP")] * 15)
        assert (refused.status_code, refused.json()["code"]) == (429, "over_quota")
    assert "channel layer" not in venue.log()
