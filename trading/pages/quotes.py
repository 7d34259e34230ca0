"""A market maker's quote in one instrument."""

from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import ValidationError

from admission.access import firm_of
from admission.models import Instrument
from portal.core.api.parsing import validated
from portal.core.api.problems import Problem, malformed
from portal.core.models import Role, User
from trading import services
from trading.api.requests import NewQuoteSerializer
from trading.models import Quote
from trading.pages import live
from trading.pages.ticket import PriceInput, QuantityInput
from trading.runtime.senders import Sender


class QuoteForm(forms.Form):
    bid = PriceInput(label=_("Bid"), max_length=40)
    bid_quantity = QuantityInput(label=_("Bid quantity"))
    ask = PriceInput(label=_("Ask"), max_length=40)
    ask_quantity = QuantityInput(label=_("Ask quantity"))


def quote(request: HttpRequest, name: str) -> HttpResponse:
    firm, sender = firm_of(request.user, Role.MARKET_MAKER), Sender(cast(User, request.user))
    instrument = Instrument.objects.with_state().named(name)
    if instrument is None:
        raise Http404
    standing: Any = Quote.objects.filter(firm=firm, instrument=instrument).values(*QuoteForm.base_fields).first()
    form, problem = QuoteForm(initial=standing), None
    try:
        if "withdraw" in request.POST:
            services.withdraw_quote(sender, instrument)
            messages.success(request, _("Your firm's quote is withdrawn."))
            return redirect(request.path)
        if request.method == "POST" and (form := QuoteForm(request.POST)).is_valid():
            services.enter_quote(sender, **validated(NewQuoteSerializer, {"instrument": name, **form.cleaned_data}))
            messages.success(request, _("Your firm's quote is in the book."))
            return redirect(request.path)
    except ValidationError as error:
        for field, texts in malformed(error.detail).members["errors"].items():
            form.add_error(field if field in form.fields else None, texts)
    except Problem as refusal:
        problem = refusal
    context = {"form": form, "problem": problem, "standing": standing}
    return render(request, "desk/quote.html", live.context(instrument) | context)
