"""Admin pages that only surveillance sees (Exchange Rules § 10)."""

from typing import Any

from django.http import HttpRequest
from django.urls import URLPattern, path

from portal.core import audit
from portal.core.admin.base import actor
from portal.core.admin.operations import OperationsAdmin
from portal.core.language import in_english
from portal.core.staff import StaffGroup, is_in


class SurveillanceAdmin(OperationsAdmin):
    def operates(self, request: HttpRequest) -> bool:
        return is_in(request.user, StaffGroup.SURVEILLANCE)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.operates(request)


class ReportAdmin(SurveillanceAdmin):
    """One page in place of the list, and none for a single row."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        return [path("", self.admin_site.admin_view(self.changelist_view), name=self._url("changelist"))]

    @in_english()
    def note(self, request: HttpRequest, verb: str, **details: Any) -> None:
        """Under the user, because a firm reads its own timeline."""
        given = {name: str(value) for name, value in details.items() if value}
        audit.record(actor=actor(request), verb=verb, subject=actor(request), **given)
