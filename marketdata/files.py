"""The daily files. That of the prints has the fields of Regulation (EU) 2017/587, Annex I, table 3."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from admission.models import Instrument, Segment
from marketdata import pretrade
from marketdata.api.instruments import Delayable
from marketdata.delay.sight import Sight
from portal.core import clock
from portal.core.api.files import FileView, attachment, past_day
from portal.core.api.parsing import TextField, validated
from portal.core.pages.tables import csv_chunks
from trading.engine.models import MODELS
from trading.engine.vocabulary import Flag, Route, TradeKind
from trading.models import Trade

COLUMNS = [
    "trading_time",
    "isin",
    "price",
    "missing_price",
    "currency",
    "price_notation",
    "quantity",
    "venue_of_execution",
    "trading_system",
    "publication_time",
    "venue_of_publication",
    "transaction_code",
    "flags",
]
# No system matched a negotiated trade. Every other kind involves a provider or another market's price, and is hybrid.
_SYSTEMS: dict[str, str] = {
    TradeKind.BOOK: "CLOB",
    TradeKind.NEGOTIATED: "",
    TradeKind.REQUEST: "RFQT",
    **dict.fromkeys((TradeKind.AUCTION, TradeKind.BALANCING, TradeKind.ALLOCATION), "PATS"),
    **dict.fromkeys((TradeKind.QUOTE, TradeKind.SPOT), "QDTS"),
    **dict.fromkeys((TradeKind.MIDPOINT, TradeKind.VOLUME_DISCOVERY), "OTHR"),
}
_PAGE = 2000


class _DailyFile(FileView, Delayable):
    pagination_class = None


class NarrowingSerializer(serializers.Serializer[Any]):
    instrument = TextField(required=False, max_length=20, help_text="Only this listing, by its symbol or ISIN.")


class PostTradeFile(_DailyFile):
    @extend_schema(parameters=[NarrowingSerializer], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, date: str) -> StreamingHttpResponse:
        """All prints of a Berlin day, such as 2026-03-02, oldest first. Today's file grows with each trade."""
        day = past_day(date)
        trades, name = Trade.objects.exclude(instrument__segment__kind=Segment.Kind.TEST), f"post-trade-{day}"
        if wanted := validated(NarrowingSerializer, request.query_params.dict()).get("instrument"):
            if (listing := Instrument.objects.exclude(segment__kind=Segment.Kind.TEST).named(wanted)) is None:
                raise NotFound("No instrument has this symbol or ISIN.")
            trades, name = trades.filter(instrument=listing), f"{name}-{listing.pk}"
        return attachment(name, _pages(trades, day, self.sight), public=True)


class PreTradeFile(_DailyFile):
    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, date: str) -> StreamingHttpResponse:
        """Each instrument's best bid and offer through a Berlin day, sampled every five seconds, oldest first."""
        day = past_day(date)
        if day < pretrade.first_day():
            raise NotFound(f"Pre-trade files are kept for {settings.PRE_TRADE_DAYS} days.")
        return attachment(f"pre-trade-{day}", pretrade.chunks(day, self.sight.moment), public=True)


def _pages(trades: QuerySet[Trade], day: date, sight: Sight) -> Iterator[str]:
    start, end = clock.day_bounds(day)
    trades = trades.filter(time__gte=start, time__lt=end)
    names = ["id", "time", "price", "quantity", "kind", "flags", "traded_at", "corrects", "is_cancellation"]
    names += ["buy_order__algorithm", "sell_order__algorithm", "instrument__segment__model"]
    visible = sight.among(trades).order_by("time", "id")
    rows = visible.values(*names, "instrument__isin", "instrument__currency", "instrument__kind")
    return csv_chunks(chain([COLUMNS], map(_row, rows.iterator(_PAGE))))


def _row(trade: Any) -> list[Any]:
    return [
        clock.rfc3339(trade["traded_at"] or trade["time"]),
        trade["instrument__isin"],
        trade["price"],
        "",
        trade["instrument__currency"],
        "PERC" if trade["instrument__kind"] == Instrument.Kind.BOND else "MONE",
        trade["quantity"],
        settings.MIC,
        _system(trade),
        clock.rfc3339(trade["time"]),
        settings.MIC,
        # A cancellation repeats the report that it withdraws, with that one's code (Article 12(2)).
        trade["corrects"] if trade["is_cancellation"] else trade["id"],
        # Earlier releases stored no flags.
        trade["flags"] or (Flag.ALGORITHM if trade["buy_order__algorithm"] or trade["sell_order__algorithm"] else ""),
    ]


def _system(trade: Any) -> str:
    if trade["kind"] in _SYSTEMS:
        return _SYSTEMS[trade["kind"]]
    # An opening or closing is an auction, unless it trades at the home market's price.
    is_own = Route.VBBO not in MODELS[trade["instrument__segment__model"]].offer.routes
    return "PATS" if is_own and trade["kind"] in (TradeKind.OPENING, TradeKind.CLOSING) else "HYBR"
