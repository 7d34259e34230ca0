"""Each zip file here is a venue as a release left it after `kill -9`. They are never changed or removed."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.harness.venues import empty_tables
from tests.released.record import BEISPIEL, MUSTER, PROBE, answers

RELEASES = sorted(Path(__file__).parent.glob("*.zip"))


def as_far_as_known(new, old):
    """A later release may add fields."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: as_far_as_known(value, old[name]) for name, value in new.items() if name in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(as_far_as_known, new, old))
    return new


def layout(path):
    with closing(sqlite3.connect(path)) as database:
        return {
            table: (
                sorted(database.execute('SELECT name, type, "notnull", pk FROM pragma_table_info(?)', [table])),
                sorted(database.execute('SELECT "from", "table" FROM pragma_foreign_key_list(?)', [table])),
                sorted(
                    (unique, partial, [row[2] for row in database.execute(f'PRAGMA index_info("{name}")')])
                    for _, name, unique, _, partial in database.execute(f'PRAGMA index_list("{table}")').fetchall()
                ),
            )
            for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        }


def restore(venue, release):
    with zipfile.ZipFile(release) as archive:
        recorded = json.loads(archive.read("recorded.json"))
    venue.environment |= {"PARKETT_PARTITIONS": "2", "PARKETT_TESTS_TIME": str(recorded["time"] + 1)}
    venue.run("restore", release)
    return recorded


def check_that_it_goes_on(venue, recorded):
    venue.start("demo", "--still")
    assert as_far_as_known(answers(venue), recorded["answers"]) == recorded["answers"]
    first = {"instrument": "DTE", "side": "buy", "quantity": 10, "price": "31.00", "client_order_id": "first"}
    assert venue.api(MUSTER).post("orders/", json=first | {"validity": "gtc"}).status_code == 200
    sale = {"instrument": "DTE", "side": "sell", "quantity": 21, "price": "31.00"}
    assert venue.api("maker@fabel.example").post("orders/", json=sale).json()["status"] == "filled"
    queue = [venue.api(email).get("orders/?instrument=DTE").json()["results"][0] for email in (BEISPIEL, MUSTER, PROBE)]
    assert [order["filled_quantity"] for order in queue] == [10, 9, 2]
    assert venue.api(MUSTER).post("keys/", json={"name": "A new row"}).status_code == 201
    assert "The journal agrees" in venue.run("verify").stdout


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_released_venue_opens_whole_and_trades_on(embedded, release):
    recorded = restore(embedded, release)
    with closing(sqlite3.connect(embedded.data / "parkett.sqlite3")) as database:
        for table, rows in recorded["rows"].items():
            assert database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] >= rows, table
    # Migrating leads to the tables that a new venue gets at once.
    (embedded.folder / "new").write_bytes(empty_tables())
    assert layout(embedded.data / "parkett.sqlite3") == layout(embedded.folder / "new")
    check_that_it_goes_on(embedded, recorded)


def test_an_embedded_venue_moves_to_postgresql(distributed):
    check_that_it_goes_on(distributed, restore(distributed, RELEASES[-1]))
    assert "holds a venue already" in distributed.run("restore", RELEASES[-1], status=1).stderr
