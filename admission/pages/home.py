from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from admission import standing
from admission.access import as_member, membership_of
from admission.workflows import FIRM
from portal.core.models import Role

# Where a member obtains and manages each right.
_PAGES = {
    "vbbo": "firm-notifications",
    "quote": "firm-licences",
    "provide": "firm-licences",
    "dea": "firm-dea-clients",
    "algorithms": "firm-algorithms",
}


def home(request: HttpRequest) -> HttpResponse:
    if (membership := membership_of(request.user)) is None:
        return redirect(FIRM.url(verb="start"))
    firm, who = membership.firm, as_member(request.user)
    context = {
        "firm": firm,
        "rights": [(right, firm.admitted_on and _PAGES.get(right.code)) for right in standing.rights(firm)],
        "steps": standing.next_steps(firm) if FIRM.confides_in(who) else None,
        "may_act": Role.FIRM_ADMIN in who.parties,
        "kill": FIRM.url(verb="kill") if "kill" in FIRM.offered(firm, who) else None,
    }
    return render(request, "firm/home.html", context)
