"""The order ticket. It collects text; the API's serializer decides what is well-formed."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import ValidationError

from portal.core.api.parsing import validated
from portal.core.api.problems import malformed
from trading import labels
from trading.api.requests import NewOrderSerializer
from trading.engine.vocabulary import Condition, OrderType, Route, Side, StopTrigger, Validity
from trading.services import NewOrder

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
}


class PriceInput(forms.CharField):
    """Takes 10,05 as well as 10.05."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text):
            raise forms.ValidationError(_("This comma could mark decimals or thousands. Use a point for decimals."))
        return text if "." in text else text.replace(",", ".", 1)


class QuantityInput(forms.IntegerField):
    """Digits alone: Django would read 1.000 as one."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}), **options)

    def to_python(self, value: Any) -> int | None:
        if value and not re.fullmatch(r"[0-9]{1,12}", str(value).strip()):
            raise forms.ValidationError(_("Write a whole number, without a point or comma."))
        return super().to_python(value)


class Ticket(forms.Form):
    # New with every ticket, so that a second click is a resend and not a second order.
    client_order_id = forms.CharField(widget=forms.HiddenInput, initial=lambda: f"desk-{uuid4().hex[:16]}")
    side = forms.ChoiceField(label=_("Side"), choices=labels.sides, initial=Side.BUY, widget=forms.RadioSelect)
    route = forms.ChoiceField(label=_("Route"), choices=labels.routes, initial=Route.BOOK)
    type = forms.ChoiceField(label=_("Type"), choices=labels.order_types, initial=OrderType.LIMIT)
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
        choices=lambda: [("", _("Standard")), *labels.validities(), *labels.conditions()],
    )
    expire_date = forms.DateField(label=_("Expiry date"), required=False, widget=forms.DateInput({"type": "date"}))
    expire_time = forms.DateTimeField(
        label=_("Expiry time (Berlin)"), required=False, widget=forms.DateTimeInput({"type": "datetime-local"})
    )
    min_quantity = QuantityInput(label=_("Minimum to trade"), required=False, min_value=1)
    capacity = forms.ChoiceField(label=_("Capacity"), choices=labels.capacities)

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

    def order(self, symbol: str) -> NewOrder | None:
        """The order, or None with each error beside its field."""
        if not self.is_valid():
            return None
        data = self.cleaned_data
        fields = {name: data[name] for name in ("client_order_id", "side", "route", "type", "quantity", "capacity")}
        fields["condition" if data["duration"] in list(Condition) else "validity"] = data["duration"] or None
        for name in SHOWN_IF:
            if value := data.get(name):
                fields[name] = value.isoformat() if isinstance(value, date) else value
        try:
            order: NewOrder = validated(NewOrderSerializer, {"instrument": symbol, **fields})
        except ValidationError as error:
            for name, messages in malformed(error.detail).members["errors"].items():
                self.show_error(name, messages)
            return None
        return order

    def show_error(self, name: str, messages: str | list[str]) -> None:
        """Beside the field if the ticket shows it, and else on top."""
        name = _SHOWN_AS.get(name, name)
        self.add_error(
            name if name in self.fields and not self[name].is_hidden and self.applies(name) else None, messages
        )
