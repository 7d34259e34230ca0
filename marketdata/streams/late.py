"""The stream's reads for sockets that are subject to the delay."""

from django.db.models import Max

from marketdata.delay import past
from marketdata.delay.sight import Sight
from marketdata.models import Past
from marketdata.streams import reads
from marketdata.streams.reads import Changes
from trading import instruments
from trading.engine.views import VbboQuote


def changes_since(earlier: Changes | None, delay: int) -> Changes:
    """What has fallen due."""
    sight = Sight(delay)
    changes = Changes(position=sight.position(), moment=sight.moment)
    changes.last_recorded = Past.objects.aggregate(last=Max("id"))["last"] or 0
    if earlier is None:
        return changes
    due = Past.objects.filter(kind=Past.Kind.BOOK, at__gt=earlier.moment, at__lte=sight.moment)
    symbols = set(due.values_list("symbol", flat=True))
    # Under a short delay, a row can be overdue by the time that it commits.
    new = Past.objects.filter(id__gt=earlier.last_recorded).values_list("kind", "symbol", "at")
    symbols.update(symbol for kind, symbol, at in new if kind == Past.Kind.BOOK and at <= sight.moment)
    for symbol, listing in sight.instruments().in_bulk(symbols).items():
        changes.depths[symbol] = reads.depth(instruments.state_of(listing), sight)
    reads.add_prints(changes, earlier)
    return changes


def vbbo_quotes(questions: list[tuple[str, int]], delay: int) -> list[VbboQuote]:
    sources = past.sources({symbol for symbol, _ in questions}, Sight(delay).moment)
    return [sources[symbol].quote(quantity) for symbol, quantity in questions]
