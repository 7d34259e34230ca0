"""Telling the other side of a step."""

from collections.abc import Iterable

from django.urls import reverse

from admission.models import Firm
from portal.core.inbox import notify
from portal.core.models import Role, User


def readers(firm: Firm) -> list[User]:
    """Those who answer for the firm. Where it has none of these, all its people."""
    people = list(firm.memberships.select_related("user"))
    answerable = [each for each in people if each.holds(Role.FIRM_ADMIN) or each.holds(Role.COMPLIANCE)]
    return [each.user for each in answerable or people]


def tell_firm(firm: Firm, subject: str, lines: Iterable[str], link: str = "") -> None:
    notify(readers(firm), subject=subject, text="\n".join(lines), link=link or reverse("firm-home"))
