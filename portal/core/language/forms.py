"""Every form's fields in the reader's language: a decimal comma, and errors that were worded in English."""

import re
from copy import copy
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.renderers import DjangoTemplates
from django.forms.utils import ErrorList
from django.utils.formats import get_format
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from portal.core.language import citations
from portal.core.language.retelling import retell
from portal.core.language.speaking import in_english, reader

_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_AMBIGUOUS = _("This point could mark thousands or decimals. Use a comma for decimals, and nothing for thousands.")
# A browser takes their values in ISO 8601, whatever it shows.
_CALENDARS = ("date", "datetime-local", "month", "time")


class LocalField(forms.BoundField):
    """Reads "1.234,56" and "10,05" for a reader who writes so. "1.000" is a thousand only where no decimals can be."""

    def __init__(self, form: forms.BaseForm, field: forms.Field, name: str) -> None:
        super().__init__(form, field, name)
        # A hint that only cites a rule is in no catalogue.
        if isinstance(self.help_text, str) and citations.PATTERN.fullmatch(self.help_text):
            self.help_text = retell(self.help_text)

    @property
    def data(self) -> Any:
        typed = super().data
        if not (isinstance(typed, str) and self._takes_a_comma):
            return typed
        text = typed.strip()
        if self._has_decimals and _EITHER.fullmatch(text):
            raise forms.ValidationError(_AMBIGUOUS, "invalid")
        text = text.replace(".", "") if _GROUPED.fullmatch(text) else text
        return text.replace(",", ".") if self._has_decimals else text

    def value(self) -> Any:
        if not self._takes_a_comma:
            return super().value()
        if self.form.is_bound and not self.field.disabled:
            return super().data
        initial = self.field.prepare_value(self.initial)
        if initial is None:
            return None
        return (format(initial, "f") if isinstance(initial, Decimal) else str(initial)).replace(".", ",")

    @property
    def errors(self) -> ErrorList:
        errors = super().errors
        if (retold := [retell(each) for each in errors]) != list(errors):
            errors = copy(errors)
            errors.data = [forms.ValidationError(each) for each in retold]
        return errors

    def as_widget(self, widget: Any = None, attrs: Any = None, only_initial: bool = False) -> SafeString:
        if widget is None and self._takes_a_comma and isinstance(self.field.widget, forms.NumberInput):
            # A browser reads a number input by its own language, which need not be the page's.
            kept = {
                name: value for name, value in self.field.widget.attrs.items() if name not in ("min", "max", "step")
            }
            widget = forms.TextInput({"inputmode": "decimal" if self._has_decimals else "numeric", **kept})
        if getattr(widget or self.field.widget, "input_type", None) in _CALENDARS:
            with in_english():
                return super().as_widget(widget, attrs, only_initial)
        return super().as_widget(widget, attrs, only_initial)

    def _has_changed(self) -> bool:
        try:
            return bool(super()._has_changed())  # type: ignore[misc]
        except forms.ValidationError:
            return True

    @property
    def _has_decimals(self) -> bool:
        return isinstance(self.field, forms.DecimalField | forms.FloatField) or hasattr(self.field, "is_decimal")

    @property
    def _takes_a_comma(self) -> bool:
        is_number = isinstance(self.field.widget, forms.NumberInput) or (self._has_decimals and not self.is_hidden)
        return is_number and get_format("DECIMAL_SEPARATOR", reader()) == ","


class Renderer(DjangoTemplates):
    bound_field_class = LocalField
