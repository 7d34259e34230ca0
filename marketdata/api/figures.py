"""The public routes for candles and a day's figures."""

from dataclasses import asdict
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from marketdata import candles
from marketdata.api.instruments import PublicView
from marketdata.delay import figures as late
from marketdata.models import Candle
from portal.core import clock
from portal.core.api.pagination import DEFAULT_LIMIT, MAX_LIMIT
from portal.core.api.parsing import TimeField, validated
from trading.api.responses import OptionalText


class CandleQuerySerializer(serializers.Serializer[Any]):
    interval = serializers.ChoiceField(list(candles.INTERVALS), default="1m")
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)
    before = TimeField(required=False, help_text="Only candles that start before this time.")


class _Figures(serializers.Serializer[Any]):
    open = OptionalText()
    high = OptionalText()
    low = OptionalText()
    close = OptionalText()
    volume = serializers.IntegerField()
    turnover = serializers.CharField()
    trades = serializers.IntegerField()


class CandleSerializer(_Figures):
    start = TimeField()


class NegotiatedSerializer(serializers.Serializer[Any]):
    volume = serializers.IntegerField()
    turnover = serializers.CharField()
    trades = serializers.IntegerField()


class DaySerializer(_Figures):
    negotiated = serializers.SerializerMethodField(help_text="Negotiated trades, which the other figures leave out.")
    aside = serializers.SerializerMethodField(help_text="Midpoint and other trades that set no last price, likewise.")
    day = serializers.SerializerMethodField()
    previous_close = OptionalText(help_text="Null on the first trading day after a corporate action.")
    change_percent = serializers.SerializerMethodField()

    @extend_schema_field(NegotiatedSerializer)
    def get_negotiated(self, candle: Candle) -> dict[str, Any]:
        return asdict(candles.negotiated(self.context["instrument"], self.context["standing"], candle.start))

    @extend_schema_field(NegotiatedSerializer)
    def get_aside(self, candle: Candle) -> dict[str, Any]:
        return asdict(candles.aside(self.context["instrument"], self.context["standing"], candle.start))

    def get_day(self, candle: Candle) -> str:
        return str(timezone.localdate(candle.start))

    def get_change_percent(self, candle: Candle) -> str | None:
        change = candles.change_percent(candle)
        return None if change is None else str(change)


_PAGE = inline_serializer("CandlePage", {"results": CandleSerializer(many=True), "next": OptionalText()})


class Candles(PublicView):
    @extend_schema(parameters=[CandleQuerySerializer], responses=_PAGE)
    def get(self, request: Request, name: str) -> Response:
        """Candles, newest first. A span without trades has none, and days are Berlin days."""
        asked = validated(CandleQuerySerializer, request.query_params.dict())
        limit = asked["limit"]
        question = (self.get_object(), candles.INTERVALS[asked["interval"]], limit + 1, asked.get("before"))
        found = late.series(*question, self.sight.moment) if self.sight.delay else candles.series(*question)
        more = None
        if len(found) > limit:
            more = replace_query_param(request.build_absolute_uri(), "before", clock.rfc3339(found[limit - 1].start))
        return Response({"results": CandleSerializer(found[:limit], many=True).data, "next": more})


class Day(PublicView):
    @extend_schema(responses=DaySerializer)
    def get(self, request: Request, name: str) -> Response:
        """Today's figures."""
        instrument, moment = self.get_object(), self.sight.moment
        if self.sight.delay:
            day, standing = late.today(instrument, moment), late.standing(instrument.trades.all(), moment)
        else:
            day, standing = candles.today(instrument), instrument.trades.standing()
        return Response(DaySerializer(day, context={"instrument": instrument, "standing": standing}).data)
