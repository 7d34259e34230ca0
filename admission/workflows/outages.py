"""A member's report of a fault of its own (Equiduct § 46)."""

from typing import Any

from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Incident, Outage
from admission.workflows.base import ANYONE_AT_THE_FIRM, Link, Workflow
from admission.workflows.firms import FIRM
from portal.core.forms import ActForm
from portal.core.lifecycle import NotAllowed, Transition, Who
from portal.core.staff import StaffGroup

S = Outage.Status
_OPERATIONS = (StaffGroup.MARKET_OPERATIONS,)
_FIELDS = ["firm", "affects", "cause", "text", "contact"]


class OutageForm(ActForm):
    """Staff enter a report that has come by telephone, and so choose the firm."""

    class Meta:
        fields = _FIELDS

    def prepare(self) -> None:
        field: Any = self.fields["firm"]
        field.queryset = Firm.objects.filter(status__in=Firm.ADMITTED)
        if not self.who.is_staff:
            del self.fields["firm"]

    def clean(self) -> dict[str, Any]:
        if not self.who.is_staff and self.data.get("firm") not in (None, "", self.who.firm):
            self.add_error(None, _("A firm reports only its own outages."))
        return self.cleaned_data


def _is_a_member(outage: Outage, who: Who) -> None:
    if not who.is_staff and outage.firm.status not in Firm.ADMITTED:
        raise NotAllowed(gettext("This is for firms that are admitted."), "Equiduct § 46(2)")


def _access(outage: Outage) -> list[tuple[str, str]]:
    cut = Incident.objects.cutting_off(outage.firm).exists()
    return [(gettext("The firm's access now"), gettext("Cut by the exchange"))] if cut else []


def _kill_switch(outage: Outage, who: Who) -> list[Link]:
    offered = outage.status in Outage.LASTING and "kill" in FIRM.offered(outage.firm, who)
    return [(_("Pull the kill switch"), FIRM.url(verb="kill"))] if offered else []


OUTAGE = Workflow(
    model=Outage,
    slug="outages",
    shown=[*_FIELDS, "reported_at"],
    columns=["affects", "reported_at"],
    advice=_("Tell the exchange at once if your firm cannot send or receive data, or cannot be reached by telephone."),
    opening="report",
    awaiting=Q(status=S.SENT),
    deciders=StaffGroup.MARKET_OPERATIONS,
    extras=_access,
    links=_kill_switch,
    transitions={
        "report": Transition(
            _("Report an outage"),
            _("Reported"),
            [],
            S.SENT,
            (*ANYONE_AT_THE_FIRM, *_OPERATIONS),
            _("Market operations are told at once. Orders and quotes stay in force, unless a kill switch is pulled."),
            OutageForm,
            guard=_is_a_member,
        ),
        "note": Transition(
            _("Take note"),
            _("Noted"),
            [S.SENT],
            S.NOTED,
            _OPERATIONS,
            _("The firm is sent your words. Its access stays as it is."),
        ),
        "update": Transition(
            _("Add news"),
            _("News added"),
            Outage.LASTING,
            None,
            (*ANYONE_AT_THE_FIRM, *_OPERATIONS),
            _("The other side is told."),
            ["affects", "contact"],
            needs_reason=True,
        ),
        "end": Transition(
            _("Report that it is over"),
            _("Over"),
            Outage.LASTING,
            S.ENDED,
            (*ANYONE_AT_THE_FIRM, *_OPERATIONS),
            _("The other side is told. Access that the exchange has cut stays so until it ends its incident."),
        ),
    },
)
