"""An act's form as a route reads it: JSON types are checked here, and everything else by the form."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from rest_framework import serializers

from portal.core.api.parsing import MAX_ITEMS, FlagField, StrictSerializer, WholeNumberField
from portal.core.forms import MAX_TEXT, ActForm


class _String(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError("Must be a string.")
        return super().to_internal_value(data)


class _Key(_String):
    """Names another record, by its code or its number."""

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(str(data) if type(data) is int else data)


class _ActSerializer(StrictSerializer):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        """Here null empties a field, whereas one that is left out stays as it is."""
        values = super().run_validation(data)
        return {name: values.get(name) for name in data}


def serializer_for(form: type[ActForm], name: str, *, creates: bool) -> type[StrictSerializer]:
    fields = {key: _field(field) for key, field in form.base_fields.items()}
    fields["reason"] = _String(required=False, allow_blank=True, max_length=MAX_TEXT)
    if not creates:
        fields["revision"] = WholeNumberField(required=False, help_text="If given, a later change refuses the act.")
    return type(f"{name}Serializer", (_ActSerializer,), fields)


def form_data(unbound: ActForm, values: dict[str, Any]) -> dict[str, Any]:
    """The values sent, over those that the form starts with."""
    present = {name: unbound[name].value() for name in unbound.fields}
    return {name: str(value) if isinstance(value, Decimal) else value for name, value in (present | values).items()}


def _field(field: forms.Field) -> serializers.Field[Any, Any, Any, Any]:
    # What is required depends on the record and the actor, so the form decides.
    options: dict[str, Any] = {"required": False, "help_text": " ".join(_texts(field))}
    match getattr(field, "json_type", None), field:
        case "object", _:
            return serializers.DictField(child=WholeNumberField(), **options)
        case ("list", _) | (_, forms.MultipleChoiceField()):
            return serializers.ListField(child=_String(), max_length=MAX_ITEMS, **options)
        case _, forms.ModelChoiceField():
            return _Key(max_length=254, **options)
        case _, forms.BooleanField():
            return FlagField(**options)
        case _, forms.DateField():
            return serializers.DateField(input_formats=["%Y-%m-%d"], **options)
        case _, forms.IntegerField() if not isinstance(field, forms.DecimalField):
            return WholeNumberField(**options)
    return _String(allow_blank=True, **options)


def _texts(field: forms.Field) -> Iterable[str]:
    yield f"{str(field.label).rstrip('.')}."
    if field.help_text:
        yield str(field.help_text)
    if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField):
        choices: Any = field.choices
        yield f"Values: {', '.join(f'`{value}`' for value, _label in choices if value != '')}."
