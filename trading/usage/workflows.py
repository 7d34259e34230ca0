"""From a breach to a formal warning and an exclusion; higher limits; and shortfalls in presence."""

from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Licence
from admission.workflows import FIRM, base
from admission.workflows.base import ADMIN, PARKETT, SUPERVISORS, Workflow
from admission.workflows.fields import InstrumentsField, LastDayForm, covered_by, some_of
from admission.workflows.licence_forms import held
from portal.core import clock, facts
from portal.core.lifecycle import Invalid, NotAllowed, Step, Transition, Who
from portal.core.staff import StaffGroup
from trading.usage.measures import Standing, usage_of
from trading.usage.models import Breach, HigherLimit, Presence, Shortfall, Thresholds

B, S, H = Breach.Status, Shortfall.Status, HigherLimit.Status
_RULE = "Exchange Rules § 14(2), (3)"
# Instruments whose figures a record's page gives.
_DETAILED = 20
_LIMITS = ["count_limit", "volume_limit", "until"]


class ExclusionForm(LastDayForm):
    def clean_until(self) -> date | None:
        until: date | None = self.cleaned_data["until"]
        if until is None and not Breach.objects.filter(firm=self.instance.firm_id, status=B.EXCLUDED).exists():
            raise forms.ValidationError(_("A first exclusion is for a time (%(rule)s).") % {"rule": _RULE})
        return until


class GrantForm(LastDayForm):
    class Meta:
        fields = _LIMITS

    def clean(self) -> dict[str, Any]:
        values, usual = self.cleaned_data, Thresholds.on(timezone.localdate())
        count, volume = usual.maker_count_limit, usual.maker_volume_limit
        if not self.errors and values["count_limit"] <= count and values["volume_limit"] <= volume:
            detail = _("Every market maker has %(count)s by count and %(volume)s by volume. One must be higher.")
            self.add_error("count_limit", detail % {"count": facts.words(count), "volume": facts.words(volume)})
        return values


class ApplicationForm(GrantForm):
    instruments = InstrumentsField(help_text=_("Empty for all in which your firm is a market maker."))

    class Meta:
        fields = ["instruments", *_LIMITS]

    def clean_instruments(self) -> Any:
        named = self.cleaned_data["instruments"]
        if beyond := {each.pk for each in named} - covered_by(held(self.instance.firm_id, Licence.Kind.MARKET_MAKER)):
            raise forms.ValidationError(_("Your firm is no market maker in %(names)s.") % {"names": some_of(beyond)})
        return named


def _is_exceeded(breach: Breach, who: Who) -> None:
    if not usage_of(breach.firm_id, breach.day).grounds:
        raise NotAllowed(gettext("The firm is within its limits for that day by now."), _RULE)


def _went_on_after_a_warning(breach: Breach, who: Who) -> None:
    last = clock.to_datetime(usage_of(breach.firm_id, breach.day).last_offending_order)
    if not Breach.objects.filter(firm=breach.firm_id, warned_at__lt=last).exists():
        raise NotAllowed(gettext("A firm is excluded only if it goes on beyond a limit after a formal warning."), _RULE)
    FIRM.check(breach.firm, "exclude", who)


def _note_warning(step: Step) -> None:
    step.record.warned_at = timezone.now()


def _exclude(step: Step) -> None:
    try:
        FIRM.advance(step.record.firm, "exclude", step.who, {"until": step.record.until, "reason": step.reason})
    except Invalid as invalid:
        raise NotAllowed(" ".join(str(text) for each in invalid.form.errors.values() for text in each)) from None


def _usage_facts(breach: Breach) -> list[tuple[str, str]]:
    usage = usage_of(breach.firm_id, breach.day)
    found = [(each.tally.instrument_id, each.words()) for each in usage.standing_at(Standing.EXCEEDED)[:_DETAILED]]
    if usage.load is Standing.EXCEEDED:
        found.append((str(Breach.Ground.LOAD.label), usage.load_in_words()))
    others = Breach.objects.filter(firm=breach.firm_id).exclude(pk=breach.pk)
    for label, earlier in (
        (gettext("Formal warnings for other days"), others.exclude(warned_at=None)),
        (gettext("Exclusions for other days"), others.filter(status=B.EXCLUDED)),
    ):
        found.append((label, facts.words([each.day for each in earlier[:_DETAILED]]) or gettext("None")))
    return found


def _presence_facts(shortfall: Shortfall) -> list[tuple[str, str]]:
    rows = Presence.objects.filter(firm=shortfall.firm_id, day=shortfall.day, met=False).order_by("instrument_id")
    text = gettext("Quoted for %(percent)s%% of the time, with %(required)d%% required. %(remark)s")
    return [
        (
            row.instrument_id,
            text % {"percent": row.percent or 0, "required": row.required_percent, "remark": row.remark},
        )
        for row in rows[:_DETAILED]
    ]


def _is_market_maker(limit: HigherLimit, who: Who) -> None:
    base.while_admitted(limit, who)
    if not held(limit.firm_id, Licence.Kind.MARKET_MAKER).exists():
        raise NotAllowed(gettext("Higher limits are for market makers."), "Munich § 3(4)")


