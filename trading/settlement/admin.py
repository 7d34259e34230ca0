"""Settlement in Django admin. Market operations set it up, and all staff can read it."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.formats import number_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.admin.base import AdmissionAdmin, WorkflowAdmin
from portal.core import facts
from portal.core.admin.base import ReadOnlyAdmin, ReasonForm, actor
from portal.core.admin.operations import OperationsAdmin
from portal.core.lifecycle import NotAllowed
from trading.operations.forms import published_reason
from trading.settlement import balance, files, instructing, services, tasks
from trading.settlement.models import Arrangement, ClearingHouse, Confirmation, Discrepancy, Instruction, Run, Terms
from trading.settlement.workflows import ARRANGEMENT, DISCREPANCY


@admin.register(ClearingHouse)
class ClearingHouseAdmin(AdmissionAdmin, OperationsAdmin):
    list_display = ["name", "code", "seat"]
    fixed_fields = ["code"]


class TermsForm(forms.ModelForm):  # type: ignore[type-arg]
    reason = published_reason()


@admin.register(Terms)
class TermsAdmin(OperationsAdmin):
    form = TermsForm
    list_display = ["segment", "clearing_house", "bilateral", "cycle"]
    list_select_related = ["segment", "clearing_house"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return [*self.list_display, *(["reason"] if self.operates(request) else [])]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["segment"] if obj else []

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        unset = [
            str(each.segment) for each in Terms.in_force().values() if not each.clearing_house and not each.bilateral
        ]
        if unset and self.has_view_permission(request):
            text = gettext("These segments' instructions name no counterparty (Exchange Rules § 42a(2)): %(names)s.")
            messages.warning(request, text % {"names": ", ".join(unset)})
        return super().changelist_view(request, extra_context)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        services.set_terms(obj, actor=actor(request), reason=form.cleaned_data["reason"])


@admin.register(Run)
class RunAdmin(OperationsAdmin):
    list_display = ["day", "number", "completed_at"]
    date_hierarchy = "day"

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        views = {"instructions": files.instructions, "trades": files.breakdown}
        view = self.admin_site.admin_view(self.file_view)
        own = [
            path(f"<path:object_id>/{name}.csv", view, {"write": write}, name=self._url(name))
            for name, write in views.items()
        ]
        return [*own, *super().get_urls()]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        self.require_operator(request)
        form, refusal = ReasonForm(request.POST if request.method == "POST" else None), None
        if form.is_valid():
            try:
                run = instructing.instruct_now(actor=actor(request), **form.cleaned_data)
            except NotAllowed as error:
                refusal = str(error)
            else:
                tasks.confirm_and_instruct()
                return redirect(self.url_of("change", run))
        consequence = _(
            "Firms get their instructions for the day so far, without waiting for the close. "
            "Later trades are netted separately, and a later cancellation needs a reversing instruction."
        )
        context = {"form": form, "refusal": refusal, "consequence": consequence, "back": self.url_of("changelist")}
        return self.page(request, "admin/act.html", _("Make the instructions now"), **context)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        run = self._readable(request, object_id)
        downloads = [(_("Instructions (CSV)"), "instructions"), (_("Their trades (CSV)"), "trades")]
        return self.page(
            request,
            "settlement/run.html",
            str(run),
            run=run,
            links=[(label, self.url_of(name, run)) for label, name in downloads if run.completed_at],
            balances=list(balance.of(run)),
            statements=run.statements.select_related("firm").order_by("firm__name"),
            entries=facts.timeline(run, None),
        )

    def file_view(self, request: HttpRequest, object_id: str, write: Any) -> HttpResponseBase:
        run = self._readable(request, object_id)
        if run.completed_at is None:
            raise Http404
        response: HttpResponseBase = write(run)
        return response

    def _readable(self, request: HttpRequest, object_id: str) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return self._record(request, object_id)


@admin.register(Confirmation)
class ConfirmationAdmin(ReadOnlyAdmin):
    columns = ["reference", "day", "kind", "firm", "side", "trade", "settlement_date", "state"]
    list_display = [*columns]
    fields = [*columns, "isin", "value", "currency", "trade_date", "settles_with", "instruction"]
    list_filter = ["state", "kind"]
    list_select_related = ["firm", "trade"]
    search_fields = ["=firm__code", "=isin", "=trade__id"]
    search_help_text = _("A whole member code, ISIN or trade number.")
    ordering = ["-id"]

    @admin.display(description=_("Amount"))
    def value(self, confirmation: Confirmation) -> str:
        return number_format(confirmation.amount)


@admin.register(Instruction)
class InstructionAdmin(ReadOnlyAdmin):
    columns = [
        "reference",
        "security",
        "quantity",
        "cash",
        "currency",
        "settlement_date",
        "settles_with",
        "reverses",
    ]
    list_display = [*columns]
    fields = [*columns, "isin", "trade_date", "account", "confirmation_count"]
    list_select_related = ["statement__run", "reverses__statement__run", "clearing_house", "other_firm"]
    search_fields = ["=statement__firm__code", "=isin"]
    search_help_text = _("A whole member code or ISIN.")
    sortable_by = ["security", "quantity", "currency", "settlement_date"]
    ordering = ["-id"]


@admin.register(Arrangement)
class ArrangementAdmin(WorkflowAdmin):
    lifecycle = ARRANGEMENT
    list_display = ["firm", "netting", "account"]


@admin.register(Discrepancy)
class DiscrepancyAdmin(WorkflowAdmin):
    lifecycle = DISCREPANCY
    list_display = ["firm", "day", "kind", "trade"]
