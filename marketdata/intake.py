"""Takes a feed's reference data to the engine."""

import time
from collections.abc import Collection, Sequence

from django.db.models import prefetch_related_objects
from django.utils import timezone
from msgspec.structs import replace

from admission.models import Instrument
from marketdata.models import FeedActivity
from trading.engine.commands import ReferenceCommand, SetReferenceBook
from trading.engine.events import Rejected
from trading.engine.models import MODELS
from trading.engine.refusals import Code, Refusal
from trading.instruments import Directory, refused
from trading.runtime import gateway

_NOTE_EVERY_SECONDS = 5
_noted: dict[tuple[str, str], float] = {}


def take(commands: Sequence[ReferenceCommand]) -> None:
    """Returns once all are durable. If one names an unknown instrument or market, none is sent."""
    directory, markets = Directory(), dict[str, dict[str, bool]]()
    addressed = []
    for command in commands:
        instrument = directory.get(command.instrument)
        if instrument.pk not in markets:
            markets[instrument.pk] = markets_of(instrument)
        require_market(instrument, command.market, markets[instrument.pk])
        if markets[instrument.pk][command.market]:
            addressed.append((instrument.partition, replace(command, instrument=instrument.pk)))
    _note({(book.instrument, book.market) for _, book in addressed if isinstance(book, SetReferenceBook)})
    for answer in gateway.submit(addressed):
        for event in gateway.events_of(answer)[:1]:
            if isinstance(event, Rejected):
                raise refused(event.refusal)


def require_market(instrument: Instrument, market: str, markets: Collection[str]) -> None:
    if market not in markets:
        code, known = Code.UNKNOWN_REFERENCE_MARKET, ", ".join(markets) or "none yet"
        detail = f"{market} is not a reference market for {instrument.pk}, which has {known}."
        raise refused(Refusal(code, MODELS[instrument.segment.model].rules[code], detail))


def markets_of(instrument: Instrument) -> dict[str, bool]:
    """Each market that may send data, substitutes included, and whether the engine wants it at this time of day."""
    prefetch_related_objects([instrument], "reference_markets")
    wanted = {instrument.home_market, *(market.mic for market in instrument.markets_of_the_hour())}
    known = [instrument.home_market, *sorted(market.mic for market in instrument.reference_markets.all())]
    return {mic: mic in wanted for mic in known if mic}


def _note(sources: set[tuple[str, str]]) -> None:
    now = time.monotonic()
    due = sorted(source for source in sources if source not in _noted or now - _noted[source] > _NOTE_EVERY_SECONDS)
    FeedActivity.objects.bulk_create(
        [FeedActivity(instrument_id=symbol, market=market, seen_at=timezone.now()) for symbol, market in due],
        update_conflicts=True,
        unique_fields=["instrument", "market"],
        update_fields=["seen_at"],
    )
    _noted.update(dict.fromkeys(due, now))
