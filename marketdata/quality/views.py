"""The page and routes of execution quality."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.contrib.auth.decorators import login_not_required
from django.db.models import F, FloatField, OrderBy, QuerySet
from django.db.models.functions import Cast, NullIf
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.permissions import AllowAny

from admission.models import Instrument
from marketdata.delay.policy import in_words
from marketdata.models import DayQuality, Policy, Quality
from portal.core.api.parsing import TextField, validated
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount

_DAYS_SHOWN = 10


def _number(name: str) -> Cast:
    """For sorting, not for showing."""
    return Cast(name, FloatField())


_RANKS = {
    "turnover": _number("turnover"),
    "saving": _number("saving"),
    "basis_points": _number("saving") / NullIf(_number("home_value"), 0.0),
}


class _Money(parts.Number):
    def render(self, value: Any) -> str:
        return amount(Decimal(value).quantize(Decimal("0.01"), "ROUND_HALF_UP") + 0, 2)

    def value(self, value: Any) -> Decimal:
        return Decimal(value)


class _Sums(parts.Table):
    currency = tables.Column(_("Currency"), attrs=parts.WIDE_ONLY)
    trades = parts.Number(_("Trades"))
    turnover = _Money(_("Turnover"), wide=True)
    better = parts.Number(_("Better"), wide=True)
    equal = parts.Number(_("Equal"), wide=True)
    worse = parts.Number(_("Worse"), wide=True)
    saving = _Money(_("Saving"))
    basis_points = parts.Number(_("In basis points"), decimals=2, wide=True)


class DayTable(_Sums):
    day = tables.DateColumn(verbose_name=_("Day"), linkify=lambda value: f"?day={value}")

    class Meta:
        sequence = ("day", "...")
        orderable = False


class ExecutionTable(_Sums):
    day = tables.DateColumn(verbose_name=_("Day"))
    instrument = tables.Column(_("Instrument"), accessor="instrument__name", attrs={"td": {"class": "wrap"}})

    class Meta:
        sequence = ("day", "instrument", "...")

    def render_instrument(self, value: str, record: Quality) -> str:
        return format_html('<a href="{}">{}</a>', reverse("instrument", args=[record.instrument_id]), value)

    def value_instrument(self, value: str) -> str:
        return value

    def order_turnover(self, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        return _by("turnover", queryset, is_descending)

    def order_saving(self, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        return _by("saving", queryset, is_descending)

    def order_basis_points(self, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
        return _by("basis_points", queryset, is_descending)


def _by(name: str, queryset: Any, is_descending: bool) -> tuple[Any, bool]:
    return queryset.order_by(OrderBy(_RANKS[name], is_descending, nulls_last=True), "-day", "instrument_id"), True


def _rows(search: str, day: date | None) -> QuerySet[Quality]:
    rows = Quality.objects.select_related("instrument").filter(**({"day": day} if day else {}))
    return rows.filter(instrument__in=Instrument.objects.matching(search)) if search else rows


@login_not_required
def page(request: HttpRequest) -> HttpResponse:
    search, asked = parts.search_text(request), DayFilterSerializer(data={"day": request.GET.get("day") or None})
    day = asked.validated_data["day"] if asked.is_valid() else None
    days = DayQuality.objects.filter(**({"day": day} if day else {})).order_by("-day", "currency")[:_DAYS_SHOWN]
    context = {
        "search": search,
        "day": day,
        "bad_day": bool(asked.errors),
        "days": DayTable(list(days)),
        "delay": (delay := Policy.delay()) and in_words(delay),
    }
    rows = _rows(search, day).order_by("-day", F("trades").desc(), "instrument_id")
    return parts.respond(request, ExecutionTable(rows), "market/quality.html", context)


class DayFilterSerializer(serializers.Serializer[Any]):
    day = serializers.DateField(required=False, allow_null=True, help_text="A Berlin day.")


class QualityFilterSerializer(DayFilterSerializer):
    q = TextField(required=False, allow_blank=True, max_length=120, help_text="Part of a name, symbol or ISIN.")


class DayQualitySerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    currency = serializers.CharField()
    trades = serializers.IntegerField(help_text="Standing VBBO trades.")
    turnover = serializers.CharField()
    compared = serializers.IntegerField(help_text="Those for whose order the home market had a price.")
    better = serializers.IntegerField()
    equal = serializers.IntegerField()
    worse = serializers.IntegerField()
    home_value = serializers.CharField(help_text="The compared trades at the home market's prices.")
    saving = serializers.CharField(help_text="The sum of the savings on the trades' receipts.")
    basis_points = serializers.CharField(allow_null=True, help_text="`saving` in 10,000ths of `home_value`.")


class QualitySerializer(DayQualitySerializer):
    instrument = serializers.CharField(source="instrument_id")


@extend_schema_view(get=extend_schema(parameters=[QualityFilterSerializer]))
class QualityList(generics.ListAPIView[Quality]):
    """Price improvement against the home market by day and instrument, newest first and as late as public data."""

    permission_classes = [AllowAny]
    serializer_class = QualitySerializer

    def get_queryset(self) -> QuerySet[Quality]:
        asked = validated(QualityFilterSerializer, self.request.query_params.dict())
        return _rows(asked.get("q", ""), asked.get("day")).order_by("-day", "instrument_id", "currency")


class DayQualityList(generics.ListAPIView[DayQuality]):
    """The same by day and currency, over all instruments."""

    permission_classes = [AllowAny]
    serializer_class = DayQualitySerializer
    queryset = DayQuality.objects.order_by("-day", "currency")
