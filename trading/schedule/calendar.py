"""Changing the calendar. Each change is audited and published, and binds the engine in the same transaction."""

from dataclasses import dataclass
from datetime import date

import holidays
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import notices, outbox
from admission.models import Instrument, Segment
from portal.core import audit, clock, database, facts
from trading import labels
from trading.engine.vocabulary import Phase
from trading.models import Holiday, Schedule
from trading.models.schedule import TIMES
from trading.operations.publicity import Resting
from trading.schedule.timetable import Entry, Timetable

RULE = "Equiduct § 16(2); Exchange Rules § 25"


@dataclass(frozen=True)
class Jump:
    """A change of phase that a change of the calendar brings about at once."""

    segment: Segment
    before: Phase
    after: Phase

    def __str__(self) -> str:
        names, listed = dict(labels.phases()), self.segment.instruments.filter(status=Instrument.Status.LISTED)
        words = {"segment": self.segment, "before": names[self.before], "after": names[self.after]}
        text = _("%(segment)s goes from “%(before)s” to “%(after)s” at once. Instruments: %(count)s.")
        return f"{text % (words | {'count': facts.words(listed.count())})} {Resting.of(listed).words()}"


def jumps(entry: Entry, *, removed: bool = False) -> list[Jump]:
    now, old = clock.now(), Timetable.load(timezone.localdate())
    new = old.changed(entry, removed=removed)
    found = (Jump(each, old.phase(each.pk, now), new.phase(each.pk, now)) for each in Segment.objects.all())
    return [jump for jump in found if jump.before is not jump.after]


@database.one_at_a_time()
def save(entry: Entry, *, actor: audit.Actor, reason: str) -> None:
    old = type(entry).objects.filter(pk=entry.pk).first()
    names = ["name"] if isinstance(entry, Holiday) else ["weekdays", *TIMES] if isinstance(entry, Schedule) else TIMES
    values = {name: (facts.value_of(old, name) if old else "", facts.value_of(entry, name)) for name in names}
    changes = {name: [before, after] if old else after for name, (before, after) in values.items() if before != after}
    if not changes:
        return
    entry.save()
    audit.record(actor=actor, verb="change" if old else "enter", subject=entry, reason=reason, **changes)
    _publish(entry, str(entry), [*(f"{label}: {value}" for label, value in facts.listed(entry, names)), reason])


@database.one_at_a_time()
def remove(entry: Entry, *, actor: audit.Actor, reason: str) -> None:
    audit.record(actor=actor, verb="remove", subject=entry, reason=reason)
    _publish(entry, _("Withdrawn: %(entry)s") % {"entry": entry}, [after_removal(entry), reason])
    entry.delete()


def after_removal(entry: Entry) -> str:
    if isinstance(entry, Schedule):
        return _("The segment trades continuously, at all hours and on all days.")
    return _("The day follows the usual schedule.")


@database.one_at_a_time()
def add_german_holidays(*, actor: audit.Actor) -> list[Holiday]:
    """Adds, for all segments, those of the Frankfurt exchange from tomorrow to the end of next year."""
    today = timezone.localdate()
    days: dict[date, str] = holidays.financial_holidays("XETR", years=[today.year, today.year + 1], language="en_US")
    known = set(Holiday.objects.filter(segment=None).values_list("day", flat=True))
    added = [Holiday(day=day, name=name) for day, name in sorted(days.items()) if day > today and day not in known]
    for holiday in added:
        holiday.save()
        audit.record(actor=actor, verb="enter", subject=holiday, reason=_("German exchange holidays"))
    if added:
        outbox.publish_calendar()
        notices.publish(_("Exchange holidays"), map(str, added), rule="Equiduct § 47")
    return added


def _publish(entry: Entry, title: str, lines: list[str]) -> None:
    outbox.publish_calendar()
    if entry.segment is None or not entry.segment.is_test:
        notices.publish(title, lines, rule=RULE)
