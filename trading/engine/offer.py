"""What a market model lets members do, as data. The engine refuses by it, and tickets and pages are drawn from it."""

from dataclasses import dataclass
from enum import StrEnum

from trading.engine.vocabulary import Condition, OrderType, Restriction, Route, StopTrigger, Validity


class Transparency(StrEnum):
    # Ten levels a side.
    DEPTH = "depth"
    # The best bid and offer, and the quote.
    BEST = "best"


class Quoter(StrEnum):
    """What the rulebook calls the holder of a licence to quote."""

    MARKET_MAKER = "market_maker"
    DESIGNATED_SPONSOR = "designated_sponsor"
    SPECIALIST = "specialist"


@dataclass(frozen=True, kw_only=True)
class Offer:
    title: str
    types: tuple[OrderType, ...]
    validities: tuple[Validity, ...] = (Validity.GFD, Validity.GTD, Validity.GTC)
    conditions: tuple[Condition, ...] = ()
    routes: tuple[Route, ...] = (Route.BOOK,)
    restrictions: tuple[Restriction, ...] = ()
    # Empty where the rulebook itself says what a stop watches.
    stop_triggers: tuple[StopTrigger, ...] = ()
    # Of trailing stops and one-cancels-other orders, those that may become a limit order when their stop is reached.
    limit_after_stop: tuple[OrderType, ...] = ()
    # The fields that no type, validity or restriction implies.
    fields: tuple[str, ...] = ()
    # The fields of `Options` that the model reads.
    options: tuple[str, ...] = ()
    transparency: Transparency
    quoter: Quoter
    # One firm quotes at a time. Its quote bounds every price, and a side of quantity 0 is indicative.
    quote_driven: bool = False
    price_suffixes: bool = False
    brokerage_fee: bool = False
    odd_lots: bool = False
    max_validity_days: int | None = 360
