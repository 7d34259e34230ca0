"""Takes a feed's reference data to the engine."""

import time
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from django.utils import timezone
from msgspec.structs import replace

from admission.models import Instrument, ReferenceMarket
from admission.models.reference_markets import within_their_hours
from marketdata.models import FeedActivity
from portal.core import rows
from trading.engine.commands import ReferenceCommand, SetReferenceBook
from trading.engine.events import Rejected
from trading.engine.models import MODELS
from trading.engine.refusals import Code, Refusal
from trading.instruments import Directory, refused
from trading.runtime import gateway

_NOTE_EVERY_SECONDS = 5
_noted: dict[tuple[str, str], float] = {}


class _Target(NamedTuple):
    symbol: str
    partition: int
    # Each market that may send data, substitutes included, and whether the engine wants it at this time of day.
    markets: dict[str, bool]


def take(commands: Sequence[ReferenceCommand]) -> None:
    """Returns once all are durable. If one names an unknown instrument or market, none is sent."""
    targets, addressed = _targets({command.instrument for command in commands if command.instrument.isprintable()}), []
    for command in commands:
        if command.instrument not in targets:
            symbol = Directory().get(command.instrument).pk
            targets[command.instrument] = _targets([symbol])[symbol]
        symbol, partition, markets = targets[command.instrument]
        if command.market not in markets:
            require_market(Directory().get(symbol), command.market)
        elif markets[command.market]:
            addressed.append((partition, replace(command, instrument=symbol)))
    _note({(book.instrument, book.market) for _, book in addressed if isinstance(book, SetReferenceBook)})
    for answer in gateway.submit(addressed):
        for event in gateway.events_of(answer)[:1]:
            if isinstance(event, Rejected):
                raise refused(event.refusal)


def require_market(instrument: Instrument, market: str) -> None:
    if market not in (markets := _targets([instrument.pk])[instrument.pk].markets):
        code, known = Code.UNKNOWN_REFERENCE_MARKET, ", ".join(markets) or "none yet"
        detail = f"{market} is not a reference market for {instrument.pk}, which has {known}."
        raise refused(Refusal(code, MODELS[instrument.segment.model].rules[code], detail))


def _targets(symbols: Collection[str]) -> dict[str, _Target]:
    """In two queries and without models, because one list can name thousands."""
    further = defaultdict[str, list[Any]](list)
    listed = ReferenceMarket.objects.filter(instrument__in=symbols).order_by("mic")
    for market in listed.values_list("instrument_id", "mic", "replaces", "resting", named=True):
        further[market.instrument_id].append(market)
    targets = {}
    instruments = Instrument.objects.filter(pk__in=symbols).order_by()
    for symbol, partition, home in instruments.values_list("symbol", "partition", "home_market"):
        wanted = {home, *(market.mic for market in within_their_hours(home, further[symbol]))}
        known = [home, *(market.mic for market in further[symbol])]
        targets[symbol] = _Target(symbol, partition, {mic: mic in wanted for mic in known if mic})
    return targets


def _note(sources: set[tuple[str, str]]) -> None:
    now, seen_at = time.monotonic(), timezone.now()
    due = sorted(source for source in sources if source not in _noted or now - _noted[source] > _NOTE_EVERY_SECONDS)
    activity = ({"instrument_id": symbol, "market": market, "seen_at": seen_at} for symbol, market in due)
    rows.insert(FeedActivity, activity, replacing=("instrument_id", "market"))
    _noted.update(dict.fromkeys(due, now))
