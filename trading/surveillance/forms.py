"""What pages, admin and routes ask for in their query strings."""

import re
from datetime import date, datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Firm, Instrument
from portal.core import clock
from trading.surveillance.models import OrderRecord
from trading.surveillance.records.export import Selection

_MAX_NUMBER = 2**63 - 1
_YEARS = range(1971, 3000)


class _DayField(forms.DateField):
    def __init__(self, label: Any) -> None:
        super().__init__(
            label=label, required=False, input_formats=["%Y-%m-%d"], widget=forms.DateInput({"type": "date"})
        )

    def validate(self, value: date | None) -> None:
        if value and value.year not in _YEARS:
            raise forms.ValidationError(_("This day is too far off."))


class _InstrumentField(forms.CharField):
    def __init__(self, *, required: bool) -> None:
        widget = forms.TextInput({"placeholder": _("Symbol or ISIN"), "size": 14})
        super().__init__(label=_("Instrument"), required=required, max_length=20, widget=widget)

    def clean(self, value: Any) -> Instrument | None:
        if not (name := super().clean(value)):
            return None
        if (instrument := Instrument.objects.named(name)) is None:
            raise forms.ValidationError(_("No instrument has this symbol or ISIN."))
        return instrument


class RecordsForm(forms.Form):
    day = _DayField(_("Day"))
    until = _DayField(_("Until"))
    instrument = _InstrumentField(required=False)
    order = forms.IntegerField(label=_("Order number"), required=False, min_value=1, max_value=_MAX_NUMBER)
    details = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        day, until = self.cleaned_data.get("day"), self.cleaned_data.get("until")
        if day and until and until < day:
            self.add_error("until", _("Must not be before the first day."))

    def selection(self, firm: str) -> Selection:
        chosen = self.cleaned_data
        symbol = chosen["instrument"].pk if chosen["instrument"] else ""
        return Selection(chosen["day"], chosen["until"], firm, symbol, chosen["order"])


class StaffRecordsForm(RecordsForm):
    firm = forms.ModelChoiceField(
        Firm.objects.order_by("name"), label=_("Firm"), required=False, empty_label=_("All firms")
    )


class BookForm(forms.Form):
    instrument = _InstrumentField(required=True)
    at = forms.CharField(
        label=_("Moment, Berlin time"),
        required=False,
        max_length=40,
        widget=forms.TextInput({"placeholder": "2026-03-02 10:15:00.250000", "size": 30}),
    )
    before = forms.ModelChoiceField(OrderRecord.objects.all(), required=False, widget=forms.HiddenInput)
    after = forms.ModelChoiceField(OrderRecord.objects.all(), required=False, widget=forms.HiddenInput)

    def clean_at(self) -> int:
        """In microseconds. Empty is now."""
        if not (text := self.cleaned_data["at"]):
            return clock.now()
        try:
            moment = datetime.fromisoformat(text if re.match(r"\d{4}-\d\d-\d\d[ T]\d", text) else "")
        except ValueError:
            raise forms.ValidationError(_("Give a day and a time, such as 2026-03-02 10:15:00.")) from None
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=timezone.get_default_timezone())
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                raise forms.ValidationError(_("The clocks changed in this hour. Add +01:00 or +02:00."))
        if moment.year not in _YEARS:
            raise forms.ValidationError(_("This day is too far off."))
        if moment > timezone.now():
            raise forms.ValidationError(_("This moment has not come yet."))
        return clock.from_datetime(moment)
