"""Price improvement of VBBO trades against the home market. A task sums it up, as late as the public's data."""

from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from admission.models import Segment
from marketdata.delay.sight import Sight
from marketdata.models import DayQuality, Policy, Progress, Quality
from marketdata.models.records import QualitySums
from portal.core.amounts import plain
from trading import receipts
from trading.engine.events import Priced
from trading.engine.prices import to_decimal
from trading.engine.vocabulary import SIGN
from trading.models import Trade
from trading.runtime import journal

_TASK = "quality"
# Small, because SQLite's one write lock is also the engine's.
_PAGE = 250


def fold() -> None:
    """Each page of trades commits with the position after it, so none counts twice."""
    _move(_add_page, lambda done, due: done < due)


def take_back() -> None:
    """After the delay has grown, the sums hold trades that are not public yet."""
    _move(_subtract_page, lambda done, due: done > due)


def _due() -> dict[int, int]:
    return Sight(Policy.delay()).position()


def _move(step: Callable[[int, int, int], int], is_needed: Callable[[int, int], bool]) -> None:
    reached = Progress.of(_TASK)
    for partition, end in _due().items():
        while is_needed(reached.get(partition, 0), end):
            with transaction.atomic():
                position = Progress.lock(_TASK)
                # Under the lock, so that no page is added by a delay that no longer holds.
                done, due = position.get(partition, 0), _due()[partition]
                if not is_needed(done, due):
                    break
                reached[partition] = step(partition, done, due)
                Progress.note(_TASK, position | {partition: reached[partition]})


def _add_page(partition: int, done: int, due: int) -> int:
    prints = list(_between(partition, done, due).order_by("id")[:_PAGE])
    _count(prints, 1)
    return prints[-1].id if len(prints) == _PAGE else due


def _subtract_page(partition: int, done: int, due: int) -> int:
    prints = list(_between(partition, due, done).order_by("-id")[:_PAGE])
    _count(prints, -1)
    return prints[-1].id - 1 if len(prints) == _PAGE else due


def _between(partition: int, after: int, up_to: int) -> QuerySet[Trade]:
    prints = Trade.objects.filter(partition=partition, id__gt=after, id__lte=up_to)
    return prints.select_related("instrument__segment", "pricing", "corrects__pricing")


def _count(prints: Sequence[Trade], direction: int) -> None:
    """A cancellation takes its trade out again, on that trade's day."""
    entries = []
    for each in prints:
        trade = each.corrects if each.is_cancellation else each
        if trade is not None and trade.pricing is not None and each.instrument.segment.kind != Segment.Kind.TEST:
            key = {"day": timezone.localdate(trade.time), "currency": each.instrument.currency}
            figures = _figures(trade, journal.unpack(trade.pricing.content, Priced))
            entries.append((key, each.instrument_id, figures, -direction if each.is_cancellation else direction))
    if entries:
        _store(DayQuality, [(key, figures, sign) for key, _, figures, sign in entries])
        _store(Quality, [(key | {"instrument_id": symbol}, figures, sign) for key, symbol, figures, sign in entries])


def _figures(trade: Trade, priced: Priced) -> dict[str, Any]:
    figures: dict[str, Any] = {"trades": 1, "turnover": trade.price * trade.quantity}
    if (price := receipts.home_market_price(priced)) is not None:
        home = to_decimal(price)
        saving = (home - trade.price) * SIGN[priced.side] * trade.quantity
        outcome = "better" if saving > 0 else "worse" if saving < 0 else "equal"
        figures |= {outcome: 1, "home_value": home * trade.quantity, "saving": saving}
    return figures


def _store(model: Any, entries: list[tuple[dict[str, Any], dict[str, Any], int]]) -> None:
    names = list(entries[0][0])
    known = model.objects.filter(**{f"{name}__in": {key[name] for key, _, _ in entries} for name in names})
    rows = {tuple(getattr(row, name) for name in names): row for row in known}
    for key, figures, sign in entries:
        _add(rows.setdefault(tuple(key.values()), model(**key)), figures, sign)
    model.objects.filter(pk__in=[row.pk for row in rows.values() if row.pk]).delete()
    model.objects.bulk_create([row for row in rows.values() if row.trades], batch_size=_PAGE)


def _add(row: QualitySums, figures: dict[str, Any], sign: int) -> None:
    with localcontext(prec=50):
        for name, figure in figures.items():
            old = getattr(row, name)
            setattr(row, name, old + sign * figure if isinstance(old, int) else plain(Decimal(old) + sign * figure))
