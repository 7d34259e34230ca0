"""The firm's open orders, fills and positions on the desk, and cancelling there."""

from typing import Any, cast

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from admission.access import firm_of
from portal.core import database
from portal.core.api.problems import Problem
from portal.core.models import Role, User
from trading import services, totals
from trading.engine.vocabulary import OrderStatus
from trading.models import Order, Trade
from trading.pages import fragments, live, requesting
from trading.runtime.senders import Sender

_ORDERS, _FILLS = 50, 20


def context(firm: str) -> dict[str, Any]:
    open_orders = Order.objects.of(firm).filter(status=OrderStatus.OPEN)
    # At one moment, so that the three tables agree.
    with database.consistent_reads():
        return {
            "open_orders": list(open_orders[:_ORDERS]),
            "open_count": open_orders.count(),
            "fills": [(trade, trade.side_of(firm)) for trade in Trade.objects.of(firm)[:_FILLS]],
            "positions": totals.positions(firm),
        }


def tables(request: HttpRequest) -> HttpResponse:
    firm = firm_of(request.user, Role.TRADER)
    if "requests" not in request.GET:
        return render(request, "desk/activity.html", context(firm))
    asked = requesting.context(firm, live.instrument_or_404(request.GET["requests"]))
    return render(request, "desk/activity_with_requests.html", context(firm) | asked)


@require_POST
def cancel(request: HttpRequest, id: int) -> HttpResponse:
    firm = firm_of(request.user, Role.TRADER)
    order, problem = get_object_or_404(Order.objects.of(firm), id=id), None
    try:
        services.cancel_order(Sender(cast(User, request.user)), order)
    except Problem as refusal:
        problem = refusal
    if fragments.is_wanted(request):
        return fragments.after_act(request, "desk/cancel_problem.html", {"problem": problem})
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
