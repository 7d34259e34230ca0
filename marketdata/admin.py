from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from marketdata.delay import policy
from marketdata.models import DataKey, FeedActivity, Policy
from portal.core.admin.accounts import ApiKeyAdmin
from portal.core.admin.base import ReadOnlyAdmin, actor
from portal.core.admin.operations import OperationsAdmin
from portal.core.keys import issue_key
from portal.core.uploads.links import UploadAdmin


@admin.register(FeedActivity)
class FeedActivityAdmin(UploadAdmin, ReadOnlyAdmin):
    upload = "recordings"
    list_display = ["instrument", "market", "seen_at"]
    list_select_related = ["instrument"]
    search_fields = ["instrument__symbol", "market"]
    ordering = ["seen_at"]


class PolicyForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Policy
        fields = ["delay_seconds", "public_reference_books"]


@admin.register(Policy)
class PolicyAdmin(OperationsAdmin):
    """There is one record, so its list is its form."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        return redirect(self.url_of("changelist"))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        may_change, is_post = self.operates(request), request.method == "POST"
        if not self.has_view_permission(request) or (is_post and not may_change):
            raise PermissionDenied
        form = PolicyForm(request.POST if is_post else None, instance=Policy.current())
        if form.is_valid():
            if form.has_changed():
                policy.change(**form.cleaned_data, actor=actor(request))
            messages.success(request, _("These settings are in force."))
            return redirect(self.url_of("changelist"))
        for field in form.fields.values():
            field.disabled = not may_change
        return self.page(request, "admin/data_policy.html", _("Public data settings"), form=form, may_change=may_change)


class DataKeyForm(forms.Form):
    licensee = forms.CharField(label=_("Licensee"), max_length=120)
    name = forms.CharField(
        label=_("Contract"), max_length=80, help_text=_("The written contract of Exchange Rules § 40(2).")
    )


@admin.register(DataKey)
class DataKeyAdmin(ApiKeyAdmin):
    list_display = ["licensee", "contract", "prefix", "created_at", "revoked_at"]
    fields = readonly_fields = ("licensee", "contract", "prefix", "created_at", "revoked_at")
    search_fields = ["licensee", "name", "prefix"]

    @admin.display(description=_("contract"), ordering="name")
    def contract(self, key: DataKey) -> str:
        return key.name

    def get_queryset(self, request: HttpRequest) -> QuerySet[DataKey]:
        return super().get_queryset(request).exclude(licensee="")

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """The audit trail knows every key as an API key."""
        return redirect("admin:core_apikey_history", self._record(request, object_id).pk)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = DataKeyForm(request.POST if request.method == "POST" else None)
        secret = issue_key(user=None, actor=actor(request), **form.cleaned_data)[1] if form.is_valid() else None
        purpose = _("A data key reads public market data live, whatever the delay, and does nothing else.")
        return self.page(
            request, "admin/feed_key.html", _("Issue a data key"), form=form, secret=secret, purpose=purpose
        )
