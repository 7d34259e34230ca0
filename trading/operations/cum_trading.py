"""Ends trading at 20:00 on the last day on which a share carries a right (Quotrix § 11(1))."""

from datetime import date, time, timedelta

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import notices
from admission.models import Decision, Instrument
from portal.core import clock, database, facts
from trading import instruments
from trading.engine.commands import SetLastCumDay
from trading.models import CorporateAction
from trading.runtime import decisions
from trading.schedule.timetable import Timetable, moment

Kind = CorporateAction.Kind
_WITH_A_RIGHT = (Kind.RIGHTS, Kind.DIVIDEND, Kind.REPAYMENT, Kind.SPIN_OFF, Kind.SPLIT)
_ENDS, _DAY = time(20), timedelta(days=1)


def last_day(action: CorporateAction, timetable: Timetable) -> date | None:
    """None if trading does not end early for it."""
    if action.kind not in _WITH_A_RIGHT or not instruments.takes(action.instrument, SetLastCumDay):
        return None
    return timetable.last_ended_day(action.instrument.segment_id, moment(action.ex_day)) or action.ex_day - _DAY


def end_on(action: CorporateAction, day: date | None) -> None:
    """Replaces the instrument's stops in the outbox with those that its actions now call for. The caller saves."""
    instrument, today = action.instrument, timezone.localdate()
    before, action.last_cum_day = action.last_cum_day, day
    if before == day:
        return
    others = _ahead().filter(instrument=instrument).exclude(pk=action.pk).values_list("last_cum_day", flat=True)
    days = {each for each in (day, *others) if each and each >= today}
    waiting = Decision.objects.filter(content__do="last_cum_day", content__instrument=instrument.pk)
    waiting.filter(content__day__gte=str(today)).delete()
    if not instruments.takes(instrument, SetLastCumDay):
        return
    if before == today and today not in days:
        # The engine may have been told already. A day that is over takes its place.
        days.add(today - _DAY)
    for each in sorted(days):
        _tell_engine(instrument, each)


def in_words(day: date | None) -> list[str]:
    if day is None or day < timezone.localdate():
        return []
    return [_("Trading ends at 20:00 on %(day)s (Quotrix § 11(1)).") % {"day": facts.words(day)}]


def catch_up() -> None:
    """Follows changes of the calendar, of a segment's model and of an instrument's segment, and publishes that."""
    if not _moved():
        return
    with database.one_at_a_time():
        for action, day in _moved():
            lines = in_words(day)
            if (before := action.last_cum_day) and before >= timezone.localdate():
                lines.append(_("The end of trading at 20:00 on %(day)s is withdrawn.") % {"day": facts.words(before)})
            end_on(action, day)
            action.save(update_fields=["last_cum_day"])
            if lines:
                headline = _("Last day of trading before a corporate action")
                notices.about(action.instrument, headline, lines, rule="Quotrix § 11(1)")


def _ahead() -> QuerySet[CorporateAction]:
    return CorporateAction.objects.filter(status=CorporateAction.Status.ANNOUNCED, ex_day__gt=timezone.localdate())


def _moved() -> list[tuple[CorporateAction, date | None]]:
    if not (actions := list(_ahead().select_related("instrument__segment"))):
        return []
    timetable = Timetable.load(timezone.localdate())
    return [(each, day) for each in actions if (day := last_day(each, timetable)) != each.last_cum_day]


def _tell_engine(instrument: Instrument, day: date) -> None:
    command = SetLastCumDay(instrument=instrument.pk, day=day, ends=moment(day, _ENDS))
    decisions.ordering(command, instrument.partition, clock.to_datetime(moment(day))).save()
