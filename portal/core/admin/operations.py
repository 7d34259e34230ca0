"""Admin pages that market operations edit and all other staff read."""

from typing import Any

from django.http import HttpRequest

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

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The service has recorded it."""
