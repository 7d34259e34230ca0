"""An instrument as admission describes it, joined with what the engine has published of it."""

from decimal import Decimal

from admission.models import Instrument
from portal.core.api.problems import Problem
from trading.engine import prices
from trading.engine.models import MODELS
from trading.engine.offer import Offer
from trading.engine.refusals import Refusal, unknown_instrument
from trading.engine.vocabulary import Phase
from trading.models import MarketState
from trading.runtime import decisions

# By symbol. A listing never leaves its partition.
KNOWN_PARTITIONS: dict[str, int] = {}


def refused(refusal: Refusal, **members: object) -> Problem:
    return Problem(422, refusal.code, refusal.detail, rule=refusal.rule, **members)


class Directory:
    """Finds the instruments that one request names, each with one lookup."""

    def __init__(self) -> None:
        self._found: dict[str, Instrument | None] = {}

    def get(self, name: str) -> Instrument:
        if name not in self._found:
            self._found[name] = Instrument.objects.named(name)
        if (instrument := self._found[name]) is None:
            raise refused(unknown_instrument(name))
        return instrument

    def address(self, name: str) -> tuple[str, int]:
        """The symbol and its partition."""
        if name not in KNOWN_PARTITIONS:
            name = (instrument := self.get(name)).pk
            KNOWN_PARTITIONS[name] = instrument.partition
        return name, KNOWN_PARTITIONS[name]


def state_of(instrument: Instrument) -> MarketState:
    """The published row, or a closed and empty book while the engine has yet to take the listing up."""
    state: MarketState | None = getattr(instrument, "state", None)
    return state or MarketState(
        instrument=instrument, sequence=0, phase=Phase.CLOSED, last_price=instrument.starting_price
    )


def offer_of(instrument: Instrument) -> Offer:
    return MODELS[instrument.segment.model].offer


def takes(instrument: Instrument, command: type) -> bool:
    """Whether its market model has this command of its own."""
    return command in MODELS[instrument.segment.model].procedure.commands


def ladder_of(instrument: Instrument) -> prices.TickLadder:
    return decisions.ladder(instrument.tick_ladder.steps if instrument.tick_ladder else None, instrument.liquidity_band)


def tick_size(instrument: Instrument) -> Decimal:
    """The tick at the last price, or the ladder's first where there is no price."""
    return prices.to_decimal(
        ladder_of(instrument).tick_at(prices.from_decimal(state_of(instrument).last_price or Decimal()))
    )


def decimals(instrument: Instrument) -> int:
    """How many decimals line the instrument's prices up."""
    return len(str(tick_size(instrument)).partition(".")[2])
