"""The programs in examples/, each run as its reader would run it."""

import json
import queue
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.harness.servers import eventually
from tests.harness.venues import plain_environment

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


class Program:
    def __init__(self, name, arguments, environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        self.process = subprocess.Popen([sys.executable, EXAMPLES / name, *arguments], env=environment, **pipes)
        self.lines, self._arriving = [], queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.stdout as output:
            for line in output:
                self._arriving.put(line.strip())
        self._arriving.put(None)

    def says(self, text):
        while (line := self._arriving.get(timeout=30)) is not None:
            self.lines.append(line)
            if text in line:
                return
        pytest.fail(f"It ended without “{text}”: {self.lines}")

    def finish(self, typed=""):
        """Its exit status and all that it has printed."""
        with self.process.stdin as keyboard:
            keyboard.write(typed)
        self.lines += iter(lambda: self._arriving.get(timeout=30), None)
        return self.process.wait(30), "\n".join(self.lines)


@pytest.fixture
def run(still_demo):
    programs = []

    def start(name, arguments="", user=None, url=still_demo.url):
        keys = {"PARKETT_FEED_KEY": still_demo.access()["feed_key"]}
        keys |= {"PARKETT_KEY": still_demo.access(user)["api_key"]} if user else {}
        environment = plain_environment() | keys | {"PARKETT_URL": url, "no_proxy": "127.0.0.1"}
        programs.append(Program(name, arguments.split(), environment))
        return programs[-1]

    yield start
    for program in programs:
        program.process.kill()
        program.process.stdin.close()
        program.process.wait()


class Line:
    """Stands between a program and the venue, and fails on demand."""

    def __init__(self, port):
        self._listener, self._port, self._ends = socket.create_server(("127.0.0.1", 0)), port, []
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.is_up, self.answers_to_lose = True, 0
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if not self.is_up:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._port))
                self._ends += [near, far]
                for ends in ((near, far, False), (far, near, True)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target, is_answer):
        with suppress(OSError):
            while data := source.recv(65536):
                if is_answer and self.answers_to_lose:
                    self.answers_to_lose -= 1
                    break
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def cut(self):
        self.is_up = False
        while self._ends:
            with self._ends.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.cut()
        with self._listener, suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def line(still_demo):
    line = Line(still_demo.port)
    yield line
    line.close()


def enter(client, symbol, side, quantity, price):
    order = {"instrument": symbol, "side": side, "quantity": quantity, "price": price}
    client.post("orders/", json=order).raise_for_status()


def test_a_feed_and_a_market_maker_fill_a_vbbo_order_whose_first_answer_is_lost(still_demo, run, line):
    maker, public = run("market_maker.py", "SAP", PROBE), still_demo.api()
    assert run("reference_feed.py").finish((EXAMPLES / "vendor.jsonl").read_text())[0] == 0
    # Two ticks of 0.05 outside 234.95 / 235.05
    maker.says("Quoting 234.85 / 235.15")

    line.answers_to_lose = 1
    status, output = run("order_client.py", "buy 100 SAP --route vbbo", MUSTER, line.url).finish()
    # (60 × 235.05 + 20 × 235.05 + 20 × 235.10) ÷ 100
    assert (status, "No answer" in output, output.count("100 at 235.06 (vbbo)")) == (0, True, 1)
    assert len(public.get("instruments/SAP/trades/").json()["results"]) == 1
    maker.says("Fill: sell 100 at 235.06, net -100")

    maker.process.kill()
    eventually(lambda: public.get("instruments/SAP/depth/").json()["bids"] == [], 10)


def test_a_subscriber_and_an_order_client_miss_nothing_while_the_line_is_down(still_demo, run, line):
    seller, subscriber = still_demo.api(BEISPIEL), run("depth_subscriber.py", "BMW", url=line.url)
    buyer = run("order_client.py", "buy 10 BMW --limit 82.00", MUSTER, line.url)
    subscriber.says("BMW bid 10 at 82.00, ask none")
    enter(seller, "BMW", "sell", 1, "82.00")
    subscriber.says("BMW trade 1 at 82.00")
    buyer.says("1 at 82.00")

    line.cut()
    for quantity in (2, 3):
        enter(seller, "BMW", "sell", quantity, "82.00")
    line.is_up = True
    subscriber.says("BMW trade 3 at 82.00")
    enter(seller, "BMW", "sell", 4, "82.00")
    subscriber.says("BMW trade 4 at 82.00")

    assert [each.split()[2] for each in subscriber.lines if " trade " in each] == ["1", "2", "3", "4"]
    assert any("Connecting again" in each for each in subscriber.lines)
    assert buyer.finish()[0] == 0
    assert [each.split()[2] for each in buyer.lines if each.startswith("Fill")] == ["1", "2", "3", "4"]
    assert buyer.lines[-1].endswith("is filled.")


def test_each_shows_a_refusal_with_its_rule(run):
    order = run("order_client.py", "buy 1 ALV --limit 340.001", MUSTER)
    subscriber = run("depth_subscriber.py", "NOSUCH")
    book = {"symbol": "ALV", "changes": [["bid", "340", 5], ["ask", "341", 5]]}
    lines = "\n".join(json.dumps(book | {"mic": mic}) for mic in ("XLON", "XETR"))
    assert "(Equiduct § 29(2))\nbooks/ ALV XETR: OK" in run("reference_feed.py").finish(lines)[1]
    # The demo's shares are quoted in hundreds at least.
    maker = run("market_maker.py", "ALV --quantity 1", PROBE)
    for program, words in ((order, "(Equiduct § 6 no. 2)"), (subscriber, "NOSUCH is not listed"), (maker, "§")):
        status, output = program.finish()
        assert (status, "Refused: " in output, words in output) == (1, True, True), output
