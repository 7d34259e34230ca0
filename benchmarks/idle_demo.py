"""What the demo costs while nobody uses it: its share of one core, and how fast its data folder grows. Linux only."""

import argparse
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.measuring import cpu_seconds

WARM_UP_SECONDS = 30


def database_bytes(folder: Path) -> int:
    """Counts pages that are still in the write-ahead log, which has a fixed limit of its own."""
    with closing(sqlite3.connect(f"file:{folder / 'parkett.sqlite3'}?mode=ro", uri=True)) as database:
        return int(
            database.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()[0]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=300)
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as name:
        command = [sys.executable, "-m", "portal", "demo", "--port", "0", "--data-dir", name]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as demo:
            try:
                time.sleep(WARM_UP_SECONDS)
                cpu, size = cpu_seconds(demo.pid), database_bytes(Path(name))
                time.sleep(seconds)
                cpu, size = cpu_seconds(demo.pid) - cpu, database_bytes(Path(name)) - size
            finally:
                demo.send_signal(signal.SIGINT)
    print(f"Share of one core: {cpu / seconds:.1%}")
    print(f"Growth a day, before any pruning: {size / seconds * 86_400 / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
