"""Admin pages that market operations edit and all other staff read."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from portal.core import facts
from portal.core.admin.base import AuditedAdmin
from portal.core.staff import StaffGroup, is_in


class OperationsAdmin(AuditedAdmin):
    """Saves through a service, which writes the audit trail."""

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return any(is_in(request.user, group) for group in StaffGroup)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.operates(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.operates(request)

    def operates(self, request: HttpRequest) -> bool:
        return is_in(request.user, StaffGroup.MARKET_OPERATIONS)

    def require_operator(self, request: HttpRequest) -> None:
        if not self.operates(request):
            raise PermissionDenied

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""


class OperationsActsAdmin(OperationsAdmin):
    """Records that only the acts of their life cycle create and change."""

    # The verb that creates one.
    opening: str

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        self.require_operator(request)
        return self.act_page(request, self.model(), self.opening)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        record = self._record(request, object_id)
        if not self.has_view_permission(request, record):
            raise PermissionDenied
        return self.page(
            request,
            "admin/record.html",
            str(record),
            acts=self.acts(request, record),
            links=self.links(request, record),
            facts=self.facts(request, record),
            entries=facts.timeline(record, self.lifecycle),
        )

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        return []
