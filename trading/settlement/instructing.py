"""Turns confirmations into instructions (Exchange Rules § 41(2)).

A run is a row that says what it takes. It is worked off in short transactions, and so goes on after a crash.
"""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from django.db.models import Max, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import messages
from admission.models import Firm, Instrument, Segment
from portal.core import audit, clock, database, facts
from portal.core.lifecycle import NotAllowed
from portal.core.rows import update
from trading.schedule.timetable import Timetable
from trading.settlement import confirming
from trading.settlement.models import Arrangement, Confirmation, Instruction, Netting, Run, Statement

# An auction that was under way at the close may still execute for this long.
GRACE = timedelta(minutes=1)
# Confirmations that agree in these are netted.
_KEY = ("isin", "currency", "settlement_date", "clearing_house_id", "other_firm_id")


def instruct_some() -> bool:
    """Takes the next step of the oldest run that is due. Says whether there was one."""
    if not Run.objects.filter(completed_at=None).exists() and _due() is None:
        return False
    with database.one_at_a_time():
        if run := Run.objects.filter(completed_at=None).order_by("id").first():
            _advance(run)
        elif due := _due():
            _begin(*due)
    return True


def instruct_now(*, actor: audit.Actor, reason: str) -> Run:
    """Begins a run for the day so far, without waiting for the close."""
    is_behind = confirming.confirm_some()
    with database.one_at_a_time():
        today, pending = timezone.localdate(), Confirmation.objects.pending()
        if is_behind or Run.objects.filter(completed_at=None).exists() or pending.filter(day__lt=today).exists():
            raise NotAllowed(_("Earlier confirmations or instructions are still being made. Try again in a moment."))
        if not pending.exists():
            raise NotAllowed(_("No trade awaits its instructions."))
        run = _begin(today, list(Segment.objects.values_list("pk", flat=True)))
        audit.record(actor=actor, verb="order", subject=run, reason=reason)
    return run


def _due() -> tuple[date, list[str]] | None:
    """The oldest day that has something to instruct, and its segments that have closed."""
    pending, today = Confirmation.objects.pending(), timezone.localdate()
    day = pending.order_by("day").values_list("day", flat=True).first()
    if day is None or day > today:
        return None
    segments = list(Segment.objects.values_list("pk", flat=True))
    if day == today:
        timetable, before = Timetable.load(today), clock.from_datetime(timezone.now() - GRACE)
        segments = [each for each in segments if timetable.last_ended_day(each, before) == today]
    return (day, segments) if pending.filter(day=day, segment__in=segments).exists() else None


def _begin(day: date, segments: list[str]) -> Run:
    last = Confirmation.objects.aggregate(last=Max("id"))["last"]
    number = Run.objects.filter(day=day).count() + 1
    return Run.objects.create(day=day, number=number, segments=segments, last_confirmation=last)


def _advance(run: Run) -> None:
    waiting = Confirmation.objects.pending().filter(
        day=run.day, segment__in=run.segments, id__lte=run.last_confirmation
    )
    # Whole trades, so that a cancellation never finds one side instructed and the other not.
    trades = list(waiting.order_by("trade_id").values_list("trade_id", flat=True)[: 2 * confirming.BATCH])
    if trades:
        _instruct(run, waiting.filter(trade__in=set(trades)))
    else:
        _complete(run)


def _instruct(run: Run, batch: QuerySet[Confirmation]) -> None:
    by_firm = defaultdict(list)
    for confirmation in batch.select_related("trade", "cancels__instruction").order_by("trade_id", "side"):
        by_firm[confirmation.firm_id].append(confirmation)
    symbols = {each.trade.instrument_id for own in by_firm.values() for each in own}
    names = dict(Instrument.objects.filter(pk__in=symbols).values_list("pk", "name"))
    for firm, confirmations in by_firm.items():
        _add(_statement(run, firm), confirmations, names)


def _statement(run: Run, firm: str) -> Statement:
    if statement := run.statements.filter(firm=firm).first():
        return statement
    way = Arrangement.of(Firm.objects.get(pk=firm))
    return Statement.objects.create(run=run, firm_id=firm, netting=way.netting, account=way.account)


def _add(statement: Statement, confirmations: list[Confirmation], names: dict[str, str]) -> None:
    """A cancellation is netted only with others that reverse the same instruction, and goes to that one's account."""
    nets = statement.netting == Netting.NET
    stored = statement.instructions.filter(isin__in={each.isin for each in confirmations}) if nets else []
    by_key = {_key(each, each.reverses_id): each for each in stored}
    touched: dict[int, Instruction] = {}
    for each in confirmations:
        reverses = each.cancels.instruction if each.cancels else None
        key = _key(each, reverses.pk if reverses else None)
        if (instruction := by_key.get(key) if nets else None) is None:
            statement.instruction_count += 1
            instruction = by_key[key] = Instruction(
                statement=statement,
                number=statement.instruction_count,
                security=names[each.trade.instrument_id],
                trade_date=each.trade_date,
                account=(reverses or statement).account,
                reverses=reverses,
                **{name: getattr(each, name) for name in _KEY},
            )
        instruction.quantity += each.securities
        instruction.cash += each.cash
        instruction.confirmation_count += 1
        if instruction.trade_date != each.trade_date:
            instruction.trade_date = None
        each.instruction = touched[instruction.number] = instruction
    _store(list(touched.values()), confirmations)
    statement.confirmation_count += len(confirmations)
    statement.save()


def _store(instructions: list[Instruction], confirmations: list[Confirmation]) -> None:
    sums = ["quantity", "cash", "confirmation_count", "trade_date"]
    grown = [each for each in instructions if each.pk is not None]
    update(Instruction, ((each.pk, {name: getattr(each, name) for name in sums}) for each in grown))
    Instruction.objects.bulk_create(each for each in instructions if each.pk is None)
    done = {"state": Confirmation.State.INSTRUCTED}
    update(
        Confirmation,
        ((each.pk, done | {"instruction_id": each.instruction.pk}) for each in confirmations if each.instruction),
    )


def _key(record: Confirmation | Instruction, reverses: int | None) -> tuple[Any, ...]:
    return (*(getattr(record, name) for name in _KEY), reverses)


def _complete(run: Run) -> None:
    run.completed_at = timezone.now()
    run.save()
    audit.record(actor="Parkett", verb="complete", subject=run, firms=run.statements.count())
    for statement in run.statements.select_related("firm"):
        reversing = statement.instructions.exclude(reverses=None).count()
        counts = {"all": facts.words(statement.instruction_count), "reversing": facts.words(reversing)}
        lines = [
            _("Instructions: %(all)s. Reversing ones among them: %(reversing)s.") % counts,
            _("Check them against your confirmations, and report any difference at once (Exchange Rules § 41(3))."),
        ]
        link = reverse("firm-instructions", query={"day": run.day})
        messages.tell_firm(statement.firm, _("Settlement instructions of %(run)s") % {"run": run}, lines, link)
