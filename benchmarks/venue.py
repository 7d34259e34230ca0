"""A throwaway demo on PostgreSQL and Redis: a web process, a worker for the engine, one for the tasks, and beat."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import psycopg

from benchmarks.measuring import check
from tests.harness.servers import Postgres, Redis, find_initdb
from tests.harness.venues import Venue

# Zero once order records and confirmations have caught up.
BEHIND = """SELECT (SELECT sum(sequence) FROM trading_partition) - (SELECT sum(sequence) FROM surveillance_position)
    + 2 * (SELECT count(*) FROM trading_trade) - (SELECT count(*) FROM settlement_confirmation)"""


@contextmanager
def distributed(**environment: str) -> Iterator[Venue]:
    """Ends with `parkett verify`."""
    if (initdb := find_initdb()) is None:
        raise SystemExit("This workload needs PostgreSQL and Redis.")
    with tempfile.TemporaryDirectory() as folder, closing(Postgres(initdb)) as postgres:
        redis = Redis()
        venue = Venue(Path(folder), DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url, **environment)
        venue.program = [sys.executable, "-m", "benchmarks.baselines"]
        venue.workers = {"worker": ["--only", "engine"], "tasks": ["--only", "tasks"]}
        try:
            yield venue.start()
            check(not any("Traceback" in venue.log(name) for name in venue.processes), "a process has logged a fault")
            venue.run("verify", seconds=3600)
        except BaseException:
            venue.close()
            raise
        finally:
            venue.kill()
            redis.kill()


def query(venue: Venue, sql: Any) -> Any:
    """The first value of the answer, if there is one."""
    with psycopg.connect(venue.environment["DATABASE_URL"], autocommit=True) as connection:
        cursor = connection.execute(sql)
        return next(iter(cursor))[0] if cursor.description else None
