"""The public pages."""

from typing import Any

import django_tables2 as tables
from django.contrib.auth.decorators import login_not_required
from django.db.models.functions import Lower
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from marketdata import public
from portal.core import database
from portal.core.models import User
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount
from trading import cursors, instruments
from trading.pages import live


class _Price(parts.Number):
    def render(self, value: Any, record: Instrument) -> str:  # type: ignore[override]
        return amount(value, instruments.decimals(record))


class InstrumentTable(parts.Table):
    name = tables.Column(_("Instrument"))
    symbol = tables.Column(_("Symbol"), attrs=parts.WIDE_ONLY)
    isin = tables.Column(_("ISIN"), attrs=parts.WIDE_ONLY)
    currency = tables.Column(_("Currency"), attrs=parts.WIDE_ONLY)
    phase = parts.Status(_("Phase"), accessor="state__phase", attrs=parts.WIDE_ONLY)
    bid = _Price(_("Bid"), accessor="state__best_bid", live="bid")
    ask = _Price(_("Ask"), accessor="state__best_ask", live="ask")
    last = _Price(_("Last"), accessor="state__last_price", live="last")

    class Meta:
        order_by = "name"
        row_attrs = {
            "data-symbol": lambda record: record.symbol,
            "data-decimals": lambda record: instruments.decimals(record),
        }

    def render_name(self, record: Instrument) -> str:
        return format_html('<a href="{}">{}</a>', reverse("instrument", args=[record.symbol]), record.name)

    def order_name(self, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        return queryset.order_by(Lower("name").desc() if is_descending else Lower("name"), "symbol"), True

    def value_name(self, value: str) -> str:
        return value


@login_not_required
def overview(request: HttpRequest) -> HttpResponse:
    search = parts.search_text(request)
    with database.consistent_reads():
        context = {
            "search": search,
            "cursor": cursors.encode(cursors.present()),
            "phases": live.phase_names(),
            "needs_administrator": not User.objects.filter(is_superuser=True).exists(),
        }
        return parts.respond(request, InstrumentTable(public.instruments(search)), "market/overview.html", context)


@login_not_required
def instrument(request: HttpRequest, name: str) -> HttpResponse:
    listing = Instrument.objects.visible_to(request.user).select_related("segment", "tick_ladder", "state").named(name)
    if listing is None:
        raise Http404
    return render(request, "market/instrument.html", live.context(listing))
