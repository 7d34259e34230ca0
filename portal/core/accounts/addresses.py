"""An account has one address. allauth keeps whether it is confirmed in a row of its own.

Only sign-up makes an unconfirmed one. Whoever else creates a user or changes the address vouches for it.
"""

from typing import Any

from allauth.account.models import EmailAddress
from django.apps import apps as installed
from django.db import transaction

from portal.core import audit
from portal.core.models import User


def is_confirmed(user: User) -> bool:
    return bool(EmailAddress.objects.filter(user=user, email=user.email, verified=True).exists())


@transaction.atomic
def sign_up(user: User) -> None:
    """Saves a new user, who cannot sign in before confirming the address."""
    user.save(force_insert=True)
    EmailAddress.objects.filter(user=user).update(verified=False)
    audit.record(actor=user, verb="sign_up", subject=user)


@transaction.atomic
def confirm(user: User) -> None:
    if EmailAddress.objects.filter(user=user, email=user.email, verified=False).update(verified=True):
        audit.record(actor=user, verb="confirm_address", subject=user)


def follow_user(*, instance: User, raw: bool, update_fields: Any, **_: Any) -> None:
    """After a user is saved. A former address must not go on receiving links that reset the password."""
    if raw or (update_fields is not None and "email" not in update_fields):
        return
    with transaction.atomic():
        EmailAddress.objects.filter(user=instance).exclude(email=instance.email).delete()
        fields = {"primary": True, "verified": True}
        EmailAddress.objects.get_or_create(user=instance, email=instance.email, defaults=fields)


def cover_all_users(*, using: str, apps: Any = installed, **_: Any) -> None:
    """After a migration, for users from before there was a sign-up."""
    try:
        users, addresses = apps.get_model("core", "User"), apps.get_model("account", "EmailAddress")
    except LookupError:
        return
    addresses.objects.using(using).bulk_create(
        addresses(user=user, email=user.email, primary=True, verified=True)
        for user in users.objects.using(using).filter(emailaddress=None)
    )
