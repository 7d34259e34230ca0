"""Who needs a second factor, and whether a session has shown one."""

from collections.abc import Callable
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from portal.core import audit
from portal.core.api.problems import Problem
from portal.core.inbox import notify
from portal.core.language import in_english
from portal.core.models import User, Venue

# The id of the authenticator app that the session has shown a code of, or a recovery code for.
_SHOWN = "second_factor"
_OPEN_BEFORE_ENROLMENT = {"mfa_activate_totp", "account_reauthenticate", "sign-out"}


def is_required(user: Any) -> bool:
    return bool(getattr(user, "is_staff", False) or getattr(user, "is_superuser", False)) and not Venue.is_demo()


def app_of(user: Any) -> int | None:
    """The id of the user's authenticator app, if they have set one up."""
    apps = Authenticator.objects.filter(user=user.pk, type=Authenticator.Type.TOTP)
    found: int | None = apps.values_list("pk", flat=True).first()
    return found


def require_for_key(user: Any) -> None:
    """A key of staff works only while its owner has a second factor."""
    if is_required(user) and app_of(user) is None:
        raise _missing()


def require_for_session(request: HttpRequest, user: Any) -> None:
    """What `StaffMiddleware` asks of a session, for a socket, which passes no middleware."""
    if is_required(user) and ((app := app_of(user)) is None or request.session.get(_SHOWN) != app):
        raise _missing()


def note_shown(*, request: HttpRequest, user: User, **_: Any) -> None:
    request.session[_SHOWN] = app_of(user)


@transaction.atomic
@in_english()
def reset(user: User, *, actor: audit.Actor, reason: str) -> bool:
    """Removes the second factor of someone who has lost it. Whether there was one."""
    if not Authenticator.objects.filter(user=user).delete()[0]:
        return False
    audit.record(actor=actor, verb="reset_two_factor", subject=user, reason=reason)
    text = _("The exchange has removed your authenticator app and recovery codes. Sign in to set up new ones.")
    notify([user], subject=_("Your two-factor sign-in was reset"), text=text, link=reverse("mfa_index"))
    return True


class StaffMiddleware(MiddlewareMixin):
    """Lets a session of staff through only if it has shown their second factor, however it was signed in."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        if settings.SESSION_COOKIE_NAME not in request.COOKIES or not is_required(request.user):
            return None
        app = app_of(request.user)
        if app is not None and request.session.get(_SHOWN) == app:
            return None
        if request.path.startswith("/api/"):
            return _missing().response()
        if app is not None:
            # A session from before the app was set up, which may be anybody's who knew the password.
            logout(request)
            return redirect_to_login(request.get_full_path())
        if request.resolver_match and request.resolver_match.view_name in _OPEN_BEFORE_ENROLMENT:
            return None
        return redirect("mfa_activate_totp")


def _missing() -> Problem:
    return Problem(403, "two_factor_required", _("Exchange staff must use two-factor sign-in. Sign in to the portal."))
