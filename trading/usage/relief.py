"""When a market maker need not quote (Exchange Rules § 37g), read from the audit trail of those decisions."""

from collections.abc import Collection
from datetime import date, timedelta

from django.db.models import Model, Q

from admission.models import Exemption, Instrument, Licence, Segment
from portal.core import clock
from portal.core.models import AuditEntry
from trading.schedule.timetable import moment

# From and until, in microseconds.
Span = tuple[int, int]


def of(firm: str, day: date) -> dict[str, list[Span]]:
    """By instrument, in order and without overlaps. Relief from the VBBO (§ 37h) leaves the duty to quote as it is."""
    start, end = moment(day), moment(day + timedelta(1))
    changed = Q(status_since__gte=clock.to_datetime(start))
    found: dict[str, list[Span]] = {}

    segments = Segment.objects.filter(changed | Q(status=Segment.Status.EXCEPTIONAL)).values_list("pk", flat=True)
    announced = _spans(Segment, list(segments), [Segment.Status.EXCEPTIONAL], end)
    for symbol, segment in Instrument.objects.filter(segment__in=announced).values_list("pk", "segment"):
        found[symbol] = list(announced[segment])

    exemptions = Exemption.objects.filter(
        changed | Q(status__in=Exemption.IN_FORCE), firm=firm, licence__kind=Licence.Kind.MARKET_MAKER, until__gte=day
    )
    # A claim binds at once, but excuses nothing if the exchange finds it unfounded.
    exemptions = exemptions.exclude(status=Exemption.Status.REFUSED)
    claimed = {str(each.pk): each for each in exemptions.select_related("licence").prefetch_related("instruments")}
    for pk, spans in _spans(Exemption, list(claimed), Exemption.IN_FORCE, end).items():
        for instrument in claimed[pk].instruments.all() or claimed[pk].licence.covered():
            found.setdefault(instrument.pk, []).extend(spans)
    return {symbol: _merged(spans) for symbol, spans in found.items()}


def _spans(model: type[Model], keys: list[str], statuses: Collection[str], end: int) -> dict[str, list[Span]]:
    """When each record had one of these statuses."""
    entries = AuditEntry.objects.filter(
        subject_type=model._meta.label_lower, subject_id__in=keys, time__lt=clock.to_datetime(end)
    )
    spans: dict[str, list[Span]] = {}
    for key, time, details in entries.order_by("id").values_list("subject_id", "time", "details"):
        if (change := details.get("status")) is None:
            continue
        own, at = spans.setdefault(key, []), clock.from_datetime(time)
        if own and own[-1][1] == end:
            own[-1] = (own[-1][0], at)
        if (change[-1] if isinstance(change, list) else change) in statuses:
            own.append((at, end))
    return spans


def _merged(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged
