"""Files findings under alerts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from portal.core import audit, clock, database
from trading.surveillance.alerts.watch import Found
from trading.surveillance.models import Alert, Finding


def store(found: Sequence[Found]) -> None:
    """Call this in the transaction that stores their records."""
    groups = defaultdict[tuple[str, str, str, date], list[Found]](list)
    for each in found:
        groups[each.kind, each.firm, each.instrument, clock.exchange_day(each.time)].append(each)
    for (kind, firm, instrument, day), group in groups.items():
        # So that nothing is added to an alert that staff are dismissing.
        with database.one_at_a_time():
            about = {"kind": kind, "firm_id": firm, "instrument_id": instrument, "day": day}
            alert = Alert.objects.filter(status=Alert.Status.OPEN, **about).first() or Alert(**about)
            is_new = alert.pk is None
            alert.count += len(group)
            alert.revision += 1
            alert.last_at = clock.to_datetime(group[-1].time)
            alert.save()
            Finding.objects.bulk_create(
                Finding(alert=alert, time=clock.to_datetime(each.time), records=each.records, figures=each.figures)
                for each in group
            )
            if is_new:
                audit.record(actor="Parkett", verb="raised", subject=alert)
