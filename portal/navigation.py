"""Where each user can go."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from admission.access import holds, membership_of
from admission.models import Trader
from admission.people.access import may_read
from portal.core.models import Role, Venue


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Lazy, because admin pages and fragments do not show it."""
    return {
        "navigation": SimpleLazyObject(lambda: _links(request)),
        "public_pages": SimpleLazyObject(lambda: [(label, reverse(name)) for label, name in _public_pages()]),
        "is_demo": SimpleLazyObject(Venue.is_demo),
    }


def home(request: HttpRequest) -> HttpResponse:
    """Where signing in leads."""
    if holds(request.user, Role.TRADER) and Trader.objects.filter(user=request.user.pk, status="active").exists():
        return redirect("choose-instrument")
    return redirect("admin:index" if holds(request.user, Role.STAFF) else "firm-home")


def _public_pages() -> list[tuple[str, str]]:
    """In the footer, and for a visitor in the main menu too."""
    return [
        (_("Hours"), "hours"),
        (_("Members"), "members"),
        (_("Execution quality"), "quality"),
        (_("Data"), "data"),
        (_("API"), "api-docs"),
    ]


def _links(request: HttpRequest) -> list[dict[str, Any]]:
    user = getattr(request, "user", None)
    signed_in = user is not None and user.is_authenticated
    trades = holds(user, Role.TRADER)
    links = [
        (_("Market"), "overview", True),
        (_("Desk"), "choose-instrument", trades),
        (_("Market making"), "making", holds(user, Role.MARKET_MAKER)),
        (_("Orders"), "orders", may_read(user, Role.TRADER)),
        (_("Trades"), "trades", membership_of(user) is not None),
        (_("Firm"), "firm-home", signed_in and (membership_of(user) is not None or not holds(user, Role.STAFF))),
        (_("Notices"), "notices", True),
        (_("API keys"), "keys", signed_in),
        (_("Account"), "mfa_index", signed_in),
        (_("Administration"), "admin:index", signed_in and holds(user, Role.STAFF)),
        *((label, name, not signed_in) for label, name in _public_pages()),
    ]
    here = "/" + request.path.split("/")[1].replace("instruments", "")
    shown = [(label, reverse(name)) for label, name, visible in links if visible]
    return [{"label": label, "url": url, "current": here == "/" + url.split("/")[1]} for label, url in shown]
