"""Which firm a user acts for, and in which roles."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from admission.models import Membership
from portal.core.lifecycle import Who
from portal.core.models import Role


def membership_of(user: Any) -> Membership | None:
    """None for visitors, feeds and users without a firm."""
    membership: Membership | None = getattr(user, "membership", None)
    return membership


def holds(user: Any, role: Role) -> bool:
    if role is Role.STAFF:
        return bool(user.is_active and user.is_staff)
    membership = membership_of(user)
    return membership is not None and membership.holds(role)


def as_member(user: Any) -> Who:
    """The user in the portal, where even staff act only for a firm. Without one, the firm is empty."""
    membership = membership_of(user)
    if membership is None:
        return Who(user, "")
    return Who(user, membership.firm_id, frozenset(role for role in Role if membership.holds(role)))


class IsFirmUser(BasePermission):
    code = "wrong_role"
    message = "This is for the users of a member firm."

    def has_permission(self, request: Request, view: Any) -> bool:
        return membership_of(request.user) is not None


def firm_of(user: Any, role: Role | None = None) -> str:
    """For pages: the user's firm. A user without one, or without the role, is turned away."""
    membership = membership_of(user)
    if membership is None:
        raise PermissionDenied(_("This page is for the users of a member firm."))
    if role is not None and not membership.holds(role):
        raise PermissionDenied(_("This needs the role “%(role)s”.") % {"role": role.label})
    return membership.firm_id
