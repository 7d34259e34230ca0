"""The groups of exchange staff, and what each may do in Django admin."""

from typing import Any

from django.apps import apps as installed
from django.contrib.auth.management import create_permissions
from django.db import models
from django.db.models import Q, QuerySet, prefetch_related_objects
from django.utils.translation import gettext_lazy as _

from portal.core.models import User


class StaffGroup(models.TextChoices):
    """The values are the names of Django's groups."""

    ADMISSION = "Admission", _("Admission")
    MARKET_OPERATIONS = "Market operations", _("Market operations")
    SURVEILLANCE = "Surveillance", _("Surveillance")


_APPS = ("core", "admission", "trading", "posttrade", "settlement", "usage", "surveillance", "marketdata")
_VIEW, _EDIT = ("view",), ("view", "add", "change")
# By app or by model. A grant for an app covers the models that it gains later.
_GRANTS: dict[StaffGroup, dict[str, tuple[str, ...]]] = {
    StaffGroup.ADMISSION: {
        "admission": _EDIT,
        "core.user": _VIEW,
        "core.auditentry": _VIEW,
        "usage": _VIEW,
        "posttrade": _VIEW,
    },
    StaffGroup.MARKET_OPERATIONS: {
        "admission": _VIEW,
        "admission.instrument": _EDIT,
        "admission.segment": _EDIT,
        "admission.tickladder": _EDIT,
        # Rows within an instrument's form.
        "admission.referencemarket": (*_EDIT, "delete"),
        "admission.coupon": (*_EDIT, "delete"),
        "trading": _EDIT,
        "settlement": _VIEW,
        "usage": _VIEW,
        "usage.thresholds": _EDIT,
        "posttrade": _EDIT,
        "marketdata": _EDIT,
        "core.apikey": _EDIT,
    },
    StaffGroup.SURVEILLANCE: dict.fromkeys(_APPS, _VIEW),
}


def is_in(user: Any, group: StaffGroup) -> bool:
    """Only active staff are in a group, and superusers are in all.

    Like its permissions, a user object reads its groups once: each page of the admin asks for every model.
    """
    if not (getattr(user, "is_active", False) and user.is_staff):
        return False
    if user.is_superuser:
        return True
    prefetch_related_objects([user], "groups")
    return any(each.name == group.value for each in user.groups.all())


def staff_of(group: StaffGroup) -> QuerySet[User]:
    members = User.objects.filter(groups__name=group.value).values("pk")
    return User.objects.filter(Q(is_superuser=True) | Q(pk__in=members), is_active=True, is_staff=True)


def create_groups(*, using: str, apps: Any = installed, **_: Any) -> None:
    """Runs after every migration. It only adds, so a permission that an administrator has granted stays."""
    try:
        groups, permissions = apps.get_model("auth", "Group"), apps.get_model("auth", "Permission")
    except LookupError:
        return
    # Django would create them only after this handler has run.
    for label in _APPS:
        create_permissions(installed.get_app_config(label), verbosity=0, using=using, apps=apps)
    known = list(permissions.objects.using(using).select_related("content_type"))
    for group, grants in _GRANTS.items():
        row = groups.objects.using(using).get_or_create(name=group.value)[0]
        row.permissions.add(*(permission for permission in known if _covers(grants, permission)))


def _covers(grants: dict[str, tuple[str, ...]], permission: Any) -> bool:
    app, model = permission.content_type.app_label, permission.content_type.model
    return any(permission.codename == f"{verb}_{model}" for verb in grants.get(f"{app}.{model}", grants.get(app, ())))
