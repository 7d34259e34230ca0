"""A step that is ready to run, and what came of it."""

from dataclasses import dataclass

from trading.engine.commands import Command
from trading.engine.events import Event
from trading.engine.views import Depth
from trading.engine.vocabulary import Side
from trading.scenarios.kinds import Kind
from trading.scenarios.values import Values


@dataclass(frozen=True, slots=True)
class Step:
    line: int
    kind: Kind
    # The kind's own fields, as the file has them.
    written: dict[str, object]
    # Empty before the first instrument is declared.
    instrument: str
    now: int
    commands: list[Command]
    note: str | None
    expect: Values | None


@dataclass(frozen=True, slots=True)
class Outcome:
    events: list[Event]
    # Of the step's instrument, after the step.
    depth: Depth
    # The top ten, of which some market models publish only the first.
    displayed: dict[Side, list[tuple[int, int, int]]]
