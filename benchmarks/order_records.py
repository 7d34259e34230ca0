"""Writes order records from a journal and exports them: how fast, and in how much memory. Linux only."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import django

BATCH = 250
READER = "compliance@muster.example"


def fill(rows: int) -> None:
    """A journal of orders that fill each other, which makes four records a pair. It skips the rows that pages read."""
    from admission.models import Instrument
    from portal.core import clock, database
    from portal.demo import population
    from trading.engine.commands import EnterOrder
    from trading.engine.terms import Terms
    from trading.engine.vocabulary import Side
    from trading.models import Partition
    from trading.runtime import journal
    from trading.runtime.lease import Lease
    from trading.runtime.ledger import Ledger
    from trading.shortcodes.models import ShortCode
    from trading.surveillance import following
    from trading.surveillance.models import Thresholds

    database.migrate()
    population.populate()
    Thresholds.objects.create(self_trades=Thresholds.SelfTrades.OFF)
    ShortCode.objects.bulk_create(
        ShortCode(firm_id="MUSTER", code=code, kind="person", long_code=f"DE{code:020}", valid_from="2020-01-01")
        for code in range(5000)
    )
    lease = Lease.acquire(Instrument.objects.get(pk="SAP").partition, at_once=True)
    assert lease is not None
    ledger = Ledger(lease)
    ledger.process([])
    head = Partition.objects.get(pk=lease.partition)
    for start in range(0, rows // 2, BATCH):
        records = []
        for number in range(start, start + BATCH):
            terms = Terms(Side.SELL if number % 2 else Side.BUY, 10, price=235_000_000, client_code=number % 5000)
            command, now = EnterOrder("SAP", "MUSTER", str(number), terms, "MUSTER-1"), clock.now()
            head.sequence += 1
            records.append(journal.Record(head.sequence, now, command, ledger.engine.apply(command, now)))
        (row,), head.digest = journal.entries(head.pk, records, head.digest)
        row.save()
    head.save()
    began, worked = time.monotonic(), time.process_time()
    assert following.catch_up(3600)
    print(f"Written from the journal: {_speed(rows, began, worked)}")


def export() -> None:
    from django.test import Client

    from portal.core.models import User

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(email=READER))
    began, worked = time.monotonic(), time.process_time()
    lines, size, peak, report_at = -1, 0, 0, 10_000
    for chunk in client.get("/api/v1/firm/order-records.csv"):
        lines, size = lines + chunk.count(b"\n"), size + len(chunk)
        peak = max(peak, int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE"))
        if lines >= report_at:
            print(f"Most memory of the process in the first {report_at:,} rows: {peak / 1e6:.1f} MB")
            report_at *= 10
    print(f"Exported, {size / 1e6:.0f} MB: {_speed(lines, began, worked)}")


def _speed(rows: int, began: float, worked: float) -> str:
    return f"{rows:,} rows in {time.monotonic() - began:.0f} s, of which {time.process_time() - worked:.0f} s on a core"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="A multiple of 500.")
    parser.add_argument("--step", choices=["fill", "export"], help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.step:
        django.setup()
        return fill(options.rows) if options.step == "fill" else export()
    with tempfile.TemporaryDirectory() as folder:
        # A venue of its own, whatever database this shell names. The export has a fresh process.
        environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
        environment |= {"PARKETT_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "portal.settings"}
        for step in ("fill", "export"):
            command = [sys.executable, __file__, "--rows", str(options.rows), "--step", step]
            subprocess.run(command, env=environment, check=True)
        print(f"Database, with the journal: {Path(folder, 'parkett.sqlite3').stat().st_size / 1e6:.0f} MB")
    return None


if __name__ == "__main__":
    main()
