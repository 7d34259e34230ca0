"""The public pages."""

from datetime import datetime, timedelta
from decimal import Decimal
from functools import partialmethod
from typing import Any

import django_tables2 as tables
from django.contrib.auth.decorators import login_not_required
from django.db.models import F, FilteredRelation, OrderBy, Q
from django.db.models.functions import Lower
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from admission import notices
from admission.models import Instrument, Segment
from marketdata import candles, public
from marketdata.delay import overview as late
from marketdata.delay import past
from marketdata.delay.sight import Sight, sight_of
from marketdata.models import Candle
from portal.core import database
from portal.core.models import User
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount, signed
from trading import cursors, instruments, labels
from trading.engine.vocabulary import Route
from trading.pages import live

_LEADERS, _PRICES = 5, 10


def _today(record: Instrument) -> Candle:
    found: Candle | None = getattr(record, "today", None)
    return found or Candle()


class _Price(parts.Number):
    def render(self, value: Any, record: Instrument) -> str:  # type: ignore[override]
        return amount(value, instruments.decimals(record))


class InstrumentTable(parts.Table):
    name = tables.Column(_("Instrument"))
    symbol = tables.Column(_("Symbol"), attrs=parts.WIDE_ONLY)
    isin = tables.Column(_("ISIN"), attrs=parts.WIDE_ONLY)
    currency = tables.Column(_("Currency"), attrs=parts.WIDE_ONLY)
    phase = parts.Status(_("Phase"), accessor="state__phase", attrs=parts.WIDE_ONLY)
    bid = _Price(_("Bid"), accessor="state__best_bid", live="bid", wide=True)
    ask = _Price(_("Ask"), accessor="state__best_ask", live="ask", wide=True)
    last = _Price(_("Last"), accessor="state__last_price", live="last")
    change = parts.Number(pgettext_lazy("of a price", "Change"), accessor="pk", live="change")
    turnover = parts.Number(_("Turnover"), accessor="pk", live="turnover", wide=True)

    row_attrs: dict[str, Any]

    class Meta:
        order_by = "name"
        row_attrs = {
            "data-symbol": lambda record: record.symbol,
            "data-decimals": lambda record: instruments.decimals(record),
            "data-turnover": lambda record: _today(record).turnover,
            "data-percent": lambda record: "1" if record.in_percent else None,
        }

    def __init__(self, listings: Any, sight: Sight) -> None:
        self.sight = sight
        super().__init__(listings)

    def before_render(self, request: HttpRequest) -> None:
        symbols = [row.record.pk for row in self.paginated_rows]
        closes = candles.previous_closes(symbols, candles.start_of(self.sight.moment, candles.DAY))
        self.row_attrs = {**self.row_attrs, "data-base": lambda record: closes[record.pk]}

    def render_change(self, record: Instrument) -> str:
        return signed(self.value_change(record))

    def value_change(self, record: Instrument) -> Decimal | None:
        return candles.change_percent(_today(record))

    def render_turnover(self, record: Instrument) -> str:
        return amount(int(self.value_turnover(record))) if _today(record).trades else "–"

    def value_turnover(self, record: Instrument) -> Decimal:
        return Decimal(_today(record).turnover)

    def _by(self, name: str, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        if self.sight.delay:
            return late.sort(queryset, name, is_descending, self.sight.moment), True
        return queryset.order_by(OrderBy(F(name), is_descending, nulls_last=True), "symbol"), True

    order_phase = partialmethod(_by, "state__phase")
    order_bid = partialmethod(_by, "state__best_bid")
    order_ask = partialmethod(_by, "state__best_ask")
    order_last = partialmethod(_by, "state__last_price")
    order_change = partialmethod(_by, "today__change_rank")
    order_turnover = partialmethod(_by, "today__turnover_rank")

    def render_name(self, record: Instrument) -> str:
        """Several listings can have one name, and a phone has no room for the symbol's column."""
        link = '<a href="{}">{}</a> <span class="symbol d-md-none">{}</span>'
        return format_html(link, reverse("instrument", args=[record.symbol]), record.name, record.symbol)

    def order_name(self, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        return queryset.order_by(Lower("name").desc() if is_descending else Lower("name"), "symbol"), True

    def value_name(self, value: str) -> str:
        return value


@login_not_required
def overview(request: HttpRequest) -> HttpResponse:
    search, sight = parts.search_text(request), sight_of(request)
    start = candles.start_of(sight.moment, candles.DAY)
    listings: Any = public.instruments(search, sight)
    if sight.delay:
        listings = late.with_today(listings, sight.moment)
    else:
        today = FilteredRelation("candles", condition=Q(candles__minutes=candles.DAY, candles__start=start))
        listings = listings.annotate(today=today).select_related("today")
    with database.consistent_reads():
        segments = {each.code: str(each) for each in Segment.objects.exclude(kind=Segment.Kind.TEST)}
        if (segment := request.GET.get("segment", "")) in segments:
            listings = listings.filter(segment=segment)
        context = {
            "search": search,
            "segments": segments.items() if len(segments) > 1 else (),
            "segment": segment if segment in segments else "",
            **rows_context(start),
            "needs_administrator": not User.objects.filter(is_superuser=True).exists(),
            "leaders": _leaders(sight),
        }
        if sight.delay:
            context["cursor"] = cursors.encode(past.folded(sight.moment))
        return parts.respond(request, InstrumentTable(listings, sight), "market/overview.html", context)


def rows_context(day: datetime) -> dict[str, Any]:
    """What keeps a table of instruments live. Read it at the same moment as their candles of that day."""
    return {
        # The socket sends the prints that the candles lack.
        "cursor": cursors.encode(candles.position()),
        "day_starts": day.isoformat(),
        "day_ends": candles.start_of(day + timedelta(hours=36), candles.DAY).isoformat(),
        "phases": live.phase_names(),
    }


@login_not_required
def leaders(request: HttpRequest) -> HttpResponse:
    return render(request, "market/leaders.html", {"leaders": _leaders(sight_of(request))})


def _leaders(sight: Sight) -> list[tuple[Any, list[tuple[Instrument, str]]]]:
    """Today's five at each end. Turnover has several currencies, so the most traded are counted by trades."""
    risers, fallers = _leading(sight, "-change_rank", "gt"), _leading(sight, "change_rank", "lt")
    lists = [
        (title, [(each.instrument, signed(candles.change_percent(each))) for each in found])
        for title, found in ((_("Risers"), risers), (_("Fallers"), fallers))
    ]
    busiest = [(each.instrument, amount(each.trades)) for each in _leading(sight, "-trades", "gt")]
    return [*lists, (_("Most trades"), busiest)] if busiest else []


def _leading(sight: Sight, ordering: str, condition: str) -> list[Candle]:
    if sight.delay:
        return late.leading(sight.moment, ordering, condition, _LEADERS)
    today = Candle.objects.filter(minutes=candles.DAY, start=candles.start_of(sight.moment, candles.DAY))
    today = today.exclude(instrument__segment__kind=Segment.Kind.TEST).select_related("instrument")
    today = today.filter(**{f"{ordering.lstrip('-')}__{condition}": 0})
    return list(today.order_by(ordering, "instrument")[:_LEADERS])


@login_not_required
def instrument(request: HttpRequest, name: str) -> HttpResponse:
    sight = sight_of(request)
    listing = _visible(request, sight, name)
    context = live.context(listing, sight.among(listing.trades.all())) | _listings(listing, sight)
    context |= _prices(listing, sight) | {"model_settings": notices.options_of(listing)}
    return render(request, "market/instrument.html", context)


@login_not_required
def prices(request: HttpRequest, name: str) -> HttpResponse:
    """The card of the prices without turnover, which the page asks for again now and then."""
    sight = sight_of(request)
    return render(request, "market/prices.html", _prices(_visible(request, sight, name), sight))


def _visible(request: HttpRequest, sight: Sight, name: str) -> Instrument:
    if (listing := sight.instruments().visible_to(request.user).with_state().named(name)) is None:
        raise Http404
    return listing


def _prices(listing: Instrument, sight: Sight) -> dict[str, Any]:
    if Route.VBBO in instruments.offer_of(listing).routes:
        return {"instrument": listing}
    meanings, latest = dict(labels.suffixes()), sight.among(listing.prices.order_by("-id"))[:_PRICES]
    rows = [(row, [(name, meanings[name]) for name in row.suffix_list]) for row in latest]
    return {"instrument": listing, "prices": rows, "decimals": instruments.decimals(listing)}


def _listings(listing: Instrument, sight: Sight) -> dict[str, Any]:
    """Empty unless the ISIN has several."""
    with database.consistent_reads():
        found = list(public.listings_of(listing, sight))
        if len(found) < 2 or listing.segment.is_test:
            return {}
        rows = [(each, instruments.state_of(each), instruments.decimals(each)) for each in found]
        live_rows = rows_context(candles.start_of(sight.moment, candles.DAY))
        return {"listings": rows, **live_rows, "cursor": cursors.encode(sight.position())}
