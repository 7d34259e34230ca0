"""`parkett replay`."""

from pathlib import Path
from typing import TextIO

from trading.scenarios import expectations, json_output, text_output
from trading.scenarios.faults import Malformed, printable
from trading.scenarios.parsing import parse
from trading.scenarios.running import run

PASSED, FAILED, MALFORMED = 0, 1, 2


def replay(path: Path, *, as_json: bool, out: TextIO, err: TextIO) -> int:
    """Runs a scenario to its end and returns the exit code. A malformed file runs no step and leaves `out` empty."""
    try:
        steps = parse(path)
    except Malformed as fault:
        _write(err, [f"{path}: {fault}"])
        return MALFORMED
    describe = json_output.lines if as_json else text_output.Account().lines
    failed = 0
    for step, outcome in run(steps):
        _write(out, describe(step, outcome))
        if step.expect is not None and (failures := expectations.failures(step.expect, outcome)):
            failed += 1
            # Keeps each failure below its step where both streams go to one place.
            out.flush()
            _write(err, [f"{path}: line {step.line}: {failure}" for failure in failures])
    if not as_json:
        _write(out, [text_output.summary(steps, failed)])
    return FAILED if failed else PASSED


def _write(stream: TextIO, lines: list[str]) -> None:
    stream.write("".join(f"{printable(line)}\n" for line in lines))
