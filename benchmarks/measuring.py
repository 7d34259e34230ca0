"""What the benchmarks share. Reading another process's figures needs Linux."""

import gc
import os
import time
from collections.abc import Sequence
from pathlib import Path


class Stopwatch:
    """Seconds of this process's CPU, and on the wall. The collector runs, but not over what was prepared."""

    cpu = wall = 0.0

    def __enter__(self) -> "Stopwatch":
        gc.collect()
        gc.freeze()
        self.cpu, self.wall = time.process_time(), time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.cpu, self.wall = time.process_time() - self.cpu, time.perf_counter() - self.wall
        gc.unfreeze()


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def percentile(values: Sequence[float], percent: float) -> float:
    return sorted(values)[min(len(values) - 1, int(len(values) * percent / 100))]


def show(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else f"{'met' if met else 'MISSED'}: {target}"
    print(f"  {what:<58}{figure:>26}  {verdict}".rstrip(), flush=True)


def check(holds: bool, what: str) -> None:
    """A fast wrong result is no result."""
    if not holds:
        raise SystemExit(f"Wrong result: {what}.")
