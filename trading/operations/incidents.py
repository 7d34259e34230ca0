"""Technical incidents: staff cut access or interrupt trading, and say so (Equiduct § 45)."""

from typing import Any

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import notices, outbox
from admission.models import Decision, Firm, Incident, Instrument, Segment, SegmentHalt
from portal.core import audit, facts
from portal.core.forms import ActForm
from portal.core.inbox import notify
from portal.core.lifecycle import Lifecycle, Step, Transition
from portal.core.models import User
from portal.core.staff import StaffGroup
from trading.engine.commands import DeleteOrders
from trading.operations import measures, publicity
from trading.operations.forms import published_reason
from trading.runtime import decisions

RULE = "Equiduct § 45"
S, Cuts = Incident.Status, Incident.Cuts
_OPERATIONS = (StaffGroup.MARKET_OPERATIONS,)
_INTERRUPTED = SegmentHalt.Kind.INTERRUPTED


class NewsForm(ActForm):
    def prepare(self) -> None:
        self.fields["reason"] = published_reason()
        self.fields["reason"].label = _("Text of the notice")


class MeasuresForm(NewsForm):
    delete_orders = forms.BooleanField(
        label=_("Delete the orders and quotes of the firms that are cut off"),
        required=False,
        help_text=_("Otherwise they stay in force and can trade, and a provider goes on filling VBBO orders."),
    )

    class Meta:
        fields = ["title", "cuts", "firms", "segments"]

    def prepare(self) -> None:
        super().prepare()
        self.fields["title"].validators.append(publicity.check_names_no_member)
        held = Segment.objects.filter(pk__in=Incident.objects.lasting().values("segments"))
        # An interruption from the market board is not an incident's to end.
        free = Segment.objects.exclude(halts__kind=_INTERRUPTED)
        for name, offered in (("firms", Firm.objects.filter(status__in=Firm.ADMITTED)), ("segments", free | held)):
            field: Any = self.fields[name]
            field.widget = forms.CheckboxSelectMultiple()
            field.queryset = offered

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("cuts") == Cuts.SOME:
            self.require("firms")
        elif "cuts" in values and values.get("firms"):
            self.add_error("firms", _("Tick firms only if access is cut for “%(some)s”.") % {"some": Cuts.SOME.label})
        if values.get("cuts") == Cuts.NOBODY and values.get("delete_orders"):
            self.add_error("delete_orders", _("No firm is cut off."))
        # For `_carry_out`, which runs once the record is saved.
        values["before"] = _in_force(Incident.objects.filter(pk=self.instance.pk).first())
        return values


class EndForm(NewsForm):
    auction = forms.BooleanField(label=_("Interrupted segments begin with an auction"), required=False)

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data | {"before": _in_force(self.instance)}


def cut_off(incident: Incident) -> QuerySet[Firm]:
    if incident.status != S.ENGAGED or incident.cuts == Cuts.NOBODY:
        return Firm.objects.none()
    return incident.firms.all() if incident.cuts == Cuts.SOME else Firm.objects.exclude(status=Firm.Status.DRAFT)


def _in_force(incident: Incident | None) -> tuple[set[Firm], set[Segment]]:
    if incident is None or incident.status != S.ENGAGED:
        return set(), set()
    return set(cut_off(incident)), set(incident.segments.all())


