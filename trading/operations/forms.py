"""What staff fill in for a measure."""

from typing import TYPE_CHECKING, Any

from django import forms
from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from portal.core import facts
from trading.engine.models import MODELS
from trading.operations import publicity

if TYPE_CHECKING:
    from trading.operations.measures import Scope

KEEP, DELETE = "keep", "delete"
_PUBLISHED = _("It is published as a notice, so name no member.")
PRIVATE = _("The firm is told this. The public notice names neither the firm nor the reason.")


def reason_field(help_text: Any, **options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return forms.CharField(label=_("Reason"), max_length=2000, widget=widget, help_text=help_text, **options)


def published_reason() -> forms.CharField:
    return reason_field(_PUBLISHED, validators=[publicity.check_names_no_member])


class PublishedReasonForm(forms.Form):
    reason = published_reason()


class PrivateReasonForm(forms.Form):
    reason = reason_field(PRIVATE)


class MeasureForm(forms.Form):
    reason = reason_field(_PUBLISHED)

    def __init__(self, data: Any, scope: "Scope") -> None:
        super().__init__(data)
        self.scope = scope
        self.fields["reason"] = self.fields.pop("reason")
        self.prepare()

    def prepare(self) -> None:
        """Fits the fields to the scope."""

    def clean_reason(self) -> str:
        reason: str = self.cleaned_data["reason"]
        if "firm" not in self.fields:
            publicity.check_names_no_member(reason, [] if self.scope.segment else self.scope.instruments)
        return reason

    def terms(self) -> dict[str, str]:
        """All but the reason, in words."""
        fields = {name: field for name, field in self.fields.items() if name != "reason"}
        return {
            name: text
            for name, field in fields.items()
            if (text := facts.of_form_field(field, self.cleaned_data[name]))
        }


class SuspendForm(MeasureForm):
    orders = forms.ChoiceField(
        label=_("Orders and quotes"),
        choices=[(KEEP, _("Are kept")), (DELETE, _("Are deleted"))],
        widget=forms.RadioSelect,
        help_text=_("Consider what the home market does (Exchange Rules § 27(1))."),
    )

    def clean_orders(self) -> str:
        """The notice repeats the choice, so it must be one that the market model leaves."""
        orders: str = self.cleaned_data["orders"]
        models = (MODELS[name] for name in sorted(set(self.scope.instruments.values_list("segment__model", flat=True))))
        if orders == KEEP and (titles := [model.offer.title for model in models if model.suspension_deletes]):
            detail = _("On %(systems)s, a suspension always deletes them. An interruption keeps them.")
            raise forms.ValidationError(detail % {"systems": ", ".join(titles)})
        return orders


class ResumeForm(MeasureForm):
    auction = forms.BooleanField(label=_("Begin with an auction"), required=False)
    lift_suspensions = forms.BooleanField(
        label=_("Suspensions end too"),
        required=False,
        help_text=_("Otherwise only interruptions end, and suspended instruments stay so."),
    )

    def prepare(self) -> None:
        if self.scope.segment is None:
            del self.fields["lift_suspensions"]


class AuctionForm(MeasureForm):
    seconds = forms.IntegerField(
        label=_("Length in seconds"),
        required=False,
        min_value=1,
        max_value=86_400,
        help_text=_("If empty, it lasts until you end it or continuous trading ends."),
    )


class DeleteOrdersForm(MeasureForm):
    firm = forms.ModelChoiceField(Firm.objects.exclude(admitted_on=None), label=_("Firm"))
    reason = reason_field(PRIVATE)

    def prepare(self) -> None:
        resting = publicity.Resting.of(self.scope.instruments)
        field: Any = self.fields["firm"]
        field.label_from_instance = lambda firm: f"{firm} – {resting.words(firm.pk)}"
