"""A firm's way of settling, and its reports of discrepancies (Exchange Rules §§ 41(3), 42(1))."""

from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import messages
from admission.models import Firm
from admission.workflows import base
from admission.workflows.base import ADMIN, ANYONE_AT_THE_FIRM, PARKETT, Workflow
from portal.core.forms import ActForm
from portal.core.lifecycle import SYSTEM, NotAllowed, Step, Transition, Who
from portal.core.staff import StaffGroup
from trading.models import Trade
from trading.settlement.models import Arrangement, Discrepancy

A, D = Arrangement.Status, Discrepancy.Status
_OPERATIONS = (StaffGroup.MARKET_OPERATIONS,)
_REVIEW = base.review(Firm.Status, retracted=Firm.Status.DRAFT)


def _was_admitted(record: Arrangement | Discrepancy, who: Who) -> None:
    """A firm that has left still has trades to settle."""
    if record.firm.admitted_on is None:
        raise NotAllowed(gettext("This is for firms that are or were admitted."), "Exchange Rules § 42(1)")


def _replace_the_last(step: Step) -> None:
    base.carry_over(step, ARRANGEMENT, "replace", ARRANGEMENT.of(step.record.firm_id).exclude(pk=step.record.pk))


def _restore_the_last(step: Step) -> None:
    if last := ARRANGEMENT.of(step.record.firm_id).filter(status=A.REPLACED).first():
        ARRANGEMENT.advance(last, "restore", SYSTEM, {"reason": step.reason})


ARRANGEMENT = Workflow(
    model=Arrangement,
    slug="settlement-ways",
    shown=["firm", "netting", "account"],
    columns=["netting", "account"],
    advice=_("Until your firm notifies a way of its own, it is netted and settles by the route in its admission."),
    opening="notify",
    deciders=StaffGroup.MARKET_OPERATIONS,
    transitions={
        "notify": Transition(
            _("Notify a way of settling"),
            _("Notified"),
            [],
            A.ACTIVE,
            ADMIN,
            _("It applies to the next instructions, unless the exchange refuses it (Exchange Rules § 42(1))."),
            ["netting", "account"],
            guard=_was_admitted,
            then=_replace_the_last,
        ),
        "refuse": Transition(
            _("Refuse"),
            _("Refused"),
            [A.ACTIVE],
            A.REFUSED,
            _OPERATIONS,
            _("The firm's earlier way applies again. Instructions that have been made stay as they are."),
            then=_restore_the_last,
            harsh=True,
        ),
        "replace": Transition(_("Replace"), _("Replaced"), [A.ACTIVE], A.REPLACED, PARKETT, "", quiet=True),
        "restore": Transition(_("Restore"), _("In force again"), [A.REPLACED], A.ACTIVE, PARKETT, ""),
    },
)


class DiscrepancyForm(ActForm):
    trade = forms.ModelChoiceField(
        Trade.objects.none(),
        label=_("Trade number"),
        required=False,
        widget=forms.TextInput({"inputmode": "numeric"}),
        help_text=Discrepancy._meta.get_field("trade").help_text,
        error_messages={"invalid_choice": _("Your firm has no trade with this number.")},
    )

    class Meta:
        fields = ["kind", "day", "trade", "text"]

    def prepare(self) -> None:
        field: Any = self.fields["trade"]
        field.queryset = Trade.objects.filter(Q(buyer=self.who.firm) | Q(seller=self.who.firm))

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > timezone.localdate():
            raise forms.ValidationError(_("This day has not come yet."))
        return day

    def clean_trade(self) -> str:
        return str(trade.pk) if (trade := self.cleaned_data["trade"]) else ""


def _tell_the_other_side(step: Step) -> None:
    """Only through the exchange can a firm reach the other side of an anonymous trade."""
    if step.record.trade:
        trade = Trade.objects.get(pk=step.record.trade)
        subject = gettext("Trade %(id)s is in question") % {"id": trade.pk}
        lines = [
            f"{gettext('Its other side has reported')}: {step.record.get_kind_display()}.",
            gettext("Check your own documents. In doubt, the confirmation holds (Exchange Rules § 41(3))."),
        ]
        for firm in {trade.buyer, trade.seller} - {step.record.firm}:
            messages.tell_firm(firm, subject, lines, reverse("confirmation", args=[trade.pk]))


DISCREPANCY = Workflow(
    model=Discrepancy,
    slug="discrepancies",
    shown=["firm", "kind", "day", "trade", "text"],
    columns=["day", "kind", "trade"],
    advice=_("Report at once if instructions differ from your confirmations, or a document is missing."),
    opening="report",
    awaiting=Q(status=D.SENT),
    deciders=StaffGroup.MARKET_OPERATIONS,
    transitions={
        "report": Transition(
            _("Report a discrepancy"),
            _("Reported"),
            [],
            D.SENT,
            ANYONE_AT_THE_FIRM,
            _("The exchange looks into it. In doubt, the confirmation holds (Exchange Rules § 41(3))."),
            DiscrepancyForm,
            guard=_was_admitted,
            then=_tell_the_other_side,
        ),
        "ask": replace(
            _REVIEW["ask"],
            sources=[D.SENT],
            target=D.QUERIED,
            by=_OPERATIONS,
            consequence=_("The firm is sent your question."),
        ),
        "answer": replace(_REVIEW["answer"], sources=[D.QUERIED], target=D.SENT, by=ANYONE_AT_THE_FIRM),
        "close": Transition(
            _("Close"),
            _("Closed"),
            [D.SENT, D.QUERIED],
            D.CLOSED,
            _OPERATIONS,
            _("The firm is sent your finding. No confirmation or instruction changes."),
        ),
    },
)
