from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as auth
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from portal.core.admin.base import AuditedAdmin, ReasonForm, actor
from portal.core.keys import issue_key, revoke_key
from portal.core.models import ApiKey, User

admin.site.site_header = admin.site.site_title = _("Parkett administration")
admin.site.index_title = _("Exchange")
admin.site.unregister(Group)


@admin.register(Group)
class GroupAdmin(AuditedAdmin, auth.GroupAdmin):
    pass


@admin.register(User)
class UserAdmin(AuditedAdmin, auth.UserAdmin):  # type: ignore[type-arg]
    form = UserChangeForm
    add_form = AdminUserCreationForm
    list_display = ["email", "name", "is_staff", "is_active", "last_login"]
    list_filter = ["is_staff", "is_active"]
    search_fields = ["email", "name"]
    ordering = ["email"]
    filter_horizontal = ["groups"]
    add_fieldsets = [(None, {"fields": ["email", "name", "usable_password", "password1", "password2"]})]
    fieldsets = [
        (None, {"fields": ["email", "name", "password", "is_active"]}),
        (_("Exchange staff"), {"fields": ["is_staff", "is_superuser", "groups"]}),
    ]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # Else anyone who may edit users could set an administrator's password.
        guarded = obj is not None and (obj.is_staff or obj.is_superuser) and not actor(request).is_superuser
        return not guarded and super().has_change_permission(request, obj)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if actor(request).is_superuser else ["is_staff", "is_superuser", "groups"]


class FeedKeyForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=80, help_text=_("The feed that will use it."))


@admin.register(ApiKey)
class ApiKeyAdmin(AuditedAdmin):
    """Staff issue feed keys. Users issue their own, which staff can only revoke."""

    list_display = ["name", "owner", "prefix", "created_at", "revoked_at"]
    fields = readonly_fields = ("name", "owner", "prefix", "created_at", "revoked_at")
    list_select_related = ["user"]
    search_fields = ["name", "prefix", "user__email"]
    actions = ["revoke"]

    @admin.display(description=_("owner"), ordering="user__email")
    def owner(self, key: ApiKey) -> Any:
        return key.user or _("Reference feed")

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = FeedKeyForm(request.POST if request.method == "POST" else None)
        secret = (
            issue_key(user=None, name=form.cleaned_data["name"], actor=actor(request))[1] if form.is_valid() else None
        )
        return self.page(request, "admin/feed_key.html", _("Issue a feed key"), form=form, secret=secret)

    @admin.action(description=_("Revoke the selected keys"), permissions=["change"])
    def revoke(self, request: HttpRequest, keys: QuerySet[ApiKey]) -> HttpResponse | None:
        keys = keys.filter(revoked_at=None)
        form = ReasonForm(request.POST if "reason" in request.POST else None)
        if not form.is_valid():
            consequence = _("Keys to revoke: %(count)d. Programs that use them are locked out at once.")
            hidden = [("action", "revoke"), *(("_selected_action", key.pk) for key in keys)]
            context = {"form": form, "consequence": consequence % {"count": len(keys)}, "hidden": hidden, "back": "."}
            return self.page(request, "admin/act.html", _("Revoke"), **context)
        for key in keys:
            revoke_key(key=key, actor=actor(request), reason=form.cleaned_data["reason"])
        messages.success(request, _("The keys are revoked."))
        return None
