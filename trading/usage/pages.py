"""A firm's usage, presence and fees on pages."""

from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from admission.access import firm_of
from admission.models import Instrument
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import badge
from trading.engine.prices import SECOND
from trading.usage import charts, presence, statements
from trading.usage.asking import DayForm, MonthForm
from trading.usage.measures import Standing, usage_of
from trading.usage.models import Presence, Statement, Thresholds

_STANDINGS = {
    Standing.WITHIN: ("active", _("Within")),
    Standing.NEAR: ("warned", pgettext_lazy("to a limit", "Close")),
    Standing.EXCEEDED: ("refused", _("Exceeded")),
}
_STATEMENTS_SHOWN = 24


class Duration(parts.Number):
    def render(self, value: Any) -> str:
        return charts.duration(value)

    def value(self, value: Any) -> int:
        return int(value // SECOND)


class RatioTable(parts.Table):
    instrument = tables.Column(_("Instrument"), accessor="tally__instrument_id")
    standing = tables.Column(_("Standing"))
    orders = parts.Number(_("Orders"), accessor="tally__orders")
    executions = parts.Number(_("Executions"), accessor="tally__executions")
    count_ratio = parts.Number(_("Ratio by count"), accessor="tally__count_ratio", decimals=2)
    count_limit = parts.Number(_("Limit by count"), wide=True)
    order_volume = parts.Number(_("Order volume"), accessor="tally__order_volume", wide=True)
    traded_volume = parts.Number(_("Traded volume"), accessor="tally__traded_volume", wide=True)
    volume_ratio = parts.Number(_("Ratio by volume"), accessor="tally__volume_ratio", decimals=2)
    volume_limit = parts.Number(_("Limit by volume"), wide=True)

    def render_standing(self, value: Standing) -> str:
        return badge(*_STANDINGS[value])

    def value_standing(self, value: Standing) -> str:
        return str(_STANDINGS[value][1])


class PresenceTable(parts.Table):
    instrument = tables.Column(_("Instrument"), accessor="instrument_id")
    met = tables.Column(_("Duty"))
    percent = parts.Number(_("Presence %"), decimals=2)
    required_percent = parts.Number(_("Required %"))
    due = Duration(_("Due"), wide=True)
    quoted = Duration(_("Quoted"), wide=True)
    exempt = Duration(_("Exempt"), wide=True)
    remark = tables.Column(_("Note"), attrs={"cell": {"class": "text-wrap"}})

    def render_instrument(self, record: Presence, value: str) -> str:
        return format_html('<a href="?day={}&amp;q={}">{}</a>', record.day.isoformat(), value, value)

    def value_instrument(self, value: str) -> str:
        return value

    def render_met(self, value: bool) -> str:
        return badge("active" if value else "refused", self.value_met(value))

    def value_met(self, value: bool) -> str:
        return str(_("Met") if value else _("Short"))


class FeeTable(parts.Table):
    day = tables.DateColumn(verbose_name=_("Day"))
    text = parts.Retold(_("For"), attrs={"td": {"class": "text-wrap"}})
    rule = parts.Retold(_("Rule"), attrs=parts.WIDE_ONLY)
    amount = parts.Number(_("EUR"), decimals=2)

    def value_day(self, value: date) -> str:
        return value.isoformat()


def usage(request: HttpRequest) -> HttpResponse:
    firm, (context, instruments) = firm_of(request.user), _asked(request)
    found, symbols = usage_of(firm, context["day"]), set(instruments.values_list("pk", flat=True))
    # The worst first.
    ratios = [ratio for standing in reversed(Standing) for ratio in found.standing_at(standing)]
    table = RatioTable([ratio for ratio in ratios if ratio.tally.instrument_id in symbols])
    return parts.respond(request, table, "usage/usage.html", {**context, "usage": found, "limits": found.thresholds})


def presence_of_a_day(request: HttpRequest) -> HttpResponse:
    firm, (context, instruments) = firm_of(request.user), _asked(request)
    day, symbols = context["day"], set(instruments.values_list("pk", flat=True))
    rows = sorted((row for row in presence.of(firm, day) if row.instrument_id in symbols), key=lambda row: row.met)
    limits = Thresholds.on(day)
    required = min((row.required_percent for row in rows), default=limits.presence_percent)
    context |= {
        "limits": limits,
        "hours": charts.chart(presence.by_hour(rows, limits), "H:i", required),
        "days": charts.chart(presence.by_day(firm, day, instruments), "MONTH_DAY_FORMAT", required),
    }
    return parts.respond(request, PresenceTable(rows), "usage/presence.html", context)


def fees(request: HttpRequest) -> HttpResponse:
    firm, running = firm_of(request.user), timezone.localdate().replace(day=1)
    month = statements.month_of(firm, _chosen(request, MonthForm, "month") or running)
    issued = Statement.objects.filter(firm=firm)[:_STATEMENTS_SHOWN]
    context = {"month": month, "is_running": month.month == running, "statements": issued}
    return parts.respond(request, FeeTable(month.lines), "usage/fees.html", context)


def _asked(request: HttpRequest) -> tuple[dict[str, Any], QuerySet[Instrument]]:
    today, search = timezone.localdate(), parts.search_text(request)
    day, named = _chosen(request, DayForm, "day") or today, Instrument.objects.named(search)
    instruments = Instrument.objects.filter(pk=named.pk) if named else Instrument.objects.matching(search)
    return {"day": day, "today": today, "search": search}, instruments


def _chosen(request: HttpRequest, form_class: type[forms.Form], name: str) -> date | None:
    form = form_class(request.GET)
    if not form.is_valid() and "HX-Request" not in request.headers:
        messages.error(request, f"“{request.GET[name][:40]}”: {form.errors[name][0]}")
    return form.cleaned_data.get(name)
