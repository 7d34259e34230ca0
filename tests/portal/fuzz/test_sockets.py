"""Each spoilt message gets one answer, and the socket goes on serving."""

import json

import pytest

from marketdata.streams import requests
from portal.core.api.problems import Problem
from tests.harness.exchange import PROBE
from tests.portal.fuzz.junk import NO_NUMBERS, rounds, spoil_bytes, spoil_json, with_literal
from trading.api.requests import NewOrderSerializer

ORDER = {"instrument": "SAP", "side": "buy", "quantity": 10, "price": "230.00"}
QUOTE = {"instrument": "SAP", "bid": "230.00", "bid_quantity": 100, "ask": "240.00", "ask_quantity": 100}
BOOK = {"instrument": "SAP", "market": "XETR", "bids": [["235.00", 5]], "asks": [["235.10", 5]], "status": "continuous"}
TRADE = {"instrument": "SAP", "market": "XETR", "price": "235.00", "quantity": 5}
SOUND = {
    "market": [
        {"op": "subscribe", "channel": "vbbo", "instruments": ["SAP"], "quantity": 10},
        {"op": "subscribe", "channel": "trades", "instruments": ["SAP", "BMW"], "since": "c0-0.1-0"},
        {"op": "unsubscribe", "channel": "depth", "instruments": ["SAP"]},
    ],
    "member": [
        {"op": "order", **ORDER, "client_order_id": "first"},
        {"op": "order", **ORDER, "validity": "gtd", "expire_date": "2999-01-01"},
        {"op": "order", **ORDER, "validity": "gtt", "expire_time": "2999-01-01T10:00:00Z"},
        {"op": "batch", "orders": [ORDER, ORDER | {"route": "vbbo"}]},
        {"op": "amend", "client_order_id": "first", "quantity": 20, "price": "231.00"},
        {"op": "cancel", "order_id": 1},
        {"op": "cancel_all", "instrument": "BMW", "side": "buy"},
        {"op": "quote", **QUOTE, "refill_ticks": 1},
        {"op": "quote", "quotes": [QUOTE]},
        {"op": "withdraw_quote", "instrument": "SAP"},
        {"op": "offset_report", "instrument": "SAP", "price": "235.00", "bought": 0, "sold": 1},
        {"op": "configure", "since": "rc0-0", "cancel_on_disconnect": False, "channel": "orders"},
    ],
    "reference": [
        {"op": "book", **BOOK},
        {"op": "books", "books": [BOOK]},
        {"op": "trade", **TRADE},
        {"op": "trades", "trades": [TRADE]},
    ],
}


def asks_for_no_answer(frame):
    """On the public socket, a sound request without an id."""
    try:
        return requests.parse(frame).id is None
    except Problem:
        return False


async def connect(server, name, caller):
    socket = await server.socket(name, caller)
    assert socket.refusal is None
    return socket


@pytest.fixture
def caller(exchange, name):
    return {"market": None, "member": exchange[PROBE], "reference": exchange.feed}[name]


@pytest.mark.parametrize("name", SOUND)
def test_a_spoilt_message_is_answered_and_the_socket_stays_open(server, priced, findings, name, caller):
    last = SOUND[name][0] | {"id": "last"}

    async def visit():
        socket = await connect(server, name, caller)
        for dice in rounds(200):
            message = dice.choice(SOUND[name]) | {"id": 1}
            if dice.random() < 0.25:
                frame = spoil_bytes(dice, json.dumps(message).encode())
            else:
                frame = spoil_json(dice, message, NewOrderSerializer().fields if "price" in message else ())
            if name == "market" and asks_for_no_answer(frame):
                continue
            with findings.trying(frame):
                answer = await socket.ask(frame)
                findings.outcomes[answer.get("code", "ack")] += 1
                assert answer["channel"] == "ack" or (answer["detail"] and answer.get("status", 400) < 500)
            if socket.task.done() or findings.faults:
                socket = await connect(server, name, caller)
        return await socket.ask(last)

    answer = server.run(visit)
    findings.require_none()
    assert (answer["id"], answer.get("code") != "malformed") == ("last", True)
    assert findings.outcomes["ack"]
    assert findings.outcomes["malformed"]


@pytest.mark.parametrize(
    ("name", "field"),
    [("market", "quantity"), *((name, field) for name in ("member", "reference") for field in ("price", "quantity"))],
)
def test_what_is_no_number_is_malformed_and_in_quotes_names_its_field(server, name, caller, field):
    sound = SOUND[name][2 if name == "reference" else 0]

    async def visit():
        socket = await connect(server, name, caller)
        for text in NO_NUMBERS:
            bare = await socket.ask(with_literal(lambda hole: sound | {field: hole}, text))
            quoted = await socket.ask(sound | {field: text})
            assert (bare["code"], quoted["code"], field in quoted["detail"]) == ("malformed", "malformed", True), text

    server.run(visit)
