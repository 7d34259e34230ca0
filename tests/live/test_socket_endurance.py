"""Sockets that stop reading, sockets that idle for a minute, and sockets under a delay, on each way to run.

They share one test, so that the idle minute passes during the rest.
"""

import json
import re
import socket as tcp
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed

from tests.harness.exchange import BEISPIEL, MUSTER, PROBE, STAFF
from tests.harness.servers import eventually
from tests.harness.sockets import csrf, limit, private, signed_in

PRINTS = 1000
DELAY = 3
pytestmark = pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="Memory is read from /proc")


def bearer(key):
    return {"additional_headers": {"Authorization": f"Bearer {key}"}}


def enter(venue, email, *terms, **fields):
    return venue.api(email).post("orders/", json=limit(*terms, **fields)).raise_for_status().json()


def megabytes(venue):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{venue.processes['web'].pid}/status").read_text())[1]) / 1024


def stalling(venue, path, **options):
    """Stops reading at its first message, with buffers so small that the server feels it soon."""
    line = tcp.socket()
    line.setsockopt(tcp.SOL_SOCKET, tcp.SO_RCVBUF, 2048)
    line.setsockopt(tcp.IPPROTO_TCP, tcp.TCP_MAXSEG, 536)
    line.connect(("127.0.0.1", venue.port))
    return venue.socket(path, sock=line, max_queue=1, ping_interval=None, close_timeout=0, **options)


def check_stalled_sockets(venue):
    def burst(number):
        """One order takes a thousand peaks. Gives the seconds from its answer until both readers have all."""
        enter(venue, BEISPIEL, "SAP", "sell", 100 * PRINTS, "235.00", type="iceberg", peak_quantity=100)
        enter(venue, MUSTER, "SAP", "buy", 100 * PRINTS, "235.00")
        answered = time.monotonic()
        sequences = [reader.next("trades")["sequence"] for _ in range(PRINTS)]
        assert sequences == list(range(number * PRINTS + 1, (number + 1) * PRINTS + 1))
        assert len({member.next("trades")["cursor"] for _ in range(PRINTS)}) == PRINTS
        return time.monotonic() - answered

    with ExitStack() as stack:
        reader, member = stack.enter_context(venue.socket(max_queue=None)), stack.enter_context(private(venue, MUSTER))
        reader.subscribe("trades", "SAP", id=1)
        reader.next("ack")
        alone = burst(0)
        key = bearer(venue.access(MUSTER)["api_key"])
        public = [stack.enter_context(stalling(venue, "/ws/market/")) for _ in range(60)]
        for each in public:
            each.subscribe("trades", "SAP", id=1)
            each.next("ack")
        for _ in range(20):
            stack.enter_context(stalling(venue, "/ws/member/", **key))
        # These fill their buffers, and the page that each is sending from.
        burst(1)
        burst(2)
        before = megabytes(venue)
        beside_them = min(burst(3), burst(4))
        # Queued, these bursts would be over 30 MB for either kind: 60 × 2,000 × 270 bytes, 20 × 4,000 × 400.
        assert megabytes(venue) - before < 15
        assert beside_them < 2 * alone + 1

        # One that reads again has missed nothing. If the server has given it up by now, its cursor goes on.
        prints = []
        with suppress(ConnectionClosed):
            while len(prints) < 4 * PRINTS:
                prints.append(public[0].next("trades"))
        reader.subscribe("trades", "SAP", since=prints[-1]["cursor"])
        prints += [reader.next("trades") for _ in range(4 * PRINTS - len(prints))]
        assert [each["sequence"] for each in prints] == list(range(PRINTS + 1, 5 * PRINTS + 1))


def last_words(socket):
    error = socket.next("error")
    with pytest.raises(ConnectionClosed) as closed:
        socket.next("depth")
    return error["code"], closed.value.rcvd.code


