"""The menu of a firm's pages."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from admission.access import membership_of
from admission.models import Firm
from admission.people.access import may_read
from portal.core.models import Role

register = template.Library()


@register.inclusion_tag("firm/menu.html", takes_context=True)
def firm_menu(context: Any) -> dict[str, Any]:
    request = context["request"]
    if (membership := membership_of(request.user)) is None:
        return {}
    reads, status = may_read(request.user, Role.FIRM_ADMIN), membership.firm.status
    admitted = membership.firm.admitted_on is not None
    groups = {
        _("Firm"): [
            (_("Overview"), "home", True),
            (_("Application") if status in Firm.APPLYING else _("Admission"), "profile", True),
            (_("People"), "people", reads),
            (_("Traders"), "traders", True),
            (_("Documents"), "documents", reads),
            (_("Order records"), "order-records", reads and admitted),
            (_("Change notices"), "changes", reads and status != Firm.Status.DRAFT),
            (_("Kill switches"), "kill-switches", admitted),
            (_("Outages"), "outages", admitted),
        ],
        _("VBBO"): [
            (_("Notifications"), "notifications", admitted),
            (_("Priorities"), "priorities", admitted),
            (_("Exclusions"), "vbbo-exclusions", admitted),
        ],
        _("Access"): [
            (_("Algorithms"), "algorithms", admitted),
            (_("DEA notification"), "dea-notifications", admitted),
            (_("DEA clients"), "dea-clients", admitted),
            (_("DEA registers"), "dea-registers", admitted),
            (_("Short codes"), "short-codes", admitted and reads),
            (_("Unresolved codes"), "unresolved-codes", admitted),
        ],
        _("Reports and disputes"): [
            (_("Negotiated trades"), "negotiated-trades", admitted),
            (_("Exclusions from reporting"), "reporting-exclusions", admitted),
            (_("Mistrades"), "mistrades", admitted),
        ],
        _("Settlement"): [
            (_("Terms and files"), "settlement", admitted),
            (_("Confirmations"), "confirmations", admitted),
            (_("Instructions"), "instructions", admitted),
            (_("Ways of settling"), "settlement-ways", admitted),
            (_("Discrepancies"), "discrepancies", admitted),
        ],
        _("Market making"): [
            (_("Licences"), "licences", admitted),
            (_("Extensions"), "extensions", admitted),
            (_("Exemptions"), "exemptions", admitted),
            (_("Returns"), "returns", admitted),
            (_("Presence"), "presence", admitted),
            (_("Shortfalls"), "shortfalls", admitted),
        ],
        _("System usage"): [
            (_("Usage"), "usage", admitted),
            (_("Breaches"), "usage-breaches", admitted),
            (_("Higher limits"), "ratio-limits", admitted),
            (_("Fees"), "fees", admitted),
        ],
        _("Securities"): [(_("Inclusions"), "inclusions", admitted)],
    }
    here = "/".join(request.path.split("/")[:3]).rstrip("/") + "/"
    urls = {
        title: [(label, reverse(f"firm-{name}")) for label, name, on in links if on] for title, links in groups.items()
    }
    return {"groups": [(title, links) for title, links in urls.items() if links], "here": here}
