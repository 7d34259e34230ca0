import re
import socket
import sqlite3
from contextlib import closing

import httpx
import pytest

from tests.harness.exchange import MUSTER
from tests.harness.venues import Venue


def test_serve_starts_empty_and_names_where_to_create_the_administrator(embedded):
    embedded.start("serve")
    assert embedded.api().get("instruments/").json() == {"results": [], "next": None}
    link = re.search(r"http\S+/setup/\S+", embedded.log())[0]
    assert "first administrator" in httpx.get(link, trust_env=False).text
    assert httpx.get(f"{embedded.url}/setup/guess/", trust_env=False).status_code == 404
    assert "URLconf" not in httpx.get(f"{embedded.url}/nowhere/", trust_env=False).text
    assert "running already" in embedded.run("serve", "--port", "0", status=1).stderr
    embedded.stop()
    assert "a venue of your own" in embedded.run("demo", "--port", "0", status=1).stderr


def test_a_taken_port_is_named(embedded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in embedded.run("demo", "--port", taken.getsockname()[1], status=1).stderr


@pytest.mark.parametrize(
    ("command", "environment", "message"),
    [
        ("verify", {}, "There is no venue"),
        ("worker", {}, "needs REDIS_URL"),
        ("serve", {"PARKETT_PARTITIONS": "many"}, "PARKETT_PARTITIONS must be a whole number"),
        ("serve", {"DATABASE_URL": "mysql://127.0.0.1/x"}, "must start with postgresql://"),
    ],
)
def test_a_command_that_cannot_run_says_why(tmp_path, command, environment, message):
    error = Venue(tmp_path, **environment).run(command, status=1).stderr
    assert message in error
    assert "Traceback" not in error


def test_verify_exits_with_1_on_a_difference(still_demo):
    order = {"instrument": "SAP", "side": "buy", "quantity": 10, "price": "235.00"}
    id = still_demo.api(MUSTER).post("orders/", json=order).json()["id"]
    still_demo.run("verify")
    with closing(sqlite3.connect(still_demo.data / "parkett.sqlite3")) as database, database:
        database.execute("UPDATE trading_order SET quantity = 11")
    assert f"Order {id} has the quantity 11" in still_demo.run("verify", status=1).stderr


def test_replay_needs_no_data_folder(embedded, request):
    embedded.run("replay", request.config.rootpath / "tests/trading/scenarios/examples/vbbo-with-sweep.jsonl")
    assert not embedded.data.exists()
