"""Clients that keep trading through a fault, and record all that they are told."""

import json
import random
import threading
import time
from collections import Counter
from contextlib import suppress
from itertools import count

import httpx
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.harness.servers import eventually
from tests.harness.venues import everything

_numbers = count()


class Trader(threading.Thread):
    """Sends each order, to one web process after another, until it is acknowledged."""

    def __init__(self, witness, email, instrument):
        super().__init__(daemon=True)
        self.witness, self.email, self.instrument, self.acknowledged = witness, email, instrument, []
        self.client, self.faults = witness.venue.api(email), []

    def run(self):
        dice = random.Random(self.email + self.instrument)
        while not self.witness.over.is_set():
            order = {"instrument": self.instrument, "client_order_id": f"w{next(_numbers)}"}
            order |= {"side": dice.choice(["buy", "sell"]), "quantity": dice.randint(1, 30)}
            order["price"] = self.witness.prices[self.instrument]
            while not (answer := self.send(order, dice.choice(self.witness.ports))):
                if self.witness.abandoned:
                    return
                time.sleep(0.1)
            self.acknowledged.append(answer)
            time.sleep(0.03)

    def send(self, order, port):
        with suppress(httpx.TransportError):
            response = self.client.post(f"http://127.0.0.1:{port}/api/v1/orders/", json=order)
            self.faults += [response.text] * (response.status_code not in (200, 201, 503))
            return response.is_success and response.json()


class Listener(threading.Thread):
    """Reads a firm's reports, and resumes from its last cursor whenever the socket ends."""

    def __init__(self, witness, email):
        super().__init__(daemon=True)
        self.witness, self.reports, self.cursor = witness, [], None
        self.headers = {"Authorization": f"Bearer {witness.venue.access(email)['api_key']}"}

    def run(self):
        for turn in count():
            port = self.witness.ports[turn % len(self.witness.ports)]
            url = f"ws://127.0.0.1:{port}/ws/member/{f'?since={self.cursor}' if self.cursor else ''}"
            with (
                suppress(OSError, WebSocketException),
                connect(url, additional_headers=self.headers, proxy=None) as socket,
            ):
                while not self.witness.abandoned:
                    message = json.loads(socket.recv(20))
                    self.cursor = message.get("cursor", self.cursor)
                    self.reports += [message] * ("report_id" in message)
            if self.witness.abandoned:
                return
            time.sleep(0.1)


class Witness:
    """While it is entered, two firms trade. On leaving, it checks that service has resumed and nothing is amiss."""

    def __init__(self, venue, emails, prices, ports):
        self.venue, self.prices, self.ports = venue, prices, ports
        self.over, self.abandoned = threading.Event(), False
        self.traders = [Trader(self, email, instrument) for email in emails for instrument in prices]
        self.listeners = {email: Listener(self, email) for email in emails}

    def __enter__(self):
        self.before = {email: self.stored(email) for email in self.listeners}
        for listener in self.listeners.values():
            listener.start()
        eventually(lambda: all(listener.cursor for listener in self.listeners.values()))
        for trader in self.traders:
            trader.start()
        self.wait_for_service()
        return self

    def __exit__(self, fault, *_):
        try:
            if fault is None:
                self.wait_for_service()
                self.over.set()
                for trader in self.traders:
                    trader.join(60)
                for email in self.listeners:
                    self.check(email)
        finally:
            self.over.set()
            self.abandoned = True
        if fault is None:
            assert "The journal agrees" in self.venue.run("verify").stdout

    def wait_for_service(self):
        goals = [len(trader.acknowledged) + 5 for trader in self.traders]
        eventually(lambda: all(len(t.acknowledged) >= goal for t, goal in zip(self.traders, goals, strict=True)))

    def stored(self, email):
        with suppress(httpx.TransportError):
            return {row["id"]: row for row in everything(self.venue.api(email), "orders/?limit=1000")}

    def check(self, email):
        traders, before, stored = [t for t in self.traders if t.email == email], self.before[email], self.stored(email)
        acknowledged = [order for trader in traders for order in trader.acknowledged]
        assert [fault for trader in traders for fault in trader.faults] == []
        assert sorted(stored.keys() - before.keys()) == sorted(order["id"] for order in acknowledged)
        for order in acknowledged:
            row = stored[order["id"]]
            assert row["client_order_id"] == order["client_order_id"]
            assert row["trades"][: len(order["trades"])] == order["trades"]
            assert row["filled_quantity"] == sum(trade["quantity"] for trade in row["trades"]) <= row["quantity"]

        def facts(orders):
            fills = [("trade", id, trade["id"]) for id, row in orders.items() for trade in row["trades"]]
            return Counter([*(("accepted", id, None) for id in orders), *fills])

        due, reports = facts(stored) - facts(before), self.listeners[email].reports
        assert any(event == "trade" for event, *_ in due)
        eventually(lambda: len(reports) >= due.total())
        assert Counter((each["event"], each["order_id"], each.get("trade_id")) for each in reports) == due
