"""Reads the market as it was at a moment within the longest delay."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

import msgspec
from django.db.models import F, FloatField, OuterRef, QuerySet, Subquery, Value
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from admission.models.instruments import InstrumentQuerySet
from marketdata import candles
from marketdata.models import LateInstrument, Past
from trading import cursors
from trading.models import Partition, Trade
from trading.runtime.sources import Sources

_NOT_RECORDED = Sources(halted="There is no delayed VBBO for this time yet.")


def newest(kind: Past.Kind, symbol: str | OuterRef, moment: datetime) -> QuerySet[Past]:
    """The first of these rows held at the moment."""
    rows = Past.objects.filter(kind=kind, symbol=symbol, at__lte=moment).order_by("-at", "-id")
    if kind is Past.Kind.DAY:
        start = candles.start_of(moment, candles.DAY)
        rows = rows.filter(at__gte=start, content__day=str(start.date()))
    return rows


def content(kind: Past.Kind, moment: datetime) -> Subquery:
    """For a query of instruments."""
    return Subquery(newest(kind, OuterRef("pk"), moment).values("content")[:1])


def rank(kind: Past.Kind, name: str, moment: datetime, *, numeric: bool = True) -> Subquery:
    """One field of that content, to sort by."""
    value: Any = KT(f"content__{name}")
    rows = newest(kind, OuterRef("pk"), moment)
    return Subquery(rows.values(rank=Cast(value, FloatField()) if numeric else value)[:1])


def instruments(moment: datetime) -> InstrumentQuerySet:
    listings: Any = LateInstrument.objects
    found: InstrumentQuerySet = listings.annotate(past_book=content(Past.Kind.BOOK, moment))
    return found


def sources(symbols: Collection[str], moment: datetime) -> dict[str, Sources]:
    rows = LateInstrument.objects.filter(pk__in=symbols).values_list("pk", content(Past.Kind.SOURCES, moment))
    return {symbol: msgspec.convert(found, Sources) if found else _NOT_RECORDED for symbol, found in rows}


def position(moment: datetime) -> cursors.Position:
    """Each partition's last trade up to the moment. Within a partition, times rise with ids."""
    # The sum keeps the database from the index by partition, in which it would sort all trades.
    later = Trade.objects.alias(of=F("partition") + Value(0)).filter(of=OuterRef("id"), time__gt=moment)
    earlier = Trade.objects.filter(partition=OuterRef("id"), id__lt=OuterRef("first_later")).order_by("-id")
    heads = Partition.objects.annotate(first_later=Subquery(later.order_by("time", "id").values("id")[:1]))
    rows = heads.values_list("id", "last_trade_id", "first_later", Subquery(earlier.values("id")[:1]))
    return {partition: last if first_later is None else before or 0 for partition, last, first_later, before in rows}


def folded(moment: datetime) -> cursors.Position:
    """The trades that the day figures of that moment contain."""
    mark = newest(Past.Kind.MARK, "", moment).first()
    return cursors.decode(mark.content["folded"]) if mark else position(moment)
