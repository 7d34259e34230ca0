"""The book at a past moment, with its owners."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from admission.models import Firm, Instrument
from portal.core import clock
from portal.core.api.files import attachment
from portal.core.tables.writing import csv_chunks
from portal.core.templatetags.parts import amount
from trading import labels
from trading.engine.prices import format_price
from trading.engine.vocabulary import Side
from trading.surveillance import books, following, pages, words
from trading.surveillance.admin.base import ReportAdmin
from trading.surveillance.forms import BookForm
from trading.surveillance.models import BookMark, OrderRecord
from trading.surveillance.records.entries import Origin, Standing
from trading.surveillance.records.shadow import Shadow

# Of each side. The file has all.
SHOWN = 200
_COLUMNS = (
    *("place", "side", "price", "remaining_quantity", "displayed_quantity", "firm", "trader", "dea_client"),
    *("algorithm", "capacity", "order_id", "client_order_id", "type", "stop_price", "priority_time"),
)


class _Row(NamedTuple):
    order: Standing
    price: str
    remaining: str
    displayed: str
    firm: str
    sender: str
    kind: str
    side: str
    since: str
    has_number: bool


@admin.register(BookMark)
class PastBookAdmin(ReportAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        self.require_operator(request)
        form = BookForm(request.GET or None)
        context: dict[str, Any] = {"filter": form}
        if form.is_valid():
            context["behind"] = not following.catch_up(pages.PATIENCE_SECONDS)
            instrument, (time, last) = form.cleaned_data["instrument"], _moment(form.cleaned_data)
            shadow = books.rebuild(instrument, time, last)
            if request.GET.get("export") == "csv" and not context["behind"]:
                self.note(request, "export_past_book", instrument=instrument.pk, moment=words.moment(time))
                name = slugify(f"book-{instrument.pk}-{words.moment(time)}")
                return attachment(name, csv_chunks(chain([_COLUMNS], _file(shadow))))
            context |= _page(instrument, shadow, time) | _neighbours(instrument, time, last)
        return self.page(request, "surveillance/book.html", _("Past books"), **context)


def _moment(chosen: dict[str, Any]) -> tuple[int, int | None]:
    """The time, and the last record that counts among those of that time."""
    if record := chosen["after"] or chosen["before"]:
        return record.time, record.pk if chosen["after"] else record.pk - 1
    return chosen["at"], None


def _page(instrument: Instrument, shadow: Shadow, time: int) -> dict[str, Any]:
    names = dict(Firm.objects.values_list("code", "name"))
    parts = {_("Bids"): shadow.queue(Side.BUY), _("Asks"): shadow.queue(Side.SELL)}
    if waiting := shadow.waiting():
        parts[_("Stops and orders that wait for their session")] = waiting
    return {
        "instrument": instrument,
        "moment": words.moment(time),
        "day": clock.exchange_day(time).isoformat(),
        "phase": words.label(labels.phases(), shadow.notes.phase) or _("Not yet listed"),
        "parts": [
            (name, len(orders), [_row(each, names) for each in orders[:SHOWN]]) for name, orders in parts.items()
        ],
    }


def _neighbours(instrument: Instrument, time: int, last: int | None) -> dict[str, Any]:
    """The event that led to this book, and the one that came next."""
    records = OrderRecord.objects.filter(instrument=instrument.pk).order_by("time", "id")
    earlier, later = records.filter(time__lte=time), records.filter(time__gt=time)
    if last is not None:
        earlier, later = earlier.exclude(time=time, id__gt=last), records.filter(time__gte=time, id__gt=last)
    found = {"previous": earlier.last(), "next": later.first()}
    return found | {"lines": words.lines(record.entry for record in found.values() if record)}


def _row(order: Standing, names: dict[str, str]) -> _Row:
    return _Row(
        order,
        words.price(order.price) or pgettext("order type", "Market"),
        amount(order.remaining),
        amount(order.displayed),
        names.get(order.firm, order.firm),
        words.sender_of(order),
        f"{words.kind_of(order)}; {words.label(labels.capacities(), order.terms.capacity)}",
        words.label(labels.sides(), order.terms.side),
        words.moment(order.priority_time or order.received),
        order.origin is Origin.ORDER,
    )


def _file(shadow: Shadow) -> Iterator[list[Any]]:
    for order in (*shadow.queue(Side.BUY), *shadow.queue(Side.SELL), *shadow.waiting()):
        terms, sender = order.terms, order.sender
        price, stop = (format_price(each) if each else "" for each in (order.price, terms.stop_price))
        who = [order.firm, sender.trader, sender.dea_client, sender.algorithm, terms.capacity]
        what = [order.name, order.client_order_id, "quote" if order.origin is Origin.QUOTE else order.type, stop]
        since = clock.rfc3339(clock.to_datetime(order.priority_time or order.received))
        yield [order.place, terms.side, price, order.remaining, order.displayed, *who, *what, since]
