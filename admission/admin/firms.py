from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from admission import lifecycles
from admission.admin.base import AdmissionAdmin
from admission.models import Firm, Membership, Trader
from portal.core.models import Role


@admin.register(Firm)
class FirmAdmin(AdmissionAdmin):
    lifecycle = lifecycles.FIRM
    list_display = ["name", "code", "lei", "status"]
    list_filter = ["status"]
    search_fields = ["name", "code", "lei"]
    fields = ["code", "name", "lei", "on_vbbo_halt", "status"]
    readonly_fields = ["status"]
    fixed_fields = ["code"]


class MembershipForm(forms.ModelForm):  # type: ignore[type-arg]
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=[choice for choice in Role.choices if choice[0] != Role.STAFF],
        widget=forms.CheckboxSelectMultiple,
        help_text=_("To send orders or quotes, the person must also be admitted under “Traders”."),
    )


@admin.register(Membership)
class MembershipAdmin(AdmissionAdmin):
    form = MembershipForm
    list_display = ["user", "firm", "role_names"]
    list_select_related = ["user", "firm"]
    search_fields = ["user__email", "user__name", "firm__name"]
    fields = ["user", "firm", "roles"]
    autocomplete_fields = ["user", "firm"]
    fixed_fields = ["user", "firm"]

    @admin.display(description=_("roles"))
    def role_names(self, membership: Membership) -> str:
        return ", ".join(str(Role(role).label) for role in membership.roles)


@admin.register(Trader)
class TraderAdmin(AdmissionAdmin):
    lifecycle = lifecycles.TRADER
    list_display = ["code", "user", "firm", "status"]
    list_filter = ["status"]
    list_select_related = ["user", "firm"]
    search_fields = ["code", "user__email", "user__name", "firm__name"]
    fields = ["code", "user", "firm", "status"]
    autocomplete_fields = ["user", "firm"]
    readonly_fields = ["status"]
    fixed_fields = ["code", "user", "firm"]
