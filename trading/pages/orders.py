"""One order: its terms, its timeline, and amending it."""

from decimal import Decimal
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of, holds
from admission.people.access import firm_to_read
from portal.core import facts
from portal.core.api.parsing import validated
from portal.core.api.problems import Problem
from portal.core.models import Role, User
from portal.core.templatetags.parts import amount
from trading import extras, labels, services
from trading.api.requests import AmendmentSerializer
from trading.engine.models import MODELS
from trading.engine.vocabulary import OrderStatus
from trading.models import Order, Report
from trading.pages import fragments
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime.senders import Sender

_NOT_SHOWN = {"id", "firm", "status", "code", "rule", "detail", "updated_at", "extras"}
_EVENTS = {
    "accepted": _("Entered"),
    "rejected": _("Refused"),
    "amended": _("Amended"),
    "repriced": _("Repriced"),
    "triggered": _("Triggered"),
    "trimmed": _("Cut to what has found a match"),
    "reduced": _("Reduced to prevent a self-match"),
    "stop_moved": _("Stop moved"),
    "trade": _("Traded"),
    "trade_cancelled": _("Trade cancelled by the exchange"),
    "cancelled": _("Cancelled"),
    "expired": _("Expired"),
}


class AmendmentForm(DeskForm):
    """Sends only what was changed on the page, so that a colleague's amendment meanwhile stands."""

    serializer = AmendmentSerializer
    refusal_fields = {"quantity_not_round_lot": "quantity", "quantity_below_filled": "quantity"}

    quantity = QuantityInput(label=_("New total quantity"), min_value=1, show_hidden_initial=True)
    price = PriceInput(label=_("Limit"), max_length=40, show_hidden_initial=True)
    stop_price = PriceInput(label=_("Stop price"), max_length=40, show_hidden_initial=True)
    peak_quantity = QuantityInput(label=_("Peak"), min_value=1, show_hidden_initial=True)
    peg_offset = PriceInput(label=_("Offset"), max_length=40, show_hidden_initial=True, widget=forms.TextInput)

    def __init__(self, order: Order, data: Any = None) -> None:
        terms = {name: value for name in self.base_fields if (value := getattr(order, name)) is not None}
        if order.triggered_at:
            terms.pop("stop_price", None)
        super().__init__(data, initial=terms, auto_id=f"order-{order.id}-%s")
        self.order, self.fields = order, {name: self.fields[name] for name in terms}

    def show_refusal(self, problem: Problem) -> None:
        prices = [name for name in self.changed_data if name in ("price", "stop_price")]
        if problem.code in ("price_not_on_tick", "price_outside_collar") and len(prices) == 1:
            self.show_error(prices[0], problem.explanation)
        else:
            super().show_refusal(problem)

    def send(self, sender: Sender) -> bool:
        if not self.is_valid():
            return False
        with self.showing_errors():
            if changes := {name: self.cleaned_data[name] for name in self.changed_data}:
                services.amend_order(sender, self.order, **validated(AmendmentSerializer, changes))
            else:
                self.add_error(None, _("Change a figure first."))
        return not self.errors


def order_page(request: HttpRequest, id: int) -> HttpResponse:
    posted = request.method == "POST"
    firm = (firm_of if posted else firm_to_read)(request.user, Role.TRADER)
    order = get_object_or_404(Order.objects.of(firm).select_related("instrument__segment"), id=id)
    form = AmendmentForm(order, request.POST if posted else None)
    if form.send(Sender(cast(User, request.user))):
        messages.success(request, _("The order is amended."))
        return redirect(request.path)
    as_sent = {
        f"working_{name}" for name in ("type", "price") if getattr(order, f"working_{name}") == getattr(order, name)
    }
    names = [field.name for field in Order._meta.concrete_fields if field.name not in _NOT_SHOWN | as_sent]
    context = {
        "order": order,
        "hint": _what_amending_costs(order),
        "facts": [_fact(order, name) for name in names if _is_stated(getattr(order, name))]
        + extras.in_words(order.extras),
        "entries": [_moment(report) for report in order.reports.order_by("-id")[: facts.TIMELINE_LENGTH]],
        "form": form if posted or (order.status == OrderStatus.OPEN and holds(request.user, Role.TRADER)) else None,
    }
    return render(request, "desk/order.html", context)


def amend(request: HttpRequest, id: int) -> HttpResponse:
    """In place, on the desk."""
    order = get_object_or_404(Order.objects.of(firm_of(request.user, Role.TRADER)), id=id)
    form = AmendmentForm(order, request.POST if request.method == "POST" else None)
    form.send(Sender(cast(User, request.user)))
    return fragments.editor(
        request,
        form,
        back=reverse("desk", args=[order.instrument_id]),
        title=order,
        act=_("Save"),
        hint=_what_amending_costs(order),
    )


def _what_amending_costs(order: Order) -> str:
    if MODELS[order.instrument.segment.model].reduction_keeps_priority:
        return gettext("A smaller quantity keeps the order's place in the queue. Any other change loses it.")
    return gettext("An amended order loses its place in the queue (Equiduct § 12(4)).")


def _is_stated(value: Any) -> bool:
    return value is not False and value not in (None, "")


def _fact(order: Order, name: str) -> tuple[str, str]:
    value = getattr(order, name)
    if name == "stop_trigger":
        return facts.label_of(Order, name), order.stop_trigger_in_words()
    return facts.label_of(Order, name), amount(value, 2) if isinstance(value, Decimal) else facts.value_of(order, name)


def _moment(report: Report) -> facts.Moment:
    content = report.content
    quantity, price = content.get("quantity"), content.get("price")
    figures = [amount(quantity) if quantity else "", amount(Decimal(price), 2) if price else ""]
    lines = [
        gettext(" at ").join(filter(None, figures)),
        str(dict(labels.cancel_reasons()).get(content.get("reason"), "")),
    ]
    if "rule" in content:
        lines.append(f"{content['detail']} ({content['rule']})")
    sender = " · ".join(content[name] for name in ("trader", "dea_client", "algorithm") if name in content)
    summary = str(_EVENTS.get(report.event, report.event))
    return facts.Moment(summary, report.time, sender or gettext("the exchange"), "", list(filter(None, lines)))
