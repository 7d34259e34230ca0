"""Stores what a release leaves behind, for all later ones to open: `python -m tests.released.record CHECKOUT NAME`."""

import json
import sqlite3
import sys
import tempfile
import time
import zipfile
from contextlib import closing
from pathlib import Path

from tests.harness.venues import Venue, everything

MUSTER, BEISPIEL, PROBE = "trader@muster.example", "trader@beispiel.example", "maker@probe.example"


def trade(venue):
    """Leaves a snapshot, journal entries after it, and in DTE a queue of Beispiel, Muster and Probe at 31.00."""

    def enter(email, instrument, side, quantity, price=None, **terms):
        order = {"instrument": instrument, "side": side, "quantity": quantity, "price": price, **terms}
        return venue.api(email).post("orders/", json=order).raise_for_status().json()

    def start():
        venue.start("demo", "--still")
        book = {"instrument": "SAP", "market": "XETR", "bids": [["234.90", 300]], "asks": [["235.10", 300]]}
        venue.api(key=venue.access()["feed_key"]).post("reference/books/", json=book).raise_for_status()

    start()
    quote = {"instrument": "SAP", "bid": "234.00", "bid_quantity": 100, "ask": "236.00", "ask_quantity": 100}
    venue.api(PROBE).post("quotes/", json=quote).raise_for_status()
    enter(MUSTER, "SAP", "buy", 350, type="market", route="vbbo")
    enter(MUSTER, "BMW", "sell", 900, "82.00", type="iceberg", peak_quantity=200, validity="gtc")
    enter(MUSTER, "BMW", "sell", 5, type="market", stop_price="70.00", validity="gtc")
    first = enter(MUSTER, "DTE", "buy", 10, "31.00", validity="gtc", client_order_id="first")
    enter(BEISPIEL, "DTE", "buy", 10, "31.00", validity="gtc")
    venue.stop()
    start()
    venue.api(MUSTER).patch(f"orders/{first['id']}/", json={"quantity": 9}).raise_for_status()
    enter(PROBE, "DTE", "buy", 10, "31.00", validity="gtc")
    enter(BEISPIEL, "BMW", "buy", 250, "82.00")
    enter(BEISPIEL, "SAP", "sell", 20, type="market", route="vbbo")
    venue.api(BEISPIEL).delete(f"orders/{enter(BEISPIEL, 'SIE', 'buy', 1, '200.00')['id']}/").raise_for_status()
    codes = b"short code,kind,long code\n77,lei,529900T8BM49AURSDO55\n"
    venue.api("admin@muster.example").post("uploads/short-codes/", files={"file": ("codes.csv", codes)})
    # For the tasks that follow the journal.
    time.sleep(7)


def answers(venue):
    """What users can read, by user and path."""
    found = {
        email: {path: everything(venue.api(email), path) for path in ("orders/", "trades/")}
        for email in (MUSTER, BEISPIEL, PROBE)
    }
    receipts = [f"trades/{each['id']}/receipt/" for each in found[MUSTER]["trades/"] if each["kind"] == "vbbo"]
    public = [f"instruments/{symbol}/{what}/" for symbol in ("DTE", "BMW") for what in ("depth", "trades")]
    found[MUSTER] |= {path: venue.api(MUSTER).get(path).raise_for_status().json() for path in (*receipts, *public)}
    return found


def main(checkout, name):
    with tempfile.TemporaryDirectory() as folder:
        venue = Venue(Path(folder), PARKETT_PARTITIONS="2")
        venue.program = [sys.executable, Path(checkout, "manage.py")]
        try:
            trade(venue)
            recorded = {"time": time.time(), "answers": answers(venue)}
        finally:
            venue.kill()
        with closing(sqlite3.connect(venue.data / "parkett.sqlite3")) as database:
            database.executescript("PRAGMA journal_mode=DELETE; VACUUM")
            tables = [row[0] for row in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            recorded["rows"] = {each: database.execute(f"SELECT count(*) FROM {each}").fetchone()[0] for each in tables}
        with zipfile.ZipFile(Path(__file__).with_name(f"{name}.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
            for file in ("parkett.sqlite3", "secret-key", "demo-access.json"):
                archive.write(venue.data / file, file)
            archive.writestr("recorded.json", json.dumps(recorded))


if __name__ == "__main__":
    main(*sys.argv[1:])
