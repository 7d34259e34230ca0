"""Reads any number of order records a page at a time, with no cursor or transaction left open between pages."""

from collections.abc import Iterator, Sequence

from django.db.models import Q, QuerySet

from portal.core.batches import batched
from trading.surveillance.models import OrderRecord
from trading.surveillance.records.entries import Entry, decode

PAGE = 1000


def pages(records: QuerySet[OrderRecord], since: int = 0) -> Iterator[list[Entry]]:
    """Those from that time on, oldest first. The queryset has no lower bound of its own, which SQLite might prefer."""
    contents = records.order_by("time", "id").values_list("content", flat=True)
    beyond = Q(time__gte=since)
    while page := [decode(content) for content in contents.filter(beyond)[:PAGE]]:
        yield page
        if len(page) < PAGE:
            return
        last = page[-1]
        beyond = Q(time__gte=last.time) & (Q(time__gt=last.time) | Q(id__gt=last.number))


def numbered(numbers: Sequence[int]) -> Iterator[Entry]:
    """The records with these numbers, which ascend."""
    for part in batched(numbers, PAGE):
        rows = OrderRecord.objects.filter(id__in=part).order_by("id")
        yield from map(decode, rows.values_list("content", flat=True))
