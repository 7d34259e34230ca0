"""Technical incidents and members' outages in Django admin."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from admission.admin.base import WorkflowAdmin
from admission.models import Firm, Incident, Outage, Trader
from admission.workflows import OUTAGE
from admission.workflows.base import in_the_book
from portal.core import facts
from portal.core.admin.base import actor
from portal.core.admin.operations import OperationsActsAdmin
from portal.core.staff import StaffGroup, is_in
from trading.operations.incidents import INCIDENT, cut_off


def _telephones(firms: Any) -> list[tuple[str, str]]:
    """For when the system cannot tell them (Equiduct §§ 45(2), 46(1))."""
    traders = Trader.objects.filter(firm__in=firms, status=Trader.Status.ACTIVE).exclude(phone="")
    lines = [f"{each.firm}, {each.user.name}: {each.phone}" for each in traders.select_related("firm", "user")]
    return [(_("Traders' telephones"), "\n".join(sorted(lines)))] if lines else []


@admin.register(Outage)
class OutageAdmin(WorkflowAdmin):
    lifecycle = OUTAGE
    list_display = ["firm", "cause", "reported_at"]

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        return [
            *super().facts(request, record),
            (_("In the book"), in_the_book(record.firm)),
            *_telephones([record.firm]),
        ]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        links = super().links(request, record)
        if record.status in Outage.LASTING and is_in(actor(request), StaffGroup.MARKET_OPERATIONS):
            chosen = {"title": _("A member's connection"), "cuts": Incident.Cuts.SOME.value, "firms": record.firm_id}
            links.append((_("Cut its access"), reverse("admin:admission_incident_add", query=chosen)))
        return links


@admin.register(Incident)
class IncidentAdmin(OperationsActsAdmin):
    lifecycle = INCIDENT
    opening = "declare"
    list_display = ["title", "cuts", "declared_at", "status", "status_since"]
    list_filter = ["status", "cuts"]
    search_fields = ["title"]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        return [(_("Market board"), reverse("admin:trading_board_changelist"))]

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        known = facts.listed(record, ["status", "declared_at", "cuts", "firms", "segments"])
        return [*known, *_telephones(cut_off(record).filter(status__in=Firm.ADMITTED))]
