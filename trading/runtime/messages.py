"""What passes between the gateway and a writer. None of it is stored."""

from enum import StrEnum

from msgspec import Struct

from trading.engine.commands import Command
from trading.engine.events import Event
from trading.engine.prices import SECOND
from trading.engine.views import Preview, VbboQuote
from trading.engine.vocabulary import Side
from trading.runtime.dealing import DealingQuestion, Dealings
from trading.runtime.health import Health
from trading.runtime.sources import SourcesAnswer, SourcesQuestion

# A command that has waited longer than this is refused, and not traded late.
MAX_WAIT_SECONDS = 5
# How far a web process's clock may be ahead of a writer's.
_SKEW_SECONDS = 5


class PreviewQuestion(Struct, array_like=True):
    instrument: str
    firm: str
    side: Side
    quantity: int
    # In place of the stored one.
    priority: tuple[str, ...] | None = None


class HealthQuestion(Struct, array_like=True):
    asked_at: int
    # The instruments to describe in full.
    instruments: list[str]


class Request(Struct, array_like=True):
    id: str
    # After this time, in microseconds, the writer leaves the commands undone.
    deadline: int
    commands: list[Command] = []
    # (instrument, quantity). Questions change nothing and are not journalled.
    vbbo_questions: list[tuple[str, int]] = []
    preview: PreviewQuestion | None = None
    health: HealthQuestion | None = None
    sources: SourcesQuestion | None = None
    dealing: DealingQuestion | None = None

    def is_timely(self, now: int) -> bool:
        """Of one from the future, sent before the clock was set back, nobody can say how long it has waited."""
        return now <= self.deadline <= now + (MAX_WAIT_SECONDS + _SKEW_SECONDS) * SECOND


class Failure(StrEnum):
    NO_WRITER = "no_writer"
    BUSY = "busy"
    LATE = "late"
    # The commands may have been carried out or not.
    UNKNOWN = "unknown"


class Reply(Struct, array_like=True):
    # The events of each command; None for one that the engine raised on.
    events: list[list[Event] | None] = []
    # None for an instrument that the engine does not know.
    vbbo_quotes: list[VbboQuote | None] = []
    failure: Failure | None = None
    preview: Preview | None = None
    health: Health | None = None
    sources: SourcesAnswer | None = None
    # When the commands were applied.
    time: int = 0
    dealings: list[Dealings] = []
