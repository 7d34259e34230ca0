from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from portal.core.admin.base import ReadOnlyAdmin
from portal.core.pages import tables as parts
from portal.core.staff import StaffGroup, is_in
from trading.shortcodes.models import Correction, ShortCode, UnresolvedCode
from trading.shortcodes.pages import FirmsUnresolvedCodeTable


class _ForGroups(ReadOnlyAdmin):
    """Membership of a group decides, so that no permission which an administrator grants can widen it."""

    groups: tuple[StaffGroup, ...]
    list_select_related = ["firm"]
    # A search goes into the address, and so into logs. It must never be for a long code.
    search_fields = ["=code", "=firm__code"]
    search_help_text = _("A short code or a member code.")

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return any(is_in(request.user, group) for group in self.groups)


class CorrectionInline(admin.TabularInline):  # type: ignore[type-arg]
    model = Correction

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return is_in(request.user, StaffGroup.SURVEILLANCE)


@admin.register(ShortCode)
class ShortCodeAdmin(_ForGroups):
    groups = (StaffGroup.SURVEILLANCE,)
    list_display = ["code", "firm", "kind", "long_code", "valid_from", "valid_to"]
    list_filter = ["kind", "firm"]
    inlines = [CorrectionInline]


@admin.register(UnresolvedCode)
class UnresolvedCodeAdmin(_ForGroups):
    groups = tuple(StaffGroup)
    list_display = ["day", "firm", "code", "field", "cause", "orders"]
    list_filter = ["cause", "firm"]
    date_hierarchy = "day"
    actions = ["export"]

    @admin.action(description=_("Export for Excel"), permissions=["view"])
    def export(self, request: HttpRequest, rows: Any) -> HttpResponse:
        return parts.export(FirmsUnresolvedCodeTable(rows), "xlsx")
