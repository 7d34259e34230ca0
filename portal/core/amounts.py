"""A model field for money that no database turns into a float."""

from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import DecimalValidator
from django.db import models

if TYPE_CHECKING:
    _Field = models.Field[Any, Any]
else:
    _Field = models.Field


def plain(amount: Decimal, decimals: int = 2) -> str:
    """The exact amount, without an exponent and with at least `decimals` decimals."""
    whole, _, fraction = format(amount, "f").partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(decimals, '0')}".rstrip(".")


class AmountField(_Field):
    """A `Decimal` below 10⁹ with six decimals, stored as whole millionths. SQLite would keep a decimal as a float."""

    default_validators = [DecimalValidator(15, 6)]
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(plain(Decimal(value).scaleb(-6)))

    def to_python(self, value: Any) -> Decimal | None:
        try:
            return None if value is None else Decimal(str(value))
        except InvalidOperation:
            raise ValidationError(forms.DecimalField.default_error_messages["invalid"]) from None

    def get_prep_value(self, value: Any) -> int | None:
        amount = self.to_python(value)
        if amount is None:
            return None
        millionths = amount.scaleb(6)
        if millionths != millionths.to_integral_value():
            raise ValueError(f"{amount} has more than six decimals.")
        return int(millionths)

    def formfield(self, *_: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(**{"form_class": forms.DecimalField, "max_digits": 15, "decimal_places": 6, **kwargs})
