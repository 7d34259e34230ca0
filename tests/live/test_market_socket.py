import json
import time

import pytest

from tests.harness.exchange import BEISPIEL, MUSTER


def enter(client, symbol, side, quantity, price="10.00"):
    order = {"instrument": symbol, "side": side, "quantity": quantity, "price": price}
    client.post("orders/", json=order).raise_for_status()


def test_depth_comes_whole_on_subscribing_and_on_change(still_demo):
    muster = still_demo.api(MUSTER)
    enter(muster, "SAP", "buy", 5)
    with still_demo.socket() as socket:
        socket.subscribe("depth", "SAP")
        first = socket.next("depth")
        enter(muster, "SAP", "sell", 7, "11.00")
        second = socket.next("depth")
    assert (first["instrument"], first["bids"], first["asks"]) == ("SAP", [["10.00", 5, 1]], [])
    assert (second["sequence"], second["bids"], second["asks"]) == (
        first["sequence"] + 1,
        first["bids"],
        [["11.00", 7, 1]],
    )


def test_depth_is_conflated_and_ends_on_the_last_state(still_demo):
    muster = still_demo.api(MUSTER)
    with still_demo.socket() as socket:
        started, count = time.monotonic(), 1
        socket.subscribe("depth", "ADS")
        for _ in range(40):
            enter(muster, "ADS", "buy", 1)
        while socket.next("depth")["bids"] != [["10.00", 40, 40]]:
            count += 1
    assert count <= (time.monotonic() - started) / 0.1 + 1


def test_prints_are_never_conflated_and_resume_from_a_cursor(still_demo):
    symbols, muster = ["BAS", "BMW", "DTE", "IFX"], still_demo.api(MUSTER)
    for symbol in symbols:
        enter(still_demo.api(BEISPIEL), symbol, "sell", 1000)
    orders = [{"instrument": symbol, "side": "buy", "quantity": 1, "price": "10.00"} for symbol in symbols] * 60
    with still_demo.socket() as socket:
        socket.subscribe("trades", *symbols, id=1)
        socket.next("ack")
        muster.post("orders/batch/", json=orders).raise_for_status()
        prints = [socket.next("trades") for _ in range(130)]
    muster.post("orders/batch/", json=orders).raise_for_status()
    with still_demo.socket() as socket:
        socket.subscribe("trades", *symbols, since=prints[-1]["cursor"])
        prints += [socket.next("trades") for _ in range(350)]
    for symbol in symbols:
        assert [entry["sequence"] for entry in prints if entry["instrument"] == symbol] == list(range(1, 121))
    assert "MUSTER" not in json.dumps(prints)


def test_the_vbbo_follows_the_reference_book(still_demo):
    book = {"instrument": "ALV", "market": "XETR", "bids": [["9.00", 10]], "asks": [["10.00", 10], ["11.00", 10]]}
    with still_demo.socket() as socket:
        socket.subscribe("vbbo", "ALV", quantity=20)
        assert socket.next("vbbo")["ask"] is None
        still_demo.api(key=still_demo.access()["feed_key"]).post("reference/books/", json=book).raise_for_status()
        assert socket.next("vbbo")["ask"] == "10.50"


@pytest.mark.parametrize(
    ("frame", "code"),
    [
        ("{", "malformed"),
        ('{"op": "subscribe", "channel": "orders", "instruments": ["SAP"]}', "malformed"),
        ('{"op": "subscribe", "channel": "trades", "instruments": ["SAP"], "since": "?"}', "malformed"),
        ('{"op": "subscribe", "channel": "trades", "instruments": ["SAP"], "since": "c7-0"}', "malformed"),
        ('{"op": "subscribe", "channel": "trades", "instruments": ["SAP"], "since": "c0-99999999999"}', "malformed"),
        ('{"op": "subscribe", "channel": "depth", "instruments": ["NOSUCH"]}', "unknown_instrument"),
    ],
)
def test_a_bad_message_gets_an_error_and_the_socket_stays(still_demo, frame, code):
    with still_demo.socket() as socket:
        socket.connection.send(frame)
        assert socket.next("error")["code"] == code
        socket.subscribe("depth", "SIE")
        assert socket.next("depth")["instrument"] == "SIE"


def test_a_body_over_the_limit_is_refused(still_demo):
    response = still_demo.api(MUSTER).post("orders/", content=b" " * (1024 * 1024 + 1))
    assert (response.status_code, response.json()["code"]) == (413, "too_large")
