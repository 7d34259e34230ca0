"""A venue whose admission records have the first layout."""

import sqlite3
from contextlib import closing

RECORDS = """
INSERT INTO admission_segment (code, name, model) VALUES ('REG', 'Regulated', 'equiduct');
INSERT INTO admission_firm (code, name, lei, status, on_vbbo_halt)
    VALUES ('ONE', 'One', '', 'active', 'reject'), ('TWO', 'Two', '', 'suspended', 'reject');
INSERT INTO admission_licence (firm_id, segment_id, status, changed_at, liquidity_provider, full_day, pool_quantity,
    price_improvement, no_promise_buys, no_promise_sells)
    VALUES ('ONE', 'REG', 'active', '2026-01-01', 1, 1, 70, 0, 0, 0);
"""


def test_its_records_are_carried_over_and_passed_to_the_engine_anew(embedded):
    embedded.run("migrate", "admission", "0003")
    with closing(sqlite3.connect(embedded.data / "parkett.sqlite3")) as database:
        database.executescript(RECORDS)
        embedded.run("migrate")
        licences = database.execute(
            "SELECT kind, full_day, pool_quantity FROM admission_licence ORDER BY id"
        ).fetchall()
        assert [licences[0][:2], licences[1]] == [("market_maker", 1), ("liquidity_provider", 0, 70)]
        assert database.execute("SELECT status FROM admission_firm ORDER BY code").fetchall() == [
            ("active",),
            ("dormant",),
        ]
        kinds = database.execute("SELECT kind FROM admission_decision ORDER BY id").fetchall()
        assert kinds == [("member",), ("member",), ("licence",), ("licence",)]
