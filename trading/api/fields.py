"""Request fields that are read straight into the engine's units."""

from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from portal.core import clock
from portal.core.api.parsing import TextField, TimeField, WholeNumberField
from trading.engine import prices

DECIMAL = {"type": "string", "pattern": r"^[0-9]{1,9}(\.[0-9]{1,6})?$", "example": "10.05"}
SIGNED_DECIMAL = {"type": "string", "pattern": r"^[+-]?[0-9]{1,9}(\.[0-9]{1,6})?$", "example": "-0.05"}


# The same prices come again and again. One that is refused is not kept, so the keys are short.
known_price = lru_cache(100_000)(prices.parse_price)


def price(data: Any) -> int:
    return _amount(data, known_price)


def _amount(data: Any, parse: Callable[[str], int]) -> int:
    if not isinstance(data, str):
        raise serializers.ValidationError('Must be a decimal in quotes, such as "10.05".')
    try:
        return parse(data)
    except ValueError as error:
        raise serializers.ValidationError(str(error)) from None


@extend_schema_field(DECIMAL)
class PriceField(serializers.Field[int, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> int:
        return price(data)


@extend_schema_field(SIGNED_DECIMAL)
class OffsetField(serializers.Field[int, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> int:
        return _amount(data, prices.parse_amount)


class ShortCodeField(WholeNumberField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=10**18 - 1, **kwargs)


class QuantityField(WholeNumberField):
    def __init__(self, least: int = 1, **kwargs: Any) -> None:
        super().__init__(min_value=least, max_value=prices.MAX_QUANTITY, **kwargs)


class InstrumentField(TextField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=20, help_text="A symbol, or the ISIN of a primary listing.", **kwargs)


class DayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not isinstance(value, str):
            raise serializers.ValidationError('Must be a date such as "2026-03-02".')
        return super().to_internal_value(value)


class MomentField(TimeField):
    def to_internal_value(self, value: Any) -> Any:
        return clock.from_datetime(super().to_internal_value(value))
