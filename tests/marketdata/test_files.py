import csv
import io
from xml.etree import ElementTree

import pytest

from admission import notices
from tests.admission.test_binding import approved_algorithm
from tests.harness.admission import in_days
from tests.harness.exchange import BEISPIEL, MUSTER


def rows(exchange, day):
    answer = exchange.public.get(f"files/post-trade/{day}.csv", headers={"Accept": "text/csv"})
    return list(csv.DictReader(io.StringIO(b"".join(answer.streaming_content).decode())))


def cross(exchange, quantity, **fields):
    exchange[MUSTER].order("buy", quantity, "235.05", **fields)
    return exchange[BEISPIEL].order("sell", quantity, "235.05")["trades"][0]["id"]


def test_a_print_is_in_the_file_of_its_berlin_day(time_machine, request):
    time_machine.move_to("2030-07-01T21:59:59.5Z", tick=False)
    exchange = request.getfixturevalue("exchange")
    id = cross(exchange, 7)
    time_machine.shift(0.5)
    cross(exchange, 8)
    assert rows(exchange, "2030-07-01") == [
        {
            "trading_time": "2030-07-01T21:59:59.500000Z",
            "isin": "DE0007164600",
            "price": "235.05",
            "missing_price": "",
            "currency": "EUR",
            "price_notation": "MONE",
            "quantity": "7",
            "venue_of_execution": "XXXX",
            "trading_system": "CLOB",
            "publication_time": "2030-07-01T21:59:59.500000Z",
            "venue_of_publication": "XXXX",
            "transaction_code": str(id),
            "flags": "",
        }
    ]
    assert [row["quantity"] for row in rows(exchange, "2030-07-02")] == ["8"]


def test_test_trades_stay_out_and_an_algorithm_is_flagged(exchange, staff, priced):
    approved_algorithm(exchange, staff)
    cross(exchange, 7, algorithm="VWAP")
    exchange[MUSTER].order("buy", 9, route="vbbo")
    found = [(row["quantity"], row["trading_system"], row["flags"]) for row in rows(exchange, in_days(0))]
    assert found == [("7", "CLOB", "ALGO"), ("9", "HYBR", "")]


@pytest.mark.parametrize(
    ("day", "status"), [("2026-02-30", 400), ("20260302", 400), ("0001-01-01", 400), ("2999-01-01", 404)]
)
def test_a_bad_day_is_refused(exchange, day, status):
    assert exchange.public.get(f"files/post-trade/{day}.csv").status_code == status


def test_a_notice_stays_text_in_the_feed(db, client):
    notices.publish("A & <b>B</b>\x07", ["<script>", "two"])
    entry = ElementTree.fromstring(client.get("/notices/feed.atom").content).find("{*}entry")
    assert entry.findtext("{*}title") == "A & <b>B</b>"
    assert entry.findtext("{*}summary") == "&lt;script&gt;<br>two"


def test_an_instruments_page_leads_to_its_own_trades_of_the_day(exchange, client):
    cross(exchange, 7)
    exchange[MUSTER].order("buy", 8, "82.00", instrument="BMW")
    exchange[BEISPIEL].order("sell", 8, "82.00", instrument="BMW")
    path = f"/api/v1/files/post-trade/{in_days(0)}.csv?instrument="
    assert f'href="{path}BMW"' in client.get("/instruments/BMW/").text
    for name in ("BMW", "DE0005190003"):
        answer = client.get(path + name)
        assert [row["quantity"] for row in csv.DictReader(io.StringIO(answer.getvalue().decode()))] == ["8"]
        assert f"{in_days(0)}-BMW.csv" in answer["Content-Disposition"]
    assert [client.get(path + name).status_code for name in ("NOSUCH", "TEST1")] == [404, 404]
