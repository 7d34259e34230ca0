"""The private sockets of a running venue."""

import json
from contextlib import contextmanager
from itertools import count
from urllib.parse import urlencode

import pytest
from websockets.exceptions import ConnectionClosed

from tests.harness.venues import Socket

REPORTS = ("orders", "trades", "quotes", "offsets", "requests", "dealing")


class Private(Socket):
    """Keeps the reports that arrive while it waits for something else."""

    _ids = count(1)

    def __init__(self, connection):
        super().__init__(connection)
        self.reports = []
        self.session = self.next("session")

    def next(self, *channels):
        beats = 0
        while True:
            message = json.loads(self.connection.recv(20))
            if message["channel"] in REPORTS:
                self.reports.append(message)
            if message["channel"] in channels:
                return message
            beats += message["channel"] == "heartbeat"
            assert beats < 20, f"Nothing came on {channels}."

    def ask(self, op, **fields):
        """The acknowledgement or the error."""
        self.send(op=op, id=(id := next(self._ids)), **fields)
        answer = self.next("ack", "error")
        assert answer["id"] == id, answer
        return answer

    def do(self, op, **fields):
        answer = self.ask(op, **fields)
        assert answer["channel"] == "ack", answer
        return answer["result"]

    def collect(self, number):
        """All reports so far, once there are at least this many."""
        while len(self.reports) < number:
            self.next(*REPORTS)
        return self.reports

    def last_words(self):
        """The code of the error that ends the socket, and the close code."""
        error = self.next("error")
        with pytest.raises(ConnectionClosed) as closed:
            self.next()
        return error["code"], closed.value.rcvd.code


@contextmanager
def private(venue, email=None, *, key=None, path="/ws/member/", headers=None, **query):
    key = venue.access(email)["api_key"] if email else key
    headers = {"Authorization": f"Bearer {key}"} if key else headers
    with venue.socket(f"{path}?{urlencode(query)}", additional_headers=headers, max_queue=None) as socket:
        yield Private(socket.connection)


def limit(symbol, side="buy", quantity=1, price="10.00", **fields):
    return {"instrument": symbol, "side": side, "quantity": quantity, "price": price, **fields}


def quote(symbol, bid="9.00", ask="9.10"):
    return {"instrument": symbol, "bid": bid, "ask": ask, "bid_quantity": 5000, "ask_quantity": 5000}


def shell(venue, code):
    """Runs Python against the venue's database, for what staff would do in admin. Returns what it prints."""
    models = "from admission.models import *; from portal.core.models import *"
    return venue.run("shell", "--no-imports", "-c", f"{models}; {code}").stdout.strip()


def signed_in(venue, email):
    """A client with the browser's sign-in, and the headers with which that browser opens a socket."""
    client = venue.api()
    client.get(f"{venue.url}/sign-in/")
    form = {"login": email, "password": venue.access(email)["password"]}
    client.post(f"{venue.url}/sign-in/", data=form | {"csrfmiddlewaretoken": csrf(client)})
    return client, {
        "Cookie": "; ".join(f"{name}={value}" for name, value in client.cookies.items()),
        "Origin": venue.url,
    }


def csrf(client):
    return next(value for name, value in client.cookies.items() if "csrf" in name)
