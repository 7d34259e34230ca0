"""The lock after repeated failures. Wrong passwords and wrong codes count alike."""

from collections.abc import Callable
from datetime import datetime, timedelta
from math import ceil

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from portal.core import audit
from portal.core.inbox import notify
from portal.core.language import in_english
from portal.core.models import SignInAttempts, User

FAILURES = 5
# How long a lock lasts, and how long a failure is remembered.
DURATION = timedelta(minutes=15)


def attempt(email: str, is_right: Callable[[], bool]) -> bool:
    """What `is_right` says, which is not asked while the address is locked. A lock raises `ValidationError`.

    An attempt is counted before it is judged, so that guesses sent in parallel get no further than others. A right
    one takes back only itself: else whoever knows the password could guess codes for ever.
    """
    email = email.lower()[:254]
    _count(email)
    if is_right():
        SignInAttempts.objects.filter(email=email, count__gt=0).update(count=F("count") - 1, reported=False)
        return True
    if run := locks().filter(email=email).first():
        _report(run)
        raise _refusal(run.last_at)
    return False


def locks() -> QuerySet[SignInAttempts]:
    return SignInAttempts.objects.filter(count__gte=FAILURES, last_at__gt=timezone.now() - DURATION)


def forget(user: User) -> None:
    """For a user who has proved in full who they are."""
    SignInAttempts.objects.filter(email=user.email).delete()


@transaction.atomic
@in_english()
def unlock(user: User, *, actor: audit.Actor, reason: str) -> bool:
    """Whether there was a lock to lift."""
    if not locks().filter(email=user.email).delete()[0]:
        return False
    audit.record(actor=actor, verb="unlock", subject=user, reason=reason)
    notify([user], subject=_("Your account is unlocked"), text=_("You can sign in again."), link=reverse("sign-in"))
    return True


def clear_away() -> None:
    SignInAttempts.objects.filter(last_at__lte=timezone.now() - DURATION).delete()


@transaction.atomic
def _count(email: str) -> None:
    now = timezone.now()
    run = SignInAttempts.objects.select_for_update().get_or_create(email=email, defaults={"last_at": now})[0]
    if run.last_at <= now - DURATION:
        run.count, run.reported = 0, False
    if run.count >= FAILURES:
        raise _refusal(run.last_at)
    run.count, run.last_at = run.count + 1, now
    run.save()


@transaction.atomic
@in_english()
def _report(run: SignInAttempts) -> None:
    first = SignInAttempts.objects.filter(email=run.email, reported=False).update(reported=True)
    if first and (user := User.objects.filter(email=run.email).first()):
        audit.record(actor="sign-in", verb="lock", subject=user, reason=f"{FAILURES} failed attempts")
        text = _(
            "A wrong password or code was entered %(count)d times, so nobody can sign in to your account for "
            "%(minutes)d minutes. Your API keys still work. If this was not you, choose a new password."
        ) % {"count": FAILURES, "minutes": DURATION // timedelta(minutes=1)}
        notify([user], subject=_("Your account is locked"), text=text, link=reverse("account_reset_password"))


def _refusal(since: datetime) -> ValidationError:
    minutes = max(1, ceil((since + DURATION - timezone.now()) / timedelta(minutes=1)))
    message = ngettext(
        "Too many failed attempts. Try again in %d minute, or ask the exchange to unlock the account.",
        "Too many failed attempts. Try again in %d minutes, or ask the exchange to unlock the account.",
        minutes,
    )
    return ValidationError(message % minutes, code="locked")
