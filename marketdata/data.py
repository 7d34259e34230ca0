"""The terms on which market data may be used (Exchange Rules § 40), and the list of daily files."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from marketdata import pretrade
from marketdata.api.instruments import Delayable
from marketdata.delay.policy import in_words
from marketdata.delay.sight import Sight, sight_of
from marketdata.models import Policy, PreTradePiece
from portal.core.api.pagination import DEFAULT_LIMIT, MAX_LIMIT
from portal.core.api.parsing import validated
from portal.core.pages import tables as parts
from trading.api.responses import OptionalText
from trading.models import Trade

TERMS = [
    (
        "Exchange Rules § 40(1)",
        _(
            "Members may use the exchange's pre-trade and post-trade data only to trade here and to settle. "
            "Neither they nor anyone else may use it for another purpose, however it has reached them."
        ),
    ),
    (
        "Exchange Rules § 40(2)",
        _(
            "Passing the data on, storing, distributing or publishing it, and any other use, needs a separate written "
            "information marketing contract with the exchange's operator. It sets the permitted uses and the fee."
        ),
    ),
    (
        "Exchange Rules § 40(2)",
        _("No contract is needed to pass data on where a law, a regulation, an authority or a court requires it."),
    ),
    (
        "Regulation (EU) No 600/2014, Art. 13(1)",
        _("Anyone can read the data here free of charge and without registering, at most 15 minutes late."),
    ),
]


def _days(sight: Sight) -> Iterator[dict[str, Any]]:
    """Newest first, back to the first trade or sample. A day without trading has files with a header alone."""
    day = timezone.localdate(sight.moment)
    trade = sight.among(Trade.objects.all()).order_by("time").values_list("time", flat=True).first()
    sampled = max(PreTradePiece.objects.aggregate(first=Min("day"))["first"] or day, pretrade.first_day())
    first = min(timezone.localdate(trade) if trade else day, sampled, day)
    while day >= first:
        pre_trade = reverse("pre-trade-file", args=[day]) if day >= sampled else None
        yield {"day": day, "post_trade": reverse("post-trade-file", args=[day]), "pre_trade": pre_trade}
        day -= timedelta(days=1)


class _File(tables.Column):  # type: ignore[misc]
    def render(self, value: str) -> str:
        return format_html('<a href="{}">{}</a>', value, "-".join(value.split("/")[-2:]))

    def value(self, value: str) -> str:
        return f"{settings.PUBLIC_URL}{value}"


class FileTable(parts.Table):
    # "Export CSV" below it would be taken for the trades themselves.
    lists_files = True

    day = tables.DateColumn(verbose_name=_("Day"))
    post_trade = _File(_("Trades"), orderable=False)
    pre_trade = _File(_("Best bids and offers"), orderable=False)


@login_not_required
def page(request: HttpRequest) -> HttpResponse:
    sight, delay = sight_of(request), Policy.delay()
    context = {
        "terms": TERMS,
        "public_delay": delay and in_words(delay),
        "own_delay": sight.delay and in_words(sight.delay),
        "days_kept": settings.PRE_TRADE_DAYS,
    }
    return parts.respond(request, FileTable(list(_days(sight))), "market/data.html", context)


class TermSerializer(serializers.Serializer[Any]):
    rule = serializers.CharField()
    text = serializers.CharField()


class DataSerializer(serializers.Serializer[Any]):
    public_delay_seconds = serializers.IntegerField()
    delay_seconds = serializers.IntegerField(help_text="For this caller. 0 for members, staff and data keys.")
    public_reference_books = serializers.BooleanField()
    pre_trade_days = serializers.IntegerField(help_text="For how many days a pre-trade file is kept.")
    terms = TermSerializer(many=True)


class Data(Delayable):
    @extend_schema(responses=DataSerializer)
    def get(self, request: Request) -> Response:
        """How late market data is, and the terms of its use."""
        policy = Policy.current()
        facts = {
            "public_delay_seconds": policy.delay_seconds,
            "delay_seconds": self.sight.delay,
            "public_reference_books": policy.public_reference_books,
            "pre_trade_days": settings.PRE_TRADE_DAYS,
            "terms": [{"rule": rule, "text": text} for rule, text in TERMS],
        }
        return Response(DataSerializer(facts).data)


class FileQuerySerializer(serializers.Serializer[Any]):
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)
    before = serializers.DateField(required=False, help_text="Only days before this one.")


class DailyFilesSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    post_trade = serializers.CharField(help_text="A path on this server.")
    pre_trade = OptionalText(help_text="Null where none is kept.")


_PAGE = inline_serializer("DailyFilesPage", {"results": DailyFilesSerializer(many=True), "next": OptionalText()})


class FileList(Delayable):
    @extend_schema(parameters=[FileQuerySerializer], responses=_PAGE)
    def get(self, request: Request) -> Response:
        """The daily files, newest first."""
        asked = validated(FileQuerySerializer, request.query_params.dict())
        days = [each for each in _days(self.sight) if each["day"] < asked.get("before", date.max)]
        shown, more = days[: asked["limit"]], None
        if len(days) > len(shown):
            more = replace_query_param(request.build_absolute_uri(), "before", str(shown[-1]["day"]))
        return Response({"results": DailyFilesSerializer(shown, many=True).data, "next": more})