def _start(step: Step) -> None:
    step.record.first_day = timezone.localdate()


def _stop(step: Step) -> None:
    step.record.until = min(step.record.until or date.max, timezone.localdate())


_RECORD = Transition(_("Record"), _("Recorded"), [], B.OPEN, PARKETT, _("The firm and surveillance are told."))
_EXPLAIN = Transition(
    _("Explain"),
    _("Explained"),
    [B.OPEN, B.WARNED],
    None,
    ADMIN,
    _("Say what caused it and what your firm has done. The exchange reads this before it decides."),
    needs_reason=True,
)

BREACH = Workflow(
    model=Breach,
    slug="usage-breaches",
    shown=["firm", "day", "grounds", "instruments", "warned_at", "until"],
    columns=["day", "grounds", "instruments"],
    advice=_("Days on which your firm exceeded a limit. If it goes on after a formal warning, it can be excluded."),
    awaiting=Q(status=B.OPEN),
    deciders=StaffGroup.SURVEILLANCE,
    extras=_usage_facts,
    links=lambda breach, who: [(_("That day's usage"), f"{reverse('firm-usage')}?day={breach.day}")],
    stakes=lambda breach: base.in_the_book(breach.firm),
    transitions={
        "record": _RECORD,
        "explain": _EXPLAIN,
        "warn": Transition(
            _("Warn formally"),
            _("Formally warned"),
            [B.OPEN],
            B.WARNED,
            SUPERVISORS,
            _("The firm is called on to send fewer orders. If it goes on, it can be excluded (Exchange Rules § 14)."),
            guard=_is_exceeded,
            effect=_note_warning,
        ),
        "exclude": Transition(
            _("Exclude from the system"),
            _("Excluded from the system"),
            [B.OPEN, B.WARNED],
            B.EXCLUDED,
            SUPERVISORS,
            FIRM.transitions["exclude"].consequence,
            ExclusionForm,
            guard=_went_on_after_a_warning,
            then=_exclude,
            harsh=True,
        ),
        "dismiss": Transition(
            _("Dismiss"), _("Dismissed"), [B.OPEN], B.DISMISSED, SUPERVISORS, _("Nothing follows. Any fee stays due.")
        ),
        "lapse": Transition(
            _("Lapse"), _("Lapsed"), [B.OPEN], B.LAPSED, PARKETT, _("The day has ended within the limits.")
        ),
    },
)

HIGHER_LIMIT = Workflow(
    model=HigherLimit,
    slug="ratio-limits",
    shown=["firm", "instruments", "count_limit", "volume_limit", "first_day", "until"],
    columns=["count_limit", "volume_limit", "instruments", "until"],
    advice=_("A market maker that needs more than the usual limits of the order-to-trade ratios can apply for them."),
    opening="apply",
    awaiting=Q(status=H.APPLIED),
    deciders=StaffGroup.SURVEILLANCE,
    transitions={
        "apply": Transition(
            _("Apply for higher limits"),
            _("Applied"),
            [],
            H.APPLIED,
            ADMIN,
            _("The exchange grants them in single cases with good reason (Munich § 3(4))."),
            ApplicationForm,
            guard=_is_market_maker,
            needs_reason=True,
        ),
        "grant": Transition(
            _("Grant"),
            _("Granted"),
            [H.APPLIED],
            H.ACTIVE,
            SUPERVISORS,
            _("These limits hold from today, where the firm is a market maker."),
            GrantForm,
            effect=_start,
        ),
        "refuse": replace(
            base.review(Licence.Status, retracted=H.ENDED)["refuse"], sources=[H.APPLIED], by=SUPERVISORS
        ),
        "end": Transition(
            _("End"),
            _("Ended"),
            [H.APPLIED, H.ACTIVE],
            H.ENDED,
            (*ADMIN, *SUPERVISORS),
            _("The usual limits hold from the next day on."),
            effect=_stop,
            due=base.passed("until"),
        ),
    },
)

SHORTFALL = Workflow(
    model=Shortfall,
    slug="shortfalls",
    shown=["firm", "day", "instruments"],
    columns=["day", "instruments"],
    advice=_("Days on which your firm did not quote as its licence requires (Exchange Rules § 37b)."),
    awaiting=Q(status=S.OPEN),
    deciders=StaffGroup.SURVEILLANCE,
    extras=_presence_facts,
    links=lambda shortfall, who: [(_("That day's presence"), f"{reverse('firm-presence')}?day={shortfall.day}")],
    transitions={
        "record": _RECORD,
        "explain": _EXPLAIN,
        "warn": Transition(
            _("Warn formally"),
            _("Formally warned"),
            [S.OPEN],
            S.WARNED,
            SUPERVISORS,
            _("The firm is told that it broke its duty, and can be excluded for it (Exchange Rules § 37j(2))."),
        ),
        "excuse": Transition(
            _("Excuse"), _("Excused"), [S.OPEN], S.DISMISSED, SUPERVISORS, _("Nothing follows. The figures stay.")
        ),
    },
)
