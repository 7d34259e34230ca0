"""For how much of continuous trading a market maker has quoted (Exchange Rules § 37b; Regulation (EU) 2017/578)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain

from django.db.models import Count, Q, QuerySet, Sum

from admission.models import Instrument
from portal.core import clock, database
from trading.engine.prices import SECOND
from trading.engine.vocabulary import MAIN_TRADING, OVERNIGHT, Phase
from trading.schedule.timetable import moment
from trading.usage import folding, relief
from trading.usage.models import Day, Mark, Presence, Thresholds
from trading.usage.models.figures import percent_of
from trading.usage.watching import Duty

HOUR = 3600 * SECOND
DAYS_SHOWN = 30


@dataclass
class Period:
    """An hour or a day, summed over instruments."""

    start: datetime
    due: int = 0
    quoted: int = 0
    exempt: int = 0
    # Whether any instrument, judged on this period alone, falls short.
    short: bool = False

    @property
    def percent(self) -> Decimal | None:
        return percent_of(self.quoted, self.due)


class _Walk:
    """Through the marks of one market maker, instrument and day."""

    def __init__(self, first: Mark, spans: list[relief.Span]) -> None:
        self._last, self._spans, self._midnight = first, spans, moment(first.day)
        self._hours: dict[int, list[int]] = {}
        # The time without a quote under the full-day commitment.
        self._gaps = 0
        self.row = Presence(firm_id=first.firm, instrument_id=first.instrument, day=first.day)

    def step(self, mark: Mark) -> None:
        last = self._last
        self._spend(mark.time)
        if last.duty == Duty.FULL and not last.quoting and not any(a <= mark.time < b for a, b in self._spans):
            # § 37b(2). The lock of the book deletes all quotes, so it is those before it that count.
            self.row.missed_opening |= mark.phase == Phase.OPENING and last.phase in OVERNIGHT
            self.row.missed_closing |= mark.phase == Phase.CLOSING and last.phase in MAIN_TRADING
        self._last = mark

    def finish(self, end: int, thresholds: Thresholds) -> Presence:
        self._spend(end)
        row = self.row
        row.hours = [[hour, *times] for hour, times in sorted(self._hours.items())]
        row.due, row.quoted, row.exempt = (sum(times[part] for times in self._hours.values()) for part in range(3))
        row.required_percent = 100 if row.full_day else thresholds.presence_percent
        all_day = self._gaps <= thresholds.grace_seconds * SECOND and not (row.missed_opening or row.missed_closing)
        # The grace also covers a duty that has only just begun.
        graced = row.full_day and self._gaps == row.due - row.quoted
        row.met = all_day and (graced or 100 * row.quoted >= thresholds.presence_percent * row.due)
        return row

    def _spend(self, until: int) -> None:
        mark = self._last
        if mark.phase != Phase.CONTINUOUS or mark.duty == Duty.NONE:
            return
        for hour, start, end in _hours_between(self._midnight, mark.time, until):
            exempt = sum(max(0, min(end, b) - max(start, a)) for a, b in self._spans)
            due, times = end - start - exempt, self._hours.setdefault(hour, [0, 0, 0])
            times[0] += due
            times[1] += due if mark.quoting else 0
            times[2] += exempt
            if mark.duty == Duty.FULL:
                self.row.full_day = True
                self._gaps += 0 if mark.quoting else due


def of(firm: str, day: date) -> list[Presence]:
    """By instrument, up to this moment. One without continuous trading that day is left out."""
    with database.consistent_reads():
        if Day.objects.filter(day=day, closed=True).exists():
            return list(Presence.objects.filter(firm=firm, day=day).order_by("instrument_id"))
        rest = [mark for fold in folding.pending() for mark in fold.watcher.marks]
        return measure(firm, day, [mark for mark in rest if (mark.firm, mark.day) == (firm, day)])


def measure(firm: str, day: date, unstored: Iterable[Mark] = ()) -> list[Presence]:
    spans, walks = relief.of(firm, day), dict[str, _Walk]()
    for mark in chain(Mark.objects.filter(day=day, firm=firm).order_by("id").iterator(2000), unstored):
        if mark.instrument in walks:
            walks[mark.instrument].step(mark)
        else:
            walks[mark.instrument] = _Walk(mark, spans.get(mark.instrument, []))
    end, thresholds = min(clock.now(), moment(day + timedelta(1))), Thresholds.on(day)
    rows = [walk.finish(end, thresholds) for _, walk in sorted(walks.items())]
    return [row for row in rows if row.hours]


def by_hour(rows: Iterable[Presence], thresholds: Thresholds) -> list[Period]:
    periods: dict[int, Period] = {}
    for row in rows:
        for hour, due, quoted, exempt in row.hours:
            if hour not in periods:
                periods[hour] = Period(clock.to_datetime(moment(row.day) + hour * HOUR))
            period = periods[hour]
            period.due, period.quoted, period.exempt = period.due + due, period.quoted + quoted, period.exempt + exempt
            grace = thresholds.grace_seconds * SECOND if row.full_day else 0
            period.short |= 100 * (quoted + grace) < row.required_percent * due
    return [period for _, period in sorted(periods.items())]


def by_day(firm: str, before: date, instruments: QuerySet[Instrument]) -> list[Period]:
    """The closed days of the month before that day."""
    rows = Presence.objects.filter(firm=firm, instrument__in=instruments)
    rows = rows.filter(day__gte=before - timedelta(DAYS_SHOWN), day__lt=before)
    sums = rows.values_list("day").annotate(
        Sum("due"), Sum("quoted"), Sum("exempt"), n=Count("id", filter=Q(met=False))
    )
    return [
        Period(clock.to_datetime(moment(day)), int(due), int(quoted), int(exempt), bool(short))
        for day, due, quoted, exempt, short in sums.order_by("day")
    ]


def _hours_between(midnight: int, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """Hours count from midnight, so a day has 23 or 25 of them when the clocks change."""
    while start < end:
        hour = (start - midnight) // HOUR
        until = min(end, midnight + (hour + 1) * HOUR)
        yield hour, start, until
        start = until
