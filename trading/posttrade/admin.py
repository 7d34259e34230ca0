from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission import notices
from admission.admin.base import WorkflowAdmin
from portal.core import audit, facts
from portal.core.admin.base import actor
from portal.core.admin.operations import OperationsAdmin
from portal.core.language import in_english
from portal.core.staff import StaffGroup, is_in
from trading.posttrade import conditions, units
from trading.posttrade.models import InstrumentRules, Mistrade, Negotiation, ReportingExclusion, SegmentRules
from trading.posttrade.workflows.exclusions import REPORTING_EXCLUSION
from trading.posttrade.workflows.mistrades import MISTRADE
from trading.posttrade.workflows.negotiations import NEGOTIATION


class TwoSidedAdmin(WorkflowAdmin):
    list_select_related = ["instrument", "firm", "buyer", "seller"]  # type: ignore[assignment]
    search_fields = ["=instrument__symbol", "=instrument__isin", "=buyer__code", "=seller__code"]
    search_help_text = _("A whole symbol, ISIN or member code.")


@admin.register(Negotiation)
class NegotiationAdmin(TwoSidedAdmin):
    lifecycle = NEGOTIATION
    list_display = ["__str__", "quantity", "price", "buyer", "seller", "flags"]


@admin.register(Mistrade)
class MistradeAdmin(TwoSidedAdmin):
    lifecycle = MISTRADE
    list_display = ["__str__", "firm", "ground", "costs"]
    list_filter = ["status", "ground"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return is_in(request.user, StaffGroup.SURVEILLANCE)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        return self.act_page(request, Mistrade(), "intervene")

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        trade = reverse("admin:trading_trade_change", args=[record.trade_id])
        return [(gettext("The trade"), trade)] if request.user.has_perm("trading.view_trade") else []


@admin.register(ReportingExclusion)
class ReportingExclusionAdmin(WorkflowAdmin):
    lifecycle = REPORTING_EXCLUSION
    list_display = ["firm", "until"]


class RulesAdmin(OperationsAdmin):
    """Each change is audited with its values, and announced."""

    # The field that names what the rules are for.
    subject: str

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [self.subject] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @in_english()
    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        old = self.model.objects.filter(pk=obj.pk).first() or self.model()
        obj.save()
        changes = facts.changes(old, obj, (name for name in form.fields if name != self.subject))
        audit.record(actor=actor(request), verb="change" if change else "enter", subject=obj, reason="", **changes)
        if changes:
            headline, lines = gettext("Post-trade rules changed"), facts.detail_lines(self.model, changes)
            notices.about(getattr(obj, self.subject), headline, lines, rule="Equiduct §§ 37, 38, 41")


@admin.register(SegmentRules)
class SegmentRulesAdmin(RulesAdmin):
    subject = "segment"
    list_display = ["segment", "regime", "minutes", "capped"]
    list_select_related = ["segment"]
    fieldsets = [
        (None, {"fields": ["segment"]}),
        (_("Negotiated trades"), {"fields": ["capped", "illiquid_percent", "illiquid_reference"]}),
        (_("Mistrades"), {"fields": ["regime", "minutes", "deviation_percent", "minimum_damage", "costs", "fee"]}),
    ]


@admin.register(InstrumentRules)
class InstrumentRulesAdmin(RulesAdmin):
    subject = "instrument"
    list_display = ["instrument", "liquid", "large_from", "capped", "underlying"]
    list_filter = ["liquid", "capped"]
    list_select_related = ["instrument"]
    search_fields = ["instrument__symbol", "instrument__name", "=instrument__isin"]
    autocomplete_fields = ["instrument"]

    @admin.display(description=_("large in scale from"))
    def large_from(self, rules: InstrumentRules) -> str:
        return units.euros(conditions.large_from(rules.instrument, rules))
