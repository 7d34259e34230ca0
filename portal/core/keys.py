"""Issuing, checking and revoking API keys. Only a key's hash is stored."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from portal.core import audit
from portal.core.lifecycle import NotAllowed
from portal.core.models import ApiKey, User
from portal.core.prepared import Prepared

MAX_KEYS_PER_USER = 50
_IN_FORCE = Prepared(
    lambda digest: ApiKey.objects.select_related("user__membership__firm", "binding").filter(
        digest=digest, revoked_at=None
    )
)


@transaction.atomic
def issue_key(*, user: User | None, name: str, actor: audit.Actor, licensee: str = "") -> tuple[ApiKey, str]:
    """The key and its secret, which cannot be had again. Without a user or a licensee it is a feed key."""
    if user is not None and user.api_keys.filter(revoked_at=None).count() >= MAX_KEYS_PER_USER:
        raise NotAllowed(_("A user can have at most %(limit)d keys. Revoke one first.") % {"limit": MAX_KEYS_PER_USER})
    secret = f"pk_{secrets.token_urlsafe(32)}"
    key = ApiKey.objects.create(user=user, name=name, licensee=licensee, prefix=secret[:9], digest=_digest(secret))
    audit.record(actor=actor, verb="issue", subject=key, owner=str(user or licensee or "feed"))
    return key, secret


@transaction.atomic
def revoke_key(*, key: ApiKey, actor: audit.Actor, reason: str = "") -> None:
    if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now()):
        # Whichever proxy the key came as, its history is one.
        audit.record(actor=actor, verb="revoke", subject=ApiKey.objects.get(pk=key.pk), reason=reason)
    key.refresh_from_db()


def find_key(secret: str) -> ApiKey | None:
    """The key with this secret, if it is in force."""
    key = _IN_FORCE.first(_digest(secret))
    return key if key is not None and (key.user is None or key.user.is_active) else None


def is_known(secret: str) -> bool:
    """Whether this venue ever issued the secret."""
    return ApiKey.objects.filter(digest=_digest(secret)).exists()


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
