"""Thresholds, decisions and reports for staff."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from admission.admin.base import WorkflowAdmin
from portal.core import facts
from portal.core.admin.base import AuditedAdmin, ReadOnlyAdmin, actor
from portal.core.forms import from_today, text_field
from portal.core.language import retell
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import amount
from trading.usage import charts, statements, thresholds, workflows
from trading.usage.models import Breach, DailyUsage, HigherLimit, Presence, Shortfall, Statement, Tally, Thresholds
from trading.usage.pages import FeeTable


class ThresholdsForm(forms.ModelForm):  # type: ignore[type-arg]
    reason = text_field(_("Reason"), help_text=_("It is published with the changes."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].widget.attrs["rows"] = 3
        if "first_day" in self.fields:
            self.fields["first_day"].validators.append(from_today)
            self.fields["first_day"].help_text = _("They hold for that whole day. Earlier days keep what held then.")
            self.initial["first_day"] = max(self.instance.first_day, timezone.localdate())

    def validate_unique(self) -> None:
        """Thresholds take the place of those with the same first day."""


@admin.register(Thresholds)
class ThresholdsAdmin(AuditedAdmin):
    form = ThresholdsForm
    list_display = ["first_day", "charges_fee", "free_events", "count_limit", "volume_limit", "presence_percent"]
    fieldsets = [
        (None, {"fields": ["first_day", "supervised", "warning_percent"]}),
        (
            _("Excessive usage fee (Munich § 4)"),
            {"fields": ["charges_fee", "free_events", "events_per_execution", "fee_per_event", "exempts_quotes"]},
        ),
        (
            _("Order-to-trade ratios (Munich § 3)"),
            {"fields": ["count_limit", "volume_limit", "maker_count_limit", "maker_volume_limit"]},
        ),
        (_("Load on the system (Exchange Rules § 14(2))"), {"fields": ["max_orders", "max_volume"]}),
        (_("Presence (Exchange Rules § 37b)"), {"fields": ["presence_percent", "grace_seconds", "size_percent"]}),
    ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        edits = obj is None or self.has_change_permission(request, obj)
        return [*self.fieldsets, *([(None, {"fields": ["reason"]})] if edits else [])]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return forms.model_to_dict(Thresholds.on(timezone.localdate()))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        thresholds.put_in_force(obj, actor=actor(request), reason=form.cleaned_data["reason"])

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""

    log_addition = log_change


class _FindingAdmin(WorkflowAdmin):
    date_hierarchy = "day"
    # The report that has the figures behind a record.
    report: type[Tally | Presence]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        report = reverse(f"admin:usage_{self.report._meta.model_name}_changelist")
        return [
            *super().links(request, record),
            (str(_("Its licences")), f"{reverse('admin:admission_licence_changelist')}?firm={record.firm_id}"),
            (str(_("That day's figures")), f"{report}?firm={record.firm_id}&day={record.day}"),
        ]


@admin.register(Breach)
class BreachAdmin(_FindingAdmin):
    lifecycle, report = workflows.BREACH, Tally
    list_display = ["firm", "day", "exceeded"]

    @admin.display(description=_("limits exceeded"))
    def exceeded(self, breach: Breach) -> str:
        return facts.value_of(breach, "grounds")


@admin.register(Shortfall)
class ShortfallAdmin(_FindingAdmin):
    lifecycle, report = workflows.SHORTFALL, Presence
    list_display = ["firm", "day"]


@admin.register(HigherLimit)
class HigherLimitAdmin(WorkflowAdmin):
    lifecycle = workflows.HIGHER_LIMIT
    list_display = ["firm", "count_limit", "volume_limit", "until"]


class _Report(ReadOnlyAdmin):
    date_hierarchy = "day"
    list_display_links = None
    list_select_related = True
    ordering = ["-day", "firm_id", "id"]
    search_fields = ["firm__name", "firm__code", "instrument__symbol", "instrument__isin"]


@admin.register(DailyUsage)
class DailyUsageAdmin(_Report):
    list_display = ["day", "firm", "order_events", "executions", "excess_events", "fee"]
    search_fields = ["firm__name", "firm__code"]


@admin.register(Tally)
class TallyAdmin(_Report):
    list_display = [
        *["day", "firm__code", "instrument__symbol", "maker", "orders", "executions", "by_count"],
        *["order_volume", "traded_volume", "by_volume"],
    ]
    list_filter = ["maker"]

    @admin.display(description=_("ratio by count"))
    def by_count(self, tally: Tally) -> Any:
        return tally.count_ratio

    @admin.display(description=_("ratio by volume"))
    def by_volume(self, tally: Tally) -> Any:
        return tally.volume_ratio


@admin.register(Presence)
class PresenceAdmin(_Report):
    list_display = ["day", "firm__code", "instrument__symbol", "met", "share", "required_percent", "exempt_for", "note"]
    list_filter = ["met", "full_day"]

    @admin.display(description=_("presence %"))
    def share(self, row: Presence) -> Any:
        return row.percent

    @admin.display(description=_("exempt"))
    def exempt_for(self, row: Presence) -> str:
        return charts.duration(row.exempt)

    @admin.display(description=_("note"))
    def note(self, row: Presence) -> str:
        return row.remark


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin, AuditedAdmin):
    list_display = ["firm", "period", "total", "issued_at"]
    list_select_related = True
    search_fields = ["firm__name", "firm__code"]
    date_hierarchy = "month"

    @admin.display(description=_("month"), ordering="month")
    def period(self, statement: Statement) -> str:
        return date_format(statement.month, "F Y")

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        statement = self._record(request, object_id)
        if not self.has_view_permission(request, statement):
            raise PermissionDenied
        lines = statements.month_of(statement.firm_id, statement.month).lines
        if "export" in request.GET:
            return parts.export(FeeTable(lines))
        listed = [(facts.words(line.day), f"EUR {amount(line.amount, 2)}\n{retell(line.text)}") for line in lines]
        return self.page(
            request,
            "admin/record.html",
            str(statement),
            links=[(_("Export CSV"), "?export=csv")],
            facts=[*listed, (facts.label_of(Statement, "total"), amount(statement.total, 2))],
            entries=facts.timeline(statement, None),
        )
