"""Checks a whole scenario file and turns its lines into steps."""

from pathlib import Path
from typing import Any

from trading.scenarios import expectations, source
from trading.scenarios import values as v
from trading.scenarios.faults import Malformed, at_line
from trading.scenarios.kinds import KINDS
from trading.scenarios.stage import Stage, microseconds
from trading.scenarios.step import Step

_DO = {"do": v.one_of(KINDS)}
_IN_EVERY_STEP: dict[str, v.Reader[Any]] = {**_DO, "instrument": v.name, "note": v.text, "expect": expectations.read}
_READERS = {do: {**kind.required, **kind.optional, **_IN_EVERY_STEP} for do, kind in KINDS.items()}


def parse(path: Path) -> list[Step]:
    """Raises `Malformed` at the first fault."""
    stage, steps = Stage(), []
    for line, written in source.objects(path):
        with at_line(line):
            steps.append(_step(stage, line, written))
    if not steps:
        raise Malformed("Has no steps.")
    return steps


def _step(stage: Stage, line: int, written: dict[str, object]) -> Step:
    do = v.fields({"do": written.get("do")}, _DO, required=_DO)["do"]
    kind = KINDS[do]
    values = v.fields(written, _READERS[do], kind.required)
    common = {key: values.pop(key, None) for key in _IN_EVERY_STEP}
    symbol = values.get("symbol") or _instrument(stage, common["instrument"])
    if common["instrument"] not in (None, symbol):
        raise Malformed("Must be the symbol that this step declares.", "instrument")
    if not symbol and (kind.needs_instrument or expectations.concern_the_book(common["expect"] or {})):
        raise Malformed("No instrument is declared yet.", "instrument")
    commands = [command for key in ("firm", "provider") if key in values for command in stage.admit(values[key])]
    commands += kind.commands(stage, symbol, values)
    own = {key: written[key] for key in values}
    return Step(line, kind, own, symbol, microseconds(stage.now), commands, common["note"], common["expect"])


def _instrument(stage: Stage, named: str | None) -> str:
    if named is None:
        return next(reversed(stage.symbols), "")
    if named not in stage.symbols:
        raise Malformed(f"No earlier step declares {named}.", "instrument")
    return named
