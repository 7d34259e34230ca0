"""The screen on which market makers answer requests and specialists fix prices."""

from functools import partial
from typing import Any, NamedTuple, cast
from urllib.parse import urlencode

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of, holds
from admission.models import Instrument
from admission.people.access import firm_to_read
from portal.core.api.parsing import validated
from portal.core.api.problems import Problem
from portal.core.models import Role, User
from portal.core.pages.tables import search_text
from trading import instruments, labels, services
from trading.api import dealing
from trading.engine import commands as c
from trading.pages import fragments, live
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime import gateway
from trading.runtime.dealing import MAX_IDLE, DealingQuestion
from trading.runtime.senders import Sender


class OnRequestForm(DeskForm):
    request = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**63 - 1)


class AnswerForm(OnRequestForm):
    refusal_fields = {"quote_too_small": "quantity", "quantity_not_round_lot": "quantity"}

    bid = PriceInput(label=_("Bid"), max_length=40)
    ask = PriceInput(label=_("Ask"), max_length=40)
    quantity = QuantityInput(label=_("Good for"), min_value=1)


class BestServiceForm(DeskForm):
    improvement = PriceInput(label=_("Improvement"), max_length=40)
    max_quantity = QuantityInput(label=_("Most for one order"), min_value=1)
    total_quantity = QuantityInput(label=_("Total"))


class FixingForm(DeskForm):
    refusal_fields = {"price_not_on_tick": "price", "quantity_not_round_lot": "quantity"}

    price = PriceInput(label=_("Price"), max_length=40, required=False)
    quantity = QuantityInput(label=_("You take up to"), required=False)
    trigger_stops = forms.BooleanField(label=_("Set stops off"), required=False)
    notes = forms.MultipleChoiceField(
        label=_("Notes"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        choices=lambda: [(note, f"{note}: {label}") for note, label in labels.suffixes() if note in set(dealing.Note)],
    )


class KnockOutForm(DeskForm):
    refusal_fields = {"price_not_on_tick": "price"}

    price = PriceInput(label=_("Redemption price"), max_length=40)
    at = forms.DateTimeField(
        label=_("Reached (Berlin)"), required=False, widget=forms.DateTimeInput({"type": "datetime-local", "step": 1})
    )


class Editor(NamedTuple):
    form: type[DeskForm]
    act: Any
    hint: Any


EDITORS = {
    "answer_request": Editor(
        AnswerForm, _("Send answer"), _("The other firm can trade at these prices for a short time.")
    ),
    "decline_request": Editor(OnRequestForm, _("Decline it"), _("A request that you must answer is then reported.")),
    "withdraw_from_trade": Editor(
        OnRequestForm, _("Cancel the trade"), _("The cancellation is published (Düsseldorf § 40(5)).")
    ),
    "best_service": Editor(BestServiceForm, _("Save"), _("A total of 0 ends the service (Frankfurt § 91(2)).")),
    "fix_price": Editor(
        FixingForm, _("Fix the price"), _("Left empty, the price is the proposed one, and you take what you quote.")
    ),
    "knock_out": Editor(
        KnockOutForm,
        _("Report the knock-out"),
        _("It cannot be undone. Your quote is withdrawn, and nothing trades at another price (Munich § 12(3))."),
    ),
}


def screen(request: HttpRequest) -> HttpResponse:
    firm, search = firm_to_read(request.user, Role.MARKET_MAKER), search_text(request)
    matches = Instrument.objects.matching(search).values_list("pk", flat=True)[: 10 * MAX_IDLE]
    context: dict[str, Any] = {"search": search, "may_act": holds(request.user, Role.MARKET_MAKER)}
    try:
        found = gateway.dealings(range(settings.PARTITIONS), DealingQuestion(firm, list(matches) if search else None))
    except Problem as problem:
        found, context["problem"] = [], problem
    listings = Instrument.objects.with_state().in_bulk([each.instrument for each in found])
    rows = [_row(listings[each.instrument], dealing.document(each)) for each in found]
    requests = [_request(row, each) for row in rows for each in row["requests"]]
    context |= {
        "requests": sorted(requests, key=lambda each: each["due"]),
        # Those with orders to execute come first.
        "books": sorted((row for row in rows if row["book"]), key=lambda row: not row["book"]["shown"]),
        "others": [row for row in rows if not row["book"]],
    }
    return render(request, f"desk/dealing{'_tables' if fragments.is_wanted(request) else ''}.html", context)


def _row(instrument: Instrument, dealings: dict[str, Any]) -> dict[str, Any]:
    state, takes = instruments.state_of(instrument), partial(instruments.takes, instrument)
    return dealings | {
        "listing": instrument,
        "state": state,
        # A symbol may hold a point, which a selector would misread.
        "key": instrument.pk.encode().hex(),
        "fixes": takes(c.FixPrice),
        "serves": takes(c.SetBestService),
        "knocks_out": takes(c.KnockOut) and instrument.security_class in (None, Instrument.Kind.DERIVATIVE),
    }


def _request(row: dict[str, Any], asked: dict[str, Any]) -> dict[str, Any]:
    """The answer starts from the firm's earlier one, or else from the prices that stand."""
    state = row["state"]
    standing = (
        asked["answer"] or (state.particulars or {}).get("quote") or {"bid": state.best_bid, "ask": state.best_ask}
    )
    initial = {"request": asked["request"], "quantity": asked["quantity"]}
    initial |= {side: standing[side] for side in ("bid", "ask") if standing[side]}
    act = _("Confirm") if asked["awaits"] == "confirmation" else _("Answer")
    return asked | {"row": row, "query": f"?{urlencode(initial)}", "act": act}


def step(request: HttpRequest, name: str, op: str) -> HttpResponse:
    """The query string fills the form in."""
    firm_of(request.user, Role.MARKET_MAKER)
    instrument, editor, (command, serializer, _summary) = live.instrument_or_404(name), EDITORS[op], dealing.STEPS[op]
    data = request.POST if request.method == "POST" else None
    number = (data or request.GET).get("request", "")
    prefix = f"{op}-{instrument.pk}-{number if number.isalnum() else ''}"
    form = editor.form(data, initial=request.GET.dict(), auto_id=f"{prefix}-%s")
    if form.is_valid():
        with form.showing_errors():
            terms = validated(serializer, {"instrument": instrument.pk, **form.given})
            services.deal(Sender(cast(User, request.user)), command, **terms)
    return fragments.editor(request, form, back=reverse("dealing"), title=instrument, act=editor.act, hint=editor.hint)


ROUTES: list[URLPattern] = [
    path("market-making/dealing/", screen, name="dealing"),
    *(path(f"desk/<str:name>/dealing/{op.replace('_', '-')}/", step, {"op": op}, name=op) for op in EDITORS),
]
