import csv
import io
import json
from decimal import Decimal

import pytest
from django.core.management import call_command

from admission.models import Instrument
from portal.core import database
from tests.harness.exchange import MUSTER
from tests.shared import XETRA_INSTRUMENTS, sample

HEADER = "symbol,isin,name,currency\n"


@pytest.fixture
def run(exchange, monkeypatch, tmp_path):
    monkeypatch.setattr(database, "exists", lambda: True)

    def run(source, *options):
        if isinstance(source, str):
            (tmp_path / "list.csv").write_text(source)
            source = tmp_path / "list.csv"
        out, status = io.StringIO(), 0
        try:
            call_command("import_instruments", source, "--json", *options, stdout=out)
        except SystemExit as exit:
            status = exit.code
        return status, json.loads(out.getvalue())

    return run


def test_the_xetra_list_loads_whole_with_its_ladders(run, exchange):
    path = sample(XETRA_INSTRUMENTS)
    rows = list(csv.DictReader(path.read_text().splitlines()[2:], delimiter=";"))
    status, report = run(path)
    assert (status, len(report["instruments"]), report["errors"]) == (0, 2665, [])
    assert set(Instrument.objects.values_list("isin", flat=True)) >= {row["ISIN"] for row in rows}
    (row,) = (row for row in rows if row["Mnemonic"] == "RHM")
    step = next(n for n in range(1, 21) if Decimal(row[f"Upper Price Limit {n if n > 1 else 'Max'}"]) > 100)
    tick = Decimal(row[f"Tick Size {step}"])
    assert exchange[MUSTER].send("buy", 1, str(100 + tick), instrument="RHM").status_code == 201
    assert exchange[MUSTER].send("buy", 1, str(100 + tick / 2), instrument="RHM").json()["code"] == "price_not_on_tick"


def test_a_dry_run_and_a_faulty_file_store_nothing(run):
    sound, faulty = "MSF,US5949181045,Microsoft,USD\n", "BAD,US5949181046,Wrong check digit,USD\n"
    assert run(HEADER + sound, "--dry-run")[0] == 0
    status, report = run(HEADER + sound + faulty)
    assert (status, [(error["row"], error["column"]) for error in report["errors"]]) == (1, [(3, "isin")])
    assert not Instrument.objects.filter(pk="MSF").exists()
    run(HEADER + sound + faulty, "--skip-faulty")
    assert Instrument.objects.filter(pk="MSF").exists()


def test_a_symbol_keeps_its_isin(run):
    status, report = run(HEADER + "SAP,US5949181045,Microsoft,USD\n")
    assert (status, report["errors"][0]["detail"]) == (1, "SAP is listed already, as DE0007164600.")
