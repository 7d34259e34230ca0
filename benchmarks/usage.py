"""What counting usage costs: `python benchmarks/usage.py [COMMANDS]`, on SQLite in a folder of its own."""

import os
import sys
import tempfile
import time
from collections.abc import Callable

import django

BATCH = 500


def seconds(work: Callable[[], object]) -> float:
    """Of this process's CPU time, so that other load on the machine matters less."""
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(total: int) -> None:
    from django.utils import timezone

    from portal.core import clock, database
    from portal.demo import cast, population
    from trading.engine import commands as c
    from trading.engine.terms import Terms
    from trading.engine.vocabulary import Side
    from trading.runtime.lease import Lease
    from trading.runtime.ledger import Ledger
    from trading.runtime.messages import Request
    from trading.usage.measures import usage_of
    from trading.usage.tasks import measure_usage

    def command(number: int) -> c.Command:
        """Half of all orders are cancelled, a batch after their entry."""
        symbol = cast.SHARES[number % len(cast.SHARES)].symbol
        if number % 3 == 0 and number > BATCH:
            return c.CancelOrder(symbol, "MUSTER", str(number - BATCH))
        return c.EnterOrder(symbol, "MUSTER", str(number), Terms(Side.BUY, 10, price=1_000_000))

    def trade() -> None:
        for start in range(0, total, BATCH):
            commands = [command(number) for number in range(start, start + BATCH)]
            ledger.process([Request(str(start), clock.now() + 60_000_000, commands)])

    def read() -> None:
        usage_of("MUSTER", timezone.localdate())

    database.migrate()
    population.populate()
    ledger = Ledger(Lease.acquire(0, at_once=True))
    ledger.process([])
    for label, work in (("writer", trade), ("reader, with nothing folded", read), ("task", measure_usage)):
        print(f"{label}: {total / seconds(work):,.0f} commands a second")
    for label, work in (("reader, with all folded", read), ("idle task", measure_usage)):
        print(f"{label}: {1000 * seconds(work):.1f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL", "PARKETT_PARTITIONS"):
            os.environ.pop(name, None)
        os.environ |= {"PARKETT_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "portal.settings"}
        django.setup()
        measure(int(sys.argv[1]) if len(sys.argv) > 1 else 50_000)
