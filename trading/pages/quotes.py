"""A market maker's quote in one instrument."""

from typing import Any, cast

from django import forms
from django.contrib import messages
from django.core.validators import MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from admission.access import firm_of
from admission.models import Instrument
from portal.core.api.parsing import validated
from portal.core.models import Role, User
from trading import instruments, services
from trading.api.requests import NewQuoteSerializer
from trading.engine.vocabulary import Route
from trading.models import Quote
from trading.pages import fragments, live
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime.senders import Sender

_SIDES = ("bid", "bid_quantity", "ask", "ask_quantity")


class QuoteForm(DeskForm):
    serializer = NewQuoteSerializer

    bid = PriceInput(label=_("Bid"), max_length=40)
    bid_quantity = QuantityInput(label=_("Bid quantity"))
    ask = PriceInput(label=_("Ask"), max_length=40)
    ask_quantity = QuantityInput(label=_("Ask quantity"))
    spot = forms.BooleanField(label=_("For spot trading, beside the other quote"), required=False)

    def __init__(self, instrument: Instrument, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        offer = instruments.offer_of(instrument)
        if Route.SPOT not in offer.routes:
            del self.fields["spot"]
        if offer.quote_driven:
            self.fields["bid_quantity"].help_text = _("0 is indicative.")
        else:
            for name in ("bid_quantity", "ask_quantity"):
                self.fields[name].validators.append(MinValueValidator(1))


def quote(request: HttpRequest, name: str) -> HttpResponse:
    firm, sender = firm_of(request.user, Role.MARKET_MAKER), Sender(cast(User, request.user))
    instrument, withdraws = live.instrument_or_404(name), "withdraw" in request.POST
    standing: Any = Quote.objects.filter(firm=firm, instrument=instrument).values(*_SIDES).first()
    data = request.POST if request.method == "POST" else None
    # Whatever the fields hold, the quote can be withdrawn.
    form = (
        DeskForm(data)
        if withdraws
        else QuoteForm(instrument, data, initial=standing, auto_id=f"quote-{instrument.pk}-%s")
    )
    if form.is_valid():
        with form.showing_errors():
            if withdraws:
                services.withdraw_quote(sender, instrument)
            else:
                terms = validated(NewQuoteSerializer, {"instrument": instrument.pk, **form.cleaned_data})
                services.enter_quote(sender, **terms)
    if fragments.is_wanted(request):
        second_act = standing and ("withdraw", _("Withdraw"))
        return fragments.editor(request, form, back=request.path, act=_("Send quote"), second_act=second_act)
    if form.is_bound and not form.errors:
        done = _("Your firm's quote is withdrawn.") if withdraws else _("Your firm's quote is in the book.")
        messages.success(request, done)
        return redirect(request.path)
    context = {
        "form": QuoteForm(instrument, initial=standing) if withdraws else form,
        "errors": form.non_field_errors(),
    }
    return render(request, "desk/quote.html", live.context(instrument) | context | {"standing": standing})
