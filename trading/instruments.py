"""An instrument as admission describes it, joined with what the engine has published of it."""

from dataclasses import replace
from decimal import Decimal

from admission.models import Instrument
from portal.core.api.problems import Problem
from trading.engine import prices
from trading.engine.models import MODELS
from trading.engine.offer import Offer
from trading.engine.refusals import Refusal, unknown_instrument
from trading.engine.vocabulary import OrderType, Phase, Route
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


def available(instrument: Instrument) -> Offer:
    """Its model's offer, without what the instrument's kind and settings rule out."""
    offer, options, kind = offer_of(instrument), instrument.options_in_force, instrument.security_class
    ruled_out = {
        # Frankfurt §§ 67(1), 68a(1), 70(1); Exchange Rules § 28(2)
        OrderType.HIDDEN: kind not in (None, Instrument.Kind.SHARE, Instrument.Kind.ETF),
        OrderType.VOLUME_DISCOVERY: options.get("mini_auction_seconds") is not None,
        Route.MIDPOINT: not options.get("midpoint_matching"),
        Route.SPOT: not options.get("spot_trading"),
    }
    # Munich § 12(2)(b)
    unflagged = instrument.segment.model == instrument.segment.Model.GETTEX and kind not in (None, Instrument.Kind.ETF)
    # Frankfurt § 70(3)
    no_minimum = Route.MIDPOINT in offer.routes and ruled_out[Route.MIDPOINT]
    return replace(
        offer,
        types=tuple(each for each in offer.types if not ruled_out.get(each)),
        routes=tuple(each for each in offer.routes if not ruled_out.get(each)),
        fields=tuple(name for name in offer.fields if not (no_minimum and name == "min_quantity")),
        restrictions=() if unflagged else offer.restrictions,
    )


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
