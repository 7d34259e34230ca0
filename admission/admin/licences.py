from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from admission import workflows
from admission.admin.base import WorkflowAdmin
from admission.models import Exemption, Extension, Firm, Licence, Return, VbboExclusion, VbboNotification
from admission.workflows import licence_forms, notification_forms
from admission.workflows.licences import PROVIDER_TERMS


class GrantForm(forms.ModelForm):  # type: ignore[type-arg]
    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not values.get("segment") and not values.get("instruments"):
            self.add_error("segment", _("Choose a segment, instruments or both."))
        if "firm" in values and values["firm"].status not in Firm.ADMITTED:
            self.add_error("firm", _("This firm is not admitted."))
        return values


class LicenceForm(GrantForm):
    def clean(self) -> dict[str, Any]:
        values = super().clean()
        firm = values["firm"].pk if "firm" in values else self.instance.firm_id
        kind, itself = values.get("kind", self.instance.kind), self.instance if self.instance.pk else None
        rescoped = firm and not self.errors and {"segment", "instruments"} & set(self.changed_data)
        if rescoped and (
            fault := licence_forms.scope_fault(firm, kind, values["segment"], values["instruments"], itself)
        ):
            self.add_error(*fault)
        return values


@admin.register(Licence)
class LicenceAdmin(WorkflowAdmin):
    lifecycle = workflows.LICENCE
    direct = shows_documents = True
    form = LicenceForm
    list_display = ["firm", "kind", "segment", "full_day"]
    list_filter = ["status", "kind"]
    autocomplete_fields = ["firm", "instruments"]
    fixed_fields = ["firm", "kind"]
    fieldsets = [
        (None, {"fields": ["firm", "kind", "segment", "instruments"]}),
        (_("Market maker"), {"fields": ["full_day"]}),
        (_("Liquidity provider"), {"fields": [*PROVIDER_TERMS]}),
    ]


@admin.register(Extension)
class ExtensionAdmin(WorkflowAdmin):
    lifecycle = workflows.EXTENSION
    list_display = ["licence", "segment"]


@admin.register(Return)
class ReturnAdmin(WorkflowAdmin):
    lifecycle = workflows.RETURN
    list_display = ["licence", "whole", "last_day"]


@admin.register(Exemption)
class ExemptionAdmin(WorkflowAdmin):
    lifecycle = workflows.EXEMPTION
    list_display = ["licence", "ground", "until"]


class NotificationForm(GrantForm):
    def clean(self) -> dict[str, Any]:
        values = super().clean()
        values["min_quantity"] = values.get("min_quantity") or 0
        if values["min_quantity"] > values.get("max_quantity", 10**10):
            self.add_error("min_quantity", _("Must not exceed the most per order."))
        if not self.errors and (
            fault := notification_forms.scope_fault(values["provider"], values["segment"], values["instruments"])
        ):
            self.add_error(*fault)
        return values


@admin.register(VbboNotification)
class VbboNotificationAdmin(WorkflowAdmin):
    """Staff can enter one that was signed on paper. Only the two firms change its terms."""

    lifecycle = workflows.NOTIFICATION
    direct = True
    form = NotificationForm
    list_display = ["provider", "firm", "segment", "max_quantity"]
    search_fields = ["provider__name", "firm__name"]
    fields = ["provider", "firm", "segment", "instruments", "max_quantity", "min_quantity"]
    autocomplete_fields = ["provider", "firm", "instruments"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(VbboExclusion)
class VbboExclusionAdmin(WorkflowAdmin):
    lifecycle = workflows.VBBO_EXCLUSION
    list_display = ["firm", "as_firm", "as_provider", "until"]
