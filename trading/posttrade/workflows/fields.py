"""Form fields that both kinds of record use."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from trading.engine import prices
from trading.pages.forms import PriceInput

MAX_AGE = timedelta(days=7)


class Price(PriceInput):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=40, **options)

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value)
        try:
            return prices.to_decimal(prices.parse_price(text)) if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class InstrumentField(forms.CharField):
    class widget(forms.TextInput):
        class Media:
            js = ["js/picker.js"]

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"data-picker": "one", "autocomplete": "off", "placeholder": _("Search by name, symbol or ISIN")}

    def clean(self, value: Any) -> Instrument:
        name = super().clean(value)
        if (instrument := Instrument.objects.named(name)) is None:
            raise forms.ValidationError(_("There is no instrument “%(name)s”.") % {"name": name[:40]})
        return instrument


class TradingTime(forms.DateTimeField):
    """Berlin time, unless it has an offset."""

    widget = forms.DateTimeInput({"type": "datetime-local", "step": 1})

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value is not None and value > timezone.now():
            raise forms.ValidationError(_("This time has yet to come."))
        if value is not None and value < timezone.now() - MAX_AGE:
            raise forms.ValidationError(_("This is more than %(days)d days ago.") % {"days": MAX_AGE.days})
