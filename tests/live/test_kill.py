"""Acknowledged means durable, in both ways to run."""

import random
import threading
from collections import Counter
from decimal import Decimal

import httpx

from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.harness.servers import eventually
from tests.harness.venues import everything


def order(client_order_id, side, quantity, price, instrument="SAP"):
    return {
        "instrument": instrument,
        "client_order_id": client_order_id,
        "side": side,
        "quantity": quantity,
        "price": price,
    }


class Stream(threading.Thread):
    """Sends crossing orders until one goes unanswered."""

    def __init__(self, client, seed):
        super().__init__(daemon=True)
        self.client, self.seed, self.sent, self.acknowledged = client, seed, [], []

    def run(self):
        dice = random.Random(self.seed)
        for number in range(5000):
            side, price = dice.choice(["buy", "sell"]), dice.choice(["234.90", "234.95", "235.00", "235.05"])
            self.sent.append(order(f"{self.seed}-{number}", side, dice.randint(1, 30), price))
            try:
                response = self.client.post("orders/", json=self.sent[-1])
            except httpx.TransportError:
                return
            if response.status_code != 201:
                return
            self.acknowledged.append(response.json())


def test_kill_9_in_a_stream_of_orders_loses_nothing(venue):
    venue.environment["PARKETT_SNAPSHOT_EVERY_COMMANDS"] = "70"
    venue.start()
    public, muster, beispiel, probe = venue.api(), venue.api(MUSTER), venue.api(BEISPIEL), venue.api(PROBE)
    # A queue in another instrument: the amendment sends the first order to its back.
    queue = [
        client.post("orders/", json=order(f"q{n}", "buy", 10, "31.00", "DTE")).json()
        for n, client in enumerate([muster, beispiel, muster])
    ]
    muster.patch(f"orders/{queue[0]['id']}/", json={"quantity": 9}).raise_for_status()
    muster.post("orders/", json=order("bid", "buy", 1, "31.50", "DTE")).raise_for_status()
    beispiel.post("orders/", json=order("hit", "sell", 1, "31.50", "DTE")).raise_for_status()
    depth = public.get("instruments/DTE/depth/").json()

    streams = [Stream(venue.api(email), seed) for seed, email in enumerate([MUSTER, BEISPIEL, MUSTER, BEISPIEL])]
    for stream in streams:
        stream.start()
    eventually(lambda: all(len(stream.acknowledged) >= 30 for stream in streams))
    venue.kill()
    for stream in streams:
        stream.join()
    assert all(len(stream.sent) == len(stream.acknowledged) + 1 for stream in streams)
    venue.start()

    stored = {row["id"]: row for client in (muster, beispiel) for row in everything(client, "orders/?instrument=SAP")}
    acknowledged = [row for stream in streams for row in stream.acknowledged]
    assert sum(len(row["trades"]) for row in acknowledged) > 20
    for row in acknowledged:
        assert stored[row["id"]]["client_order_id"] == row["client_order_id"]
        assert stored[row["id"]]["trades"][: len(row["trades"])] == row["trades"]
    prints = everything(public, "instruments/SAP/trades/")
    assert [entry["sequence"] for entry in prints] == list(range(len(prints), 0, -1))
    assert Decimal(public.get("instruments/SAP/").json()["last_price"]) == Decimal(prints[0]["price"])

    for stream in streams:
        for sent, row in list(zip(stream.sent, stream.acknowledged, strict=False))[-10:]:
            again = stream.client.post("orders/", json=sent)
            assert (again.status_code, again.json()["id"]) == (200, row["id"])
    assert everything(public, "instruments/SAP/trades/") == prints
    for stream in streams:
        assert stream.client.post("orders/", json=stream.sent[-1]).status_code in (200, 201)
    ids = Counter(row["client_order_id"] for c in (muster, beispiel) for row in everything(c, "orders/?instrument=SAP"))
    assert ids == Counter(sent["client_order_id"] for stream in streams for sent in stream.sent)

    assert public.get("instruments/DTE/depth/").json() == depth
    assert public.get("instruments/DTE/").json()["last_price"] == "31.50"
    sweep = probe.post("orders/", json=order("sweep", "sell", 25, "31.00", "DTE")).json()
    assert [trade["quantity"] for trade in sweep["trades"]] == [10, 10, 5]
    owners = zip([muster, beispiel, muster], queue, strict=True)
    assert [client.get(f"orders/{row['id']}/").json()["filled_quantity"] for client, row in owners] == [5, 10, 10]
    assert "The journal agrees" in venue.run("verify").stdout


def test_ctrl_c_stops_cleanly_and_a_restart_keeps_orders_and_secrets(venue):
    venue.start()
    muster, access = venue.api(MUSTER), venue.access()
    resting = muster.post("orders/", json=order("a", "buy", 10, "230.00")).json()
    names = list(venue.processes)
    assert set(venue.stop().values()) == {0}
    assert all("Traceback" not in venue.log(name) for name in names)
    venue.start()
    assert venue.access() == access
    assert muster.get(f"orders/{resting['id']}/").json() == resting
