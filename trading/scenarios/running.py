"""Runs steps through a fresh engine."""

from collections.abc import Iterable, Iterator

from trading.engine import views
from trading.engine.commands import SetListing, Tick
from trading.engine.engine import Engine
from trading.engine.events import Event, PhaseChanged
from trading.engine.vocabulary import Phase, Side
from trading.scenarios.stage import START, microseconds, opening_commands
from trading.scenarios.step import Outcome, Step

_NO_BOOK = views.Depth(Phase.CLOSED, [], [])


def run(steps: Iterable[Step]) -> Iterator[tuple[Step, Outcome]]:
    engine = Engine()
    for command in opening_commands():
        engine.apply(command, microseconds(START))
    for step in steps:
        events = list(_pass_time(engine, step.now))
        events += [
            event
            for command in step.commands
            for event in engine.apply(command, step.now)
            # The phase that an instrument starts in is not a change.
            if not (isinstance(command, SetListing) and isinstance(event, PhaseChanged))
        ]
        if not step.instrument:
            yield step, Outcome(events, _NO_BOOK, {})
            continue
        market = engine.markets[step.instrument]
        yield step, Outcome(events, views.depth(market), {side: views.displayed(market, side) for side in Side})


def _pass_time(engine: Engine, until: int) -> Iterator[Event]:
    """Fires each timer at its own time, as a running venue does, however far the clock jumps."""
    while (due := engine.next_timer()) is not None and due < until:
        yield from engine.apply(Tick(), due)
