from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from admission import lifecycles
from admission.admin.base import AdmissionAdmin
from admission.models import Licence, VbboNotification


class GrantForm(forms.ModelForm):  # type: ignore[type-arg]
    def clean(self) -> dict[str, Any] | None:
        if not self.cleaned_data.get("segment") and not self.cleaned_data.get("instruments"):
            self.add_error("segment", _("Choose a segment, instruments or both."))
        return super().clean()


@admin.register(Licence)
class LicenceAdmin(AdmissionAdmin):
    lifecycle = lifecycles.LICENCE
    form = GrantForm
    list_display = ["firm", "segment", "liquidity_provider", "full_day", "status"]
    list_filter = ["status", "liquidity_provider"]
    list_select_related = ["firm", "segment"]
    search_fields = ["firm__name", "firm__code"]
    autocomplete_fields = ["firm", "instruments"]
    readonly_fields = ["status"]
    fixed_fields = ["firm"]
    fieldsets = [
        (None, {"fields": ["firm", "segment", "instruments", "full_day", "status"]}),
        (
            _("VBBO"),
            {
                "fields": [
                    "liquidity_provider",
                    "pool_quantity",
                    "price_improvement",
                    "no_promise_buys",
                    "no_promise_sells",
                ]
            },
        ),
    ]


@admin.register(VbboNotification)
class VbboNotificationAdmin(AdmissionAdmin):
    lifecycle = lifecycles.NOTIFICATION
    form = GrantForm
    list_display = ["provider", "firm", "segment", "max_quantity", "changed_at", "status"]
    list_filter = ["status"]
    list_select_related = ["provider", "firm", "segment"]
    search_fields = ["provider__name", "firm__name"]
    fields = ["provider", "firm", "segment", "instruments", "max_quantity", "min_quantity", "status"]
    autocomplete_fields = ["provider", "firm", "instruments"]
    readonly_fields = ["status"]
    fixed_fields = ["provider", "firm"]
