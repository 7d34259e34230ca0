"""Choosing order records, and streaming them as CSV."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.text import slugify

from portal.core.api.files import attachment
from portal.core.tables.writing import csv_chunks
from trading.schedule.timetable import moment
from trading.surveillance import following
from trading.surveillance.models import OrderRecord
from trading.surveillance.records import fields, reading
from trading.surveillance.records.entries import Entry


@dataclass(frozen=True)
class Selection:
    """Days are Berlin days. A test instrument's records are left out unless it, or an order in it, is named."""

    day: date | None = None
    until: date | None = None
    firm: str = ""
    instrument: str = ""
    order: int | None = None

    def records(self) -> QuerySet[OrderRecord]:
        return self._without_start().filter(time__gte=self._start())

    def pages(self) -> Iterator[list[Entry]]:
        """Ends with the records that there are now, however busy the market is."""
        records = self._without_start(OrderRecord.objects.order_by("time").values_list("time", flat=True).last() or 0)
        return reading.pages(records, self._start())

    @property
    def name(self) -> str:
        parts = ("order-records", self.firm, self.instrument, self.order, self.day, self.until)
        return slugify("-".join(str(part) for part in parts if part))

    def _start(self) -> int:
        return moment(self.day) if self.day else 0

    def _without_start(self, latest: int | None = None) -> QuerySet[OrderRecord]:
        named = {"firm": self.firm, "instrument": self.instrument, "order_number": self.order}
        records = OrderRecord.objects.filter(**{name: value for name, value in named.items() if value})
        if not (self.instrument or self.order):
            records = records.filter(is_test=False)
        last = self.until or self.day
        ends = [end for end in (latest, last and moment(last + timedelta(days=1)) - 1) if end is not None]
        return records.filter(time__lte=min(ends)) if ends else records


def download(selection: Selection, *, details: bool = False) -> StreamingHttpResponse:
    """Holds all that happened before the call, or raises a 503."""
    following.require_caught_up()
    return attachment(selection.name, as_csv(selection.pages(), details=details))


def as_csv(pages: Iterable[list[Entry]], *, details: bool = False) -> Iterator[str]:
    header = fields.FIELDS + fields.DETAILS if details else fields.FIELDS
    rows = (row[: len(header)] for page in pages for row in fields.rows(page))
    return csv_chunks(chain([header], rows))
