"""Alerts, cases and their thresholds."""

from abc import abstractmethod
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.core import audit, facts
from portal.core.admin.base import AuditedAdmin, actor
from portal.core.admin.operations import OperationsActsAdmin
from portal.core.api.files import attachment
from portal.core.language import in_english
from trading.surveillance import following, pages
from trading.surveillance.admin.base import SurveillanceAdmin
from trading.surveillance.alerts import evidence
from trading.surveillance.alerts.lifecycles import ALERT, CASE
from trading.surveillance.models import Alert, Case, Finding, Thresholds
from trading.surveillance.records import export

FINDINGS_PER_PAGE = 20


class _WithEvidence(SurveillanceAdmin, OperationsActsAdmin):
    @abstractmethod
    def findings(self, record: Any) -> QuerySet[Finding]: ...

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        self.require_operator(request)
        record = self._record(request, object_id)
        findings = self.findings(record)
        if request.GET.get("export") == "csv":
            audit.record(actor=actor(request), verb="export_evidence", subject=record)
            name = f"{self.opts.model_name}-{record.pk}-evidence"
            return attachment(name, export.as_csv(evidence.pages(findings), details=True))
        response: Any = super().change_view(request, object_id)
        page = Paginator(findings.select_related("alert"), FINDINGS_PER_PAGE).get_page(request.GET.get("page", "")[:9])
        response.template_name = "surveillance/evidence.html"
        response.context_data |= {"page": page, "exhibits": evidence.exhibits(list(page))}
        return response


@admin.register(Alert)
class AlertAdmin(_WithEvidence):
    lifecycle = ALERT
    list_display = ["kind", "firm", "instrument", "day", "count", "last_at", "status"]
    list_filter = ["status", "kind", "firm"]
    list_select_related = ["firm", "instrument"]
    search_fields = ["instrument__symbol", "instrument__isin", "instrument__name", "firm__code", "firm__name"]
    date_hierarchy = "day"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        """Only Parkett raises alerts."""
        return AuditedAdmin.add_view(self, request)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        self.require_operator(request)
        following.catch_up(pages.PATIENCE_SECONDS)
        return super().changelist_view(request, {"title": _("Alerts")})

    def findings(self, record: Alert) -> QuerySet[Finding]:
        return record.findings.all()

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        names = ["status", "kind", "firm", "instrument", "day", "count", "case"]
        return [*facts.listed(record, names), (str(_("Rule")), "Exchange Rules § 43")]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[Any, str]]:
        about = {"firm": record.firm_id, "instrument": record.instrument_id, "day": record.day}
        case = (
            [(_("The case"), reverse("admin:surveillance_case_change", args=[record.case_id]))] if record.case else []
        )
        return [
            *case,
            (_("The firm"), reverse("admin:admission_firm_change", args=[record.firm_id])),
            (_("Its order records of that day"), reverse("admin:surveillance_orderrecord_changelist", query=about)),
        ]


@admin.register(Case)
class CaseAdmin(_WithEvidence):
    lifecycle, opening = CASE, "open"
    list_display = ["__str__", "alert_count", "status", "status_since", "outcome"]
    list_filter = ["status", "outcome"]
    search_fields = ["title"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Case]:
        return Case.objects.annotate(alert_count=Count("alerts")).order_by("-id")

    @admin.display(description=_("alerts"), ordering="alert_count")
    def alert_count(self, case: Any) -> int:
        return int(case.alert_count)

    def findings(self, record: Case) -> QuerySet[Finding]:
        return Finding.objects.filter(alert__case=record).order_by("time", "id")

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        alerts = "\n".join(map(str, record.alerts.order_by("id")))
        return [*facts.listed(record, ["status", "outcome"]), (str(_("Alerts")), alerts or "–")]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[Any, str]]:
        return [(_("Its alerts"), reverse("admin:surveillance_alert_changelist", query={"case__id__exact": record.pk}))]


@admin.register(Thresholds)
class ThresholdsAdmin(SurveillanceAdmin):
    list_display = ["__str__", "self_trades", "large_order_value", "large_order_seconds", "off_market_percent"]
    list_select_related = ["segment", "instrument"]
    autocomplete_fields = ["instrument"]
    actions = None
    fieldsets = [
        (None, {"fields": ["segment", "instrument"]}),
        (_("Self-trades"), {"fields": ["self_trades", "self_trade_value"]}),
        (_("Large orders cancelled"), {"fields": ["large_order_value", "large_order_multiple", "large_order_seconds"]}),
        (_("Trades far from the reference markets"), {"fields": ["off_market_percent", "off_market_value"]}),
    ]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.operates(request)

    @in_english()
    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        after = {name: facts.value_of(obj, name) for name in form.changed_data}
        before = {name: facts.of_form_field(form.fields[name], form.initial.get(name)) for name in after}
        values: dict[str, Any] = {name: [before[name], after[name]] for name in after}
        audit.record(actor=actor(request), verb="change" if change else "enter", subject=obj, **values)

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for thresholds in queryset:
            audit.record(actor=actor(request), verb="delete", subject=thresholds)
