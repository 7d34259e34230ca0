"""One screen to trade an instrument: its book, the ticket, and the firm's orders and fills."""

from typing import Any, cast

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from admission.access import firm_of
from admission.models import Instrument
from portal.core.api.problems import Problem
from portal.core.models import Role, User
from portal.core.pages.tables import search_text
from trading import services
from trading.engine.vocabulary import OrderStatus
from trading.models import Order, Trade
from trading.pages import live
from trading.pages.history import TradeTable
from trading.pages.ticket import Ticket
from trading.runtime.senders import Sender

_ROWS = 10
_MATCHES = 20
# The engine's refusals that are about one field of the ticket.
_FIELDS = {
    "price_not_on_tick": "price",
    "price_outside_collar": "price",
    "quantity_not_round_lot": "quantity",
    "quantity_too_large": "quantity",
    "peak_too_small": "peak_quantity",
    "validity_not_allowed": "duration",
}
# Where one of these is filled in too, the refusal may be about either field.
_TWINS = {"price_not_on_tick": "stop_price", "quantity_not_round_lot": "peak_quantity"}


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
    firm = firm_of(request.user, Role.TRADER)
    instrument = Instrument.objects.with_state().named(name)
    if instrument is None:
        raise Http404
    context = live.context(instrument)
    context |= _send(request, instrument) if request.method == "POST" else {"ticket": Ticket()}
    if request.headers.get("HX-Request"):
        return _fragment(request, "desk/ticket.html", context)
    return render(request, "desk/desk.html", context | _activity(firm))


def activity(request: HttpRequest) -> HttpResponse:
    return render(request, "desk/activity.html", _activity(firm_of(request.user, Role.TRADER)))


@require_POST
def cancel(request: HttpRequest, id: int) -> HttpResponse:
    firm = firm_of(request.user, Role.TRADER)
    order, problem = get_object_or_404(Order.objects.of(firm), id=id), None
    try:
        services.cancel_order(Sender(cast(User, request.user)), order)
    except Problem as refusal:
        problem = refusal
    if request.headers.get("HX-Request"):
        return _fragment(request, "desk/cancel_problem.html", {"problem": problem})
    if problem:
        messages.error(request, problem.explanation)
    return redirect("desk", order.instrument_id)


def cancel_all(request: HttpRequest) -> HttpResponse:
    firm = firm_of(request.user, Role.TRADER)
    if request.method == "POST":
        try:
            sender = Sender(cast(User, request.user))
            count = len(services.cancel_all(sender))
            messages.success(request, ngettext("%d order was cancelled.", "%d orders were cancelled.", count) % count)
            if left := len(services.still_open(sender, firm)):
                warning = ngettext(
                    "%d order is still open. Its book is locked, or its holding time runs.",
                    "%d orders are still open. Their books are locked, or their holding times run.",
                    left,
                )
                messages.warning(request, warning % left)
        except Problem as problem:
            messages.error(request, problem.explanation)
        return redirect("choose-instrument")
    count = Order.objects.of(firm).filter(status=OrderStatus.OPEN).count()
    consequence = ngettext(
        "This cancels your firm's %d open order, whoever entered it. Quotes stay.",
        "This cancels your firm's %d open orders, in all instruments and whoever entered them. Quotes stay.",
        count,
    )
    context = {"title": _("Cancel all orders?"), "act": _("Cancel all orders"), "back": "choose-instrument"}
    return render(request, "parts/confirmation.html", context | {"consequence": consequence % count})


def _send(request: HttpRequest, instrument: Instrument) -> dict[str, Any]:
    ticket = Ticket(request.POST)
    if (order := ticket.order(instrument.symbol)) is None:
        return {"ticket": ticket}
    try:
        (entry,) = services.enter_orders(Sender(cast(User, request.user)), [order])
    except Problem as problem:
        entry = services.Entry(problem=problem)
    if entry.problem is None:
        kept = {name: ticket.cleaned_data[name] for name in ("side", "route", "type", "duration", "capacity")}
        return {"ticket": Ticket(initial=kept), "sent": entry.order}
    if (field := _FIELDS.get(entry.problem.code)) and not ticket.cleaned_data.get(_TWINS.get(entry.problem.code, "")):
        ticket.show_error(field, entry.problem.explanation)
        return {"ticket": ticket}
    if entry.problem.code == "duplicate_client_order_id":
        ticket = Ticket({**request.POST.dict(), "client_order_id": Ticket()["client_order_id"].initial})
    return {"ticket": ticket, "problem": entry.problem}


def _fragment(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Part of the desk, after which it reloads the firm's orders and fills."""
    response = render(request, template, context)
    response["HX-Trigger"] = "activity"
    return response


def _activity(firm: str) -> dict[str, Any]:
    open_orders = Order.objects.of(firm).filter(status=OrderStatus.OPEN)
    fills = TradeTable(firm, Trade.objects.of(firm)[:_ROWS], orderable=False, exclude=["counterparty"])
    return {"open_orders": open_orders[:_ROWS], "open_count": open_orders.count(), "fills": fills}
