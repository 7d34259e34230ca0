"""One screen to trade an instrument: its book, the ticket, and the firm's orders and fills."""

from typing import cast

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from admission.access import firm_of
from admission.models import Firm, Instrument
from portal.core.models import Role, User
from portal.core.pages.tables import search_text
from trading.models import Order
from trading.pages import activity, fragments, live, requesting
from trading.pages.ticket import Ticket
from trading.runtime.senders import Sender

_MATCHES = 20


def choose(request: HttpRequest) -> HttpResponse:
    """Opens the instrument that was searched for or last traded, or offers the matches."""
    firm, search = firm_of(request.user, Role.TRADER), search_text(request)
    tradable = Instrument.objects.filter(status=Instrument.Status.LISTED)
    matches = list((tradable if search else tradable.public()).matching(search)[:_MATCHES])
    if search:
        chosen = Instrument.objects.named(search) or (matches[0] if len(matches) == 1 else None)
    else:
        latest = Order.objects.of(firm).select_related("instrument").first()
        chosen = latest.instrument if latest else next(iter(matches), None)
    if chosen is not None:
        return redirect("desk", chosen.symbol)
    return render(request, "desk/choose.html", {"search": search, "matches": matches})


def desk(request: HttpRequest, name: str) -> HttpResponse:
    firm, instrument = firm_of(request.user, Role.TRADER), live.instrument_or_404(name)
    ticket = Ticket(firm, instrument, request.POST if request.method == "POST" else None)
    sent = ticket.send(Sender(cast(User, request.user)))
    context = live.context(instrument) | {"ticket": ticket.following() if sent else ticket, "sent": sent}
    if fragments.is_wanted(request):
        return fragments.after_act(request, "desk/ticket.html", context)
    context["is_admitted"] = instrument.segment.model in Firm.objects.get(pk=firm).admitted_systems
    return render(request, "desk/desk.html", context | activity.context(firm) | requesting.context(firm, instrument))
