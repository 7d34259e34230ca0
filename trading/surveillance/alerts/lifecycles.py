"""What surveillance can do with an alert and with a case. No firm is told of either."""

from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from portal.core import audit
from portal.core.forms import ActForm
from portal.core.lifecycle import Lifecycle, Step, Transition
from portal.core.staff import StaffGroup
from trading.posttrade.workflows.mistrade_forms import StaffForm
from trading.surveillance.alerts import knock_outs
from trading.surveillance.models import Alert, Case

_SURVEILLANCE = [StaffGroup.SURVEILLANCE]


class _CaseChoice(ActForm):
    class Meta:
        fields = ["case"]

    def prepare(self) -> None:
        field = cast("forms.ModelChoiceField[Any]", self.fields["case"])
        field.queryset, field.empty_label = Case.objects.filter(status=Case.Status.OPEN), _("A new case")


def _file_under_case(step: Step) -> None:
    alert = step.record
    if alert.case is None:
        alert.case = CASE.advance(Case(), "open", step.who, {"title": str(alert), "reason": step.reason}).record
        step.details["case"] = str(alert.case)
    else:
        audit.record(actor=step.who.actor, verb="add_alert", subject=alert.case, reason=step.reason, alert=str(alert))
        Case.objects.filter(pk=alert.case.pk).update(revision=alert.case.revision + 1)


def _forget_outcome(step: Step) -> None:
    step.record.outcome = ""


ALERT = Lifecycle(
    model=Alert,
    transitions={
        "make-case": Transition(
            _("Make it a case"),
            _("Made a case"),
            [Alert.Status.OPEN, Alert.Status.DISMISSED],
            Alert.Status.IN_CASE,
            _SURVEILLANCE,
            _("The alert and its evidence go into a new case, or into one that is open. The firm is not told."),
            form=_CaseChoice,
            effect=_file_under_case,
            urgent=True,
        ),
        "cancel-trades": Transition(
            _("Cancel the trades"),
            _("Trades cancelled"),
            [Alert.Status.OPEN, Alert.Status.IN_CASE],
            None,
            _SURVEILLANCE,
            _(
                "The trades since the knock-out at another price are cancelled, 50 at a time (Munich § 12(3)). "
                "It is published, and is final. The parties are sent your reason, so name none."
            ),
            form=StaffForm,
            guard=knock_outs.has_trades,
            effect=knock_outs.cancel_trades,
            harsh=True,
        ),
        "dismiss": Transition(
            _("Dismiss"),
            _("Dismissed"),
            [Alert.Status.OPEN],
            Alert.Status.DISMISSED,
            _SURVEILLANCE,
            _("The alert and its evidence are kept. A further finding raises a new alert."),
            harsh=True,
        ),
    },
)

CASE = Lifecycle(
    model=Case,
    transitions={
        "open": Transition(
            _("Open a case"),
            _("Opened"),
            [],
            Case.Status.OPEN,
            _SURVEILLANCE,
            _("Alerts can then be added to it. No firm is told."),
            form=["title"],
        ),
        "note": Transition(
            _("Add a note"),
            _("Note"),
            [Case.Status.OPEN],
            None,
            _SURVEILLANCE,
            _("What you write as the reason goes into the case's timeline."),
            form=["title"],
            urgent=True,
        ),
        "close": Transition(
            _("Close"),
            _("Closed"),
            [Case.Status.OPEN],
            Case.Status.CLOSED,
            _SURVEILLANCE,
            _("This records the outcome. A measure against a firm or trader is taken on its own page."),
            form=["outcome"],
        ),
        "reopen": Transition(
            _("Reopen"),
            _("Reopened"),
            [Case.Status.CLOSED],
            Case.Status.OPEN,
            _SURVEILLANCE,
            _("The case takes notes and alerts again."),
            effect=_forget_outcome,
        ),
    },
)
