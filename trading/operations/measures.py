"""The measures that market operations can order (Equiduct §§ 13(4), 19(4), 23(1), 31; Exchange Rules § 27).

A measure commits together with its commands, audit entries and notice, so it binds even while the engine is down.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import messages, notices, outbox
from admission.models import Decision, Firm, Instrument, ProviderOutage, Segment, SegmentHalt
from portal.core import audit, database, facts
from portal.core.lifecycle import NotAllowed
from portal.core.models import AuditEntry
from trading.engine import commands as c
from trading.engine.vocabulary import HALTS, Phase
from trading.operations import allocation, forms
from trading.operations.publicity import Resting
from trading.runtime import decisions

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Values = dict[str, Any]
_NAMED_IN_A_NOTICE = 200


@dataclass(frozen=True)
class Scope:
    """A whole segment, or some instruments."""

    segment: Segment | None = None
    symbols: tuple[str, ...] = ()

    @cached_property
    def instruments(self) -> QuerySet[Instrument]:
        listed = Instrument.objects.filter(status=Instrument.Status.LISTED).select_related("segment")
        return listed.filter(segment=self.segment) if self.segment else listed.filter(pk__in=self.symbols)

    def __str__(self) -> str:
        if self.segment or len(self.instruments) == 1:
            return str(self.segment or self.instruments[0])
        return gettext("%(count)d instruments") % {"count": len(self.instruments)}


@dataclass(frozen=True)
class Measure:
    label: "StrOrPromise"
    done: "StrOrPromise"
    consequence: "StrOrPromise"
    rule: str
    # Takes the form's values, and `instrument` or `segment`.
    command: Callable[..., decisions.Ordered]
    form: type[forms.MeasureForm] = forms.MeasureForm
    # The phases in which it does something; None for all.
    phases: Collection[Phase] | None = None
    harsh: bool = False
    # What it leaves standing, or ends, if it is ordered for a whole segment.
    begins: SegmentHalt.Kind | None = None
    ends: Collection[SegmentHalt.Kind] = ()


MEASURES = {
    "suspend": Measure(
        _("Suspend"),
        _("Trading suspended"),
        _("Nothing trades, and no order can be entered, amended or cancelled until trading is resumed."),
        "Exchange Rules § 27(1)",
        lambda values, **scope: c.Suspend(values["orders"] == forms.DELETE, **scope),
        forms.SuspendForm,
        harsh=True,
        begins=SegmentHalt.Kind.SUSPENDED,
    ),
    "interrupt": Measure(
        _("Interrupt"),
        _("Trading interrupted"),
        _("Nothing trades and no stop is triggered until trading is resumed. Orders stay, and can be changed."),
        "Exchange Rules § 27(5)",
        lambda values, **scope: c.Interrupt(**scope),
        phases=set(Phase) - set(HALTS),
        harsh=True,
        begins=SegmentHalt.Kind.INTERRUPTED,
    ),
    "resume": Measure(
        _("Resume"),
        _("Trading resumed"),
        _("Trading goes on in the day's present phase. A book that is crossed resumes with an auction."),
        "Exchange Rules § 27(7)",
        lambda values, **scope: c.Resume(values["auction"], **scope),
        forms.ResumeForm,
        HALTS,
        ends=[SegmentHalt.Kind.INTERRUPTED, SegmentHalt.Kind.SUSPENDED],
    ),
    "call_auction": Measure(
        _("Call an auction"),
        _("Auction called"),
        _("Continuous trading gives way to a call phase, at whose end the book trades at one price."),
        "Equiduct § 23(1)",
        lambda values, **scope: c.CallAuction(values["seconds"], **scope),
        forms.AuctionForm,
        [Phase.CONTINUOUS],
    ),
    "end_auction": Measure(
        _("End the auction"),
        _("Auction ended"),
        _("The book trades at the auction price, and continuous trading goes on."),
        "Equiduct §§ 17, 23(1)",
        lambda values, **scope: c.EndAuction(**scope),
        phases=[Phase.AUCTION],
    ),
    "allocate": Measure(
        _("Allocate an issue"),
        _("Issue allocated"),
        _("The issue goes to the buy orders at one price. All other orders are deleted, and pre-trading follows."),
        "Exchange Rules § 36(2)",
        allocation.command,
        allocation.AllocationForm,
        [Phase.OPENING, Phase.AUCTION, Phase.CLOSING],
    ),
    "halt_vbbo": Measure(
        _("Halt the VBBO"),
        _("VBBO halted"),
        _("Orders for the VBBO are refused or go to the book, as each firm has chosen. The book goes on."),
        "Equiduct § 31",
        lambda values, **scope: c.HaltVbbo(True, **scope),
        harsh=True,
        begins=SegmentHalt.Kind.VBBO,
    ),
    "free_vbbo": Measure(
        _("Free the VBBO"),
        _("VBBO no longer halted"),
        _("The exchange's halt ends. There is a VBBO again where the home market trades."),
        "Equiduct § 31",
        lambda values, **scope: c.HaltVbbo(False, **scope),
        ends=[SegmentHalt.Kind.VBBO],
    ),
    "delete_orders": Measure(
        _("Delete a firm's orders"),
        _("Orders deleted by the exchange"),
        _("The firm's orders and quotes are deleted, even in a locked book. It is told, and may enter new ones."),
        "Equiduct § 13(4)",
        lambda values, **scope: c.DeleteOrders(values["firm"].pk, **scope),
        forms.DeleteOrdersForm,
        harsh=True,
    ),
}


def affected(measure: Measure, scope: Scope, values: Values | None = None) -> QuerySet[Instrument]:
    """The instruments whose phase the measure fits. While earlier decisions wait for the engine, that may be any."""
    phases, partitions = measure.phases, scope.instruments.values("partition")
    waiting = Decision.objects.filter(not_before=None, failed=False, partition__in=partitions)
    if phases is None or waiting.exists():
        return scope.instruments.all()
    if values is not None and values.get("lift_suspensions") is False:
        phases = set(phases) - {Phase.SUSPENDED}
    return scope.instruments.filter(state__phase__in=phases)


@database.one_at_a_time()
def order(verb: str, scope: Scope, form: forms.MeasureForm, *, actor: audit.Actor) -> int:
    """Takes a valid form. Returns the number of instruments affected, or raises `NotAllowed` if there is none."""
    measure, values = MEASURES[verb], form.cleaned_data
    instruments = affected(measure, scope, values)
    stands_or_ends = scope.segment is not None and _record(measure, scope.segment, values)
    if not instruments and not stands_or_ends:
        raise NotAllowed(gettext("No instrument here is in a phase that this applies to, so nothing was done."))
    # The engine lifts a suspension only where the instrument is named.
    if scope.segment and not values.get("lift_suspensions"):
        command = measure.command(values, segment=scope.segment.pk)
        # An instrument that is not traded at present keeps a halt of its VBBO, so its partition hears too.
        partitions = set(scope.segment.instruments.values_list("partition", flat=True))
        rows = [decisions.ordering(command, partition) for partition in partitions]
    else:
        rows = [decisions.ordering(measure.command(values, instrument=each.pk), each.partition) for each in instruments]
    Decision.objects.bulk_create(rows, batch_size=500)

    firm, terms = values.get("firm"), form.terms()
    subjects: list[Any] = [scope.segment] if scope.segment else list(instruments)
    entries = [audit.entry(actor=actor, verb=verb, subject=each, reason=values["reason"], **terms) for each in subjects]
    if firm:
        entries.append(audit.entry(actor=actor, verb=verb, subject=firm, reason=values["reason"], scope=str(scope)))
    AuditEntry.objects.bulk_create(entries, batch_size=500)

    if firm:
        lines = [gettext("The exchange has deleted one member's orders and quotes.")]
    else:
        lines = [values["reason"], str(measure.consequence), *(f"{form[name].label}: {terms[name]}" for name in terms)]
    _announce(measure, scope, list(instruments), lines)
    if firm or values.get("orders") == forms.DELETE:
        told = [values["reason"], gettext("Your orders and quotes there are deleted.")]
        Resting.of(instruments, firm).tell(f"{scope}: {measure.done}", told, firm)
    return len(instruments)


@database.one_at_a_time()
def set_availability(firm: Firm, *, available: bool, actor: audit.Actor, reason: str) -> None:
    """Whether a provider gets offset orders (Equiduct § 19(4))."""
    outage = ProviderOutage.objects.filter(firm=firm)
    if outage.exists() != available:
        raise NotAllowed(gettext("Somebody has done this already."))
    if available:
        outage.delete()
        verb, headline = "mark_available", gettext("A liquidity provider takes offset orders again")
        text = gettext("It takes part in the opening and the closing.")
    else:
        outage.create(firm=firm)
        verb, headline = "mark_unavailable", gettext("A liquidity provider cannot take offset orders")
        text = gettext("In the opening and the closing, its offset orders go to the next provider.")
    outbox.publish_availability(firm.pk, available)
    audit.record(actor=actor, verb=verb, subject=firm, reason=reason)
    if any(
        each.covered().exclude(segment__kind=Segment.Kind.TEST).exists()
        for each in firm.licences.all()
        if each.provides
    ):
        notices.publish(headline, [text], rule="Equiduct § 19(4)")
    messages.tell_firm(firm, f"{firm}: {headline}", [reason, text])


def _record(measure: Measure, segment: Segment, values: Values) -> bool:
    """Notes what stands for the instruments that join the segment later. Says whether that has changed."""
    if measure.begins:
        return segment.halts.get_or_create(kind=measure.begins)[1]
    ended = segment.halts.filter(kind__in=measure.ends)
    if not values.get("lift_suspensions"):
        ended = ended.exclude(kind=SegmentHalt.Kind.SUSPENDED)
    return ended.delete()[0] > 0


def _announce(measure: Measure, scope: Scope, instruments: list[Instrument], lines: list[str]) -> None:
    public = [each for each in instruments if not each.segment.is_test]
    if len(public) == 1 and scope.segment is None:
        notices.about(public[0], str(measure.done), lines, rule=measure.rule)
    elif public or (scope.segment and not scope.segment.is_test):
        count = gettext("%(count)s instruments") % {"count": facts.words(len(public))}
        whole = scope.segment is not None and len(public) == len(scope.instruments)
        named = [] if whole else [f"{each} ({each.isin})" for each in public[:_NAMED_IN_A_NOTICE]]
        if len(public) > len(named) > 0:
            named.append(gettext("… and %(count)d more.") % {"count": len(public) - len(named)})
        notices.publish(f"{scope.segment or count}: {measure.done}", [*lines, *named], rule=measure.rule)