def check_the_delay(venue):
    staff, _ = signed_in(venue, STAFF)

    def admin(path, **form):
        return staff.post(f"{venue.url}/admin/marketdata/{path}/", data=form | {"csrfmiddlewaretoken": csrf(staff)})

    secret = re.search(r"pk_[\w-]{43}", admin("datakey/add", licensee="Kursbote", name="IV-7").text)[0]
    with venue.socket(**bearer(secret), max_queue=None) as licensee:
        with venue.socket() as visitor:
            admin("policy", delay_seconds=DELAY)
            assert last_words(visitor) == ("delay_changed", 1012)
        with venue.socket(max_queue=None) as late:
            for each in (late, licensee):
                for channel in ("depth", "vbbo", "trades"):
                    each.subscribe(channel, "BMW", id=channel)
                assert [each.next("ack")["id"] for _ in range(3)][-1] == "trades"
            cursor, began = late.next("heartbeat")["cursor"], time.time()
            book = {"instrument": "BMW", "market": "XETR", "bids": [["70.00", 10]], "asks": [["90.00", 10]]}
            venue.api(key=venue.access()["feed_key"]).post("reference/books/", json=book).raise_for_status()
            enter(venue, MUSTER, "BMW", "buy", 9, "80.00")
            enter(venue, BEISPIEL, "BMW", "sell", 4, "80.00")
            live = licensee.next("trades")
            awaited = {"depth": ("bids", [["80.00", 5, 1]]), "vbbo": ("bid", "80.00"), "trades": ("id", live["id"])}
            while awaited:
                message = json.loads(late.connection.recv(20))
                if time.time() < began + DELAY:
                    assert not any(message.get(name) for name in ("bids", "bid", "price")), message
                    assert message.get("cursor", cursor) == cursor
                name, value = awaited.get(message["channel"], (None, None))
                if name and message[name] == value:
                    del awaited[message["channel"]]
                assert time.time() < began + 30, awaited
            assert (late.next("heartbeat")["delay_seconds"], licensee.next("heartbeat")["delay_seconds"]) == (DELAY, 0)
            # Whether a cursor is ahead of the live market is not given away.
            late.subscribe("trades", "BAS", since="c0-99999999999", id="ahead")
            assert late.next("ack")["id"] == "ahead"
            anyone = venue.api()
            eventually(lambda: "Most trades" in anyone.get(f"{venue.url}/?sort=-turnover").text, 20)
            eventually(
                lambda: (
                    ",BMW,EUR," in anyone.get(venue.url + anyone.get("files/").json()["results"][0]["pre_trade"]).text
                ),
                20,
            )
            assert anyone.get("instruments/BMW/day/").json()["volume"] == 4

            key = re.search(
                r'name="_selected_action" value="(\d+)"', staff.get(f"{venue.url}/admin/marketdata/datakey/").text
            )[1]
            admin("datakey", action="revoke", _selected_action=key, reason="Contract ended")
            assert last_words(licensee) == ("delay_changed", 1012)
            admin("policy", delay_seconds=0)
            assert last_words(late) == ("delay_changed", 1012)


def test_sockets_outlast_stalled_neighbours_a_delay_and_an_idle_minute(venue):
    venue.start()
    key = bearer(venue.access(PROBE)["api_key"])
    with venue.socket(**key, max_queue=None) as market, private(venue, PROBE) as member:
        market.subscribe("depth", "SIE")
        assert market.next("depth")["bids"] == []
        opened = time.monotonic()
        check_stalled_sockets(venue)
        check_the_delay(venue)
        # At least the last seconds pass without a commit, for longer than redis-py would wait for one.
        time.sleep(max(6, opened + 61 - time.monotonic()))
        order = enter(venue, PROBE, "SIE", "buy", 5, "200.00")
        for each, channel, expected in ((market, "depth", '["200.00",5,1]'), (member, "orders", str(order["id"]))):
            while (message := each.connection.recv(20)).startswith('{"channel":"heartbeat"'):
                assert time.monotonic() - opened < 300
            assert (json.loads(message)["channel"], expected in message) == (channel, True)
        member.do("ping")
    logs = "".join(venue.log(name) for name in venue.processes)
    assert ("channel layer" in logs, "Traceback" in logs) == (False, False)
