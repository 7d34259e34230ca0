"""Exclusion from execution at the VBBO (Equiduct § 27)."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from admission.models import Firm, VbboExclusion
from admission.workflows import base
from admission.workflows.base import SUPERVISORS, Workflow
from admission.workflows.fields import InstrumentsField, LastDayForm
from portal.core.lifecycle import Transition

S = VbboExclusion.Status
_FIELDS = ["firm", "as_firm", "as_provider", "segment", "instruments", "until"]


class ExclusionForm(LastDayForm):
    instruments = InstrumentsField(help_text=_("With neither a segment nor instruments, it covers all."))

    class Meta:
        fields = _FIELDS

    def prepare(self) -> None:
        super().prepare()
        self.fields["firm"].queryset = Firm.objects.filter(status__in=Firm.ADMITTED)  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        if not self.cleaned_data["as_firm"] and not self.cleaned_data["as_provider"]:
            self.add_error("as_firm", _("Choose at least one of the two."))
        return self.cleaned_data


VBBO_EXCLUSION = Workflow(
    model=VbboExclusion,
    slug="vbbo-exclusions",
    shown=_FIELDS,
    columns=["as_firm", "as_provider", "until"],
    advice=_("The exchange can exclude a firm from the VBBO if it suspects a breach of its duties."),
    opening="exclude",
    shapes_member=True,
    transitions={
        "exclude": Transition(
            _("Exclude from the VBBO"),
            _("Excluded"),
            [],
            S.ENGAGED,
            SUPERVISORS,
            _("The firm's VBBO orders are refused, or it is passed over as a provider. The book stays open to it."),
            ExclusionForm,
            harsh=True,
        ),
        "end": Transition(
            _("End"),
            _("Ended"),
            [S.ENGAGED],
            S.ENDED,
            SUPERVISORS,
            _("The exclusion ends, and the firm takes part in the VBBO again."),
            due=base.passed("until"),
        ),
    },
)
