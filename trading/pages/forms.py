"""What the desk's forms share. They collect text; the API's serializers decide what is well-formed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import Serializer

from portal.core.api.problems import Problem, malformed


class PriceInput(forms.CharField):
    """Takes 10,05 as well as 10.05."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
    # For `LocalField`, which has turned a German reader's comma into a point by now.
    is_decimal = True

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text):
            raise forms.ValidationError(_("This comma could mark decimals or thousands. Use a point for decimals."))
        if not re.fullmatch(r"[+-]?[0-9]*[.,]?[0-9]*", text):
            raise forms.ValidationError(_("Write a number such as 10.05 or 10,05, without a thousands separator."))
        return text.replace(",", ".")


class QuantityInput(forms.IntegerField):
    """Digits alone: Django would read 1.000 as one."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}), **options)

    def to_python(self, value: Any) -> int | None:
        if value and not re.fullmatch(r"[0-9]{1,19}", str(value).strip()):
            raise forms.ValidationError(_("Write a whole number, without a point or comma."))
        return super().to_python(value)


class DeskForm(forms.Form):
    # The field that each of the engine's refusals is about, by its code.
    refusal_fields: dict[str, str] = {}
    # What reads the form's values, under the same names.
    serializer: type[Serializer[Any]] | None = None

    @property
    def given(self) -> dict[str, Any]:
        """The values that are not empty, as the API takes them."""
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        return given | {name: value.isoformat() for name, value in given.items() if isinstance(value, date)}

    def clean(self) -> None:
        for field in self.hidden_fields():
            if field.name in self.errors:
                self.add_error(None, _("This form is out of date. Open it again."))
        if self.serializer:
            self.check_each(self.serializer, self.given)

    def check_each(self, serializer: type[Serializer[Any]], given: Mapping[str, Any]) -> dict[str, Any]:
        """Shows all that the API would object to in single values, and returns the others as it reads them."""
        fields, sound = serializer().fields, {}
        for name, value in given.items():
            try:
                sound[name] = fields[name].run_validation(value)
            except ValidationError as error:
                self.show_error(name, [str(message) for message in error.detail])
        return sound

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Puts what a serializer or the engine objects to beside its field."""
        try:
            yield
        except ValidationError as error:
            for name, messages in malformed(error.detail).members["errors"].items():
                self.show_error(name, messages)
        except Problem as problem:
            self.show_refusal(problem)

    def show_refusal(self, problem: Problem) -> None:
        self.show_error(self.refusal_fields.get(problem.code, ""), problem.explanation)

    def show_error(self, name: str, messages: str | list[str]) -> None:
        """On top, unless the form shows that field."""
        self.add_error(name if name in self.fields and not self[name].is_hidden else None, messages)
