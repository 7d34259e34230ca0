"""A market maker's screen: its quotes, today's VBBO fills by firm, and the offset orders to report."""

from typing import Any, cast

import django_tables2 as tables
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of, holds
from admission.models import Instrument
from admission.people.access import firm_to_read
from portal.core.api.parsing import validated
from portal.core.models import Role, User
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount
from trading import instruments, services, totals
from trading.api.requests import NewOffsetReportSerializer
from trading.models import Offsets, Quote
from trading.pages import fragments, live
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime.senders import Sender

_SHOWN = 50


class _Price(parts.Number):
    def render(self, value: Any, record: Quote) -> str:  # type: ignore[override]
        return amount(value, instruments.decimals(record.instrument))


class QuoteTable(parts.Table):
    instrument = tables.Column(
        _("Instrument"), accessor="instrument_id", linkify=("instrument", [tables.A("instrument_id")])
    )
    phase = parts.Status(_("Phase"), accessor="instrument__state__phase", attrs=parts.WIDE_ONLY)
    bid_quantity = parts.Number(_("Bid quantity"), wide=True)
    bid = _Price(_("Bid"))
    ask = _Price(_("Ask"))
    ask_quantity = parts.Number(_("Ask quantity"), wide=True)
    best_bid = _Price(_("Best bid"), accessor="instrument__state__best_bid", wide=True)
    best_ask = _Price(_("Best ask"), accessor="instrument__state__best_ask", wide=True)

    class Meta:
        order_by = "instrument"
        template_name = "desk/quote_table.html"


class OffsetReportForm(DeskForm):
    serializer = NewOffsetReportSerializer

    price = PriceInput(label=_("Home market's price"), max_length=40)
    bought = QuantityInput(label=_("Bought"), initial=0)
    sold = QuantityInput(label=_("Sold"), initial=0)


def screen(request: HttpRequest) -> HttpResponse:
    firm, search = firm_to_read(request.user, Role.MARKET_MAKER), parts.search_text(request)
    quotes = Quote.objects.filter(firm=firm).select_related("instrument__state", "instrument__tick_ladder")
    if search:
        quotes = quotes.filter(instrument__in=Instrument.objects.matching(search))
    # Those that still need a report come first.
    offsets = (
        Offsets.objects.filter(firm=firm).alias(reported=Q(report__isnull=False)).order_by("reported", "instrument")
    )
    unquoted = Instrument.objects.filter(status=Instrument.Status.LISTED).matching(search).exclude(quotes__firm=firm)
    context = {
        "search": search,
        "may_act": holds(request.user, Role.MARKET_MAKER),
        "unquoted": unquoted.order_by("symbol")[:5] if search else (),
        "offsets": offsets[:_SHOWN],
        "offset_count": offsets.count(),
        "fills": totals.vbbo_fills(firm),
    }
    template = "desk/making_tables.html" if fragments.is_wanted(request) else "desk/making.html"
    return parts.respond(request, QuoteTable(quotes), template, context)


def report(request: HttpRequest, name: str) -> HttpResponse:
    """Equiduct § 19(5)"""
    firm, instrument = firm_of(request.user, Role.MARKET_MAKER), live.instrument_or_404(name)
    earlier: Any = Offsets.objects.filter(firm=firm, instrument=instrument).values_list("report", flat=True).first()
    data = request.POST if request.method == "POST" else None
    form = OffsetReportForm(data, initial=earlier, auto_id=f"offsets-{instrument.pk}-%s")
    if form.is_valid():
        with form.showing_errors():
            terms = validated(NewOffsetReportSerializer, {"instrument": instrument.pk, **form.cleaned_data})
            services.report_offsets(Sender(cast(User, request.user)), **terms)
    return fragments.editor(
        request,
        form,
        back=reverse("making"),
        title=instrument,
        act=_("Send report"),
        hint=_("How much of the offset orders your firm takes at that price (Equiduct § 19(5))."),
    )
