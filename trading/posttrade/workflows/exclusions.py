"""Exclusion from reporting negotiated trades (Equiduct § 37(8))."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from admission.workflows.base import SUPERVISORS, Workflow, passed
from admission.workflows.fields import LastDayForm
from portal.core.lifecycle import Transition
from trading.posttrade.models import ReportingExclusion

S = ReportingExclusion.Status


class ReportingExclusionForm(LastDayForm):
    class Meta:
        fields = ["firm", "until"]

    def prepare(self) -> None:
        super().prepare()
        firm: Any = self.fields["firm"]
        firm.queryset = Firm.objects.filter(status__in=Firm.ADMITTED)


REPORTING_EXCLUSION = Workflow(
    model=ReportingExclusion,
    slug="reporting-exclusions",
    shown=["firm", "until"],
    columns=["firm", "until"],
    advice=_("The exchange can exclude a firm from negotiated trades if it breaks their rules."),
    opening="exclude",
    transitions={
        "exclude": Transition(
            _("Exclude from negotiated trades"),
            _("Excluded"),
            [],
            S.ENGAGED,
            SUPERVISORS,
            _("The firm can neither report, confirm nor change a negotiated trade. The book stays open to it."),
            ReportingExclusionForm,
            harsh=True,
        ),
        "end": Transition(
            _("End"),
            _("Ended"),
            [S.ENGAGED],
            S.ENDED,
            SUPERVISORS,
            _("The exclusion ends, and the firm can report negotiated trades again."),
            due=passed("until"),
        ),
    },
)