def _carry_out(step: Step) -> None:
    """Brings the engine in line with the incident as it now stands, then tells the public and the members."""
    firms, segments = _in_force(step.record)
    firms_before, segments_before = step.values.get("before", (firms, segments))
    for firm in firms ^ firms_before:
        outbox.publish_firm(firm)
    resting = publicity.Resting.of(Instrument.objects.all())
    if step.values.get("delete_orders"):
        commands = [DeleteOrders(firm.pk) for firm in firms]
        partitions = range(settings.PARTITIONS)
        Decision.objects.bulk_create(decisions.ordering(each, number) for each in commands for number in partitions)
    for segment in segments ^ segments_before:
        _steer(segment, step, wanted=segment in segments)

    title = f"{gettext('Technical incident')}: {step.record}"
    title += "" if step.transition is INCIDENT.transitions["declare"] else f" ({step.transition.done})"
    lines = [step.reason, *_state(step.record, segments)]
    notice = notices.publish(title, lines, rule=RULE)
    # A matter of single firms is mailed to those alone.
    concerned = firms | firms_before
    to_all = step.record.cuts != Cuts.SOME or segments or segments_before
    members = Firm.objects.filter(status__in=Firm.ADMITTED)
    for firm in members if to_all else members.filter(pk__in=[each.pk for each in concerned]):
        own = _for_firm(firm, step, resting, is_cut=firm in firms, was_cut=firm in firms_before)
        people = User.objects.filter(membership__firm=firm)
        notify(people, subject=title, text="\n".join([*lines, *own]), link=reverse("notice", args=[notice.pk]))
        if (firm in firms) != (firm in firms_before):
            verb = "cut_access" if firm in firms else "restore_access"
            audit.record(actor=step.who.actor, verb=verb, subject=firm, reason=step.reason, incident=str(step.record))


def _steer(segment: Segment, step: Step, *, wanted: bool) -> None:
    """A segment stays interrupted for as long as any incident says so."""
    held = not wanted and Incident.objects.lasting().filter(segments=segment).exists()
    if not held and wanted != segment.halts.filter(kind=_INTERRUPTED).exists():
        verb, scope = "interrupt" if wanted else "resume", measures.Scope(segment)
        form = measures.MEASURES[verb].form({"reason": step.reason, "auction": step.values.get("auction")}, scope)
        form.full_clean()
        measures.order(verb, scope, form, actor=step.who.actor)


def _state(incident: Incident, segments: set[Segment]) -> list[str]:
    if incident.status == S.ENDED:
        return [gettext("The measures taken for this incident have ended.")]
    access: dict[str, str] = {
        Cuts.NOBODY: gettext("No member's access is cut for this incident."),
        Cuts.SOME: gettext("Access is cut for individual members. The others keep theirs."),
        Cuts.ALL: gettext("Access is cut for all members."),
    }
    names = facts.words(sorted(str(each) for each in segments if not each.is_test))
    interrupted = [gettext("Trading is interrupted in: %(segments)s.") % {"segments": names}] if names else []
    return [access[incident.cuts], *interrupted]


def _for_firm(firm: Firm, step: Step, resting: publicity.Resting, *, is_cut: bool, was_cut: bool) -> list[str]:
    if is_cut:
        deleted = step.values.get("delete_orders")
        return [
            gettext("Your firm's access is cut: it can cancel, but cannot enter or amend orders and quotes."),
            gettext("These are deleted.") if deleted else gettext("These stay in force."),
            resting.words(firm.pk),
        ]
    if not was_cut:
        return []
    if Incident.objects.cutting_off(firm).exists():
        return [gettext("Your firm's access stays cut because of another incident.")]
    return [gettext("Your firm has access again. Deleted orders and quotes do not come back.")]


INCIDENT = Lifecycle(
    model=Incident,
    transitions={
        "declare": Transition(
            _("Declare a technical incident"),
            _("Declared"),
            [],
            S.ENGAGED,
            _OPERATIONS,
            _(
                "A notice is published, and everybody at the firms concerned is told. "
                "A firm that is cut off can cancel, but cannot enter or amend orders and quotes."
            ),
            MeasuresForm,
            then=_carry_out,
        ),
        "update": Transition(
            _("Publish news"),
            _("Update"),
            [S.ENGAGED],
            None,
            _OPERATIONS,
            _("A notice is published, and everybody at the firms concerned is told. The measures stay as they are."),
            NewsForm,
            then=_carry_out,
        ),
        "adjust": Transition(
            _("Change the measures"),
            _("Measures changed"),
            [S.ENGAGED],
            None,
            _OPERATIONS,
            _("What you tick binds at once, and what you clear ends at once. A notice is published."),
            MeasuresForm,
            then=_carry_out,
        ),
        "end": Transition(
            _("End the incident"),
            _("Over"),
            [S.ENGAGED],
            S.ENDED,
            _OPERATIONS,
            _("Access is restored and its segments trade again, unless another incident holds them."),
            EndForm,
            then=_carry_out,
        ),
    },
)
