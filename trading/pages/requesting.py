"""Asking for a quote on the desk, and accepting its answer."""

from datetime import timedelta
from typing import Any, cast
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from admission.access import firm_of
from admission.models import Instrument
from portal.core.api.parsing import validated
from portal.core.api.problems import Problem
from portal.core.models import Role, User
from trading import instruments, labels, services
from trading.api import dealing
from trading.api.requests import NewOrderSerializer
from trading.engine.commands import RequestQuote
from trading.models import Report
from trading.pages import fragments, live
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime import gateway
from trading.runtime.dealing import DealingQuestion
from trading.runtime.senders import Sender

# How the last request ended is shown for this long, if it is among so many of the firm's latest reports.
_OUTCOME_SHOWN, _REPORTS = timedelta(minutes=1), 100


class RequestForm(DeskForm):
    refusal_fields = {"quantity_not_round_lot": "quantity"}

    quantity = QuantityInput(label=_("Quantity to quote"), min_value=1)
    side = forms.ChoiceField(
        label=_("You want to"), required=False, choices=lambda: [("", _("Not say")), *labels.sides()]
    )

    def __init__(self, data: Any = None) -> None:
        super().__init__(data, auto_id="request-%s")


class Acceptance(DeskForm):
    """The answer's terms come from its button, and the others from the ticket."""

    request_id = forms.CharField()
    side = forms.CharField()
    price = PriceInput()
    quantity = QuantityInput()
    capacity = forms.CharField(required=False)
    client_code = QuantityInput(required=False)
    decision_code = QuantityInput(required=False)
    execution_code = QuantityInput(required=False)


def context(firm: str, instrument: Instrument) -> dict[str, Any]:
    """Empty where the market model has no requests."""
    if not instruments.takes(instrument, RequestQuote):
        return {}
    try:
        found = gateway.dealings([instrument.partition], DealingQuestion(firm, [instrument.pk], own=True))
    except Problem:
        found = []
    return {
        "instrument": instrument,
        "request_form": RequestForm(),
        "quote_requests": [_with_offers(each) for one in found for each in dealing.document(one)["requests"]],
        "request_outcome": _last_outcome(firm, instrument),
    }


@require_POST
def ask(request: HttpRequest, name: str) -> HttpResponse:
    firm_of(request.user, Role.TRADER)
    instrument, form = live.instrument_or_404(name), RequestForm(request.POST)
    if form.is_valid():
        with form.showing_errors():
            terms = validated(dealing.NewRequestSerializer, {"instrument": instrument.pk, **form.given})
            services.request_quote(Sender(cast(User, request.user)), **terms)
    if fragments.is_wanted(request):
        return fragments.after_act(request, "desk/request_form.html", {"instrument": instrument, "request_form": form})
    return _back(request, instrument, form)


@require_POST
def accept(request: HttpRequest, name: str) -> HttpResponse:
    firm_of(request.user, Role.TRADER)
    instrument, form = live.instrument_or_404(name), Acceptance(request.POST.dict() | request.GET.dict())
    if form.is_valid():
        with form.showing_errors():
            # The request names the order too, so that a second click is a resend.
            names = {"instrument": instrument.pk, "client_order_id": form.cleaned_data["request_id"]}
            order = validated(NewOrderSerializer, names | form.given)
            (entry,) = services.enter_orders(Sender(cast(User, request.user)), [order])
            if entry.problem:
                raise entry.problem
    if fragments.is_wanted(request):
        return fragments.after_act(request, "desk/request_problem.html", {"form": form})
    return _back(request, instrument, form)


def _with_offers(asked: dict[str, Any]) -> dict[str, Any]:
    """Adds each side that can accept the answer, with its price and the query string that does so."""
    if asked["awaits"] != "acceptance":
        return asked
    answer = asked["answer"]
    terms = {"request_id": asked["request_id"], "quantity": min(asked["quantity"], answer["quantity"])}
    sides = [each for each in (("sell", answer["bid"]), ("buy", answer["ask"])) if asked["side"] in (None, each[0])]
    offers = [(side, price, urlencode(terms | {"side": side, "price": price})) for side, price in sides]
    return asked | {"tradable": terms["quantity"], "offers": offers}


def _back(request: HttpRequest, instrument: Instrument, form: DeskForm) -> HttpResponse:
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect("desk", instrument.pk)


def _last_outcome(firm: str, instrument: Instrument) -> str:
    latest = Report.objects.filter(firm=firm, partition=instrument.partition).order_by("-id")[:_REPORTS]
    for report in latest:
        content = report.content
        if report.time < timezone.now() - _OUTCOME_SHOWN:
            break
        if report.event == "request_closed" and content["instrument"] == instrument.pk and "request_id" in content:
            return str(dict(labels.request_outcomes())[content["outcome"]])
    return ""
