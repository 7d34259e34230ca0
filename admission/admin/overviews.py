"""The work queue, and the register of members."""

import django_tables2 as tables
from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission import queue
from admission.models import DeaNotification, Firm, Licence, Trader
from admission.workflows import FIRM
from portal.core.models import AuditEntry
from portal.core.pages import tables as parts


class MemberTable(parts.Table):
    code = tables.Column(_("Member code"))
    name = tables.Column(_("Name"))
    lei = tables.Column(_("LEI"))
    legal_form = tables.Column(_("Legal form"))
    address = tables.Column(_("Address"))
    status = tables.Column(_("Status"))
    admitted_on = tables.Column(_("Admitted on"))
    ended = tables.Column(_("Last ended"), empty_values=())
    functions = tables.Column(_("Functions"), empty_values=())
    traders = tables.Column(_("Traders"), empty_values=())

    def render_ended(self, record: Firm) -> str:
        endings = [f"firm.{verb}" for verb in ("withdraw", "revoke", "resign")]
        entry = AuditEntry.objects.about(record).filter(action__in=endings).first()
        return f"{FIRM.name_of(entry)}, {timezone.localdate(entry.time)}" if entry else ""

    def render_functions(self, record: Firm) -> str:
        kinds = set(record.licences.filter(status__in=Licence.HELD).values_list("kind", flat=True))
        functions = [_("Order flow"), *(kind.label for kind in Licence.Kind if kind in kinds)]
        if record.dea_notifications.filter(status__in=DeaNotification.IN_FORCE).exists():
            functions.append(_("DEA provider"))
        return "; ".join(map(str, functions)) if record.status in Firm.ADMITTED else ""

    def render_traders(self, record: Firm) -> str:
        return "; ".join(map(str, record.traders.filter(status=Trader.Status.ACTIVE).select_related("user")))


@permission_required("admission.view_firm", raise_exception=True)
def work_queue(request: HttpRequest) -> HttpResponse:
    context = {"title": _("Work queue"), "items": queue.oldest(), "total": queue.count()}
    return TemplateResponse(request, "admin/queue.html", admin.site.each_context(request) | context)


@permission_required("admission.view_firm", raise_exception=True)
def register(request: HttpRequest) -> HttpResponse:
    """Every firm that is or was a member."""
    return parts.export(MemberTable(Firm.objects.exclude(admitted_on=None)))


urlpatterns = [
    path("admin/queue/", admin.site.admin_view(work_queue), name="work-queue"),
    path("admin/members.csv", admin.site.admin_view(register), name="member-register"),
]
