"""The roles within a firm, as they are offered and named."""

from collections.abc import Collection

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from portal.core.lifecycle import NotAllowed
from portal.core.models import Role

MEANINGS = {
    Role.FIRM_ADMIN: _("Manages the firm's people and its admission."),
    Role.TRADER: _("Enters orders, once the exchange has admitted the person as a trader."),
    Role.MARKET_MAKER: _("A trader who also quotes under the firm's licences."),
    Role.COMPLIANCE: _("Reads the firm's orders, trades and admission records, and changes nothing."),
}


def checked(roles: Collection[str]) -> list[str]:
    """Each role once, in the order in which they are offered."""
    if not roles or not set(roles) <= set(MEANINGS):
        raise NotAllowed(gettext("Choose at least one of the roles within a firm."))
    return [role.value for role in MEANINGS if role in roles]


def in_words(roles: Collection[str]) -> str:
    return ", ".join(str(Role(role).label) for role in roles)
