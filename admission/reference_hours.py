"""Reference markets that count for part of the day only (Equiduct § 29(4))."""

from admission import outbox
from admission.models import Instrument, ReferenceMarket
from portal.core import database
from portal.core.batches import batched


def switch() -> None:
    """Tells the engine of the markets whose hours have begun or ended. It may run twice or late."""
    if not _due():
        return
    with database.one_at_a_time():
        markets = _due()
        for market in markets:
            market.save(update_fields=["resting"])
        symbols = sorted({market.instrument_id for market in markets})
        for part in batched(symbols):
            outbox.publish_instruments(Instrument.objects.filter(pk__in=part))


def _due() -> list[ReferenceMarket]:
    timed = ReferenceMarket.objects.exclude(counts_from=None, counts_until=None)
    return [market for market in timed if market.resting != market.is_out_of_hours()]
