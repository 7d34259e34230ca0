"""Each instrument's best bid and offer with size, sampled into a daily file (Regulation (EU) 2017/587, Art. 3)."""

import zlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import takewhile

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from admission.models import Instrument, Segment
from marketdata.models import BestPrices, PreTradePiece, Progress
from portal.core import clock
from portal.core.pages.tables import csv_chunks
from trading.engine.models import MODELS
from trading.engine.vocabulary import Phase
from trading.models import MarketState, Partition

COLUMNS = [
    "update_time",
    "isin",
    "symbol",
    "currency",
    "price_notation",
    "venue",
    "trading_system",
    "phase",
    "bid_price",
    "bid_quantity",
    "bid_orders",
    "ask_price",
    "ask_quantity",
    "ask_orders",
]
_TASK = "pre-trade"
# A piece is written anew with each sample, until it has this many bytes of text.
_PIECE_BYTES = 64 * 1024
_NO_LEVEL = ["", "", ""]


def first_day() -> date:
    """The oldest day that is kept."""
    return timezone.localdate() - timedelta(days=settings.PRE_TRADE_DAYS - 1)


def sample() -> None:
    """Adds a line for each instrument that differs from its last one. A day starts with all books that hold orders."""
    sequences = dict(Partition.objects.values_list("id", "sequence"))
    if sequences == Progress.of(_TASK) and PreTradePiece.objects.filter(day=timezone.localdate()).exists():
        return
    with transaction.atomic():
        seen, today = Progress.lock(_TASK), timezone.localdate()
        piece = PreTradePiece.objects.filter(day=today).order_by("id").last()
        if piece is None:
            seen = {}
            BestPrices.objects.all().delete()
        lines = _changes({partition: seen.get(partition, -1) for partition in sequences})
        # After the reads, so that no line is older than what it says.
        now = timezone.now()
        if timezone.localdate(now) != today:
            transaction.set_rollback(True)
            return
        if lines or piece is None:
            _append(piece, today, "".join(csv_chunks([clock.rfc3339(now), *line] for line in lines)))
        Progress.note(_TASK, sequences)


def prune() -> None:
    old = PreTradePiece.objects.filter(day__lt=first_day())
    while ids := list(old.values_list("id", flat=True)[:100]):
        PreTradePiece.objects.filter(id__in=ids).delete()


def chunks(day: date, until: datetime) -> Iterator[str]:
    yield from csv_chunks([COLUMNS])
    end, pieces = clock.rfc3339(until), PreTradePiece.objects.filter(day=day).order_by("id")
    for content in pieces.values_list("content", flat=True).iterator(20):
        lines = zlib.decompress(content).decode().splitlines(keepends=True)
        yield "".join(takewhile(lambda line: line[: len(end)] <= end, lines))


def _changes(seen: dict[int, int]) -> list[list[str]]:
    states = MarketState.objects.exclude(instrument__segment__kind=Segment.Kind.TEST).order_by()
    names = ["instrument__isin", "pk", "instrument__currency", "instrument__kind", "phase", "bids__0", "asks__0"]
    names.append("instrument__segment__model")
    rows = [
        row
        for partition, sequence in seen.items()
        for row in states.filter(partition=partition, changed__gt=sequence).values_list(*names)
    ]
    last = {symbol: best.figures for symbol, best in BestPrices.objects.in_bulk([row[1] for row in rows]).items()}
    lines, changed = [], []
    for isin, symbol, currency, kind, phase, bid, ask, model in sorted(rows, key=lambda row: row[1]):
        figures = [phase, *map(str, bid or _NO_LEVEL), *map(str, ask or _NO_LEVEL)]
        if (bid or ask or symbol in last) and last.get(symbol) != (text := ",".join(figures)):
            notation = "PERC" if kind == Instrument.Kind.BOND else "MONE"
            system = "PATS" if phase == Phase.AUCTION else "QDTS" if MODELS[model].offer.quote_driven else "CLOB"
            lines.append([isin, symbol, currency, notation, settings.MIC, system, *figures])
            changed.append(BestPrices(symbol=symbol, figures=text))
    BestPrices.objects.bulk_create(
        changed, batch_size=400, update_conflicts=True, unique_fields=["symbol"], update_fields=["figures"]
    )
    return lines


def _append(piece: PreTradePiece | None, day: date, text: str) -> None:
    earlier = zlib.decompress(piece.content) if piece else b""
    if piece is None or len(earlier) >= _PIECE_BYTES:
        piece, earlier = PreTradePiece(day=day), b""
    piece.content = zlib.compress(earlier + text.encode())
    piece.save()
