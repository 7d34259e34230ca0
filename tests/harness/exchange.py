"""The demo's cast on SQLite, with each partition's real ledger run on the test's own thread."""

import time
from itertools import count

import pytest
from django.db import connection
from rest_framework.test import APIClient

from admission.models import Instrument
from portal.core.keys import issue_key
from portal.core.models import User
from portal.demo import population
from trading.instruments import KNOWN_PARTITIONS
from trading.runtime import gateway
from trading.runtime.lease import Lease
from trading.runtime.ledger import Ledger
from trading.runtime.messages import Failure

MUSTER, BEISPIEL = "trader@muster.example", "trader@beispiel.example"
MUSTER_ADMIN, BEISPIEL_ADMIN = "admin@muster.example", "admin@beispiel.example"
PROBE, FABEL = "maker@probe.example", "maker@fabel.example"
MUSTER_COMPLIANCE = "compliance@muster.example"
PROBE_ADMIN, FABEL_ADMIN = "admin@probe.example", "admin@fabel.example"
STAFF = "staff@parkett.example"


class InlineInbox:
    """Stands where the queue and the writer's thread would, so that a test's transaction sees every commit."""

    def __init__(self, partition):
        self.partition = partition
        self.start()

    def start(self):
        self.ledger = Ledger(Lease.acquire(self.partition, at_once=True))
        self.ledger.process([])

    def put(self, request):
        return None if self.ledger else Failure.NO_WRITER

    def wait(self, request, seconds):
        reply = self.ledger.process([request])[request.id]
        self.ledger.snapshot_if_due()
        return reply


class Caller(APIClient):
    """Calls routes under /api/v1/ with a key."""

    default_format = "json"
    _ids = count(1)

    def __init__(self, key=None):
        super().__init__(headers={"Authorization": f"Bearer {key}"} if key else None)

    def generic(self, method, path, *args, **kwargs):
        return super().generic(method, path if path.startswith(("/", "http")) else f"/api/v1/{path}", *args, **kwargs)

    def results(self, path):
        return self.get(path).json()["results"]

    def send(self, side, quantity, price=None, **fields):
        """The response to an order in SAP: a limit order if it has a price, else a market order."""
        terms = {"price": price} if price else {"type": "market"}
        order = {"instrument": "SAP", "client_order_id": f"c{next(self._ids)}", "side": side, "quantity": quantity}
        return self.post("orders/", order | terms | fields)

    def order(self, *args, **fields):
        response = self.send(*args, **fields)
        assert response.status_code == 201, response.json()
        return response.json()

    def send_quote(self, bid, ask, quantity=100, instrument="SAP"):
        sides = {"bid": bid, "ask": ask, "bid_quantity": quantity, "ask_quantity": quantity}
        return self.post("quotes/", {"instrument": instrument, **sides})

    def quote(self, *args, **fields):
        response = self.send_quote(*args, **fields)
        assert response.status_code == 200, response.json()
        return response.json()


class Exchange:
    def __init__(self, inboxes):
        self.inboxes = inboxes
        self.public = Caller()
        self.feed = Caller(issue_key(user=None, name="Test feed", actor="test")[1])
        self._callers = {}

    def __getitem__(self, email):
        """The API as that user."""
        if email not in self._callers:
            self._callers[email] = Caller(issue_key(user=User.objects.get(email=email), name="Test", actor="test")[1])
        return self._callers[email]

    def settle(self):
        """What an idle writer does: takes up decisions and fires timers."""
        for inbox in self.inboxes:
            inbox.ledger.process([])

    def crash(self):
        for inbox in self.inboxes:
            inbox.ledger = None

    def start(self):
        for inbox in self.inboxes:
            inbox.start()

    def depth(self, instrument="SAP"):
        depth = self.public.get(f"instruments/{instrument}/depth/").json()
        return depth["bids"], depth["asks"]

    def reference(self, bids, asks, market="XETR", instrument="SAP", **fields):
        book = {"instrument": instrument, "market": market, "bids": bids, "asks": asks}
        response = self.feed.post("reference/books/", book | fields)
        assert response.status_code == 200, response.json()


def operate(command):
    """Sends a command of staff's straight to the engine that has SAP."""
    gateway.events_of(gateway.submit([(Instrument.objects.get(pk="SAP").partition, command)])[0])


def _rows():
    tables = [*connection.introspection.table_names(), "sqlite_sequence"]
    return {table: connection.connection.execute(f'SELECT * FROM "{table}"').fetchall() for table in tables}


_made = {}


def _make_or_copy(key, make, *, from_the_future=True):
    """Tests of one minute that begin with the same rows get a copy of what `make` wrote for the first of them."""
    key, before = (key, int(time.time() // 60)), _rows()
    if key not in _made or _made[key][0] != before or (_made[key][2] > time.time() and not from_the_future):
        made = make()
        _made[key] = before, _rows(), time.time()
        return made
    for table, rows in _made[key][1].items():
        if rows != before[table]:
            connection.connection.execute(f'DELETE FROM "{table}"')
            if rows:
                marks = ", ".join("?" * len(rows[0]))
                connection.connection.executemany(f'INSERT INTO "{table}" VALUES ({marks})', rows)


@pytest.fixture
def cast(db, settings):
    """The demo's firms, people and instruments, with no engine."""
    KNOWN_PARTITIONS.clear()
    _make_or_copy(("cast", settings.PARTITIONS), population.populate)


@pytest.fixture
def exchange(cast, settings, monkeypatch):
    def start():
        return [InlineInbox(partition) for partition in range(settings.PARTITIONS)]

    # An engine's time never runs backwards, whereas tests set the clock back.
    exchange = Exchange(_make_or_copy("journal", start, from_the_future=False) or start())
    monkeypatch.setattr(gateway, "inbox_of", exchange.inboxes.__getitem__)
    return exchange


@pytest.fixture
def signed_in(client):
    """Signs the test client in as the user with an address."""

    def sign_in(email):
        client.force_login(User.objects.get(email=email))
        return client

    return sign_in
