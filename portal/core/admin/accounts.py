from collections.abc import Callable
from importlib import import_module
from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as auth
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from portal.core.accounts import lock, two_factor
from portal.core.admin.base import AuditedAdmin, ReasonForm, actor
from portal.core.keys import issue_key, revoke_key
from portal.core.models import ApiKey, User
from portal.core.staff import StaffGroup, is_in

admin.site.site_header = admin.site.site_title = _("Parkett administration")
admin.site.index_title = _("Exchange")
admin.site.unregister(Group)
# allauth's own pages would show the secrets of second factors, and change them without a trace.
for _model in (EmailAddress, Authenticator):
    import_module(f"{_model._meta.app_config.name}.admin")
    admin.site.unregister(_model)


@admin.display(description=_("name"), ordering="name")
def group_name(group: Group | str) -> str:
    """The venue's own groups are stored under their English names."""
    return str(dict(StaffGroup.choices).get(str(group), group))


class GroupFilter(admin.RelatedFieldListFilter):
    def field_choices(self, *args: Any, **kwargs: Any) -> list[tuple[Any, Any]]:
        return [(key, group_name(str(name))) for key, name in super().field_choices(*args, **kwargs)]


@admin.register(Group)
class GroupAdmin(AuditedAdmin, auth.GroupAdmin):
    list_display = [group_name]


@admin.register(User)
class UserAdmin(AuditedAdmin, auth.UserAdmin):  # type: ignore[type-arg]
    form = UserChangeForm
    add_form = AdminUserCreationForm
    list_display = ["email", "name", "is_staff", "is_active", "confirmed", "second_factor", "sign_in", "last_login"]
    list_filter = ["is_staff", "is_active", ("groups", GroupFilter)]
    actions = ["unlock", "reset_two_factor"]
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

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        groups: Any = super().formfield_for_manytomany(db_field, request, **kwargs)
        groups.label_from_instance = group_name
        return groups

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if actor(request).is_superuser else ["is_staff", "is_superuser", "groups"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        users: QuerySet[Any] = super().get_queryset(request)
        users = users.annotate(
            is_confirmed=Exists(EmailAddress.objects.filter(user=OuterRef("pk"), verified=True)),
            is_enrolled=Exists(Authenticator.objects.filter(user=OuterRef("pk"))),
            is_locked=Exists(lock.locks().filter(email=OuterRef("email"))),
        )
        return users

    @admin.display(description=_("confirmed"), boolean=True, ordering="is_confirmed")
    def confirmed(self, user: Any) -> bool:
        return bool(user.is_confirmed)

    @admin.display(description=_("two-factor"), boolean=True, ordering="is_enrolled")
    def second_factor(self, user: Any) -> bool:
        return bool(user.is_enrolled)

    @admin.display(description=_("lock"), ordering="is_locked")
    def sign_in(self, user: Any) -> Any:
        return _("Locked") if user.is_locked else None

    def has_unlock_permission(self, request: HttpRequest) -> bool:
        return is_in(request.user, StaffGroup.ADMISSION)

    def has_reset_permission(self, request: HttpRequest) -> bool:
        return actor(request).is_superuser

    @admin.action(description=_("Unlock the selected users"), permissions=["unlock"])
    def unlock(self, request: HttpRequest, users: QuerySet[Any]) -> HttpResponse | None:
        if not actor(request).is_superuser and any(user.is_staff or user.is_superuser for user in users):
            messages.error(request, _("Only an administrator can unlock exchange staff."))
            return None
        consequence = _("Accounts to unlock: %(count)d. Their failed attempts are forgotten.")
        return self._act(request, users.filter(is_locked=True), lock.unlock, _("Unlock"), consequence)

    @admin.action(description=_("Reset two-factor sign-in of the selected users"), permissions=["reset"])
    def reset_two_factor(self, request: HttpRequest, users: QuerySet[Any]) -> HttpResponse | None:
        consequence = _(
            "Accounts to reset: %(count)d. Their authenticator apps and recovery codes stop working, and the password "
            "alone lets someone set up new ones. Make sure of who is asking."
        )
        return self._act(request, users.filter(is_enrolled=True), two_factor.reset, _("Reset"), consequence)

    def _act(
        self, request: HttpRequest, users: QuerySet[Any], act: Callable[..., bool], title: Any, consequence: Any
    ) -> HttpResponse | None:
        if not users:
            messages.warning(request, _("This applies to none of the selected users."))
            return None
        form = ReasonForm(request.POST if "reason" in request.POST else None)
        if not form.is_valid():
            hidden = [("action", request.POST["action"]), *(("_selected_action", user.pk) for user in users)]
            context = {"form": form, "consequence": consequence % {"count": len(users)}, "hidden": hidden, "back": "."}
            return self.page(request, "admin/act.html", title, **context)
        done = [user.email for user in users if act(user, actor=actor(request), reason=form.cleaned_data["reason"])]
        messages.success(request, _("Done for: %(users)s.") % {"users": ", ".join(done) or "–"})
        return None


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
        return key.user or key.licensee or _("Reference feed")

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
