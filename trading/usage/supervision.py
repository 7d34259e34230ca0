"""What follows from the figures: early warnings, breaches, shortfalls and statements. Each happens once."""

from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from admission import messages
from admission.models import Firm, Instrument
from admission.workflows.fields import some_of
from portal.core import audit, clock, database
from portal.core.lifecycle import SYSTEM
from trading.usage import folding, presence, statements
from trading.usage.measures import Standing, Usage, usage_of
from trading.usage.models import Breach, DailyUsage, Day, Mark, Presence, Shortfall, Tally, Thresholds
from trading.usage.workflows import BREACH, SHORTFALL

# The breach's own message tells of these.
_BREACHES = ("ratio_exceeded", "load_exceeded")


def review(firm: str, day: date, *, final: bool = False) -> None:
    usage = usage_of(firm, day, stored_only=True)
    fee, grounds, warnings = usage.fee, usage.grounds, usage.warnings
    figures = {"order_events": fee.order_events, "executions": fee.executions, "excess_events": fee.excess_events}
    with database.one_at_a_time():
        if Day.objects.filter(day=day, closed=True).exists():
            return
        daily, _created = DailyUsage.objects.update_or_create(
            firm_id=firm, day=day, defaults={**figures, "fee": fee.amount}
        )
        for warning in warnings:
            if warning.code not in (*daily.warned, *_BREACHES) and day == clock.exchange_day(clock.now()):
                text = f"{warning.detail} ({warning.rule})"
                messages.tell_firm(Firm.objects.get(pk=firm), warning.headline, [text], reverse("firm-usage"))
                audit.record(actor=SYSTEM.actor, verb="warn", subject=daily, reason=f"{warning.headline}. {text}")
                daily.warned.append(warning.code)
                daily.save(update_fields=["warned"])
        if grounds and usage.thresholds.supervised:
            _note_breach(usage, grounds)
        elif final and (breach := Breach.objects.filter(firm=firm, day=day, status=Breach.Status.OPEN).first()):
            BREACH.advance(breach, "lapse", SYSTEM)


def close_days() -> None:
    """Makes the figures of each day final once every partition is past it."""
    horizon = folding.first_open_day()
    if horizon is None:
        return
    for day in list(Day.objects.filter(closed=False, day__lt=horizon).order_by("day").values_list("day", flat=True)):
        for firm in sorted(Tally.objects.filter(day=day).values_list("firm", flat=True).distinct()):
            review(firm, day, final=True)
        for firm in sorted(Mark.objects.filter(day=day).values_list("firm", flat=True).distinct()):
            _close_presence(firm, day)
        month_end = clock.end_of_month(day)
        if horizon > month_end and not Day.objects.filter(day__gt=day, day__lte=month_end).exists():
            statements.issue(day.replace(day=1))
        Day.objects.filter(day=day).update(closed=True)
        # In small transactions, because SQLite's one write lock is also the engine's.
        while ids := list(Mark.objects.filter(day__lte=day).values_list("id", flat=True)[:500]):
            Mark.objects.filter(id__in=ids).delete()


def _note_breach(usage: Usage, grounds: list[str]) -> None:
    breach = Breach.objects.filter(firm=usage.firm, day=usage.day).first()
    if breach is None:
        reason = " ".join(f"{each.detail} ({each.rule})" for each in usage.warnings if each.code in _BREACHES)
        new = Breach(firm_id=usage.firm, day=usage.day, grounds=grounds)
        breach = BREACH.advance(new, "record", SYSTEM, {"reason": reason}).record
    elif breach.grounds != grounds:
        Breach.objects.filter(pk=breach.pk).update(grounds=grounds)
    symbols = [ratio.tally.instrument_id for ratio in usage.standing_at(Standing.EXCEEDED)]
    breach.instruments.set(Instrument.objects.filter(pk__in=symbols))


def _close_presence(firm: str, day: date) -> None:
    Presence.objects.bulk_create(presence.measure(firm, day), batch_size=500, ignore_conflicts=True)
    short = set(Presence.objects.filter(firm=firm, day=day, met=False).values_list("instrument", flat=True))
    if not short or not Thresholds.on(day).supervised:
        return
    with database.one_at_a_time():
        if not Shortfall.objects.filter(firm=firm, day=day).exists():
            reason = _("The duty to quote was not met in %(names)s (Exchange Rules § 37b).") % {"names": some_of(short)}
            step = SHORTFALL.advance(Shortfall(firm_id=firm, day=day), "record", SYSTEM, {"reason": reason})
            step.record.instruments.set(short)
