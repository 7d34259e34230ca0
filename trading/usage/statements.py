"""What a firm owes for a month."""

from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from admission import messages
from admission.models import Firm
from portal.core import audit, clock, database
from portal.core.lifecycle import SYSTEM
from portal.core.templatetags.parts import amount
from trading.posttrade import costs
from trading.usage import measures
from trading.usage.models import Statement, Tally, Thresholds


class Line(NamedTuple):
    day: date
    kind: str
    text: str
    rule: str
    amount: Decimal


class Month(NamedTuple):
    month: date
    lines: list[Line]
    total: Decimal
    issued_at: datetime | None


def month_of(firm: str, month: date) -> Month:
    """The running month reaches up to this moment."""
    last = clock.end_of_month(month)
    lines = sorted([*_usage_fees(firm, month, last), *_mistrade_costs(firm, month, last)], key=lambda line: line.day)
    issued_at = Statement.objects.filter(firm=firm, month=month).values_list("issued_at", flat=True).first()
    return Month(month, lines, sum((line.amount for line in lines), Decimal("0.00")), issued_at)


def url_of(month: date) -> str:
    return f"{reverse('firm-fees')}?month={month:%Y-%m}"


def issue(month: date) -> None:
    """Once for each firm that has used the system that month or owes anything."""
    users = set(
        Tally.objects.filter(day__range=(month, clock.end_of_month(month))).values_list("firm", flat=True).distinct()
    )
    for firm in Firm.objects.filter(admitted_on__isnull=False):
        total = month_of(firm.pk, month).total
        if not total and firm.pk not in users:
            continue
        with database.one_at_a_time():
            statement, created = Statement.objects.get_or_create(firm=firm, month=month, defaults={"total": total})
            if created:
                audit.record(actor=SYSTEM.actor, verb="issue", subject=statement, total=amount(total, 2))
            if created and total:
                text = _("Your firm owes EUR %(total)s.") % {"total": amount(total, 2)}
                messages.tell_firm(firm, str(statement), [text], url_of(month))


def _mistrade_costs(firm: str, first: date, last: date) -> list[Line]:
    return [
        Line(each.day, "mistrade", _("Mistrade: %(case)s.") % {"case": each.case}, each.rule, each.euros)
        for each in costs.charges(firm, first, last)
    ]


def _usage_fees(firm: str, first: date, last: date) -> list[Line]:
    names = ("order_events", "quote_events", "executions")
    days = Tally.objects.filter(firm=firm, day__range=(first, last)).values_list("day")
    stored = days.annotate(*(Sum(name) for name in names))
    with database.consistent_reads():
        tallies = [Tally(day=day, **dict(zip(names, map(int, sums), strict=True))) for day, *sums in stored]
        tallies += measures.unstored(firm, first, last)
    in_force = [*Thresholds.objects.filter(first_day__range=(first, last)), Thresholds.on(first)]
    lines = []
    for day in sorted({tally.day for tally in tallies}):
        thresholds = next(each for each in in_force if each.first_day <= day)
        fee = measures.Fee.of([tally for tally in tallies if tally.day == day], thresholds)
        if fee.amount:
            text = _("Excessive usage: %(excess)s of %(events)s order events at EUR %(price)s. Executions: %(count)s.")
            words = {"excess": amount(fee.excess_events), "events": amount(fee.order_events)}
            words |= {"price": amount(thresholds.fee_per_event, 2), "count": amount(fee.executions)}
            lines.append(Line(day, "excessive_usage", text % words, "Munich § 4", fee.amount))
    return lines
