"""The order ticket."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, cast
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _

from admission import priorities
from admission.models import Instrument
from portal.core.api.parsing import validated
from portal.core.api.problems import Problem
from trading import foresight, instruments, labels, services
from trading.api.requests import NewOrderSerializer
from trading.engine.prices import MAX_QUANTITY
from trading.engine.terms import Terms
from trading.engine.vocabulary import Capacity, Condition, OrderType, Route, Side, StopTrigger, Validity
from trading.models import Order
from trading.pages.forms import DeskForm, PriceInput, QuantityInput
from trading.runtime.senders import Sender

# The API's fields that the ticket shows under another name.
_SHOWN_AS = {"validity": "duration", "condition": "duration"}
_IS_STOP: dict[str, Sequence[str]] = {"type": [OrderType.LIMIT, OrderType.MARKET], "stop_trigger": list(StopTrigger)}
_IS_PEGGED = {"type": [OrderType.PEGGED]}
# A field applies while each of the others named has one of these values. The page hides the rest by this table too.
SHOWN_IF: dict[str, Mapping[str, Sequence[str]]] = {
    "price": {"type": [OrderType.LIMIT, OrderType.ICEBERG]},
    "peak_quantity": {"type": [OrderType.ICEBERG]},
    "peg_to": _IS_PEGGED,
    "peg_side": _IS_PEGGED,
    "peg_offset": _IS_PEGGED,
    "stop_trigger": {"type": _IS_STOP["type"]},
    "stop_price": _IS_STOP,
    "min_quantity": {"duration": [Condition.IOC]},
    "expire_date": {"duration": [Validity.GTD]},
    "expire_time": {"duration": [Validity.GTT]},
    "provider": {"route": [Route.VBBO, Route.VBBO_NO_PROMISE]},
    "prevent_self_match": {"capacity": [Capacity.PRINCIPAL]},
}
# Folded away until one of them is used.
_FURTHER = ("dea_client", "client_code", "decision_code", "execution_code")
# These stay as they were for the next order.
_KEPT = ("side", "route", "type", "duration", "capacity", "prevent_self_match", "decision_code", "execution_code")
# The engine does not say which field these are about.
_FORESEEN = ("price_not_on_tick", "quantity_not_round_lot")


def _new_id() -> str:
    return f"desk-{uuid4().hex[:16]}"


class Ticket(DeskForm):
    refusal_fields = {
        "price_not_on_tick": "price",
        "price_outside_collar": "price",
        "quantity_not_round_lot": "quantity",
        "quantity_too_large": "quantity",
        "peak_too_small": "peak_quantity",
        "validity_not_allowed": "duration",
    }

    # New with every ticket, so that a second click is a resend and not a second order.
    client_order_id = forms.CharField(widget=forms.HiddenInput, initial=_new_id)
    side = forms.ChoiceField(label=_("Side"), choices=labels.sides, initial=Side.BUY, widget=forms.RadioSelect)
    route = forms.ChoiceField(label=_("Route"), choices=labels.offered(labels.routes()), initial=Route.BOOK)
    type = forms.ChoiceField(label=_("Type"), choices=labels.offered(labels.order_types()), initial=OrderType.LIMIT)
    quantity = QuantityInput(label=_("Quantity"), min_value=1)
    price = PriceInput(label=_("Limit"), required=False, max_length=40)
    peak_quantity = QuantityInput(label=_("Peak"), required=False, min_value=1, help_text=_("Only this much is shown."))
    peg_to = forms.ChoiceField(label=_("Pegged to"), required=False, choices=labels.peg_targets)
    peg_side = forms.ChoiceField(label=_("Follows the"), required=False, choices=labels.peg_sides)
    # Without the decimal keypad, which has no minus sign.
    peg_offset = PriceInput(
        label=_("Offset"), required=False, max_length=40, widget=forms.TextInput({"autocomplete": "off"})
    )
    stop_trigger = forms.ChoiceField(
        label=_("Stop"),
        required=False,
        choices=[("", _("No stop")), (StopTrigger.TRADE, _("On a trade")), (StopTrigger.QUOTE, _("On the quote"))],
    )
    stop_price = PriceInput(label=_("Stop price"), required=False, max_length=40)
    duration = forms.ChoiceField(
        label=_("Validity"),
        required=False,
        choices=lambda: [("", _("Standard")), *labels.validities(), *labels.offered(labels.conditions())],
    )
    expire_date = forms.DateField(label=_("Expiry date"), required=False, widget=forms.DateInput({"type": "date"}))
    expire_time = forms.DateTimeField(
        label=_("Expiry time (Berlin)"), required=False, widget=forms.DateTimeInput({"type": "datetime-local"})
    )
    min_quantity = QuantityInput(label=_("Minimum to trade"), required=False, min_value=1)
    capacity = forms.ChoiceField(label=_("Capacity"), choices=labels.capacities)
    provider = forms.ChoiceField(label=_("Provider"), required=False)
    prevent_self_match = forms.BooleanField(label=_("Prevent a trade with our own orders"), required=False)
    dea_client = forms.CharField(label=_("DEA client"), required=False, max_length=20)
    client_code = QuantityInput(label=_("Client code"), required=False)
    decision_code = QuantityInput(label=_("Decision code"), required=False)
    execution_code = QuantityInput(label=_("Execution code"), required=False)

    def __init__(self, firm: str, instrument: Instrument, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        self.firm, self.instrument, self._foreseen = firm, instrument, dict[str, str]()
        providers = [(each.code, each.name) for each in priorities.providers(firm, instrument)]
        cast(forms.ChoiceField, self.fields["provider"]).choices = [("", _("By your firm's priority")), *providers]

    @property
    def ticks(self) -> str:
        """For the page, which shows the tick at the typed limit: each step's start and tick, in millionths."""
        ladder = instruments.ladder_of(self.instrument)
        return json.dumps(list(zip(ladder.starts, ladder.ticks, strict=True)))

    @property
    def uses_further(self) -> bool:
        return any(self[name].value() not in (None, "") for name in _FURTHER)

    @property
    def shown_if(self) -> str:
        return json.dumps(SHOWN_IF)

    def applies(self, name: str) -> bool:
        return all(self.data.get(other, "") in values for other, values in SHOWN_IF.get(name, {}).items())

    def clean(self) -> None:
        # A field that the ticket hides may still hold what was typed earlier.
        for name in SHOWN_IF:
            if not self.applies(name):
                self.errors.pop(name, None)
                self.cleaned_data.pop(name, None)
        sound = self.check_each(NewOrderSerializer, self._as_for_the_api())
        # Stand-ins let the other fields be judged while one of these is faulty.
        sound = {"side": Side.BUY, "quantity": MAX_QUANTITY * self.instrument.lot, **sound}
        terms = Terms(**{name: sound[name] for name in Terms.__struct_fields__ if name in sound})
        self._show_further(terms.contradictions())
        self._foreseen = dict(foresight.faults(self.instrument, terms))

    def send(self, sender: Sender) -> Order | None:
        """The order, or None with each error beside its field."""
        with self.showing_errors():
            if self.is_valid():
                (entry,) = services.enter_orders(sender, [validated(NewOrderSerializer, self._as_for_the_api())])
                if entry.problem:
                    raise entry.problem
                return entry.order
        # These stop no ticket by themselves: the engine decides, and its refusal goes on record.
        self._show_further(self._foreseen)
        return None

    def following(self) -> "Ticket":
        """The ticket for the next order."""
        return Ticket(self.firm, self.instrument, initial={name: self.cleaned_data.get(name) for name in _KEPT})

    def show_refusal(self, problem: Problem) -> None:
        if problem.code == "duplicate_client_order_id":
            self.data = {**dict(self.data.items()), "client_order_id": _new_id()}
        if problem.code == "validity_not_allowed":
            # The engine's words cover a past expiry.
            self._foreseen = {name: text for name, text in self._foreseen.items() if not name.startswith("expire_")}
        if not (problem.code in _FORESEEN and self._foreseen):
            super().show_refusal(problem)

    def show_error(self, name: str, messages: str | list[str]) -> None:
        name = _SHOWN_AS.get(name, name)
        super().show_error(name if self.applies(name) else "", messages)

    def _show_further(self, faults: Mapping[str, str]) -> None:
        for name, message in faults.items():
            if name not in self.errors:
                self.show_error(name, message)

    def _as_for_the_api(self) -> dict[str, Any]:
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        if duration := given.pop("duration", None):
            given["condition" if duration in list(Condition) else "validity"] = duration
        dates = {name: value.isoformat() for name, value in given.items() if isinstance(value, date)}
        return {"instrument": self.instrument.pk, **given, **dates}
