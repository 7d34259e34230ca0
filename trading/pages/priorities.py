"""A firm ranks its providers, and sees what the engine would do with an order."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from admission import priorities
from admission.access import as_member, firm_of
from admission.models import Instrument, Priority
from admission.workflows.fields import InstrumentPicker
from portal.core.api.problems import Problem
from portal.core.lifecycle import NotAllowed
from trading import labels, previews
from trading.engine.prices import MAX_QUANTITY
from trading.engine.vocabulary import Side
from trading.pages.forms import QuantityInput

_MAX_PROVIDERS = 200


class OneInstrument(forms.CharField):
    def __init__(self, **options: Any) -> None:
        widget = InstrumentPicker()
        widget.attrs["data-picker"] = "one"
        super().__init__(widget=widget, **options)

    def clean(self, value: Any) -> Instrument | None:
        name = super().clean(value)
        if name and (instrument := Instrument.objects.named(name)) is None:
            raise forms.ValidationError(_("No instrument has this symbol or ISIN."))
        return instrument if name else None


class ScopeForm(forms.Form):
    instrument = OneInstrument(label=_("Rank for one instrument"), required=False)


class TrialForm(forms.Form):
    symbol = OneInstrument(label=_("Instrument"))
    side = forms.ChoiceField(label=_("Side"), choices=labels.sides)
    quantity = QuantityInput(label=_("Quantity"), min_value=1, max_value=MAX_QUANTITY)


def ranking(request: HttpRequest) -> HttpResponse:
    firm, who, scope = firm_of(request.user), as_member(request.user), ScopeForm(request.GET)
    instrument = scope.cleaned_data["instrument"] if scope.is_valid() else None
    if request.method == "POST" and not priorities.may_change(who):
        raise PermissionDenied(_("Only a firm administrator or a trader can set priorities."))
    if request.method == "POST" and scope.is_valid():
        try:
            priorities.rank(who, instrument, [] if "remove" in request.POST else _order(request.POST))
            messages.success(
                request, _("The priority is removed.") if "remove" in request.POST else _("The priority is saved.")
            )
        except NotAllowed as refusal:
            messages.error(request, str(refusal))
        return redirect(request.get_full_path())
    first = instrument or Instrument.objects.public().filter(status=Instrument.Status.LISTED).first()
    context = {
        "form": scope,
        "instrument": instrument,
        "providers": priorities.providers(firm, instrument),
        "is_stored": priorities.stored(firm, instrument) is not None,
        "special": Priority.objects.filter(firm=firm).exclude(instrument=None).order_by("instrument"),
        "may_change": priorities.may_change(who),
        "trial": TrialForm(initial={"symbol": first and first.pk, "quantity": 1000}),
    }
    return render(request, "firm/priorities.html", context)


def preview(request: HttpRequest) -> HttpResponse:
    firm, trial = firm_of(request.user), TrialForm(request.GET)
    context: dict[str, Any] = {"trial": trial}
    if trial.is_valid():
        instrument, side, quantity = (trial.cleaned_data[name] for name in ("symbol", "side", "quantity"))
        # The order on the page counts where saving it would, and only once it differs from what is stored.
        scope = request.GET.get("scope", "")
        counts = scope == instrument.pk or (not scope and priorities.stored(firm, instrument) is None)
        order = _order(request.GET) if counts and request.GET.get("changed") else None
        try:
            context |= {"preview": previews.preview(firm, instrument, Side(side), quantity, order), "unsaved": order}
        except Problem as problem:
            context["problem"] = problem
    return render(request, "firm/preview.html", context)


def _order(data: Any) -> list[str]:
    return [code[:20] for code in data.getlist("provider")[:_MAX_PROVIDERS]]
