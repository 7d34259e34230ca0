"""Ten days of orders, reference books and viewers, with the clock put forward each night."""

import asyncio
import signal
import time

import uvloop

from benchmarks import trading
from benchmarks.measuring import check, resident_megabytes, show
from benchmarks.venue import BEHIND, distributed, query
from benchmarks.wire import Socket
from tests.harness.servers import eventually
from tests.harness.venues import Venue

DAYS, ORDERS, BOOKS, SETTLED_ON_DAY = 10, 5000, 10_000, 4
# What is pruned or replaced. All other tables hold what must be kept.
_PASSING = """SELECT (SELECT coalesce(sum(length(content)), 0) FROM trading_referenceentry)
    + (SELECT sum(length(content)) FROM trading_snapshot)"""


async def _a_day(venue: Venue) -> None:
    viewers = [await Socket.open(venue.port, "/ws/market/", lambda _: None) for _ in range(50)]
    for viewer in viewers:
        viewer.send(*(b'{"op":"subscribe","channel":"%b","instruments":["SAP"]}' % c for c in (b"depth", b"trades")))
    await trading.flat_out(venue, ORDERS)
    feed = venue.api(key=venue.access()["feed_key"])
    for start in range(0, BOOKS, 500):
        books = [
            {"instrument": symbol, "market": market, "bids": [["20.00", start + 1]], "asks": [["900.00", start + 1]]}
            for symbol in ("ADS", "ALV", "BAS", "BAYN", "BMW", "DBK", "DTE", "IFX", "SAP", "SIE")
            for market in ("XETR", "CEUX", "TQEX")
        ]
        for _ in range(500 // len(books)):
            (await asyncio.to_thread(feed.post, "reference/books/", json=books)).raise_for_status()
    for viewer in viewers:
        viewer.transport.close()


def ten_days() -> None:
    memory, passing, size = [], [], []
    with distributed(PARKETT_SNAPSHOT_EVERY_COMMANDS="5000") as venue:
        for day in range(1, DAYS + 1):
            uvloop.run(_a_day(venue))
            (venue.folder / "days").write_text(str(day))
            for process in venue.processes.values():
                process.send_signal(signal.SIGUSR2)
            eventually(lambda: not query(venue, "SELECT count(*) FROM trading_order WHERE status = 'open'"))
            eventually(lambda: not query(venue, BEHIND), 120)
            time.sleep(2)
            memory.append({name: resident_megabytes(process.pid) for name, process in venue.processes.items()})
            passing.append(query(venue, _PASSING))
            size.append(query(venue, "SELECT pg_database_size(current_database())"))
        check(query(venue, "SELECT count(*) FROM trading_order") == DAYS * ORDERS, "orders are missing")
    for name, last in memory[-1].items():
        early = memory[SETTLED_ON_DAY - 1][name]
        show(f"Memory of {name} after days 4 and 10", f"{early:.0f} MB, {last:.0f} MB", "5% more", last <= early * 1.05)
    early, last = max(passing[:SETTLED_ON_DAY]), max(passing[SETTLED_ON_DAY:])
    figure = f"{early / 1e3:.0f} KB, {last / 1e3:.0f} KB"
    show("Reference data and snapshots, most by day 4 and after", figure, "half as much again", last <= early * 1.5)
    each = (size[-1] - size[SETTLED_ON_DAY - 1]) / (DAYS - SETTLED_ON_DAY) / ORDERS
    show("Growth of the database for each order", f"{each / 1e3:.1f} KB")
