"""The order ticket. It collects text; the API's serializer decides what is well-formed."""

import re
from typing import Any
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import ValidationError

from portal.core.api.parsing import validated
from portal.core.api.problems import malformed
from trading import labels
from trading.api.requests import NewOrderSerializer
from trading.engine.vocabulary import Condition, OrderType, Route, Side, Validity
from trading.services import NewOrder

# The API's fields that the ticket shows under another name.
_SHOWN_AS = {"validity": "duration", "condition": "duration"}


class PriceInput(forms.CharField):
    """Takes 10,05 as well as 10.05."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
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
    duration = forms.ChoiceField(
        label=_("Validity"),
        required=False,
        choices=lambda: [("", _("Standard")), *labels.validities(), *labels.conditions()],
    )
    expire_date = forms.DateField(label=_("Expiry date"), required=False, widget=forms.DateInput({"type": "date"}))
    expire_time = forms.DateTimeField(
        label=_("Expiry time (Berlin)"), required=False, widget=forms.DateTimeInput({"type": "datetime-local"})
    )
    capacity = forms.ChoiceField(label=_("Capacity"), choices=labels.capacities)

    def order(self, symbol: str) -> NewOrder | None:
        """The order, or None with each error beside its field."""
        if not self.is_valid():
            return None
        data = self.cleaned_data
        fields = {name: data[name] for name in ("client_order_id", "side", "route", "type", "quantity", "capacity")}
        fields["condition" if data["duration"] in list(Condition) else "validity"] = data["duration"] or None
        # A field that the ticket hides may still hold what was typed earlier.
        if data["type"] == OrderType.LIMIT:
            fields["price"] = data["price"] or None
        for name, validity in (("expire_date", Validity.GTD), ("expire_time", Validity.GTT)):
            if data["duration"] == validity and data[name]:
                fields[name] = data[name].isoformat()
        try:
            order: NewOrder = validated(NewOrderSerializer, {"instrument": symbol, **fields})
        except ValidationError as error:
            for name, messages in malformed(error.detail).members["errors"].items():
                shown = _SHOWN_AS.get(name, name)
                self.add_error(shown if shown in self.fields and not self[shown].is_hidden else None, messages)
            return None
        return order
