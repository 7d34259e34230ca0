"""What a firm's administrators may change, and its compliance users only read."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from admission.access import firm_of, holds
from admission.models import Membership
from portal.core.models import Role, User


def may_read(user: Any, role: Role) -> bool:
    """Whether the user may see what is the business of a role."""
    return holds(user, role) or holds(user, Role.COMPLIANCE)


def firm_to_read(user: Any, role: Role) -> str:
    """For pages that only show: like `firm_of`, but compliance users are let in too."""
    firm = firm_of(user)
    if not may_read(user, role):
        roles = {"role": role.label, "other": Role.COMPLIANCE.label}
        raise PermissionDenied(_("This needs the role “%(role)s” or “%(other)s”.") % roles)
    return firm


def colleague(user: Any, id: int) -> Membership:
    """The membership of another user of the same firm, or a 404."""
    # By the user's own key: through the foreign key, an id beyond the database's integers would raise.
    members = Membership.objects.filter(firm=firm_of(user), user__in=User.objects.filter(pk=id))
    return get_object_or_404(members.select_related("user", "firm"))


class _RoleOrReading(BasePermission):
    code = "wrong_role"
    role: Role

    def has_permission(self, request: Request, view: Any) -> bool:
        return (may_read if request.method in SAFE_METHODS else holds)(request.user, self.role)


class IsTraderOrReading(_RoleOrReading):
    role = Role.TRADER
    message = "This needs the role of a trader. Compliance users may only read."


class IsFirmAdminOrReading(_RoleOrReading):
    role = Role.FIRM_ADMIN
    message = "This needs the role of a firm administrator. Compliance users may only read."
